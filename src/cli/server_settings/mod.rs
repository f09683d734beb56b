//! The server's settings. Each is declared once here, and is then a flag, a `PACKLINE_*` variable
//! and a key of the TOML file. A flag overrides a variable, which overrides the file.

mod layers;
mod values;

use std::net::SocketAddr;

use packline_session as session;

use super::Failure;
use crate::engine;
use crate::http::{self, Tokens};
use crate::store::Location;
pub use layers::Flags;
use layers::{Layers, Setting};
pub use values::LogFormat;
use values::{Count, Level, Names, Seconds, Size, Switch};

macro_rules! settings {
    ($(#[doc = $help:literal] $name:ident: $type:ty = $default:literal, $value:literal;)+) => {
        pub struct ServerSettings {
            $(pub $name: $type,)+
        }

        const SETTINGS: &[Setting] = &[$(
            Setting { name: stringify!($name), help: $help, default: $default, value_name: $value },
        )+];

        impl ServerSettings {
            fn resolve(layers: &Layers) -> Result<Self, Failure> {
                Ok(Self { $($name: layers.get(stringify!($name), $default)?,)+ })
            }
        }
    };
}

settings! {
    /// The address and port to listen on
    listen: values::Address = "127.0.0.1:8080", "ADDRESS";
    /// A SQLite file, or a postgres:// URL
    database: Location = "packline.db", "PATH|URL";
    /// Bearer tokens that may read and write
    write_tokens: Tokens = "", "TOKENS";
    /// Bearer tokens that may only read
    read_tokens: Tokens = "", "TOKENS";
    /// Listen beyond loopback though there are no tokens
    allow_anonymous: Switch = "false", "BOOL";
    /// The domain names under which a server without tokens is reached
    allowed_hosts: Names = "", "NAMES";
    /// The origins whose pages may call from a browser
    allowed_origins: http::Origins = "", "ORIGINS";
    /// error, warn, info, or debug, which logs every request
    log_level: Level = "info", "LEVEL";
    /// text or json
    log_format: LogFormat = "text", "FORMAT";
    /// The largest body of a request
    max_body_bytes: Size = "4194304", "BYTES";
    /// Requests and answers over 64 KiB that are under way at once
    max_large_bodies: Count = "256", "N";
    /// The memory that large requests take at once. Large answers may take as much again
    max_buffered_bytes: Size = "134217728", "BYTES";
    /// The deepest nesting of a body
    max_json_depth: Count = "16", "N";
    /// The time to send a request's headers, and so to stay idle on a connection
    header_timeout: Seconds = "30", "SECONDS";
    /// The time to send a request's body
    body_timeout: Seconds = "30", "SECONDS";
    /// How long a client, such as a subscriber, may leave its answer unread
    send_timeout: Seconds = "30", "SECONDS";
    /// Open connections
    max_connections: Count = "4096", "N";
    /// Open event streams
    max_subscribers: Count = "1024", "N";
    /// Requests that wait for a job to start or end
    max_long_polls: Count = "1024", "N";
    /// Items and jobs that wait for their answer
    max_queued_writes: Count = "100000", "N";
    /// Items in one session
    max_items: Count = "10000000", "N";
    /// Waiting jobs in one mesh
    max_waiting_jobs: Count = "20000", "N";
    /// Sessions held in memory
    max_live_sessions: Count = "10000", "N";
    /// Items and jobs held in memory, past which idle sessions leave early
    max_live_items: Count = "20000000", "N";
    /// How long an unused session stays in memory
    idle_timeout: Seconds = "300", "SECONDS";
    /// The size of SQLite's write-ahead log
    max_wal_bytes: Size = "1073741824", "BYTES";
}

impl ServerSettings {
    pub fn address(&self) -> SocketAddr {
        self.listen.0
    }

    pub fn engine_limits(&self) -> engine::EngineLimits {
        engine::EngineLimits {
            session: session::SessionLimits {
                items: self.max_items.get(),
                waiting_jobs: self.max_waiting_jobs.get(),
            },
            queued_writes: self.max_queued_writes.get(),
            live_sessions: self.max_live_sessions.get(),
            live_items: self.max_live_items.get(),
            idle_time: self.idle_timeout.0,
            subscribers: self.max_subscribers.get(),
            long_polls: self.max_long_polls.get(),
        }
    }

    pub fn http_limits(&self) -> http::HttpLimits {
        http::HttpLimits {
            body_bytes: self.max_body_bytes.0.try_into().unwrap_or(usize::MAX),
            large_bodies: self.max_large_bodies.get(),
            buffered_bytes: self.max_buffered_bytes.0.try_into().unwrap_or(usize::MAX),
            json_depth: self.max_json_depth.get(),
            connections: self.max_connections.get(),
            header_time: self.header_timeout.0,
            body_time: self.body_timeout.0,
            send_time: self.send_timeout.0,
        }
    }

    pub fn access(&self) -> http::Access {
        http::Access {
            read_tokens: self.read_tokens.clone(),
            write_tokens: self.write_tokens.clone(),
            allowed_hosts: self.allowed_hosts.0.clone(),
            allowed_origins: self.allowed_origins.clone(),
        }
    }
}

/// Says which settings a command has flags for. Every command still reads all variables and the
/// whole file.
pub trait Scope {
    fn has(setting: &str) -> bool;
}

pub struct Everything;
pub struct DatabaseOnly;
pub struct ListenOnly;

impl Scope for Everything {
    /// Tokens have no flags, because any user of a machine can read a command line.
    fn has(setting: &str) -> bool {
        !setting.ends_with("_tokens")
    }
}

impl Scope for DatabaseOnly {
    fn has(setting: &str) -> bool {
        setting == "database"
    }
}

impl Scope for ListenOnly {
    fn has(setting: &str) -> bool {
        setting == "listen"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_file_shows_every_setting_with_its_default() {
        let example = layers::read_toml(include_str!("../../../config/packline.toml")).unwrap();
        let defaults = SETTINGS.iter().map(|setting| (setting.name, setting.default.to_owned()));
        assert_eq!(example, defaults.collect());
    }
}
