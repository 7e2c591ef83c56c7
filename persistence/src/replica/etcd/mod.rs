//! A client of etcd that goes from member to member until one answers.
//!
//! A request that fails may still have been carried out, or be carried out later. So every request
//! that we make is one that can be made twice.
//!
//! The etcd-client crate is not used because it cannot be built without `protoc`.

pub(super) mod messages;

use std::error::Error as _;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::Runtime;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity};
use tonic::{Code, Request, Status};
use url::{Host, Url};

use super::cluster::IsStopping;
use super::fault::root_cause;
use super::{Fault, Settings};
use messages::{Authenticate, Call};

/// A member has this long to answer, doubled for each time that it has lately failed to.
const TIMEOUT: Duration = Duration::from_secs(1);
const MOST_DOUBLINGS: u32 = 3;
const FORGET_AFTER: Duration = Duration::from_secs(30);
/// How long a request goes on being sent. It is longer than an election.
const PATIENCE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(50);
const ANSWER_BYTES: usize = 64 << 20;

pub(super) struct Etcd {
    runtime: Arc<Runtime>,
    members: Vec<Member>,
    current: AtomicUsize,
    login: Option<Authenticate>,
    /// `None` until we have logged in.
    token: Mutex<Option<Token>>,
    is_stopping: IsStopping,
    /// Since when no member has answered, and why not.
    outage: Mutex<Option<(Instant, Fault)>>,
}

type Token = Option<AsciiMetadataValue>;

struct Member {
    name: String,
    endpoint: Endpoint,
    channel: Mutex<Option<Channel>>,
    doublings: AtomicU32,
    /// When that last changed.
    struck: Mutex<Instant>,
}

impl Etcd {
    /// Nothing is sent yet.
    pub fn new(settings: &Settings, runtime: Arc<Runtime>) -> Result<Etcd, Fault> {
        let members = settings.etcd.iter().map(|url| Member::new(url, settings));
        let login = settings.etcd_login.clone();
        Ok(Etcd {
            runtime,
            members: members.collect::<Result<_, _>>()?,
            current: AtomicUsize::new(0),
            login: login.map(|(name, password)| Authenticate { name, password }),
            token: Mutex::new(None),
            is_stopping: settings.is_stopping.clone(),
            outage: Mutex::new(None),
        })
    }

    /// Asks each member at least once, and goes on for a few seconds.
    pub fn call<C: Call>(&self, request: &C) -> Result<C::Answer, Fault> {
        self.call_within(request, PATIENCE, self.members.len())
    }

    /// Asks one member, once.
    pub fn try_call<C: Call>(&self, request: &C) -> Result<C::Answer, Fault> {
        self.call_within(request, Duration::ZERO, 1)
    }

    fn call_within<C: Call>(
        &self,
        request: &C,
        patience: Duration,
        least_tries: usize,
    ) -> Result<C::Answer, Fault> {
        let (began, count) = (Instant::now(), self.members.len());
        let (mut causes, mut no_quorum) = (vec![None; count], None);
        let outage = || self.outage.lock().expect("never poisoned");
        for tries in 1.. {
            if let Some((since, fault)) = &*outage()
                && (self.is_stopping)()
                && since.elapsed() >= PATIENCE
            {
                return Err(fault.clone());
            }
            let index = self.current.load(Relaxed);
            let member = &self.members[index];
            let fault = match self.ask(member, request) {
                Err(fault @ (Fault::Unreachable(_) | Fault::NoQuorum(_))) => fault,
                answer => {
                    *outage() = None;
                    return answer;
                }
            };
            outage().get_or_insert((began, fault.clone())).1 = fault.clone();
            match fault {
                Fault::Unreachable(cause) => causes[index] = Some(cause),
                fault => no_quorum = Some(fault),
            }
            // Unless another thread has moved on meanwhile.
            let _ = (self.current).compare_exchange(index, (index + 1) % count, Relaxed, Relaxed);
            if tries >= least_tries && began.elapsed() >= patience {
                break;
            }
            if tries % count == 0 {
                thread::sleep(PAUSE);
            }
        }
        let causes: Vec<String> = causes.into_iter().flatten().collect();
        Err(no_quorum.unwrap_or_else(|| Fault::Unreachable(causes.join("; "))))
    }

    /// Logs in first, and again when etcd asks: tokens expire, and go when roles change.
    fn ask<C: Call>(&self, member: &Member, request: &C) -> Result<C::Answer, Fault> {
        let send = |token| self.runtime.block_on(member.send(request, token));
        let held = self.token.lock().expect("never poisoned").clone();
        let answer = match (held.map(send), &self.login) {
            (None, None) => send(None),
            (None, Some(login)) => send(self.log_in(member, login)?),
            (Some(Err(status)), Some(login)) if wants_token(&status) => {
                send(self.log_in(member, login)?)
            }
            (Some(answer), _) => answer,
        };
        answer.map_err(|status| member.fault(&status))
    }

    fn log_in(&self, member: &Member, login: &Authenticate) -> Result<Token, Fault> {
        let token = match self.runtime.block_on(member.send(login, None)) {
            Ok(given) => given.token.parse().ok(),
            // Users are made before authentication is turned on.
            Err(status) if status.message().contains("not enabled") => None,
            Err(status) => return Err(member.fault(&status)),
        };
        *self.token.lock().expect("never poisoned") = Some(token.clone());
        Ok(token)
    }
}

fn wants_token(status: &Status) -> bool {
    let signs = ["auth token", "user name is empty", "auth store is old"];
    signs.iter().any(|sign| status.message().contains(sign))
}

impl Member {
    fn new(text: &str, settings: &Settings) -> Result<Member, Fault> {
        let url = member_url(text, settings)?;
        let name = url.origin().ascii_serialization();
        let refuse = |error: tonic::transport::Error| {
            let cause = root_cause(&error);
            Fault::Setting(format!("cannot set up the connection to {name}: {cause}"))
        };
        let mut endpoint = Endpoint::from_shared(name.clone()).map_err(refuse)?;
        if url.scheme() == "https" {
            let mut tls = match &settings.etcd_ca {
                Some(pem) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem)),
                None => ClientTlsConfig::new().with_native_roots(),
            };
            if let Some((certificate, key)) = &settings.etcd_identity {
                tls = tls.identity(Identity::from_pem(certificate, key));
            }
            if let Some(Host::Ipv6(address)) = url.host() {
                tls = tls.domain_name(address.to_string());
            }
            endpoint = endpoint.tls_config(tls).map_err(refuse)?;
        }
        Ok(Member {
            name,
            endpoint: endpoint.connect_timeout(TIMEOUT * (1 << MOST_DOUBLINGS)),
            channel: Mutex::new(None),
            doublings: AtomicU32::new(0),
            struck: Mutex::new(Instant::now()),
        })
    }

    async fn send<C: Call>(&self, message: &C, token: Token) -> Result<C::Answer, Status> {
        let slot = || self.channel.lock().expect("never poisoned");
        let connect = || self.endpoint.connect_lazy();
        let channel = slot().get_or_insert_with(connect).clone();
        let mut request = Request::new(message.clone());
        // A member that knows of no leader then says so at once.
        let yes = AsciiMetadataValue::from_static("true");
        request.metadata_mut().insert("hasleader", yes);
        if let Some(token) = token {
            request.metadata_mut().insert("token", token);
        }
        let exchange = async {
            let mut grpc =
                tonic::client::Grpc::new(channel).max_decoding_message_size(ANSWER_BYTES);
            let ready = grpc.ready().await;
            ready.map_err(|error| Status::unavailable(root_cause(&error)))?;
            let path = C::PATH.parse().expect("the path is valid");
            let codec = tonic_prost::ProstCodec::<C, C::Answer>::default();
            Ok(grpc.unary(request, path, codec).await?.into_inner())
        };

        let (began, doublings) = (Instant::now(), self.doublings.load(Relaxed));
        let timeout = TIMEOUT * (1 << doublings);
        let Ok(answer) = tokio::time::timeout(timeout, exchange).await else {
            // The connection may be dead with no word of it.
            slot().take();
            (self.doublings).store(MOST_DOUBLINGS.min(doublings + 1), Relaxed);
            *self.struck.lock().expect("never poisoned") = Instant::now();
            return Err(Status::unavailable(format!("no answer in {timeout:?}")));
        };
        // The time comes down only slowly, since a quick renewal says little of a large write.
        let mut struck = self.struck.lock().expect("never poisoned");
        if doublings > 0 && began.elapsed() < timeout / 4 && struck.elapsed() >= FORGET_AFTER {
            *struck = Instant::now();
            self.doublings.store(doublings - 1, Relaxed);
        }
        answer
    }

    fn fault(&self, status: &Status) -> Fault {
        let says = |text: &str| status.message().contains(text);
        let cause = match status.source() {
            Some(source) => root_cause(source),
            None => status.message().trim_start_matches("etcdserver: ").into(),
        };
        let cause = format!("{}: {cause}", self.name);
        match status.code() {
            _ if says("space exceeded") => Fault::Full,
            _ if says("request is too large") || says("larger than max") => Fault::TooLarge,
            _ if says("lease not found") => Fault::LeaseEnded,
            _ if says("authentication failed") || wants_token(status) => Fault::Refused(cause),
            Code::PermissionDenied | Code::Unauthenticated => Fault::Refused(cause),
            Code::Unavailable if says("etcdserver:") => Fault::NoQuorum(cause),
            Code::InvalidArgument | Code::OutOfRange | Code::FailedPrecondition => {
                Fault::Failed(cause)
            }
            _ => Fault::Unreachable(cause),
        }
    }
}

/// The text is not quoted back, since it may hold a password.
fn member_url(text: &str, settings: &Settings) -> Result<Url, Fault> {
    let refuse = |reason: &str| Err(Fault::Setting(format!("--etcd {reason}")));
    let has_certificates = settings.etcd_ca.is_some() || settings.etcd_identity.is_some();
    let parsed = match text.contains("://") {
        true => Url::parse(text),
        false if has_certificates => Url::parse(&format!("https://{text}")),
        false => Url::parse(&format!("http://{text}")),
    };
    match parsed {
        Ok(url) if !url.username().is_empty() || url.password().is_some() => {
            refuse("takes no name or password; use --etcd-user and --etcd-password-file")
        }
        Ok(url) if url.scheme() == "http" && has_certificates => {
            refuse("has an http URL, for which no certificate would be used; write https")
        }
        Ok(url) if matches!(url.scheme(), "http" | "https") && url.path() == "/" => {
            settings.check_reach("--etcd", &url).map(|()| url)
        }
        _ => refuse("takes URLs with commas between, such as http://10.0.0.1:2379"),
    }
}
