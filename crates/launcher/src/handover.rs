//! Passes a message with secrets to a child process of this program.
//!
//! The message goes through a socket, which is the child's standard input. Another process of the
//! same account could read the child's environment, and could open a pipe through `/proc`.

use std::io::{self, Write};
use std::net::Shutdown;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Returns a command that starts this program. On Linux it starts this version even after an
/// upgrade has replaced the file.
pub fn this_program() -> io::Result<Command> {
    let path: PathBuf =
        if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { std::env::current_exe()? };
    let mut command = Command::new(path);
    command.arg0("packline");
    Ok(command)
}

/// Starts a child with `spawn`, and sends it the message. Also returns the socket, on which the
/// child may answer.
pub fn spawn_with<Spawned>(
    mut command: Command,
    message: &impl Serialize,
    spawn: impl FnOnce(&mut Command) -> io::Result<Spawned>,
) -> io::Result<(Spawned, UnixStream)> {
    let (json, (mut ours, theirs)) = (serde_json::to_vec(message)?, UnixStream::pair()?);
    let spawned = spawn(command.stdin(OwnedFd::from(theirs)))?;
    // Close our copy of the child's end, so that the write fails if the child has died. The caller
    // learns of that death from the child's exit status.
    drop(command);
    drop(ours.write_all(&json).and_then(|()| ours.shutdown(Shutdown::Write)));
    Ok((spawned, ours))
}

/// Reads the parent's message. Also returns the socket, which no program inherits.
pub fn receive<Message: DeserializeOwned>() -> io::Result<(Message, UnixStream)> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    Ok((serde_json::from_str(&io::read_to_string(&socket)?)?, socket))
}

/// Keeps other processes of this account from reading this process's memory and environment, which
/// hold the launcher's token. It works only on Linux.
pub fn hide_secrets() {
    #[cfg(target_os = "linux")]
    let _ = nix::sys::prctl::set_dumpable(false);
}
