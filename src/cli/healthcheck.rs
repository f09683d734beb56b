//! `packline healthcheck`

use std::net::{Ipv4Addr, Ipv6Addr};
use std::time::Duration;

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
        let v4 = address.is_ipv4();
        address.set_ip(if v4 { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    let url = format!("http://{address}/readyz");
    let request = ureq::get(&url).config().proxy(None).timeout_global(Some(Duration::from_secs(3)));
    match request.build().call() {
        Ok(_) => Ok(()),
        Err(error) => Err(Failure::Failed(format!("{url} is not ready: {error}"))),
    }
}
