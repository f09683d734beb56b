//! Follows a session's events, runs a command while each job runs, and reports when it is done.

use std::collections::HashMap;
use std::error::Error;
use std::io::{BufRead, BufReader, Read};
use std::process::Command;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, Scope};
use std::time::Duration;

use serde_json::Value;
use ureq::http::Request;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const POLL: Duration = Duration::from_millis(20);
const RETRY: Duration = Duration::from_secs(1);

/// Runs until the session is deleted. Jobs that are running when it begins are launched too.
pub fn run(url: &str, token: Option<String>, program: &str, arguments: &[String]) -> Result<()> {
    let session = &Session { url: url.trim_end_matches('/'), token };
    // Read in this order, no start is missed. One that is seen twice is launched once.
    let last_event = session.get("")?["last_event"].as_u64().ok_or("this is not a session")?;
    let running = session.get("/jobs?state=running&limit=10000")?;
    thread::scope(|scope| {
        let mut launcher =
            Launcher { session, program, arguments, last_event, running: HashMap::new() };
        for job in running["data"].as_array().into_iter().flatten() {
            launcher.on_job(scope, job);
        }
        loop {
            let events = session.call("GET", &format!("/events?after={}", launcher.last_event));
            match events.map(|events| launcher.follow(scope, events)) {
                Ok(()) => thread::sleep(RETRY),
                Err(ureq::Error::StatusCode(404)) => return Ok(()),
                Err(refusal @ ureq::Error::StatusCode(..500)) => return Err(refusal.into()),
                Err(error) => {
                    eprintln!("no events: {error}; trying again");
                    thread::sleep(RETRY);
                }
            }
        }
    })
}

struct Launcher<'a> {
    session: &'a Session<'a>,
    program: &'a str,
    arguments: &'a [String],
    last_event: u64,
    /// By job index. Dropping a sender stops that job's command.
    running: HashMap<u64, Sender<()>>,
}

impl<'a> Launcher<'a> {
    /// Reads events until the stream ends or breaks.
    fn follow(&mut self, scope: &'a Scope<'a, '_>, events: impl Read) {
        let (mut event, mut number) = (Value::Null, None);
        for line in BufReader::new(events).lines().map_while(|line| line.ok()) {
            if let Some(data) = line.strip_prefix("data:") {
                event = serde_json::from_str(data).unwrap_or_default();
            } else if let Some(id) = line.strip_prefix("id:") {
                number = id.trim().parse().ok();
            } else if line.is_empty() {
                self.on_job(scope, &event.take()["job"]);
                self.last_event = number.unwrap_or(self.last_event);
            }
        }
    }

    fn on_job(&mut self, scope: &'a Scope<'a, '_>, job: &Value) {
        let Some(index) = job["index"].as_u64() else { return };
        match job["state"].as_str() {
            Some("running") if !self.running.contains_key(&index) => {
                let (sender, over) = mpsc::channel();
                self.running.insert(index, sender);
                let (session, command) = (self.session, self.command(job));
                scope.spawn(move || attend(session, index, command, &over));
            }
            Some("running" | "waiting") => {}
            _ => drop(self.running.remove(&index)),
        }
    }

    /// The job reaches the command as variables, so its id is never read as code.
    fn command(&self, job: &Value) -> Command {
        let mut command = Command::new(self.program);
        command.args(self.arguments).env("JOB_ID", job["id"].as_str().unwrap_or_default());
        for (name, pointer) in [
            ("JOB_INDEX", "/index"),
            ("JOB_X", "/position/0"),
            ("JOB_Y", "/position/1"),
            ("JOB_WIDTH", "/size/0"),
            ("JOB_HEIGHT", "/size/1"),
        ] {
            command.env(name, job.pointer(pointer).map(Value::to_string).unwrap_or_default());
        }
        command.env_remove("PACKLINE_TOKEN");
        command
    }
}

/// Runs a job's command, and frees the job's processors as soon as it exits.
fn attend(session: &Session, index: u64, command: Command, over: &Receiver<()>) {
    let report = match succeeds(command, over) {
        Ok(None) => return,
        Ok(Some(true)) => "finish",
        Ok(Some(false)) => "cancel",
        Err(error) => {
            eprintln!("job {index}: {error}");
            "cancel"
        }
    };
    while let Err(error) = session.call("POST", &format!("/jobs/{index}/{report}")) {
        eprintln!("job {index}: cannot {report}: {error}");
        if over.recv_timeout(RETRY) != Err(RecvTimeoutError::Timeout) {
            break;
        }
    }
}

/// `None` if the job was over first: its processors are then another's, so the command is killed.
fn succeeds(mut command: Command, over: &Receiver<()>) -> Result<Option<bool>> {
    let mut child = command.spawn()?;
    while over.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status.success()));
        }
    }
    child.kill()?;
    child.wait()?;
    Ok(None)
}

struct Session<'a> {
    url: &'a str,
    token: Option<String>,
}

impl Session<'_> {
    fn call(
        &self,
        method: &str,
        path: &str,
    ) -> std::result::Result<impl Read + use<>, ureq::Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        if let Some(token) = &self.token {
            request = request.header("authorization", format!("Bearer {token}"));
        }
        Ok(ureq::run(request.body(())?)?.into_body().into_reader())
    }

    fn get(&self, path: &str) -> Result<Value> {
        Ok(serde_json::from_reader(self.call("GET", path)?)?)
    }
}
