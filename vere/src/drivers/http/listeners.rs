//! The open ports, kept in step with Eyre's configuration and with `.http.ports`.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::Result;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;

use super::bind::Plan;
use super::cards::{Card, Certificate};
use super::{Door, Server, connection, tls};

/// After a failed `accept`, which most often means that descriptors have run out.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Dropping it closes the port, and leaves its connections open.
struct Listener {
    port: u16,
    _tasks: JoinSet<()>,
}

pub struct Listeners {
    server: Arc<Server>,
    http: Option<Listener>,
    https: Option<Listener>,
    loopback: Option<Listener>,
    acceptor: watch::Sender<Option<TlsAcceptor>>,
}

impl Listeners {
    pub fn new(server: Arc<Server>) -> Listeners {
        let listeners = Listeners {
            server,
            http: None,
            https: None,
            loopback: None,
            acceptor: watch::Sender::new(None),
        };
        // A run that was killed has left its file.
        listeners.publish();
        listeners
    }

    /// Opens what is missing, and gives the `%live` for it. No connection is disturbed.
    pub fn configure(&mut self, certificate: Option<Certificate>) -> Result<Card> {
        let server = self.server.clone();
        let options = &server.context.options.http;
        if self.http.is_none() {
            if let Some(address) = self.plan().overruled() {
                server.note(format!("--offline, so on loopback and not on {address}"));
            }
            self.http = Some(self.open(Door::Http)?);
            if options.http_loopback || options.loopback_port.is_some() {
                self.loopback = self.open_or_warn(Door::Loopback);
            }
        }
        match certificate.as_ref().map(tls::acceptor) {
            None => self.https = None,
            Some(Ok(acceptor)) => {
                self.acceptor.send_replace(Some(acceptor));
                if self.https.is_none() {
                    self.https = self.open_or_warn(Door::Https);
                }
            }
            Some(Err(cause)) if self.https.is_some() => {
                server.note(format!("HTTPS keeps its last certificate: {cause}"));
            }
            Some(Err(cause)) => server.note(format!("there is no HTTPS: {cause}")),
        }
        self.publish();
        Ok(Card::Live {
            http: port(&self.http),
            https: self.https.as_ref().map(|listener| listener.port),
        })
    }

    fn plan(&self) -> Plan<'_> {
        let context = &self.server.context;
        Plan {
            options: &context.options.http,
            fake: context.fake,
            offline: context.options.offline,
        }
    }

    fn open(&self, door: Door) -> Result<Listener> {
        let bound = self.plan().bind(door)?;
        let (port, is_named) = (
            bound.address.port(),
            bound.sockets.len() > 1 || bound.address.ip().is_unspecified(),
        );
        let mut tasks = JoinSet::new();
        for socket in bound.sockets {
            let (server, acceptor) = (self.server.clone(), self.acceptor.subscribe());
            let socket = TcpListener::from_std(socket)?;
            tasks.spawn(accept(server, socket, door, acceptor));
        }
        let place = match is_named {
            true => format!("localhost:{port}"),
            false => bound.address.to_string(),
        };
        self.server.note(match door {
            Door::Http => format!("web interface live on http://{place}"),
            Door::Https => format!("web interface live on https://{place}"),
            Door::Loopback => format!("loopback live on http://{place}"),
        });
        Ok(Listener {
            port,
            _tasks: tasks,
        })
    }

    fn open_or_warn(&self, door: Door) -> Option<Listener> {
        let warn = |error: anyhow::Error| self.server.note(format!("{error:#}"));
        self.open(door).map_err(warn).ok()
    }

    /// Makes the ports known, in the file in C Vere's order and words.
    fn publish(&self) {
        let context = &self.server.context;
        let mut text = String::new();
        for (listener, published, words) in [
            (&self.loopback, &context.ports.loopback, "insecure loopback"),
            (&self.http, &context.ports.http, "insecure public"),
            (&self.https, &context.ports.https, "secure public"),
        ] {
            published.store(port(listener), Ordering::Relaxed);
            if listener.is_some() {
                text += &format!("{} {words}\n", port(listener));
            }
        }
        let path: PathBuf = context.pier.join(".http.ports");
        if text.is_empty() {
            let _ = fs::remove_file(path);
            return;
        }
        // Scripts wait for the file and read it at once, so it appears whole.
        let draft = context.pier.join(".urb/http.ports.new");
        if let Err(error) = fs::write(&draft, text).and_then(|()| fs::rename(&draft, &path)) {
            self.server.note(format!("cannot write {path:?}: {error}"));
        }
    }
}

impl Drop for Listeners {
    fn drop(&mut self) {
        (self.http, self.https, self.loopback) = (None, None, None);
        self.publish();
    }
}

fn port(listener: &Option<Listener>) -> u16 {
    listener.as_ref().map_or(0, |listener| listener.port)
}

async fn accept(
    server: Arc<Server>,
    listener: TcpListener,
    door: Door,
    acceptor: watch::Receiver<Option<TlsAcceptor>>,
) {
    let mut has_warned = false;
    loop {
        let Ok((stream, peer)) = listener.accept().await else {
            tokio::time::sleep(ACCEPT_PAUSE).await;
            continue;
        };
        match server.clients.admit(door, peer.ip()) {
            Some(seat) => {
                let tls = acceptor.borrow().clone().filter(|_| door == Door::Https);
                tokio::spawn(connection::serve(server.clone(), seat, stream, tls));
            }
            None => {
                if !std::mem::replace(&mut has_warned, true) {
                    let limit = server.clients.limit();
                    server.note(format!("all {limit} connections are busy; refusing more"));
                }
                connection::refuse(stream, door);
            }
        }
        // Lets a connection that gave up its place close, before another is accepted.
        tokio::task::yield_now().await;
    }
}
