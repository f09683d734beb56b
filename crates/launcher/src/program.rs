//! Checks that a command can be started, before any job depends on it.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use nix::unistd::{AccessFlags, access};

/// The exit codes that a shell gives when it cannot start a command.
pub const NOT_EXECUTABLE: u8 = 126;
pub const NOT_FOUND: u8 = 127;

pub fn program_of(command: &[OsString]) -> &OsStr {
    command.first().map_or(OsStr::new(""), OsString::as_os_str)
}

/// Checks that the program exists and is executable, searching `PATH` as a shell would. The error
/// is an exit code and a line for the user.
pub fn check_program(command: &[OsString]) -> Result<(), (u8, String)> {
    let program = program_of(command);
    let has_folder = program.as_encoded_bytes().contains(&b'/');
    let mut files = if has_folder {
        vec![program.into()]
    } else {
        let path = std::env::var_os("PATH").unwrap_or_else(|| "/bin:/usr/bin".into());
        std::env::split_paths(&path).map(|folder| folder.join(program)).collect()
    };
    files.retain(|file| file.is_file());
    if files.iter().any(|file| access(file, AccessFlags::X_OK).is_ok()) {
        return Ok(());
    }
    let (code, reason) = if !files.is_empty() {
        (NOT_EXECUTABLE, "it is not executable, which chmod +x changes")
    } else if has_folder {
        (NOT_FOUND, "there is no such file")
    } else if Path::new(program).is_file() {
        (NOT_FOUND, "it is not in PATH, so put ./ before it")
    } else if program.as_encoded_bytes().contains(&b' ') {
        (NOT_FOUND, "it is not in PATH; to have a shell read it, put sh -c before it")
    } else {
        (NOT_FOUND, "it is not in PATH")
    };
    Err((code, format!("cannot start {program:?}: {reason}")))
}
