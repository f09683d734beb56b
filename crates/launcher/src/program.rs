//! Checks that a command can be started, before any job depends on it.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, access};

/// The exit codes that a shell gives when it cannot start a command.
pub const NOT_EXECUTABLE: u8 = 126;
pub const NOT_FOUND: u8 = 127;
/// As much of a file as Linux reads to find its interpreter.
const HEAD_BYTES: u64 = 256;

pub fn program_of(command: &[OsString]) -> &OsStr {
    command.first().map_or(OsStr::new(""), OsString::as_os_str)
}

/// Checks that the program exists and is executable, searching `PATH` as a shell would. The error
/// is an exit code and a line for the user.
pub fn check_program(command: &[OsString]) -> Result<(), (u8, String)> {
    match find_fault(command, std::env::var_os("PATH").as_deref()) {
        Some((code, reason)) => Err((code, cannot_start(command, reason))),
        None => Ok(()),
    }
}

/// Does what [`check_program`] does, and also checks that a script names an interpreter that
/// exists. A launcher cannot give a claim back, so it must know beforehand.
pub fn check_program_and_interpreter(command: &[OsString]) -> Result<(), String> {
    check_program(command).map_err(|(_, line)| line)?;
    let files = files_named(program_of(command), std::env::var_os("PATH").as_deref());
    let mut head = Vec::new();
    if let Some(Ok(file)) = files.iter().find(|file| is_executable(file)).map(File::open) {
        drop(file.take(HEAD_BYTES).read_to_end(&mut head));
    }
    let is_runnable = match head.strip_prefix(b"#!") {
        Some(line) => {
            let mut words = line.split(|byte| b" \t\n".contains(byte));
            let interpreter = words.find(|word| !word.is_empty()).unwrap_or_default();
            is_executable(Path::new(OsStr::from_bytes(interpreter)))
        }
        // A binary has a zero in its header, and a file that cannot be read is not judged.
        None => head.is_empty() || head.contains(&0),
    };
    let reason = "the script names no interpreter that exists, so check its #! line";
    if is_runnable { Ok(()) } else { Err(cannot_start(command, reason)) }
}

/// Returns an exit code and a reason if the program cannot be started with this `PATH`. The reason
/// does not name the program.
pub fn find_fault(command: &[OsString], path: Option<&OsStr>) -> Option<(u8, &'static str)> {
    let program = program_of(command);
    let files = files_named(program, path);
    if files.iter().any(|file| is_executable(file)) {
        return None;
    }
    Some(if !files.is_empty() {
        (NOT_EXECUTABLE, "it is not executable, which chmod +x changes")
    } else if program.as_bytes().contains(&b'/') {
        (NOT_FOUND, "there is no such file")
    } else if Path::new(program).is_file() {
        (NOT_FOUND, "it is not in PATH, so put ./ before it")
    } else if program.as_bytes().contains(&b' ') {
        (NOT_FOUND, "it is not in PATH; to have a shell read it, put sh -c before it")
    } else {
        (NOT_FOUND, "it is not in PATH")
    })
}

/// Explains an error of the system in starting a program that exists.
pub fn start_error(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => format!("{error}; if it is a script, check its #! line"),
        _ => error.to_string(),
    }
}

pub fn cannot_start(command: &[OsString], reason: &str) -> String {
    format!("cannot start {:?}: {reason}", program_of(command))
}

fn files_named(program: &OsStr, path: Option<&OsStr>) -> Vec<PathBuf> {
    let mut files = if program.as_bytes().contains(&b'/') {
        vec![program.into()]
    } else {
        let folders = std::env::split_paths(path.unwrap_or("/bin:/usr/bin".as_ref()));
        folders.map(|folder| folder.join(program)).collect()
    };
    files.retain(|file| file.is_file());
    files
}

fn is_executable(file: &Path) -> bool {
    access(file, AccessFlags::X_OK).is_ok()
}
