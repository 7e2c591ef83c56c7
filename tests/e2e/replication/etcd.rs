//! A real etcd cluster on loopback. The benchmark uses it too.

use std::fs::{self, File};
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(60);

/// An address of loopback that no other test has, so that its ports are all free.
pub fn own_address() -> Ipv4Addr {
    static TAKEN: AtomicU32 = AtomicU32::new(1);
    let [_, _, high, low] = std::process::id().to_be_bytes();
    let count = TAKEN.fetch_add(1, Ordering::Relaxed);
    Ipv4Addr::new(127, high | 0x80, low, count as u8)
}

/// Its members are killed when it is dropped.
pub struct Etcd {
    pub address: Ipv4Addr,
    folder: PathBuf,
    /// Given to each member as it starts. With `--cert-file`, clients use https.
    pub flags: Vec<String>,
    /// Given to etcdctl.
    pub client_flags: Vec<String>,
    members: Vec<Option<Child>>,
}

impl Etcd {
    /// No member runs yet.
    pub fn new(folder: &Path, members: usize, flags: &str) -> Etcd {
        fs::create_dir_all(folder).unwrap();
        Etcd {
            address: own_address(),
            folder: folder.into(),
            flags: flags.split_whitespace().map(String::from).collect(),
            client_flags: Vec::new(),
            members: (0..members).map(|_| None).collect(),
        }
    }

    /// Starts each member that is not running, and waits for a leader.
    pub fn start(&mut self) {
        (0..self.members.len()).for_each(|member| self.start_member(member));
        self.leader();
    }

    pub fn start_member(&mut self, member: usize) {
        if self.members[member].is_some() {
            return;
        }
        let peer = |member| format!("http://{}:{}", self.address, 23800 + member);
        let all = (0..self.members.len()).map(|member| format!("m{member}={}", peer(member)));
        let log = self.folder.join(format!("m{member}.log"));
        let log = File::options().create(true).append(true).open(log).unwrap();
        let child = Command::new("etcd")
            .current_dir(&self.folder)
            .args(["--name", &format!("m{member}")])
            .args(["--initial-cluster", &all.collect::<Vec<_>>().join(",")])
            .args(["--listen-peer-urls", &peer(member)])
            .args(["--initial-advertise-peer-urls", &peer(member)])
            .args(["--listen-client-urls", &self.url(member)])
            .args(["--advertise-client-urls", &self.url(member)])
            .args(&self.flags)
            .stdin(Stdio::null())
            .stdout(log.try_clone().unwrap())
            .stderr(log)
            .spawn();
        self.members[member] = Some(child.expect("etcd is on PATH"));
    }

    pub fn kill(&mut self, member: usize) {
        if let Some(mut child) = self.members[member].take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    pub fn port(&self, member: usize) -> u16 {
        23790 + member as u16
    }

    fn url(&self, member: usize) -> String {
        let is_secure = self.flags.iter().any(|flag| flag == "--cert-file");
        let scheme = if is_secure { "https" } else { "http" };
        format!("{scheme}://{}:{}", self.address, self.port(member))
    }

    pub fn urls(&self) -> String {
        let urls: Vec<String> = (0..self.members.len()).map(|m| self.url(m)).collect();
        urls.join(",")
    }

    /// What etcdctl prints, or else its error.
    pub fn control(&self, urls: &str, line: &str) -> Result<Vec<u8>, String> {
        let mut command = Command::new("etcdctl");
        command.env("ETCDCTL_API", "3").args(["--endpoints", urls]);
        let output = command
            .args(&self.client_flags)
            .args(line.split(' '))
            .output();
        let output = output.expect("etcdctl is on PATH");
        match output.status.success() {
            true => Ok(output.stdout),
            false => Err(String::from_utf8_lossy(&output.stderr).into()),
        }
    }

    /// Waits until a running member says that it leads.
    pub fn leader(&self) -> usize {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let leads = |&member: &usize| {
                let status = self.control(&self.url(member), "endpoint status");
                status.is_ok_and(|line| String::from_utf8_lossy(&line).contains("B, true,"))
            };
            let running = (0..self.members.len()).filter(|&member| self.members[member].is_some());
            if let Some(leader) = running.into_iter().find(leads) {
                return leader;
            }
            let log = || fs::read_to_string(self.folder.join("m0.log")).unwrap();
            assert!(Instant::now() < deadline, "etcd has no leader:\n{}", log());
            thread::sleep(Duration::from_millis(50));
        }
    }

    /// The length of the largest member's database, which never shrinks by itself.
    pub fn database_bytes(&self) -> u64 {
        let file = |member| self.folder.join(format!("m{member}.etcd/member/snap/db"));
        let lengths = (0..self.members.len()).map(|m| fs::metadata(file(m)).unwrap().len());
        lengths.max().unwrap()
    }
}

impl Drop for Etcd {
    fn drop(&mut self) {
        (0..self.members.len()).for_each(|member| self.kill(member));
    }
}
