//! A web server that says exactly what a test tells it to.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread;

use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

type Answer = dyn Fn(&str, &str) -> Option<Vec<u8>> + Send + Sync;

pub struct Server {
    /// With no final slash.
    pub url: String,
    /// In PEM form. It is for `localhost`, and signed by itself.
    pub certificate: String,
    heard: Arc<Mutex<Vec<String>>>,
}

pub fn page(status: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let (body, kind) = (body.as_ref(), "Content-Type: text/plain");
    let length = body.len();
    let head = format!("HTTP/1.1 {status}\r\n{kind}\r\nContent-Length: {length}\r\n\r\n");
    [head.as_bytes(), body].concat()
}

pub fn redirect(to: &str) -> Vec<u8> {
    page(&format!("302 Found\r\nLocation: {to}"), "")
}

impl Server {
    /// `answer` is given the path, and the connection is closed after what it gives. `None` holds
    /// it open until the client leaves, which is heard as `left`.
    pub fn start(
        scheme: &str,
        answer: impl Fn(&str) -> Option<Vec<u8>> + Send + Sync + 'static,
    ) -> Server {
        Server::start_with_bodies(scheme, move |path, _| answer(path))
    }

    /// The same, and `answer` is also given the request's body.
    pub fn start_with_bodies(
        scheme: &str,
        answer: impl Fn(&str, &str) -> Option<Vec<u8>> + Send + Sync + 'static,
    ) -> Server {
        let made = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
        let key = PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
        #[allow(deprecated, reason = "ring is the one provider that is built")]
        let config = ServerConfig::builder().with_no_client_auth();
        let config = config.with_single_cert(vec![made.cert.der().clone()], key);
        let tls = (scheme == "https").then(|| Arc::new(config.unwrap()));

        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let server = Server {
            url: format!("{scheme}://localhost:{port}"),
            certificate: made.cert.pem(),
            heard: Arc::default(),
        };
        let (heard, answer) = (server.heard.clone(), Arc::new(answer));
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (tls, heard, answer) = (tls.clone(), heard.clone(), answer.clone());
                thread::spawn(move || match tls.map(ServerConnection::new) {
                    Some(tls) => serve(StreamOwned::new(tls.unwrap(), stream), &heard, &*answer),
                    None => serve(stream, &heard, &*answer),
                });
            }
        });
        server
    }

    /// The requests so far, whole.
    pub fn heard(&self) -> Vec<String> {
        self.heard.lock().unwrap().clone()
    }
}

fn serve(stream: impl Read + Write, heard: &Mutex<Vec<String>>, answer: &Answer) -> Option<()> {
    let (mut stream, mut text) = (BufReader::new(stream), String::new());
    while !text.ends_with("\r\n\r\n") {
        stream.read_line(&mut text).ok().filter(|&read| read > 0)?;
    }
    let mut lengths = text
        .lines()
        .flat_map(|line| line.strip_prefix("Content-Length: "));
    let length = lengths.next().map_or(0, |length| length.parse().unwrap());
    (&mut stream).take(length).read_to_string(&mut text).ok()?;
    heard.lock().unwrap().push(text.clone());
    match answer(text.split(' ').nth(1)?, text.split_once("\r\n\r\n")?.1) {
        Some(bytes) => stream.get_mut().write_all(&bytes).ok()?,
        None => {
            let _ = stream.read_to_end(&mut Vec::new());
            heard.lock().unwrap().push("left".into());
        }
    }
    stream.get_mut().flush().ok()
}
