//! The dojo of a ship that has no terminal.

use std::fs::{self, File};
use std::process::Command;

use rustix::process::Signal;

use crate::support::{Home, Running, wait_until};

pub struct Dojo<'a> {
    home: &'a Home,
    ship: Running,
    /// How much had been printed when the last line was entered.
    mark: usize,
}

impl<'a> Dojo<'a> {
    pub fn start(home: &'a Home) -> Dojo<'a> {
        Dojo::start_with(home, |_| {})
    }

    pub fn start_with(home: &'a Home, prepare: impl FnOnce(&mut Command)) -> Dojo<'a> {
        let mut command = home.command("run zod --offline");
        let printed = File::create(home.path("printed")).unwrap();
        command.stdout(printed.try_clone().unwrap()).stderr(printed);
        prepare(&mut command);
        let (ship, mark) = (Running::spawn(command), 0);
        let dojo = Dojo { home, ship, mark };
        dojo.expect("~zod: ready");
        dojo
    }

    /// What stdout and stderr have had since the last line was entered.
    pub fn printed(&self) -> String {
        let bytes = fs::read(self.home.path("printed")).unwrap();
        String::from_utf8_lossy(&bytes[self.mark..]).into()
    }

    #[track_caller]
    pub fn expect(&self, text: &str) {
        let state = || format!("no {text:?} in:\n{}", self.printed());
        wait_until(|| self.printed().contains(text), state);
    }

    #[track_caller]
    pub fn enter(&mut self, line: &str, expected: &str) {
        self.mark = fs::metadata(self.home.path("printed")).unwrap().len() as usize;
        self.ship.send(&format!("{line}\n"));
        self.expect(expected);
    }

    /// Waits until the mount is written, with `place` in it.
    #[track_caller]
    pub fn mount(&mut self, arguments: &str, place: &str) {
        self.enter(&format!("|mount {arguments}"), ">=");
        let name = place.split(['/', '.']).next().unwrap();
        self.wait_for_file(&format!(".urb/mounts/{name}.json"), true);
        assert!(self.home.path("zod").join(place).is_file());
    }

    #[track_caller]
    pub fn wait_for_file(&self, place: &str, exists: bool) {
        let path = self.home.path("zod").join(place);
        wait_until(|| path.exists() == exists, || self.printed());
    }

    /// Gives all that was printed.
    pub fn stop(mut self) -> String {
        self.ship.end_by(Signal::TERM).ok();
        self.mark = 0;
        self.printed()
    }
}
