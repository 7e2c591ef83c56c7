//! The options that say where a replicated log is, and reading the files that they name.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use vere_persistence::replica::{Cluster, Settings};

use crate::ship::Activity;
use crate::source;

const FILE_BYTES: u64 = 1 << 20;
const LEAST_KEY_BYTES: usize = 16;
const MOST_MEMBERS: usize = 16;

#[derive(clap::Args, Clone)]
#[group(id = "cluster")]
#[command(next_help_heading = "Replication")]
pub struct Options {
    /// The members of the etcd cluster that holds the log, with commas between
    #[arg(long, value_name = "URLS", requires = "archive")]
    etcd: Option<String>,
    /// Where older events and snapshots go: a folder, or s3://BUCKET/PATH
    #[arg(long, value_name = "URL")]
    archive: Option<String>,
    /// What the ship's keys in etcd begin with
    #[arg(
        long,
        value_name = "PREFIX",
        default_value = "/vere",
        requires = "etcd"
    )]
    etcd_prefix: String,
    /// Trust the certificates in this PEM file for etcd, in place of the system's
    #[arg(long, value_name = "FILE", requires = "etcd")]
    etcd_ca: Option<PathBuf>,
    /// Show etcd the certificate in this PEM file
    #[arg(long, value_name = "FILE", requires_all = ["etcd", "etcd_key"])]
    etcd_cert: Option<PathBuf>,
    /// That certificate's private key
    #[arg(long, value_name = "FILE", requires = "etcd_cert")]
    etcd_key: Option<PathBuf>,
    /// Log in to etcd as this user
    #[arg(long, value_name = "NAME", requires_all = ["etcd", "etcd_password_file"])]
    etcd_user: Option<String>,
    /// That user's password
    #[arg(long, value_name = "FILE", requires = "etcd_user")]
    etcd_password_file: Option<PathBuf>,
    /// Encrypt all that goes to etcd and the archive with the secret in this file
    #[arg(long, value_name = "FILE", requires = "archive")]
    log_key: Option<PathBuf>,
}

impl Options {
    pub fn has_etcd(&self) -> bool {
        self.etcd.is_some()
    }

    pub fn has_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// Nothing is sent yet. A folder for the archive is made if the log `may_be_new`.
    pub fn cluster(
        &self,
        offline: bool,
        may_be_new: bool,
        activity: &Arc<Activity>,
    ) -> Result<Cluster> {
        let activity = activity.clone();
        let members = self
            .etcd
            .iter()
            .flat_map(|urls| urls.split(','))
            .map(str::trim);
        let etcd: Vec<String> = members
            .filter(|url| !url.is_empty())
            .map(String::from)
            .collect();
        ensure!(
            etcd.len() <= MOST_MEMBERS,
            "--etcd takes at most {MOST_MEMBERS} members"
        );
        let password = read("--etcd-password-file", &self.etcd_password_file, password)?;
        let certificate = read("--etcd-cert", &self.etcd_cert, pem::<CertificateDer<'_>>)?;
        let key = read("--etcd-key", &self.etcd_key, pem::<PrivateKeyDer<'_>>)?;
        let settings = Settings {
            etcd,
            etcd_prefix: self.etcd_prefix.clone(),
            etcd_ca: read("--etcd-ca", &self.etcd_ca, pem::<CertificateDer<'_>>)?,
            etcd_identity: certificate.zip(key),
            etcd_login: self.etcd_user.clone().zip(password),
            archive: self.archive.clone().unwrap_or_default(),
            log_key: read("--log-key", &self.log_key, secret)?,
            loopback_only: offline,
            is_stopping: Arc::new(move || activity.is_stopping()),
        };
        Ok(Cluster::new(&settings, may_be_new)?)
    }
}

/// The file is named only if it exists, in case a secret was given in place of its name.
fn read<T>(flag: &str, path: &Option<PathBuf>, parse: fn(&[u8]) -> Result<T>) -> Result<Option<T>> {
    let read = |path: &Path| {
        let file = File::open(path).with_context(|| format!("cannot open the file of {flag}"))?;
        let mut bytes = Vec::new();
        let parsed = (|| {
            file.take(FILE_BYTES + 1).read_to_end(&mut bytes)?;
            ensure!(bytes.len() as u64 <= FILE_BYTES, "it is over 1 MiB");
            parse(&bytes)
        })();
        parsed.with_context(|| format!("cannot use {path:?} for {flag}"))
    };
    path.as_deref().map(read).transpose()
}

fn password(bytes: &[u8]) -> Result<String> {
    // The decoder's own message would quote a byte of it.
    let text = source::decode(bytes).ok();
    let text = text.context("it is not text in UTF-8 or UTF-16")?;
    ensure!(!text.trim().is_empty(), "it is empty");
    Ok(text.trim().into())
}

fn pem<T: PemObject>(bytes: &[u8]) -> Result<String> {
    let text = source::decode(bytes).unwrap_or_default();
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let text: String = lines.flat_map(|line| [line, "\n"]).collect();
    let is_sound = T::from_pem_slice(text.as_bytes()).is_ok();
    ensure!(
        is_sound,
        "it holds nothing of the right kind as unencrypted PEM"
    );
    Ok(text)
}

/// Text is the same secret however it was saved. Anything else is taken byte for byte.
fn secret(bytes: &[u8]) -> Result<Vec<u8>> {
    // Random bytes often pass for UTF-16, but not for UTF-16 that is mostly ASCII.
    let is_text = |text: &String| {
        let plain = text.chars().filter(char::is_ascii).count();
        2 * plain >= text.chars().count() || str::from_utf8(bytes).is_ok()
    };
    let text = source::decode(bytes).ok().filter(is_text);
    let secret = match text {
        Some(text) => text.split_whitespace().collect::<String>().into_bytes(),
        None => bytes.to_vec(),
    };
    ensure!(
        secret.len() >= LEAST_KEY_BYTES,
        "it holds under {LEAST_KEY_BYTES} bytes; make one with `head -c 32 /dev/urandom | base64`"
    );
    Ok(secret)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_in_text_is_the_same_however_it_was_saved() {
        let key = "q8Zr0c1m+Vb7/Kd2Jw9XyA==";
        let line = format!("\u{feff}{key}\r\n");
        let saved = [
            format!("{key}\n").into_bytes(),
            format!("  {key} \t\r\n\r\n").into_bytes(),
            line.clone().into_bytes(),
            line.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            line.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            key.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for bytes in saved {
            assert_eq!(secret(&bytes).unwrap(), key.as_bytes());
            assert_eq!(password(&bytes).unwrap(), key);
        }
    }

    #[test]
    fn random_bytes_are_a_key_as_they_stand() {
        let mut rng = fastrand::Rng::with_seed(1);
        for start in [&[][..], &[b'a', 0], &[0, b'a'], b"\n "].repeat(100) {
            let mut bytes = start.to_vec();
            bytes.extend((0..32).map(|_| rng.u8(..)));
            assert_eq!(secret(&bytes).unwrap(), bytes);
        }
        assert!(secret(b"too short\n").is_err());
    }
}
