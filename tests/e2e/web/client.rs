//! An HTTP client that hides nothing: it reads only when told to, and forgives no stray byte.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

pub struct Connection<S = TcpStream>(pub BufReader<S>);

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    headers: Vec<String>,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut lines = self.headers.iter();
        lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.body).unwrap()
    }
}

impl Connection {
    pub fn open(address: impl ToSocketAddrs) -> Connection {
        let stream = TcpStream::connect(address).unwrap();
        let patience = Some(Duration::from_secs(60));
        stream.set_read_timeout(patience).unwrap();
        stream.set_nodelay(true).unwrap();
        Connection(BufReader::new(stream))
    }
}

impl<S: Read + Write> Connection<S> {
    pub fn write(&mut self, text: &str) {
        self.0.get_mut().write_all(text.as_bytes()).unwrap();
    }

    /// `line` is such as `GET /`, and each of `headers` ends in CRLF.
    pub fn send(&mut self, line: &str, headers: &str, body: &str) {
        let host = if headers.contains("host:") {
            ""
        } else {
            "host: localhost\r\n"
        };
        let length = body.len();
        self.write(&format!(
            "{line} HTTP/1.1\r\n{host}{headers}content-length: {length}\r\n\r\n{body}"
        ));
    }

    pub fn ask(&mut self, line: &str, headers: &str, body: &str) -> Reply {
        self.send(line, headers, body);
        self.reply()
    }

    /// Sends a GET, and reads only the head of its reply.
    pub fn open_stream(&mut self, path: &str, headers: &str) -> Reply {
        self.send(&format!("GET {path}"), headers, "");
        self.head()
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        self.0.read_line(&mut line).unwrap();
        line.strip_suffix("\r\n").expect("a whole line").into()
    }

    fn bytes(&mut self, count: usize) -> Vec<u8> {
        let mut bytes = vec![0; count];
        self.0.read_exact(&mut bytes).unwrap();
        bytes
    }

    pub fn head(&mut self) -> Reply {
        let first = self.line();
        assert!(first.starts_with("HTTP/1."), "{first:?}");
        let lines = std::iter::repeat_with(|| self.line());
        Reply {
            status: first[9..12].parse().unwrap(),
            headers: lines.take_while(|line| !line.is_empty()).collect(),
            body: Vec::new(),
        }
    }

    pub fn reply(&mut self) -> Reply {
        let mut reply = self.head();
        if let Some(length) = reply.header("content-length") {
            reply.body = self.bytes(length.parse().unwrap());
        } else if reply.header("transfer-encoding").is_some() {
            let chunks = std::iter::repeat_with(|| self.chunk());
            let chunks: Vec<_> = chunks.take_while(|chunk| !chunk.is_empty()).collect();
            reply.body = chunks.concat();
        }
        reply
    }

    /// The last is empty.
    pub fn chunk(&mut self) -> Vec<u8> {
        let length = usize::from_str_radix(&self.line(), 16).unwrap();
        let chunk = self.bytes(length);
        assert_eq!(self.line(), "");
        chunk
    }

    /// Reads chunks until one holds `text`.
    pub fn wait_for(&mut self, text: &str) {
        while !String::from_utf8_lossy(&self.chunk()).contains(text) {}
    }

    /// All that comes before the server closes or resets the connection.
    pub fn rest(&mut self) -> Vec<u8> {
        let mut rest = Vec::new();
        if let Err(error) = self.0.read_to_end(&mut rest) {
            assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
        }
        rest
    }
}
