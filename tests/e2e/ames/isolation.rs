//! Galaxies have fixed ports and C Vere reaches for the internet, so these get their own network.

use std::process::Command;
use std::{env, fs};

/// Set for the inner run, to the namespace of the outer one.
const OUTSIDE: &str = "VERE_TEST_OUTER_NETWORK";

/// Runs `body` with nothing but loopback, by running the test `name` again in a new namespace.
pub fn isolated(module: &str, name: &str, body: impl FnOnce()) {
    let network = fs::read_link("/proc/self/ns/net").expect("this test needs Linux");
    if let Some(outside) = env::var_os(OUTSIDE) {
        assert_ne!(network, outside);
        let routes = Command::new("ip").arg("route").output().unwrap();
        assert!(routes.status.success() && routes.stdout.is_empty());
        return body();
    }
    let (_, module) = module.split_once("::").unwrap();
    let output = Command::new("unshare")
        .args(["--map-root-user", "--net", "sh", "-c"])
        .arg(r#"ip link set lo up && exec "$0" "$@""#)
        .arg(env::current_exe().unwrap())
        .args(["--ignored", "--nocapture", "--exact"])
        .arg(format!("{module}::{name}"))
        .env(OUTSIDE, network)
        .output()
        .expect("this test needs unshare and ip");
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    print!("{out}{err}");
    assert!(output.status.success() && out.contains("1 passed"));
}

/// Changes the network of a test that is [`isolated`].
pub fn ip(arguments: &str) {
    assert!(env::var_os(OUTSIDE).is_some());
    let status = Command::new("ip").args(arguments.split(' ')).status();
    assert!(status.unwrap().success(), "ip {arguments}");
}
