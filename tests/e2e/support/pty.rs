//! A command on a pseudo-terminal, and the screen that a person would see.

use std::fs::File;
use std::io::Write;
use std::process::Command;
use std::sync::{Arc, Mutex};

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::Signal;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

use super::process::drain;
use super::{Running, wait_until};

const ROWS: u16 = 60;

pub struct Terminal {
    pub process: Running,
    keyboard: File,
    device: File,
    parser: Arc<Mutex<vt100::Parser>>,
}

fn set_columns(device: &File, columns: u16) {
    let size = Winsize {
        ws_row: ROWS,
        ws_col: columns,
        ws_xpixel: 0,
        ws_ypixel: 0,
    };
    tcsetwinsize(device, size).unwrap();
}

impl Terminal {
    pub fn open(mut command: Command) -> Terminal {
        let keyboard = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap());
        fcntl_setfd(&keyboard, FdFlags::CLOEXEC).unwrap();
        grantpt(&keyboard)
            .and_then(|()| unlockpt(&keyboard))
            .unwrap();
        let name = ptsname(&keyboard, Vec::new()).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = File::from(rustix::fs::open(name, flags, Mode::empty()).unwrap());
        set_columns(&device, 100);

        let parser = Arc::new(Mutex::new(vt100::Parser::new(ROWS, 100, 0)));
        let screen = parser.clone();
        drain(keyboard.try_clone().unwrap(), move |bytes| {
            screen.lock().unwrap().process(bytes)
        });
        let end = || device.try_clone().unwrap();
        command.stdin(end()).stdout(end()).stderr(end());
        command.env("TERM", "xterm").env_remove("NO_COLOR");
        Terminal {
            process: Running::spawn(command),
            keyboard,
            device,
            parser,
        }
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    pub fn resize(&self, columns: u16) {
        set_columns(&self.device, columns);
        self.parser
            .lock()
            .unwrap()
            .screen_mut()
            .set_size(ROWS, columns);
        self.process.signal(Signal::WINCH);
    }

    pub fn screen(&self) -> vt100::Screen {
        self.parser.lock().unwrap().screen().clone()
    }

    #[track_caller]
    pub fn wait_until(&self, what: &str, seen: impl Fn(&vt100::Screen) -> bool) {
        let state = || format!("no {what:?} on\n{}", self.screen().contents());
        wait_until(|| seen(&self.screen()), state);
    }

    #[track_caller]
    pub fn wait_for(&self, text: &str) {
        self.wait_until(text, |screen| screen.contents().contains(text));
    }

    pub fn is_raw(&self) -> bool {
        let modes = tcgetattr(&self.device).unwrap().local_modes;
        !modes.contains(LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG)
    }

    /// Waits for the command to end with `status`, and checks that the terminal is as it was.
    #[track_caller]
    pub fn wait_restored(&mut self, status: i32) {
        let ended = self.process.wait();
        assert_eq!(ended.status, Some(status), "{}", self.screen().contents());
        assert!(!self.is_raw());
        self.wait_until("end of paste mode", |screen| !screen.bracketed_paste());
    }
}
