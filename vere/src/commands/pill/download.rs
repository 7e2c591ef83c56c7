//! Downloading a pill, and keeping it for next time.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use hyper::header::LOCATION;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use url::{Position, Url};
use vere_pill::Pill;

use super::checksum::Checksum;
use crate::drivers::iris::client::{Limits, Request, Response, parse_url};
use crate::drivers::iris::is_loopback;
use crate::engine::Memory;
use crate::output;

const LIMIT_REDIRECTS: usize = 10;
const LIMITS: Limits = Limits {
    offline: false,
    silence: Duration::from_secs(60),
    total: Duration::from_secs(2 * 60 * 60),
    body_bytes: 1 << 30,
};
/// How much of the URL's last part goes into the name of the cached copy.
const NAME_CHARACTERS: usize = 64;

/// A URL without its password and its query, which may be keys.
pub fn shown(url: &Url) -> String {
    let rest = &url[Position::BeforeHost..Position::AfterPath];
    format!("{}://{rest}", url.scheme())
}

/// The pill at `url`, from the cache if a sound copy is there.
pub fn obtain(url: &Url, checksum: Option<&Checksum>, offline: bool) -> Result<Vec<u8>> {
    check_hop(None, url, checksum.is_some())?;
    let cached = cache_folder().map(|folder| folder.join(cache_name(url)));
    if let Some(path) = cached.as_ref().filter(|path| path.exists()) {
        let bytes = vere_pill::read_file(path).map_err(Into::into);
        match bytes.and_then(|bytes| verified(bytes, checksum)) {
            Ok(bytes) => return Ok(bytes),
            Err(error) => output::note(format_args!(
                "warning: not using the cached copy {}: {error:#}",
                path.display()
            )),
        }
    }
    ensure!(
        !offline || is_loopback(url),
        "it must be downloaded, which --offline forbids; pass --pill FILE, or leave out --offline"
    );

    let bytes = verified(fetch(url, checksum.is_some(), offline)?, checksum)?;

    let path = cached.context("there is no home folder");
    match path.and_then(|path| store(&path, &bytes).map(|()| path)) {
        Ok(path) => output::note(format_args!("cached as {}", path.display())),
        Err(error) => output::note(format_args!(
            "warning: the pill is not cached: {error:#}; VERE_PILLS sets another folder"
        )),
    }
    Ok(bytes)
}

/// The prop at `url`. Props are not cached, since one address serves each new release of a desk.
pub fn prop(url: &Url, offline: bool) -> Result<Vec<u8>> {
    ensure!(
        url.scheme() == "https" || is_loopback(url),
        "a prop can be changed on its way over plain http; use https, or pass --prop-file"
    );
    ensure!(
        !offline || is_loopback(url),
        "it must be downloaded, which --offline forbids; pass --prop-file, or leave out --offline"
    );
    fetch(url, false, offline)
}

fn fetch(url: &Url, has_checksum: bool, offline: bool) -> Result<Vec<u8>> {
    output::note(format_args!("downloading {}", shown(url)));
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_all().build()?;
    let limits = Limits { offline, ..LIMITS };
    let bytes = runtime.block_on(download(url.clone(), has_checksum, limits));
    // A look-up that has timed out may still hold a thread.
    runtime.shutdown_background();
    bytes
}

/// Parsing comes first, because it can say what arrived in place of a pill.
fn verified(bytes: Vec<u8>, checksum: Option<&Checksum>) -> Result<Vec<u8>> {
    Pill::parse(&Memory::DEFAULT.heap()?, &bytes)?;
    checksum.map_or(Ok(()), |checksum| checksum.check(&bytes))?;
    Ok(bytes)
}

/// A pill is code, so it must come by a way on which nobody can change it unnoticed.
fn check_hop(from: Option<&Url>, to: &Url, has_checksum: bool) -> Result<()> {
    if to.scheme() == "https" {
        return Ok(());
    }
    ensure!(
        from.is_none_or(|from| from.scheme() == "http"),
        "a redirect from https to plain http is not followed"
    );
    ensure!(
        has_checksum || is_loopback(to),
        "a pill can be changed on its way over plain http; use https, or pass --sha256"
    );
    Ok(())
}

async fn download(mut url: Url, has_checksum: bool, limits: Limits) -> Result<Vec<u8>> {
    for redirects in 0..=LIMIT_REDIRECTS {
        let redirected = |url: &Url| format!("it redirects to {}", shown(url));
        let response = match Request::get(url.clone()).send(limits).await {
            Err(error) if redirects > 0 => return Err(error.context(redirected(&url))),
            response => response?,
        };
        match (response.status.as_u16(), response.headers.get(LOCATION)) {
            (200, _) => return receive(response).await,
            (301..=303 | 307 | 308, Some(location)) => {
                let next = url.join(&String::from_utf8_lossy(location.as_bytes()));
                let next = next.map_err(Into::into);
                let next = next.and_then(|next| parse_url(next.as_str()));
                let next = next.context("its redirect cannot be followed")?;
                check_hop(Some(&url), &next, has_checksum).with_context(|| redirected(&next))?;
                url = next;
            }
            _ => bail!(
                "the server answered {}, with an error page; check the address",
                response.status
            ),
        }
    }
    bail!("it redirects more than {LIMIT_REDIRECTS} times");
}

async fn receive(mut response: Response) -> Result<Vec<u8>> {
    let template = match response.length {
        Some(_) => "download [{bar:20}] {bytes}/{total_bytes} {bytes_per_sec}",
        None => "download {bytes} {bytes_per_sec}",
    };
    let bar = ProgressBar::new(response.length.unwrap_or(0))
        .with_style(ProgressStyle::with_template(template)?.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear);
    let mut bytes: Vec<u8> = Vec::new();
    while let Some(chunk) = response.chunk().await.context("the download failed")? {
        bytes.extend_from_slice(&chunk);
        bar.set_position(bytes.len() as u64);
    }
    Ok(bytes)
}

fn cache_folder() -> Option<PathBuf> {
    let chosen = env::var_os("VERE_PILLS").filter(|folder| !folder.is_empty());
    let usual = || Some(env::home_dir()?.join(".cache/vere/pills"));
    chosen.map(PathBuf::from).or_else(usual)
}

/// The hash keeps apart URLs that end alike, and keeps clear of pills put there by hand.
fn cache_name(url: &Url) -> String {
    let hash = Checksum::of(url[..Position::AfterQuery].as_bytes()).to_string();
    let last = url.path().rsplit('/').next().unwrap_or_default();
    let is_plain =
        |character: &char| character.is_ascii_alphanumeric() || "-_.".contains(*character);
    let stem = last.trim_end_matches(".pill").chars().filter(is_plain);
    let stem: String = stem.take(NAME_CHARACTERS).collect();
    format!("{}-{stem}.pill", &hash[..32])
}

fn store(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().context("the cache has no folder")?;
    let write = || -> Result<()> {
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(bytes)?;
        draft.as_file().sync_all()?;
        draft.persist(path)?;
        Ok(())
    };
    write().with_context(|| format!("cannot write in {}", folder.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(text: &str) -> Url {
        parse_url(text).unwrap()
    }

    #[test]
    fn plain_http_needs_loopback_or_a_checksum_and_never_follows_https() {
        let (secure, far) = (url("https://a.example/"), url("http://a.example/"));
        let near = url("http://localhost/");
        let hops = [
            (None, &secure, false, true),
            (None, &near, false, true),
            (None, &far, false, false),
            (None, &far, true, true),
            (Some(&near), &far, false, false),
            (Some(&far), &secure, true, true),
            (Some(&secure), &far, true, false),
            (Some(&secure), &near, true, false),
        ];
        for (from, to, has_checksum, allowed) in hops {
            let checked = check_hop(from, to, has_checksum);
            assert_eq!(checked.is_ok(), allowed, "{from:?} to {to}");
        }
    }

    #[test]
    fn names_show_no_keys_and_stay_in_the_cache() {
        let keyed = url("https://me:secret@a.example:8/x/..%2F..%2Fa.pill?key=secret");
        assert_eq!(shown(&keyed), "https://a.example:8/x/..%2F..%2Fa.pill");
        assert_eq!(&cache_name(&keyed)[32..], "-..2F..2Fa.pill");
        let [one, two] = ["https://a.example/1/a.pill", "https://a.example/2/a.pill"].map(url);
        assert_ne!(cache_name(&one), cache_name(&two));
    }
}
