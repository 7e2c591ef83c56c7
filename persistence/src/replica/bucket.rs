//! An object store, a folder or S3, as named runs of bytes.

use std::fs::DirBuilder;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path as FilePath, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey as S3Key};
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{ClientConfigKey, ObjectStore, ObjectStoreExt, RetryConfig};
use tokio::runtime::Runtime;
use url::Url;

use super::cluster::{IsStopping, is_loopback};
use super::fault::root_cause;
use super::{Fault, Settings};

const STOP_POLL: Duration = Duration::from_millis(100);

pub(super) struct Bucket {
    runtime: Arc<Runtime>,
    store: Box<dyn ObjectStore>,
    is_stopping: IsStopping,
    prefix: Path,
    folder: Option<PathBuf>,
    /// Its URL or path, for messages.
    pub name: String,
}

impl Bucket {
    /// A folder is made only if `is_new`, so that one that is not mounted is not taken as empty.
    pub fn open(settings: &Settings, runtime: Arc<Runtime>, is_new: bool) -> Result<Bucket, Fault> {
        let text = settings.archive.trim();
        let advice =
            "--archive takes a folder, a file:// URL, or s3://BUCKET/PATH with no password";
        let refuse = || Fault::Setting(advice.into());
        let first_name = text.split('/').next().unwrap_or_default();
        let url = text.contains("://").then(|| Url::parse(text));
        let folder = match url.transpose().map_err(|_| refuse())? {
            // A slip in a URL must not leave the history in a folder of this machine.
            None if text.is_empty() || first_name.contains(':') => return Err(refuse()),
            None => text.into(),
            Some(url) if url.scheme() == "file" => url.to_file_path().map_err(|()| refuse())?,
            Some(url)
                if url.scheme() == "s3" && url.authority() == url.host_str().unwrap_or(" ") =>
            {
                return Ok(Bucket {
                    runtime,
                    store: s3(&url, settings)?,
                    is_stopping: settings.is_stopping.clone(),
                    prefix: Path::from_url_path(url.path()).map_err(|_| refuse())?,
                    folder: None,
                    name: format!(
                        "s3://{}{}",
                        url.authority(),
                        url.path().trim_end_matches('/')
                    ),
                });
            }
            Some(_) => return Err(refuse()),
        };
        let unusable =
            |cause| Fault::Setting(format!("cannot use {folder:?} as the archive: {cause}"));
        if is_new {
            make_private(&folder).map_err(|error| unusable(error.to_string()))?;
        }
        let store = LocalFileSystem::new_with_prefix(&folder);
        let store = store.map_err(|error| unusable(root_cause(&error)))?;
        Ok(Bucket {
            runtime,
            store: Box::new(store.with_fsync(true)),
            is_stopping: settings.is_stopping.clone(),
            prefix: Path::default(),
            name: folder.display().to_string().trim_end_matches('/').into(),
            folder: Some(folder),
        })
    }

    /// Keeps other users of this machine from what will be under `name`.
    pub fn reserve(&self, name: &str) -> Result<(), Fault> {
        let made = self
            .folder
            .iter()
            .try_for_each(|f| make_private(&f.join(name)));
        made.map_err(|error| self.fault("make", name, error.to_string()))
    }

    pub fn place(&self, name: &str) -> String {
        format!("{}/{name}", self.name)
    }

    fn path(&self, name: &str) -> Path {
        let rest = Path::from(name);
        self.prefix.parts().chain(rest.parts()).collect()
    }

    fn fault(&self, action: &'static str, name: &str, cause: String) -> Fault {
        Fault::Archive {
            action,
            place: self.place(name),
            cause: without_body(&cause),
        }
    }

    fn run<T>(
        &self,
        action: &'static str,
        name: &str,
        work: impl Future<Output = object_store::Result<T>>,
    ) -> Result<T, Fault> {
        let mut work = std::pin::pin!(work);
        while !(self.is_stopping)() {
            let a_while = async { tokio::time::timeout(STOP_POLL, &mut work).await };
            if let Ok(done) = self.runtime.block_on(a_while) {
                return done.map_err(|error| self.fault(action, name, root_cause(&error)));
            }
        }
        Err(Fault::Interrupted)
    }

    pub fn get(&self, name: &str) -> Result<Option<Vec<u8>>, Fault> {
        self.run("read", name, async {
            match self.store.get(&self.path(name)).await {
                Err(object_store::Error::NotFound { .. }) => Ok(None),
                found => Ok(Some(found?.bytes().await?.into())),
            }
        })
    }

    /// The object appears whole and durable or not at all, and is read back.
    pub fn put(&self, name: &str, bytes: Vec<u8>) -> Result<(), Fault> {
        let (path, hash) = (self.path(name), blake3::hash(&bytes));
        self.run("write", name, self.store.put(&path, bytes.into()))?;
        match self.get(name)? {
            Some(kept) if blake3::hash(&kept) == hash => Ok(()),
            _ => Err(self.fault("write", name, "it did not read back the same".into())),
        }
    }

    pub fn delete(&self, name: &str) -> Result<(), Fault> {
        self.run("delete", name, async {
            match self.store.delete(&self.path(name)).await {
                Err(object_store::Error::NotFound { .. }) => Ok(()),
                deleted => deleted,
            }
        })
    }

    /// The last parts of the names of the objects in `folder` that come after `offset`, in order.
    pub fn list(&self, folder: &str, offset: &str) -> Result<Vec<String>, Fault> {
        let (prefix, offset) = (self.path(folder), self.path(&format!("{folder}/{offset}")));
        let objects = self.store.list_with_offset(Some(&prefix), &offset);
        let paths = objects.map_ok(|object| object.location).try_collect();
        Ok(last_parts(self.run("list", folder, paths)?))
    }

    /// The folders in `folder`, in order.
    pub fn folders(&self, folder: &str) -> Result<Vec<String>, Fault> {
        let path = self.path(folder);
        let found = self.run("list", folder, self.store.list_with_delimiter(Some(&path)))?;
        Ok(last_parts(found.common_prefixes))
    }
}

fn last_parts(paths: Vec<Path>) -> Vec<String> {
    let names = paths.iter().filter_map(Path::filename);
    let mut names: Vec<String> = names.map(String::from).collect();
    names.sort_unstable();
    names
}

fn make_private(folder: &FilePath) -> std::io::Result<()> {
    let missing = folder.ancestors().take_while(|path| !path.exists()).count();
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)?;
    let made = std::path::absolute(folder)?;
    let mut parents = made.ancestors().skip(1).take(missing);
    parents.try_for_each(|parent| std::fs::File::open(parent)?.sync_all())
}

/// S3's answer to a bad signature quotes the request, with its token. Only its code is kept.
fn without_body(cause: &str) -> String {
    let Some((start, body)) = cause.split_once('<') else {
        return cause.into();
    };
    let code = body
        .split_once("<Code>")
        .and_then(|(_, rest)| rest.split('<').next());
    format!("{start}{}", code.unwrap_or_default())
}

/// Its endpoint, region and credentials come from the usual `AWS_` variables.
fn s3(url: &Url, settings: &Settings) -> Result<Box<dyn ObjectStore>, Fault> {
    // The HTTP client takes the process's provider. It fails only if there is one.
    #[allow(deprecated, reason = "ring is the provider that the workspace builds")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let mut builder = AmazonS3Builder::from_env().with_bucket_name(url.authority());
    let endpoint = [S3Key::S3Endpoint, S3Key::Endpoint].map(|key| builder.get_config_value(&key));
    let endpoint = endpoint.into_iter().flatten().next();
    let has_key = builder.get_config_value(&S3Key::AccessKeyId).is_some();
    // With no key, the client asks the address at which Amazon's machines keep their credentials.
    if !has_key && (endpoint.is_some() || settings.loopback_only) {
        let advice = "the archive needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to be set";
        return Err(Fault::Setting(advice.into()));
    }
    let endpoint = Url::parse(endpoint.as_deref().unwrap_or("https://s3.amazonaws.com"));
    let endpoint = endpoint.map_err(|_| Fault::Setting("AWS_ENDPOINT_URL is not a URL".into()))?;
    settings.check_reach("the archive", &endpoint)?;

    let client = S3Key::Client;
    if is_loopback(&endpoint) {
        // A proxy of its own, which it is then excused from, keeps it from the environment's.
        builder = builder
            .with_allow_http(true)
            .with_proxy_url(endpoint.as_str())
            .with_proxy_excludes("127.0.0.0/8,::1,localhost");
    } else if endpoint.scheme() == "http"
        && builder.get_config_value(&client(ClientConfigKey::AllowHttp)) == Some("false".into())
    {
        let advice = "the archive's endpoint is plain http; set AWS_ALLOW_HTTP=true to accept that";
        return Err(Fault::Setting(advice.into()));
    }
    let built = builder
        .with_config(client(ClientConfigKey::Timeout), "300s")
        .with_retry(RetryConfig {
            max_retries: 2,
            retry_timeout: Duration::from_secs(10),
            ..RetryConfig::default()
        })
        .build();
    let refuse = |error| Fault::Setting(format!("cannot use the archive: {error}"));
    Ok(Box::new(built.map_err(refuse)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_that_quotes_the_request_is_cut_to_its_code() {
        let answer = "403 Forbidden: <?xml version=\"1.0\"?><Error><Code>SignatureDoesNotMatch\
            </Code><CanonicalRequest>x-amz-security-token:secret</CanonicalRequest></Error>";
        assert_eq!(without_body(answer), "403 Forbidden: SignatureDoesNotMatch");
        assert_eq!(without_body("Connection refused"), "Connection refused");
    }
}
