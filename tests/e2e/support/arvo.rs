//! Ships of real Arvo. Each is booted once, kept under the build folder, and copied for each test.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use super::{Home, pill};

impl Home {
    /// Adds a stopped fake ship of brass-417.pill, in a folder of the ship's name.
    pub fn add_brass_ship(&self, ship: &str) {
        let (pill, folder) = (
            pill("brass-417.pill"),
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("booted"),
        );
        fs::create_dir_all(&folder).unwrap();
        let (lock, booted) = (
            File::create(folder.join(format!("{ship}.lock"))).unwrap(),
            folder.join(ship),
        );
        lock.lock().unwrap();
        if !booted.exists() {
            let mut boot = self.command(&format!("boot --fake {ship} --offline --exit --pill"));
            let output = boot.arg(pill).arg(&booted).output().unwrap();
            assert!(output.status.success(), "{output:?}");
        }
        assert!(
            Command::new("cp")
                .arg("-Rp")
                .arg(booted)
                .arg(self.path(ship))
                .status()
                .unwrap()
                .success()
        );
    }
}
