//! Ships of real Arvo. Each is booted once, kept under the build folder, and copied for each test.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use super::{Home, pill};

impl Home {
    /// Adds a stopped fake ship of brass-417.pill, in a folder of the ship's name.
    pub fn add_brass_ship(&self, ship: &str) {
        self.add_ship(ship, "brass-417.pill", "booted");
    }

    /// The same, of cash-408.pill.
    pub fn add_408_ship(&self, ship: &str) {
        self.add_ship(ship, "cash-408.pill", "booted-408");
    }

    /// The same, of any pill. Ships of one pill are kept in one `folder`.
    pub fn add_ship(&self, ship: &str, pill_name: &str, folder: &str) {
        let (pill, folder) = (
            pill(pill_name),
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder),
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
