//! The socket and the resolver.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, SocketAddrV4};

use anyhow::{Context, Result, anyhow};
use socket2::SockRef;
use tokio::net::UdpSocket;
use vere_ames::Reach;
use vere_noun::Ship;

/// Room for a burst that comes while this thread is busy. The system may grant less.
const SOCKET_BUFFER_BYTES: usize = 4 << 20;

/// All that the driver asks of the system, so that tests can stand in for it.
pub trait Network: Sync {
    /// Dropping the future loses no datagram.
    fn receive(
        &self,
        buffer: &mut [u8],
    ) -> impl Future<Output = io::Result<(usize, SocketAddr)>> + Send;

    fn send(&self, to: SocketAddrV4, bytes: &[u8]) -> impl Future<Output = io::Result<()>> + Send;

    fn resolve(&self, host: &str) -> impl Future<Output = io::Result<Ipv4Addr>> + Send;
}

pub fn refusal(port: u16, error: &io::Error) -> anyhow::Error {
    anyhow!("cannot use UDP port {port}: {error}; free it, or choose another with --ames-port")
}

pub struct Udp {
    socket: UdpSocket,
    pub port: u16,
}

impl Udp {
    /// Binds the port that was asked for, or else a galaxy's own if it is free, or else any.
    pub fn open(
        ship: Ship,
        reach: Reach,
        asked: Option<u16>,
        note: impl Fn(String),
    ) -> Result<Udp> {
        let galaxy = u8::try_from(ship.0).ok();
        let own = galaxy.map(|galaxy| reach.galaxy_port(galaxy));
        match (asked, own) {
            (Some(port), _) => {
                let udp = Udp::bind(reach, port).map_err(|error| refusal(port, &error))?;
                if let Some(own) = own.filter(|&own| own != udp.port) {
                    note(format!("other ships look for {ship} on port {own}"));
                }
                return Ok(udp);
            }
            (None, Some(own)) => match Udp::bind(reach, own) {
                Err(error) if error.kind() == io::ErrorKind::AddrInUse => note(format!(
                    "port {own} is taken, so other ships cannot reach this one; \
                     is another {ship} running?"
                )),
                bound => return bound.with_context(|| format!("cannot use UDP port {own}")),
            },
            (None, None) => {}
        }
        Udp::bind(reach, 0).context("cannot use any UDP port")
    }

    fn bind(reach: Reach, port: u16) -> io::Result<Udp> {
        let address = match reach {
            Reach::Loopback => Ipv4Addr::LOCALHOST,
            Reach::Internet => Ipv4Addr::UNSPECIFIED,
        };
        let socket = std::net::UdpSocket::bind((address, port))?;
        socket.set_nonblocking(true)?;
        let _ = SockRef::from(&socket).set_recv_buffer_size(SOCKET_BUFFER_BYTES);
        Ok(Udp {
            port: socket.local_addr()?.port(),
            socket: UdpSocket::from_std(socket)?,
        })
    }
}

impl Network for Udp {
    async fn receive(&self, buffer: &mut [u8]) -> io::Result<(usize, SocketAddr)> {
        self.socket.recv_from(buffer).await
    }

    async fn send(&self, to: SocketAddrV4, bytes: &[u8]) -> io::Result<()> {
        self.socket.send_to(bytes, to).await.map(drop)
    }

    async fn resolve(&self, host: &str) -> io::Result<Ipv4Addr> {
        let mut found = tokio::net::lookup_host((host, 0)).await?;
        let address = found.find_map(|address| match address.ip() {
            IpAddr::V4(address) => Some(address),
            IpAddr::V6(_) => None,
        });
        address.ok_or_else(|| io::Error::other("it has no IPv4 address"))
    }
}
