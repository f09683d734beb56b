//! How a command ends when it does not succeed.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use crate::store::{self, Location};

/// Why a command failed. Each text is one line for the user.
#[derive(Debug)]
pub enum Failure {
    /// The work could not be done: exit code 1.
    Failed(String),
    /// A flag or a setting is wrong: exit code 2, as for clap's own errors.
    Usage(String),
    /// The data is wrong: exit code 3.
    Data(String),
    /// The command has already printed its errors, and exits with this code.
    Exit(u8),
    /// The reader of the output has closed the pipe, as `head` does. This counts as success.
    ClosedPipe,
}

impl Failure {
    pub fn failed(message: impl ToString) -> Self {
        Self::Failed(message.to_string())
    }

    pub fn usage(message: impl ToString) -> Self {
        Self::Usage(message.to_string())
    }

    pub fn writing(path: &Path, error: &io::Error) -> Self {
        Self::Failed(format!("cannot write {}: {error}", path.display()))
    }

    pub fn of_database(location: &Location, error: &store::Error) -> Self {
        Self::Failed(format!("database {location}: {error}"))
    }

    /// Converts the exit code of a command that has already printed its errors.
    #[cfg(unix)]
    pub fn from_exit_code(code: u8) -> Result<(), Self> {
        if code == 0 { Ok(()) } else { Err(Self::Exit(code)) }
    }

    /// Prints the message, and returns the exit code.
    pub fn report(self) -> ExitCode {
        let (code, message) = match self {
            Self::Failed(message) => (1, message),
            Self::Usage(message) => (2, message),
            Self::Data(message) => (3, message),
            Self::Exit(code) => return ExitCode::from(code),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        drop(writeln!(io::stderr(), "error: {message}"));
        ExitCode::from(code)
    }
}

impl From<packline_remote::Error> for Failure {
    fn from(error: packline_remote::Error) -> Self {
        if error.is_usage() { Self::usage(error) } else { Self::failed(error) }
    }
}

impl From<packline_client::Error> for Failure {
    fn from(error: packline_client::Error) -> Self {
        packline_remote::Error::from(error).into()
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Failed(error.to_string()),
        }
    }
}
