//! The flags that say which server and session a command is for.

use std::time::Duration;

use packline_api as api;
use packline_session::check_session_id;
use serde::{Deserialize, Serialize};

use super::Failure;
use super::client::Client;

pub const HEADING: &str = "Server";

#[derive(Clone, clap::Args, Serialize, Deserialize)]
pub struct ServerArgs {
    /// Where the server is
    #[arg(long, global = true, help_heading = HEADING, value_name = "URL")]
    #[arg(env = "PACKLINE_SERVER", default_value = "http://127.0.0.1:8080")]
    pub server: String,
    /// Your token, if the server asks for one
    #[arg(long, global = true, help_heading = HEADING)]
    #[arg(env = "PACKLINE_TOKEN", hide_env_values = true)]
    token: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    retry: RetryArgs,
}

#[derive(Clone, clap::Args, Serialize, Deserialize)]
pub struct RetryArgs {
    /// How long to keep trying a server that is out of reach or busy
    #[arg(long, global = true, help_heading = HEADING, value_name = "DURATION")]
    #[arg(env = "PACKLINE_RETRY_FOR", default_value = "10s", value_parser = duration)]
    pub retry_for: Duration,
}

impl ServerArgs {
    pub fn client(&self) -> Result<Client, Failure> {
        Client::new(&self.server, self.token.as_deref(), self.retry.retry_for)
    }
}

#[derive(clap::Args)]
pub struct SessionArgs {
    #[command(flatten)]
    pub server: ServerArgs,
    /// The session of the mesh
    #[arg(long, help_heading = HEADING, value_name = "ID", env = "PACKLINE_SESSION")]
    pub session: Option<String>,
}

/// The path of a session in the API.
pub fn session_path(id: Option<&str>) -> Result<String, Failure> {
    let id = id.filter(|id| !id.is_empty()).ok_or_else(|| {
        Failure::usage(
            "no session is named: set PACKLINE_SESSION to one that `packline session list` shows",
        )
    })?;
    check_session_id(id).map_err(|refusal| Failure::usage(format!("the session's {refusal}")))?;
    Ok(format!("/v1/sessions/{id}"))
}

/// Reads a flag such as `90s` or `1h30m`.
pub fn duration(text: &str) -> Result<Duration, String> {
    let api::Duration(seconds) = text.parse()?;
    Duration::try_from_secs_f64(seconds.to_float()).map_err(|error| error.to_string())
}
