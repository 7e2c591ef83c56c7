//! TLS from the key and certificate that Eyre holds.

use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{Error, ServerConfig};
use tokio_rustls::TlsAcceptor;

use super::cards::Certificate;

/// The causes are fixed words, since a parser's own may quote the key.
pub fn acceptor(certificate: &Certificate) -> Result<TlsAcceptor, &'static str> {
    let key = PrivateKeyDer::from_pem_slice(tidy(&certificate.key).as_bytes());
    let key = key.map_err(|_| "the key is not an unencrypted private key in PEM")?;
    let chain = tidy(&certificate.chain);
    let chain: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(chain.as_bytes()).collect();
    let chain = chain.ok().filter(|chain| !chain.is_empty());
    let chain = chain.ok_or("the certificate is not in PEM")?;

    #[allow(deprecated, reason = "ring is the provider that the workspace builds")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key));
    let mut config = config.map_err(|error| match error {
        Error::InconsistentKeys(_) => "the certificate is for another key",
        Error::InvalidCertificate(_) => "the certificate is damaged, or older than X.509 version 3",
        _ => "the key is damaged, or not RSA of 2048 to 4096 bits, P-256, P-384 or Ed25519",
    })?;
    config.alpn_protocols = vec![b"http/1.1".into(), b"http/1.0".into()];
    Ok(Arc::new(config).into())
}

/// Without the byte-order mark, carriage returns and spaces that editors leave.
fn tidy(pem: &str) -> String {
    let lines = pem.lines().map(|line| line.trim_start_matches('\u{feff}'));
    lines.flat_map(|line| [line.trim(), "\n"]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_certificate_is_taken_as_saved_or_refused_with_its_cause() {
        let make = || rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
        let (made, other) = (make(), make().signing_key.serialize_pem());
        let (key, chain) = (made.signing_key.serialize_pem(), made.cert.pem());
        let cause = |key: &str, chain: &str| {
            let (key, chain) = (key.into(), chain.into());
            acceptor(&Certificate { key, chain }).err().unwrap_or("")
        };
        let saved = |pem: &str| format!("\u{feff}{}", pem.replace('\n', " \r\n  "));
        assert_eq!(cause(&saved(&key), &saved(&chain)), "");
        assert_eq!(cause(&other, &chain), "the certificate is for another key");
        assert_eq!(cause(&key, &key), "the certificate is not in PEM");
        assert!(cause(&key[..100], &chain).starts_with("the key is not"));
    }
}
