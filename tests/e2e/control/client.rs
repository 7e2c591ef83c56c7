//! A client of the control socket that shares no code with the server. Nouns are given as text.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use vere_noun::{Heap, Style};

use crate::support::{Home, jam};

pub struct Client(pub UnixStream);

pub fn frame(noun: &str) -> Vec<u8> {
    frame_of(&jam(noun))
}

pub fn frame_of(jam: &[u8]) -> Vec<u8> {
    [&[0][..], &(jam.len() as u32).to_le_bytes(), jam].concat()
}

pub fn show(jam: &[u8]) -> String {
    let heap = Heap::new(1 << 30).unwrap();
    heap.cue(jam).unwrap().print(Style::Readable, 4096).text
}

impl Client {
    pub fn connect(home: &Home) -> Client {
        Client::connect_to(&home.path("zod/.urb/conn.sock"))
    }

    pub fn connect_to(socket: &Path) -> Client {
        let stream = UnixStream::connect(socket).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(60)))
            .unwrap();
        Client(stream)
    }

    pub fn send(&mut self, noun: &str) {
        self.0.write_all(&frame(noun)).unwrap();
    }

    /// The next jam, or none once the ship has hung up.
    pub fn receive(&mut self) -> Option<Vec<u8>> {
        let mut header = [0; 5];
        if let Err(error) = self.0.read_exact(&mut header) {
            assert_ne!(error.kind(), std::io::ErrorKind::WouldBlock, "no answer");
            return None;
        }
        let [tag, length @ ..] = header;
        assert_eq!(tag, 0);
        let mut jam = vec![0; u32::from_le_bytes(length) as usize];
        self.0.read_exact(&mut jam).ok().map(|()| jam)
    }

    #[track_caller]
    pub fn expect(&mut self, noun: &str) {
        let got = self.receive().expect("the ship hung up");
        assert!(got == jam(noun), "{} is not {noun}", show(&got));
    }

    #[track_caller]
    pub fn check(&mut self, request: &str, answer: &str) {
        self.send(request);
        self.expect(answer);
    }

    pub fn ask(&mut self, request: &str) -> String {
        self.send(request);
        show(&self.receive().expect("the ship hung up"))
    }
}
