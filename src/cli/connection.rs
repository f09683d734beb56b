//! The flags that name a command's server and session.

use std::time::Duration;

use packline_api as api;
use packline_client::{Client, SessionClient};
use packline_remote::{Connection, Mesh};
use packline_session::check_session_id;

use super::Failure;

pub const HEADING: &str = "Server";

#[derive(clap::Args)]
pub struct ServerArgs {
    /// Where the server is
    #[arg(long, global = true, help_heading = HEADING, value_name = "URL")]
    #[arg(env = "PACKLINE_SERVER", default_value = "http://127.0.0.1:8080")]
    server: String,
    /// Your token, if the server asks for one
    #[arg(long, global = true, help_heading = HEADING)]
    #[arg(env = "PACKLINE_TOKEN", hide_env_values = true)]
    token: Option<String>,
    #[command(flatten)]
    retry: RetryArgs,
}

#[derive(clap::Args)]
pub struct RetryArgs {
    /// How long to keep trying a server that is out of reach or busy
    #[arg(long, global = true, help_heading = HEADING, value_name = "DURATION")]
    #[arg(env = "PACKLINE_RETRY_FOR", default_value = "10s", value_parser = duration)]
    pub retry_for: Duration,
}

impl ServerArgs {
    fn connection(&self) -> Connection {
        Connection {
            server: self.server.clone(),
            token: self.token.clone(),
            retry_for: self.retry.retry_for,
        }
    }

    pub fn client(&self) -> Result<Client, Failure> {
        Ok(self.connection().client()?)
    }
}

#[derive(clap::Args)]
pub struct SessionArgs {
    #[command(flatten)]
    server: ServerArgs,
    /// The session's id
    #[arg(long, help_heading = HEADING, value_name = "ID", env = "PACKLINE_SESSION")]
    session: Option<String>,
}

impl SessionArgs {
    /// Returns the client of a session of any kind.
    pub fn session_client(&self) -> Result<SessionClient, Failure> {
        Ok(self.server.client()?.session(session_id(self.session.as_deref())?))
    }

    pub fn open_mesh(&self) -> Result<Mesh, Failure> {
        let client = self.server.client()?;
        Ok(Mesh::open(self.server.connection(), client, session_id(self.session.as_deref())?)?)
    }
}

/// Checks that the user has named a session, and that the name is a valid id.
pub fn session_id(id: Option<&str>) -> Result<&str, Failure> {
    let id = id.filter(|id| !id.is_empty()).ok_or_else(|| {
        Failure::usage(
            "no session is named: set PACKLINE_SESSION to one that `packline session list` shows",
        )
    })?;
    check_session_id(id).map_err(|refusal| Failure::usage(format!("the session's {refusal}")))?;
    Ok(id)
}

/// Parses a duration such as `90s` or `1h30m`.
pub fn duration(text: &str) -> Result<Duration, String> {
    let api::Duration(seconds) = text.parse()?;
    Duration::try_from_secs_f64(seconds.to_float()).map_err(|error| error.to_string())
}
