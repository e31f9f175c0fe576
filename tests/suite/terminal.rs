//! The toplevel, driven through a pseudo-terminal.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use pty_process::Size;
use pty_process::blocking::{Command, Pty, open};

use crate::command::Folder;

/// Only a failing test waits so long.
const PATIENCE: Duration = Duration::from_secs(60);
/// The line editor turns bracketed paste on once it is ready for keys.
const READY: &str = "\x1b[?2004h";

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    unread: String,
    all: String,
}

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str], no_color: &str) -> Self {
        let (pty, other_end) = open().unwrap();
        pty.resize(Size::new(24, 200)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_coasp")).args(arguments).current_dir(folder.0.path());
        let command =
            command.env("TERM", "xterm").env("NO_COLOR", no_color).env("XDG_STATE_HOME", folder.0.path());
        let (child, pty, (sender, output)) =
            (command.spawn(other_end).unwrap(), Arc::new(pty), mpsc::channel());
        let (screen, mut bytes) = (pty.clone(), [0; 4096]);
        std::thread::spawn(move || {
            while let Ok(length @ 1..) = (&*screen).read(&mut bytes)
                && sender.send(bytes[..length].to_vec()).is_ok()
            {}
        });
        Self { pty, child, output, unread: String::new(), all: String::new() }
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Self {
        while !self.unread.contains(text) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                panic!("no {text:?} in {:?}", self.unread)
            };
            [&mut self.unread, &mut self.all]
                .into_iter()
                .for_each(|seen| seen.push_str(&String::from_utf8_lossy(&bytes)));
        }
        self.unread.drain(..self.unread.find(text).unwrap() + text.len());
        self
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// At the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> &mut Self {
        self.expect(READY).press(keys)
    }

    #[track_caller]
    fn leave(&mut self, keys: &str) {
        assert!(self.enter(keys).child.wait().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn a_user_asks_changes_and_saves() {
    let folder = Folder::with(&[(
        "birds.lp",
        "bird(tweety). bird(pingu).\nflies(X) :- bird(X), not odd(X).\n#defined odd/1.\n",
    )]);
    let terminal = &mut Terminal::start(&folder, &["birds.lp"], "1");
    terminal.enter("fli\tWho).\r").expect("Who = tweety").enter(";").expect("Who = pingu").expect("yes");
    terminal.enter(":mod\t\r").expect("flies(pingu)");
    terminal.enter("assert((odd(X) :-\r").enter("X = pingu)).\r").expect("Asserted.");
    terminal.enter(":models\r").expect("model 1 gained odd(pingu), and lost flies(pingu)");
    terminal.enter("retract(bird(polly)).\r").expect("no such statement").expect("The program is as it was.");
    terminal.enter("halt.\r").expect("unsaved changes");
    terminal.enter(":save bi\t\r").enter("n\r").expect("Nothing was written.");
    terminal.enter("\x04").expect("unsaved changes");
    terminal.enter(":save birds.lp\r").enter("y\r").expect("Saved birds.lp.");
    terminal.leave("\x04");
    assert!(!terminal.all.contains("\x1b[0m"), "{:?}", terminal.all);

    let terminal = &mut Terminal::start(&folder, &["birds.lp"], "");
    terminal.enter("\x1b[A").expect(":save").expect("birds.lp").press("\x03");
    terminal.enter("odd(X).\r").expect("\x1b[36mX\x1b[0m").expect("X = pingu").expect("yes");
    terminal.leave("halt.\r");
}

#[test]
fn ctrl_c_stops_a_query_and_keeps_the_program() {
    let folder = Folder::with(&[]);
    let terminal = &mut Terminal::start(&folder, &[], "1");
    terminal.enter("assert(p(1)).\r").expect("Asserted.");
    terminal
        .enter(":trace p(_), between(1,inf,X), X*X =:= 2.\r")
        .expect("exit")
        .press("\x03")
        .expect("unknown: interrupted");
    terminal.enter("p(\r").enter("\x03").enter("p(X).\r").expect("X = 1");
    terminal.enter("halt.\r").expect("unsaved changes").leave("halt.\r");
}
