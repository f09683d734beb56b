//! Finds processes, above all the descendants of this one. Without a `/proc` like that of Linux, it finds none.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use nix::sys::signal::Signal;
use nix::unistd::{Pid, Uid};

// The fields of `/proc/ID/stat`, counted from the state field.
/// The minor page faults of the children that a process has collected. Every child has some.
const CHILD_FAULTS_FIELD: usize = 8;
const STARTED_FIELD: usize = 19;
const BLOCKED_SIGNALS_FIELD: usize = 29;
const CAUGHT_SIGNALS_FIELD: usize = 31;
/// The signal that suspended a process.
const SIGNAL_FIELD: usize = 49;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Process {
    pub id: Pid,
    parent: Pid,
    pub group: Pid,
    pub suspended_by: Option<Signal>,
    /// When the process started, in clock ticks since the boot.
    pub started: u64,
    /// Whether the process has exited, and has not been collected yet.
    pub has_exited: bool,
    /// Whether the process catches TERM, or blocks it in order to wait for it.
    pub handles_term: bool,
    pub has_collected_child: bool,
}

pub fn find(id: Pid) -> Option<Process> {
    read(&id.to_string())
}

/// Returns the arguments of each process that this account started. The owner of a process's folder
/// would not tell, since any process can have its folder shown as root's.
pub fn arguments_of_own_processes() -> impl Iterator<Item = (Pid, Vec<OsString>)> {
    names_in("/proc").filter_map(|name| {
        let id = Pid::from_raw(name.parse().ok()?);
        let status = fs::read(format!("/proc/{id}/status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        let real_user =
            status.lines().find_map(|line| line.strip_prefix("Uid:\t"))?.split('\t').next()?;
        let is_own = real_user.parse() == Ok(Uid::current().as_raw());
        let arguments = is_own.then(|| fs::read(format!("/proc/{id}/cmdline")))?.ok()?;
        let arguments =
            arguments.split(|&byte| byte == 0).map(|bytes| OsString::from_vec(bytes.into()));
        Some((id, arguments.collect()))
    })
}

/// Returns all descendants, by reading every process of the machine.
pub fn descendants() -> Vec<Process> {
    let processes: Vec<_> = names_in("/proc").filter_map(|id| read(&id)).collect();
    walk(|parent| processes.iter().filter(|process| process.parent == parent).copied().collect())
}

/// Returns the descendants faster than [`descendants`], by using the kernel's lists of children if
/// it has them. While one child is exiting, such a list may omit another, so the caller must check
/// again later.
pub fn descendants_from_child_lists() -> Vec<Process> {
    if !Path::new("/proc/thread-self/children").exists() {
        return descendants();
    }
    walk(|parent| {
        let threads = names_in(&format!("/proc/{parent}/task"));
        let children_of_thread =
            |id| fs::read_to_string(format!("/proc/{parent}/task/{id}/children")).ok();
        threads
            .filter_map(children_of_thread)
            .collect::<String>()
            .split(' ')
            .filter_map(read)
            .collect()
    })
}

fn walk(children_of: impl Fn(Pid) -> Vec<Process>) -> Vec<Process> {
    let (mut found, mut visited) = (children_of(Pid::this()), 0);
    while let Some(parent) = found.get(visited) {
        found.extend(children_of(parent.id));
        visited += 1;
    }
    found
}

fn names_in(folder: &str) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok())
}

fn read(id: &str) -> Option<Process> {
    let id: u32 = id.parse().ok()?;
    parse_stat(&String::from_utf8_lossy(&fs::read(format!("/proc/{id}/stat")).ok()?))
}

/// Parses `id (name) state parent group …`, in which the name may hold any character.
fn parse_stat(stat: &str) -> Option<Process> {
    let fields: Vec<_> = stat.rsplit_once(')')?.1.split_whitespace().collect();
    let number_at = |index: usize| fields.get(index)?.parse::<i32>().ok();
    // Not every kernel shows the signal. Assume TTIN, the usual cause: a read of the terminal.
    let signal = number_at(SIGNAL_FIELD).and_then(|number| Signal::try_from(number).ok());
    let wide_number_at = |index: usize| fields.get(index)?.parse::<u64>().ok();
    let has_term = |mask: u64| mask & 1 << (Signal::SIGTERM as i32 - 1) != 0;
    let signal_fields = [BLOCKED_SIGNALS_FIELD, CAUGHT_SIGNALS_FIELD];
    Some(Process {
        id: Pid::from_raw(stat.split_once(' ')?.0.parse().ok()?),
        parent: Pid::from_raw(number_at(1)?),
        group: Pid::from_raw(number_at(2)?),
        suspended_by: (*fields.first()? == "T").then(|| signal.unwrap_or(Signal::SIGTTIN)),
        started: wide_number_at(STARTED_FIELD).unwrap_or(0),
        has_exited: *fields.first()? == "Z",
        handles_term: signal_fields
            .into_iter()
            .any(|field| wide_number_at(field).is_none_or(has_term)),
        has_collected_child: wide_number_at(CHILD_FAULTS_FIELD) != Some(0),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_pass_for_the_fields_after_it() {
        let [id, parent, group] = [70, 8, 9].map(Pid::from_raw);
        let process = parse_stat("70 (a) T 1 1 (b) R 8 9 9 0").unwrap();
        assert_eq!((process.id, process.parent, process.group), (id, parent, group));
        assert_eq!(process.suspended_by, None);
    }
}
