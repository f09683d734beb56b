//! Which server a command talks to, and how it waits for a server that is unavailable.

use std::time::Duration;

use packline_client::Client;
use serde::{Deserialize, Serialize};

use crate::error::Result;

const SHORTEST_RETRY_PAUSE: Duration = Duration::from_millis(400);

/// All that is needed to create a client. A supervisor gets it as JSON.
#[derive(Clone, Serialize, Deserialize)]
pub struct Connection {
    /// The server's URL.
    pub server: String,
    pub token: Option<String>,
    pub retry_for: Duration,
}

impl Connection {
    pub fn client(&self) -> Result<Client> {
        let client = Client::new(&self.server)?.with_retry_for(self.retry_for);
        match self.token.as_deref().filter(|token| !token.trim().is_empty()) {
            Some(token) => Ok(client.with_token(token)?),
            None => Ok(client),
        }
    }
}

/// Repeats `attempt` for as long as it fails with a transient error. `notify` gets one line when
/// the server becomes unavailable, and one when it is back.
pub fn retry_while_unavailable<T>(
    notify: impl Fn(String),
    mut attempt: impl FnMut() -> Result<T>,
) -> Result<T> {
    let mut was_unavailable = false;
    loop {
        match attempt() {
            Err(error) if error.is_transient() => {
                if !std::mem::replace(&mut was_unavailable, true) {
                    notify(format!("{error}; still trying"));
                }
                // The jitter keeps a server's clients from all retrying at the same moment.
                let jitter = 1.0 + fastrand::f64() / 2.0;
                std::thread::sleep(error.retry_after().max(SHORTEST_RETRY_PAUSE).mul_f64(jitter));
            }
            result => {
                if was_unavailable {
                    notify("the server is back".into());
                }
                return result;
            }
        }
    }
}
