//! A running `packline serve`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use super::{Client, Database, eventually, packline};

/// A server process, which is killed when this value is dropped. It dereferences to a [`Client`].
pub struct Server {
    pub database: Database,
    /// Flags, and variables as `NAME=value`.
    settings: Vec<String>,
    process: Child,
    client: Client,
    log: PathBuf,
}

impl Server {
    pub fn start() -> Self {
        Self::start_with(&[])
    }

    /// `settings` are flags, and variables written as `NAME=value`.
    pub fn start_with(settings: &[&str]) -> Self {
        Self::start_on(&Database::fresh(), settings)
    }

    pub fn start_on(database: &Database, settings: &[&str]) -> Self {
        Self::start_by(packline(&["serve"]), database, settings)
    }

    /// Starts the server with the command `serve`, which must end by executing the program.
    pub fn start_by(mut serve: Command, database: &Database, settings: &[&str]) -> Self {
        let log = database.folder().join(format!("{:x}.log", fastrand::u64(..)));
        let (variables, flags): (Vec<&str>, Vec<&str>) =
            settings.iter().partition(|setting| is_variable(setting));
        let mut process = serve
            .envs([("PACKLINE_LISTEN", "127.0.0.1:0"), ("PACKLINE_DATABASE", &database.location)])
            .envs(variables.iter().filter_map(|variable| variable.split_once('=')))
            .args(flags)
            .stdout(Stdio::piped())
            .stderr(File::create(&log).unwrap())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let Some(url) = line.split_whitespace().find(|word| word.starts_with("http://")) else {
            process.wait().unwrap();
            panic!("the server did not start: {}", fs::read_to_string(&log).unwrap());
        };
        let settings = settings.iter().map(ToString::to_string).collect();
        Self { database: database.clone(), settings, process, client: Client::new(url), log }
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.process)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    /// Sends SIGKILL.
    pub fn kill(&mut self) {
        drop(self.process.kill());
        drop(self.process.wait());
    }

    pub fn wait(&mut self) -> ExitStatus {
        eventually("the server exits", || self.process.try_wait().unwrap().is_some());
        self.process.wait().unwrap()
    }

    pub fn stop(&mut self) {
        self.signal(Signal::TERM);
        assert!(self.wait().success() && !self.log().contains("ERROR"), "{}", self.log());
    }

    /// Kills the server if it runs, and starts it again with the same settings on a new port.
    pub fn restart(&mut self) {
        self.kill();
        let settings: Vec<&str> = self.settings.iter().map(String::as_str).collect();
        *self = Self::start_on(&self.database, &settings);
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// Waits for a complete log line with these words, since a line may be written after its
    /// request is answered.
    #[track_caller]
    pub fn wait_for_log(&self, words: &str) -> String {
        let find = || {
            let log = self.log();
            let mut lines = log.split_inclusive('\n');
            lines.find(|line| line.contains(words) && line.ends_with('\n')).map(str::to_owned)
        };
        eventually(&format!("the log says {words:?}"), || find().is_some());
        find().unwrap()
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = fs::read_to_string(&self.log).unwrap_or_default();
            let last: Vec<&str> = log.lines().rev().take(10).collect();
            eprintln!("the server's log, newest first:\n{}", last.join("\n"));
        }
    }
}

fn is_variable(setting: &str) -> bool {
    setting.starts_with(|first: char| first.is_ascii_uppercase()) && setting.contains('=')
}
