//! Reaching a server: its addresses, TCP and TLS.

use std::env;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use futures_util::future::select_ok;
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, RootCertStore};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::sync::OnceCell;
use tokio_rustls::TlsConnector;
use url::{Host, Url};

/// Each address of a name gets this head start, so that a dead one costs little (RFC 8305).
const STAGGER: Duration = Duration::from_millis(250);
const LIMIT_ADDRESSES: usize = 8;

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

/// Where a host is, as far as can be told without asking anyone.
#[derive(PartialEq, Debug)]
enum Place<'a> {
    Known(Vec<IpAddr>),
    Named(&'a str),
}

fn place(url: &Url) -> Place<'_> {
    match url.host().unwrap_or(Host::Domain("")) {
        Host::Ipv4(address) => Place::Known(vec![address.into()]),
        Host::Ipv6(address) => Place::Known(vec![address.to_canonical()]),
        // RFC 6761 keeps these names for loopback.
        Host::Domain(name)
            if name.trim_end_matches('.').rsplit('.').next() == Some("localhost") =>
        {
            Place::Known(vec![Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()])
        }
        Host::Domain(name) => Place::Named(name),
    }
}

/// Whether a URL is on this machine. No name is looked up.
pub fn is_loopback(url: &Url) -> bool {
    matches!(place(url), Place::Known(addresses) if addresses.iter().all(IpAddr::is_loopback))
}

pub async fn connect(url: &Url, offline: bool) -> Result<Box<dyn Stream>> {
    let host = url.host_str().unwrap_or_default();
    ensure!(
        !offline || is_loopback(url),
        "--offline allows only loopback, and {host} is not loopback"
    );
    let port = url.port_or_known_default().context("it has no port")?;
    let addresses: Vec<SocketAddr> = match place(url) {
        Place::Known(addresses) => addresses.into_iter().map(|ip| (ip, port).into()).collect(),
        Place::Named(name) => {
            let found = tokio::net::lookup_host((name, port)).await;
            alternate(found.with_context(|| format!("cannot find {host}"))?)
        }
    };
    ensure!(!addresses.is_empty(), "{host} has no address");
    let attempts = addresses.into_iter().zip(0..).map(|(address, turn)| {
        Box::pin(async move {
            if turn > 0 {
                tokio::time::sleep(STAGGER * turn).await;
            }
            TcpStream::connect(address).await
        })
    });
    let (stream, _) = select_ok(attempts).await.context("cannot connect")?;
    stream.set_nodelay(true)?;
    if url.scheme() == "http" {
        return Ok(Box::new(stream));
    }
    let name = ServerName::try_from(host.trim_matches(['[', ']']).to_owned());
    let name = name.context("a certificate cannot have this host's name")?;
    let stream = connector().await?.connect(name, stream).await;
    Ok(Box::new(stream.context("TLS failed")?))
}

/// The first few addresses, with both families among them, since a network often lacks one.
fn alternate(found: impl Iterator<Item = SocketAddr>) -> Vec<SocketAddr> {
    let mut seen = [0, 0];
    let mut ranked: Vec<(usize, SocketAddr)> = Vec::new();
    for address in found {
        let count = &mut seen[usize::from(address.is_ipv6())];
        *count += 1;
        ranked.push((*count, address));
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    let addresses = ranked.into_iter().map(|(_, address)| address);
    addresses.take(LIMIT_ADDRESSES).collect()
}

/// The roots are read at the first use of TLS, and again only if that failed.
async fn connector() -> Result<&'static TlsConnector> {
    static CONNECTOR: OnceCell<TlsConnector> = OnceCell::const_new();
    let make = async || -> Result<TlsConnector> {
        let roots = tokio::task::spawn_blocking(roots).await??;
        #[allow(deprecated, reason = "ring is the one provider that is built")]
        let config = ClientConfig::builder()
            .with_root_certificates(roots)
            .with_no_client_auth();
        Ok(Arc::new(config).into())
    };
    CONNECTOR.get_or_try_init(make).await
}

fn roots() -> Result<RootCertStore> {
    let found = rustls_native_certs::load_native_certs();
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(found.certs);
    if !roots.is_empty() {
        return Ok(roots);
    }
    // Someone who has chosen whom to trust must not be given other roots instead.
    for variable in ["SSL_CERT_FILE", "SSL_CERT_DIR"] {
        if let Some(path) = env::var_os(variable).filter(|path| !path.is_empty()) {
            let cause = found.errors.first().map(|error| format!(" ({error})"));
            let (path, cause) = (path.display(), cause.unwrap_or_default());
            bail!("{variable} names {path}, where there is no certificate in PEM form{cause}");
        }
    }
    roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
    Ok(roots)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loopback_is_told_from_the_address_alone() {
        let near =
            "127.0.0.1 127.9.9.9:80 [::1] [::ffff:127.0.0.1] LOCALHOST localhost. a.localhost";
        let far = "0.0.0.0 [::] 192.0.2.1 localhost.example 127.0.0.1.example localhost@a.example";
        for (hosts, expected) in [(near, true), (far, false)] {
            for host in hosts.split(' ') {
                let url = Url::parse(&format!("http://{host}/")).unwrap();
                assert_eq!(is_loopback(&url), expected, "{host}");
            }
        }
    }

    #[test]
    fn many_addresses_of_one_family_do_not_hide_the_other() {
        let six = (0..20).map(|port| SocketAddr::from((Ipv6Addr::LOCALHOST, port)));
        let four = SocketAddr::from((Ipv4Addr::LOCALHOST, 1));
        let order = alternate(six.chain([four]));
        assert_eq!((order.len(), order[1]), (LIMIT_ADDRESSES, four));
    }
}
