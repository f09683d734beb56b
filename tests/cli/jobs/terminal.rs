//! `run` on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::{Arc, Mutex};

use serde_json::json;

use super::site::{IGNORES_TERM, Site};
use crate::common::{binary, command_of, eventually};

/// A shell script with a terminal of its own. `$0` is the program, and `$1` is `work`.
struct Terminal {
    keyboard: File,
    screen: Arc<Mutex<String>>,
    shell: Child,
}

impl Terminal {
    fn open(site: &Site, script: &str, work: &str) -> Self {
        let pty = nix::pty::openpty(None, None).unwrap();
        let mut command = command_of("setsid".as_ref(), &["--ctty", "sh", "-c", script]);
        site.configure(command.arg(binary()).arg(work));
        let side = || pty.slave.try_clone().unwrap();
        let shell = command.stdin(side()).stdout(side()).stderr(side()).spawn().unwrap();
        let (keyboard, screen) = (File::from(pty.master), Arc::<Mutex<String>>::default());
        let (mut output, shown) = (keyboard.try_clone().unwrap(), screen.clone());
        std::thread::spawn(move || {
            let mut bytes = [0; 1024];
            while let Ok(count @ 1..) = output.read(&mut bytes) {
                shown.lock().unwrap().push_str(&String::from_utf8_lossy(&bytes[..count]));
            }
        });
        Self { keyboard, screen, shell }
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    #[track_caller]
    fn shows(&self, words: &str) {
        eventually(&format!("it shows {words:?}"), || self.screen.lock().unwrap().contains(words));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the terminal shows:\n{}", self.screen.lock().unwrap());
        }
        drop(self.shell.kill());
        drop(self.shell.wait());
    }
}

const RUN_AND_READ: &str = r#"trap : INT
    "$0" run --id a -n 1 -t 1h --grace 1s -- sh -c "$1"; echo "code $?"
    read -r line; echo "then $line""#;
const ECHO: &str = r#"while read -r line; do echo "got $line"; done"#;

#[test]
fn the_command_reads_the_terminal_and_gives_it_back() {
    let site = Site::new();
    let mut terminal = Terminal::open(&site, RUN_AND_READ, ECHO);
    terminal.press("one\n");
    terminal.shows("got one");
    terminal.press("\x1a");
    terminal.shows("^Z");
    terminal.press("two\n");
    terminal.shows("got two");
    terminal.press("\x04");
    terminal.shows("code 0");
    terminal.press("three\n");
    terminal.shows("then three");
}

#[test]
fn ctrl_c_cancels_a_job_whose_command_has_the_terminal() {
    let site = Site::new();
    let mut terminal = Terminal::open(&site, RUN_AND_READ, ECHO);
    terminal.press("one\n");
    terminal.shows("got one");
    terminal.press("\x03");
    terminal.shows("code 130");
    assert_eq!(site.ending(0), json!(["cancelled", 130, "packline run got SIGINT"]));
}

#[test]
fn ctrl_c_stops_a_command_that_ignores_it() {
    let site = Site::new();
    let mut terminal = Terminal::open(&site, RUN_AND_READ, &format!("trap '' INT; {IGNORES_TERM}"));
    let work = site.processes_of("a");
    terminal.press("\x03");
    terminal.shows("code 130");
    assert_eq!(work.alive(), [false; 3]);
    assert_eq!(site.ending(0)[0], "cancelled");
}

#[test]
fn a_descendant_of_the_command_gets_the_terminal_too() {
    // `timeout` is never suspended itself, and it creates a process group unless it already leads
    // one.
    let (one, two) = ("sed -n 's/^/got /p;q'", "sed -n 's/^/and /p;q'");
    let in_its_group = format!("exec timeout 100 sh -c \"{one}; {two}\"");
    for work in [in_its_group, format!("timeout 100 {one}; timeout 100 {two}; true")] {
        let site = Site::new();
        let mut terminal = Terminal::open(&site, RUN_AND_READ, &work);
        for (keys, shown) in [("one\n", "got one"), ("two\n", "and two"), ("", "code 0")] {
            terminal.press(keys);
            terminal.shows(shown);
        }
        terminal.press("three\n");
        terminal.shows("then three");
    }
}
