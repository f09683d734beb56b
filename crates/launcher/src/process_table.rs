//! Finds the descendants of this process. Without a `/proc` like that of Linux, it finds none.

use std::fs;
use std::path::Path;

use nix::sys::signal::Signal;
use nix::unistd::Pid;

/// The field of `/proc/ID/stat` with the signal that suspended a process, counted from the state
/// field.
const SIGNAL_FIELD: usize = 49;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Process {
    pub id: Pid,
    parent: Pid,
    pub group: Pid,
    pub suspended_by: Option<Signal>,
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
    Some(Process {
        id: Pid::from_raw(stat.split_once(' ')?.0.parse().ok()?),
        parent: Pid::from_raw(number_at(1)?),
        group: Pid::from_raw(number_at(2)?),
        suspended_by: (*fields.first()? == "T").then(|| signal.unwrap_or(Signal::SIGTTIN)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_pass_for_the_fields_after_it() {
        let [id, parent, group] = [70, 8, 9].map(Pid::from_raw);
        let process = Process { id, parent, group, suspended_by: None };
        assert_eq!(parse_stat("70 (a) T 1 1 (b) R 8 9 9 0"), Some(process));
    }
}
