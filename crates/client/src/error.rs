//! Why a request failed.

use std::io;
use std::time::Duration;

use packline_api::{Problem, ProblemCode};
use ureq::http::StatusCode;

/// The result of a request.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request failed, or why a client could not be created.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The server's URL is not an `http` or `https` URL without a query.
    #[error("{0:?} is not a URL such as http://127.0.0.1:8080")]
    InvalidUrl(String),
    /// The token cannot be sent in a header.
    #[error("the token has a control character in it")]
    InvalidToken,
    /// This environment variable does not hold a proxy's URL. The value is left out of the error,
    /// since it may contain a password.
    #[error("{0} is not a proxy's URL: give one such as http://proxy:3128")]
    InvalidProxy(&'static str),
    /// The operating system gave no random numbers for an id or a retry key.
    #[error("there are no random numbers: {0}")]
    NoRandomNumbers(String),
    /// No complete answer arrived.
    #[error("cannot reach {server}")]
    #[non_exhaustive]
    Unreachable {
        /// The server's URL.
        server: String,
        /// The environment variable that names the proxy, if one was used.
        proxy_variable: Option<&'static str>,
        /// Whether a connection was made, so that the server may have got the request.
        was_connected: bool,
        /// The network's error.
        source: io::Error,
    },
    /// The server's certificate is not trusted.
    #[error("cannot trust {server}: {reason}")]
    #[non_exhaustive]
    Untrusted {
        /// The server's URL.
        server: String,
        /// What is wrong with the certificate.
        reason: String,
    },
    /// The answer did not come from Packline. It may be a proxy's error page, sent while the server
    /// behind the proxy restarts.
    #[error("{server} answered {status}, and not as Packline does")]
    #[non_exhaustive]
    ForeignAnswer {
        /// The server's URL.
        server: String,
        /// The answer's status.
        status: StatusCode,
        /// How long the answer asks the client to wait.
        retry_after: Duration,
    },
    /// The request succeeded, but the JSON of its answer has an unexpected shape.
    #[error("cannot read the answer of {server}")]
    #[non_exhaustive]
    UnreadableAnswer {
        /// The server's URL.
        server: String,
        /// The parser's error.
        source: serde_json::Error,
    },
    /// The server answered with a problem: it refused the request, or could not serve it.
    #[error("{server} answered {status}: {}", problem.detail)]
    #[non_exhaustive]
    Problem {
        /// The server's URL.
        server: String,
        /// The answer's status.
        status: StatusCode,
        /// The server's description of what is wrong.
        problem: Box<Problem>,
        /// Whether the request carried a token.
        had_token: bool,
        /// How long the answer asks the client to wait.
        retry_after: Duration,
    },
}

impl Error {
    /// Returns the server's problem document, if it sent one.
    pub fn problem(&self) -> Option<&Problem> {
        if let Self::Problem { problem, .. } = self { Some(problem) } else { None }
    }

    /// Returns the code of the server's problem, if there is one and this version knows it.
    pub fn code(&self) -> Option<ProblemCode> {
        self.problem()?.code.known()
    }

    /// Whether the session, item, job or other thing that the request names does not exist.
    pub fn is_not_found(&self) -> bool {
        matches!(self, Self::Problem { status: StatusCode::NOT_FOUND, .. })
            && self.code() != Some(ProblemCode::NoRoute)
    }

    /// Whether the item, job or event that the request names did exist, and has been removed or
    /// deleted with old history.
    pub fn is_gone(&self) -> bool {
        self.code() == Some(ProblemCode::Gone)
    }

    /// Whether the same request may succeed later, because the server was out of reach or busy.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Unreachable { .. } => true,
            Self::ForeignAnswer { status, .. } | Self::Problem { status, .. } => {
                status.is_server_error() || *status == StatusCode::TOO_MANY_REQUESTS
            }
            _ => false,
        }
    }

    /// Returns how long the server has asked the client to wait, or zero.
    pub fn retry_after(&self) -> Duration {
        match self {
            Self::ForeignAnswer { retry_after, .. } | Self::Problem { retry_after, .. } => {
                *retry_after
            }
            _ => Duration::ZERO,
        }
    }

    /// Whether the server may have carried out the one attempt that failed with this error.
    pub(crate) fn may_have_acted(&self) -> bool {
        match self {
            Self::Unreachable { was_connected, .. } => *was_connected,
            _ => self.is_transient() && self.code() != Some(ProblemCode::Overloaded),
        }
    }
}
