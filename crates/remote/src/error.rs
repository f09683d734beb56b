//! Errors as the command line shows them. Their messages name the flag or the variable to check.

use std::time::Duration;
use std::{fmt, io};

use packline_api::{DetailPart, ProblemCode};
use packline_client as client;

use crate::text::printable;

pub type Result<T, E = Error> = std::result::Result<T, E>;

const TOKEN_SOURCE: &str = "PACKLINE_TOKEN or --token";

/// Why a command failed. It is displayed as one line for the user.
#[derive(Debug)]
pub enum Error {
    /// A request to the server failed.
    Request(client::Error),
    /// A job or a session does not exist, or another one has taken its place.
    NotFound(String),
    /// A flag or a variable is wrong.
    Usage(String),
    /// The work could not be done for another reason.
    Failed(String),
}

impl Error {
    /// Whether the server was out of reach or busy, so that the request may succeed later.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Request(error) if error.is_transient())
    }

    pub fn is_not_found(&self) -> bool {
        self.refusal_status() == Some(404)
    }

    /// Returns the code with which the server refused the request.
    pub fn code(&self) -> Option<ProblemCode> {
        if let Self::Request(error) = self { error.code() } else { None }
    }

    /// Whether the job is over, and has been deleted with old history.
    pub fn is_gone(&self) -> bool {
        matches!(self, Self::Request(error) if error.is_gone())
    }

    /// Whether the user's input is at fault.
    pub fn is_usage(&self) -> bool {
        use client::Error::{InvalidProxy, InvalidToken, InvalidUrl};
        matches!(
            self,
            Self::Usage(_) | Self::Request(InvalidUrl(_) | InvalidToken | InvalidProxy(_))
        ) || self.refusal_status() == Some(422)
    }

    /// Returns the HTTP status if the server understood the request and refused it.
    pub fn refusal_status(&self) -> Option<u16> {
        match self {
            Self::NotFound(_) => Some(404),
            Self::Request(error @ client::Error::Problem { status, .. })
                if !error.is_transient() && error.code() != Some(ProblemCode::NoRoute) =>
            {
                Some(status.as_u16())
            }
            _ => None,
        }
    }

    pub(crate) fn retry_after(&self) -> Duration {
        if let Self::Request(error) = self { error.retry_after() } else { Duration::ZERO }
    }

    /// Returns the parts of the server's message. The list is empty if this error is displayed with
    /// another message.
    pub(crate) fn detail_parts(&self) -> &[DetailPart] {
        match self {
            Self::Request(error @ client::Error::Problem { problem, .. })
                if message_with_advice(error).is_none() =>
            {
                &problem.parts
            }
            _ => &[],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFound(message) | Self::Usage(message) | Self::Failed(message) => {
                message.fmt(f)
            }
            Self::Request(error) => {
                let detail = || error.problem().map(|problem| problem.detail.clone());
                let message =
                    message_with_advice(error).or_else(detail).unwrap_or_else(|| error.to_string());
                printable(&message).fmt(f)
            }
        }
    }
}

/// Returns a message that says what the user can do about the error, or `None` if the error's own
/// message is enough.
fn message_with_advice(error: &client::Error) -> Option<String> {
    use client::Error::{
        ForeignAnswer, InvalidUrl, Problem, Unreachable, UnreadableAnswer, Untrusted,
    };
    Some(match error {
        InvalidUrl(url) => format!("--server is {url:?}: give a URL such as http://127.0.0.1:8080"),
        Unreachable { server, proxy_variable, source, .. } => {
            let proxy = proxy_variable.map(|name| format!(" through the proxy in {name}"));
            let proxy = proxy.unwrap_or_default();
            format!("cannot reach {server}{proxy}: {source}; check --server, and that it is up")
        }
        Untrusted { .. } => format!(
            "{error}; to trust a private authority, add it to the system's or name its file in \
             SSL_CERT_FILE"
        ),
        ForeignAnswer { .. } => format!("{error}: check --server"),
        UnreadableAnswer { source, .. } => {
            format!("{error} ({source}): check --server and its version")
        }
        Problem { .. } if error.is_transient() => error.to_string(),
        Problem { server, status, problem, had_token, .. } => match (status.as_u16(), error.code())
        {
            (401, _) if *had_token => format!(
                "{server} does not know the token: check {TOKEN_SOURCE}, or ask for a new one"
            ),
            (401, _) => format!("{server} needs a token: give yours in {TOKEN_SOURCE}"),
            (403, Some(ProblemCode::Forbidden | ProblemCode::ReadOnly)) => {
                format!("{} (the token is set by {TOKEN_SOURCE})", problem.detail)
            }
            (404, Some(ProblemCode::NoRoute)) => {
                format!("{server} has no such route: check --server and its version")
            }
            // The commands send only fields that their own version has.
            (422, _) => {
                let field = problem.detail.split_once("unknown field `")?.1.split('`').next()?;
                format!(
                    "{server} is of an older version, which does not know `{field}`: upgrade the \
                     server, or leave that out"
                )
            }
            _ => return None,
        },
        _ => return None,
    })
}

impl From<client::Error> for Error {
    fn from(error: client::Error) -> Self {
        Self::Request(error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Failed(error.to_string())
    }
}
