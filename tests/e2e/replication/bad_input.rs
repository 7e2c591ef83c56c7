//! Wrong options, wrong clusters and damaged objects are named, and change nothing.

use std::fs;

use rustix::process::Signal;

use super::Site;
use super::etcd::own_address;
use crate::support::{Home, wait_until};
use crate::upkeep::{flip, info};

#[test]
fn wrong_options_are_refused_before_anything_is_sent() {
    let home = Home::with_ship();
    home.write("short", "hunter2\n");
    let before = home.contents("zod");
    let etcd = format!("--etcd {}:2379", own_address());
    let both = format!("{etcd} --archive archive");
    let cases = [
        (etcd.clone(), 2, "--archive"),
        ("--standby".into(), 2, "--etcd"),
        (format!("{both} --lease 1"), 2, "--lease"),
        (format!("{both} --etcd-user me"), 2, "--etcd-password-file"),
        ("--archive archive".into(), 1, "only with --etcd"),
        ("--etcd , --archive archive".into(), 1, "names no member"),
        (
            "--etcd ftp://localhost --archive archive".into(),
            1,
            "takes URLs",
        ),
        (
            "--etcd http://me:hunter2@localhost --archive archive".into(),
            1,
            "--etcd-user",
        ),
        (
            "--etcd http://etcd.invalid --archive archive".into(),
            1,
            "--offline allows",
        ),
        (format!("{etcd} --archive gs://bucket"), 1, "takes a folder"),
        (format!("{etcd} --archive s3:/bucket"), 1, "takes a folder"),
        (
            format!("{etcd} --archive s3://me:hunter2@bucket"),
            1,
            "no password",
        ),
        (
            format!("{etcd} --archive s3://bucket"),
            1,
            "AWS_ACCESS_KEY_ID",
        ),
        (
            format!("{etcd} --archive short/archive"),
            1,
            "as the archive",
        ),
        (
            format!("{both} --log-key hunter2"),
            1,
            "the file of --log-key",
        ),
        (format!("{both} --log-key short"), 1, "under 16 bytes"),
        (format!("{both} --etcd-ca short"), 1, "PEM"),
    ];
    for (options, status, cause) in cases {
        let mut command = home.command(&format!("run zod --offline {options}"));
        command.env_remove("AWS_ACCESS_KEY_ID");
        let ended = crate::support::Running::spawn(command).wait();
        ended.fails(status, cause);
        assert!(!ended.err.contains("hunter2"), "{ended:?}");
    }
    home.vere("leave zod --force").fails(1, "not replicated");
    home.vere("leave zod").fails(2, "--etcd");
    home.vere("restore new --ship zod --archive archive")
        .fails(2, "--etcd");
    assert_eq!(home.contents("zod"), before);
}

#[test]
fn a_cluster_that_cannot_be_reached_is_named_and_no_pier_is_made_or_changed() {
    let (home, address) = (Home::with_ship(), own_address());
    let before = home.contents("zod");
    fs::create_dir(home.path("archive")).unwrap();
    let cluster = format!("--offline --etcd http://{address}:2379 --archive archive");
    let commands = [
        "run zod",
        "boot new --fake nec --pill tiny.pill",
        "restore old --ship zod",
    ];
    for mut command in commands.map(|line| home.spawn(&format!("{line} {cluster}"))) {
        let cause = format!("cannot reach etcd (http://{address}:2379: Connection refused");
        command.wait().fails(1, &cause);
    }
    assert!(!home.path("new").exists() && !home.path("old").exists());
    assert_eq!(home.contents("zod"), before);
}

#[test]
#[ignore = "needs etcd"]
fn another_archive_is_refused() {
    let site = Site::new(1, "");
    site.join(1);
    fs::rename(site.home.path("archive"), site.home.path("right")).unwrap();
    site.vere("run zod")
        .fails(1, "as the archive: No such file");
    fs::create_dir(site.home.path("archive")).unwrap();
    for command in ["run zod", "restore new --ship zod"] {
        site.vere(command)
            .fails(1, "is not the archive of this log");
    }
}

#[test]
#[ignore = "needs etcd"]
fn damage_in_the_archive_or_in_etcd_is_named_and_never_restored() {
    let site = Site::new(1, "");
    let home = &site.home;
    site.join(5);
    let tip = info(home, "zod", "events");
    let mut ship = site.start("zod", "");
    site.wait_for_archive(tip);
    wait_until(|| site.objects("snap").len() == 2, String::new);
    site.poke("zod", 5, 0);
    ship.end_by(Signal::TERM).ok();
    let refused = |cause: &str| {
        site.vere("restore new --ship zod").fails(1, cause);
        assert!(!home.path("new").exists());
    };

    let segments = site.objects("log");
    let (name, sound) = (
        segments[0].file_name().unwrap(),
        fs::read(&segments[0]).unwrap(),
    );
    flip(&segments[0]);
    refused(&format!("{} is damaged", name.display()));
    refused("--skip-history");
    fs::write(&segments[0], &sound[..sound.len() / 2]).unwrap();
    refused("checksum");
    fs::copy(&segments[1], &segments[0]).unwrap();
    refused("belongs to another log");
    fs::remove_file(&segments[0]).unwrap();
    refused("it is missing events 1 to");
    site.vere("restore short --ship zod --skip-history").ok();
    fs::write(&segments[0], sound).unwrap();

    // Snapshots only save replaying.
    site.objects("pages").iter().for_each(|path| flip(path));
    let restored = site.vere("restore whole --ship zod");
    assert!(
        restored.err.contains("a snapshot is passed over"),
        "{restored:?}"
    );
    restored.ok();
    let mug = |pier| home.vere(&format!("replay {pier}")).ok();
    assert_eq!([mug("whole"), mug("short")], [mug("zod"), mug("zod")]);

    let keys = site.keys();
    let key = keys.lines().rfind(|key| key.contains("/log/")).unwrap();
    site.control(&format!("put {key} junk"));
    refused(&format!("{key} in etcd is damaged"));
    site.control(&format!("del {key}"));
    refused("it is missing event");
}

#[test]
#[ignore = "needs etcd"]
fn a_join_that_fails_leaves_the_pier_alone_and_nothing_in_the_archive() {
    let site = Site::new(1, "");
    let mut ship = site.home.start(crate::upkeep::PORTS);
    site.poke("zod", 3, 9 << 20);
    ship.end_by(Signal::TERM).ok();
    // A start does not read the oldest segment.
    let segments = site.home.contents("zod/.urb/log").into_keys();
    flip(&segments.into_iter().nth(1).unwrap());
    site.vere("run zod").fails(1, "the log is damaged");
    assert_eq!((&*site.role("zod"), site.keys().trim()), ("none", ""));
    assert!(site.home.contents("archive").values().all(Option::is_none));
}
