//! The test site: a server with the mesh `pod`, and a folder in which commands are run.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{Server, eventually, packline, stderr};
use crate::run::Ran;

/// A script that keeps running after TERM. It starts one grandchild that ignores TERM, and another
/// that also leaves its parent and its process group. The file `pids-ID` lists the three processes.
pub const IGNORES_TERM: &str = r#"
    trap '' TERM
    sleep 100 & near=$!
    trap 'echo "$JOB_ID term" >> log' TERM
    (timeout 100 sh -c 'trap "" TERM; echo $$ > "far-$JOB_ID"; exec sleep 100' &)
    until [ -s "far-$JOB_ID" ]; do sleep 0.05; done
    echo $$ $near $(cat "far-$JOB_ID") > "pids-$JOB_ID"
    echo "$JOB_ID began" >> log
    while kill -0 $near; do wait $near; done"#;

/// A script that succeeds once the file `go` exists.
pub const WAITS_FOR_GO: &str = r#"
    echo "$JOB_ID began" >> log
    for _ in $(seq 1000); do [ -e go ] && exit 0; sleep 0.1; done; exit 9"#;

pub struct Site {
    pub server: Server,
    folder: TempDir,
}

impl Site {
    /// Creates a mesh of 2 × 2 with a wall clock, on which an unreported job counts as finished.
    pub fn new() -> Self {
        Self::with_clock("wall")
    }

    pub fn with_clock(clock: &str) -> Self {
        let site = Self::on(Server::start());
        site.server.create(json!({
            "id": "pod", "kind": "mesh", "container": [2, 2], "algorithm": "flexible", "clock": clock,
        }));
        site
    }

    pub fn on(server: Server) -> Self {
        Self { server, folder: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Points a command at this site.
    pub fn configure(&self, command: &mut Command) {
        command.current_dir(&self.folder).stdin(Stdio::null()).envs([
            ("PACKLINE_SERVER", &*self.server.url),
            ("PACKLINE_SESSION", "pod"),
            ("PACKLINE_STATE", "state"),
            ("NO_PROXY", "127.0.0.1"),
        ]);
    }

    /// Builds a `packline` command. `line` holds its arguments, separated by spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = packline(&line.split_whitespace().collect::<Vec<_>>());
        self.configure(&mut command);
        command
    }

    /// Builds a `run` or `launch` whose command is a shell script.
    pub fn script(&self, line: &str, script: &str) -> Command {
        let mut command = self.command(line);
        command.args(["--", "sh", "-c", script]);
        command
    }

    #[track_caller]
    pub fn run(&self, line: &str, code: i32) -> Ran {
        finish(&mut self.command(line), code)
    }

    pub fn start(&self, line: &str, script: &str) -> Background {
        self.spawn(&mut self.script(line, script))
    }

    pub fn spawn(&self, command: &mut Command) -> Background {
        let said = self.path(&format!("said-{:x}", fastrand::u64(..)));
        command.stdout(Stdio::null()).stderr(File::create(&said).unwrap());
        Background { process: command.process_group(0).spawn().unwrap(), said }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn touch(&self, name: &str) {
        fs::write(self.path(name), "").unwrap();
    }

    #[track_caller]
    pub fn await_log(&self, words: &str) {
        eventually(&format!("the work logs {words:?}"), || self.read("log").contains(words));
    }

    /// Waits until a job's [`IGNORES_TERM`] script has begun, and returns its processes.
    #[track_caller]
    pub fn processes_of(&self, id: &str) -> JobProcesses {
        self.await_log(&format!("{id} began"));
        let pids = self.read(&format!("pids-{id}"));
        let pids: Vec<i32> = pids.split_whitespace().map(|pid| pid.parse().unwrap()).collect();
        JobProcesses(pids.try_into().unwrap())
    }

    pub fn job(&self, index: u64) -> Value {
        self.server.get(&format!("pod/jobs/{index}")).expect(200)
    }

    /// Waits until a job is over, and returns its state, exit code and message.
    #[track_caller]
    pub fn ending(&self, index: u64) -> Value {
        eventually(&format!("job {index} is over"), || !self.job(index)["outcome"].is_null());
        let job = self.job(index);
        json!([job["state"], job["exit_code"], job["message"]])
    }

    /// Starts the server again at its old address.
    pub fn restart_server(&mut self) {
        self.restart_server_with(&[]);
    }

    pub fn restart_server_with(&mut self, settings: &[&str]) {
        let listen = format!("PACKLINE_LISTEN={}", self.server.url.trim_start_matches("http://"));
        self.server = Server::start_on(&self.server.database, &[settings, &[&listen]].concat());
    }
}

/// Runs a command, which must end with this exit code.
#[track_caller]
pub fn finish(command: &mut Command, code: i32) -> Ran {
    let output = command.output().unwrap();
    let ran = Ran { err: stderr(&output), out: String::from_utf8(output.stdout).unwrap() };
    assert_eq!(output.status.code(), Some(code), "{}", ran.err);
    ran
}

/// The process ids of a command, of a grandchild in its group, and of a grandchild outside it.
pub struct JobProcesses(pub [i32; 3]);

impl JobProcesses {
    pub fn alive(&self) -> [bool; 3] {
        self.0.map(|pid| stat(pid).is_some_and(|fields| fields[0] != "Z"))
    }

    /// Kills the process outside the group, which a killed supervisor leaves behind.
    pub fn kill_stray(&self) {
        kill_process(Pid::from_raw(self.0[2]).unwrap(), Signal::KILL).unwrap();
    }

    pub fn supervisor(&self) -> Pid {
        Pid::from_raw(stat(self.0[0]).unwrap()[1].parse().unwrap()).unwrap()
    }
}

/// Returns the fields of `/proc/PID/stat`, from the process's state on.
fn stat(pid: i32) -> Option<Vec<String>> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    Some(stat.rsplit_once(')')?.1.split_whitespace().map(String::from).collect())
}

/// A command that runs in the background, and is stopped when this is dropped.
pub struct Background {
    process: Child,
    said: PathBuf,
}

impl Background {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.process), signal).unwrap();
    }

    /// Sends KILL to the command's whole process group.
    pub fn crash(&mut self) {
        rustix::process::kill_process_group(Pid::from_child(&self.process), Signal::KILL).unwrap();
        self.process.wait().unwrap();
    }

    pub fn said(&self) -> String {
        fs::read_to_string(&self.said).unwrap_or_default()
    }

    #[track_caller]
    pub fn says(&self, words: &str) {
        eventually(&format!("it says {words:?}"), || self.said().contains(words));
    }

    #[track_caller]
    pub fn exits_with(&mut self, code: i32) {
        eventually("it exits", || self.process.try_wait().unwrap().is_some());
        assert_eq!(self.process.wait().unwrap().code(), Some(code));
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("a command said:\n{}", self.said());
        }
        if self.process.try_wait().unwrap().is_none() {
            self.signal(Signal::TERM);
            self.signal(Signal::CONT);
            self.process.wait().unwrap();
        }
    }
}
