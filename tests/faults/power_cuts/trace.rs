//! Records, with strace, what a server writes to its folder and what it answers.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::{Database, Server, binary, command_of, eventually};

const CALLS: &str =
    "openat,?unlink,unlinkat,pwrite64,write,writev,sendto,sendmsg,ftruncate,fsync,fdatasync";

/// A system call that succeeded. Files are named within the database's folder.
pub enum Event {
    /// Creates the file, unless it exists.
    Create(String),
    Remove(String),
    Change(String, Change),
    Sync(String),
    SyncFolder,
    /// The body of an answer with the status 201.
    Answer(Value),
}

pub enum Change {
    Write { offset: usize, bytes: Vec<u8> },
    Append(Vec<u8>),
    Resize(usize),
}

/// The events from the start of a server to its clean stop, in the order in which they ended.
pub fn record(database: &Database, settings: &[&str], clients: impl FnOnce(&Server)) -> Vec<Event> {
    let trace = database.folder().join("trace");
    let mut strace =
        command_of("strace".as_ref(), &["--daemonize", "--follow-forks", "--successful-only"]);
    strace.args([
        "--decode-fds=path",
        "--strings-in-hex",
        "--string-limit=1000000",
        "--trace",
        CALLS,
    ]);
    strace.arg("--output").arg(&trace).arg(binary()).arg("serve");
    let mut server = Server::start_by(strace, database, settings);
    clients(&server);
    server.stop();

    let (pid, mut text) = (format!("{} ", server.pid().as_raw_nonzero()), String::new());
    eventually("strace has written everything", || {
        text = fs::read_to_string(&trace).unwrap();
        text.lines()
            .last()
            .is_some_and(|last| last.starts_with(&pid) && last.contains("+++ exited"))
    });
    let folder = database.folder().canonicalize().unwrap();
    text.lines().filter_map(|line| event(line, &folder)).collect()
}

/// Reads a line such as `77 ftruncate(5<\x2f\x61>, 0) = 0`.
fn event(line: &str, folder: &Path) -> Option<Event> {
    let (call, rest) = line.split_once(' ')?.1.trim_start().split_once('(')?;
    let (arguments, result) = rest.rsplit_once(" = ")?;
    let arguments: Vec<&str> = arguments.trim_end().strip_suffix(')')?.split(", ").collect();
    let path = String::from_utf8(bytes(arguments[usize::from(call.ends_with("at"))])).ok()?;
    if path.starts_with("socket:") {
        let sent = String::from_utf8(bytes(&arguments[1..].concat())).ok()?;
        let (_, body) = sent.strip_prefix("HTTP/1.1 201")?.split_once("\r\n\r\n")?;
        return Some(Event::Answer(serde_json::from_str(body).unwrap()));
    }
    let name = Path::new(&path).strip_prefix(folder).ok()?.to_str()?.to_owned();
    let number = |argument: &str| argument.parse::<usize>().unwrap();
    let written = || bytes(arguments[1])[..number(result)].to_vec();
    Some(match call {
        "fsync" | "fdatasync" if name.is_empty() => Event::SyncFolder,
        // The `-shm` file is ignored. SQLite writes it through mapped memory, and rebuilds it after
        // a crash.
        _ if !name.starts_with("packline.db") || name.ends_with("-shm") => return None,
        "openat" => arguments[2].contains("O_CREAT").then_some(Event::Create(name))?,
        "unlink" | "unlinkat" => Event::Remove(name),
        "fsync" | "fdatasync" => Event::Sync(name),
        "ftruncate" => Event::Change(name, Change::Resize(number(arguments[1]))),
        "pwrite64" => {
            Event::Change(name, Change::Write { offset: number(arguments[3]), bytes: written() })
        }
        "write" if name.ends_with(".lock") => Event::Change(name, Change::Append(written())),
        _ => panic!("the disk has no model of {call} on {name}"),
    })
}

/// Decodes the bytes that strace has written as `\xNN`.
fn bytes(text: &str) -> Vec<u8> {
    text.split("\\x").skip(1).map(|digits| u8::from_str_radix(&digits[..2], 16).unwrap()).collect()
}
