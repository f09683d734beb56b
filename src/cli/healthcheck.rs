//! The command `packline healthcheck`.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::time::Duration;

use packline_client::{Client, Error};

use super::Failure;
use super::server_settings::{Flags, ListenOnly};

/// Ask the server on this machine whether it takes writes; for a container's HEALTHCHECK
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline healthcheck --listen 127.0.0.1:8080")]
pub struct Args {
    #[command(flatten)]
    settings: Flags<ListenOnly>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut address = args.settings.resolve()?.address();
    if address.ip().is_unspecified() {
        let is_ipv4 = address.is_ipv4();
        address.set_ip(if is_ipv4 {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    let url = format!("http://{address}");
    let client = Client::without_proxy(&url)?
        .with_timeout(Duration::from_secs(3))
        .with_retry_for(Duration::ZERO);
    client.check_ready().map_err(|error| {
        let reason = match error {
            Error::Unreachable { source, .. } => format!("io: {source}"),
            Error::Problem { status, .. } | Error::ForeignAnswer { status, .. } => {
                format!("http status: {}", status.as_u16())
            }
            other => other.to_string(),
        };
        Failure::Failed(format!("{url}/readyz is not ready: {reason}"))
    })
}
