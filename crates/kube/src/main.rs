//! A Kubernetes controller that gives batch pods a binding start. Packline decides when and where
//! a pod runs, and Kubernetes does the rest.
//!
//! Each round of the `controller` takes the nodes and pods from a `watch` and the `schedule` from the
//! `server`. The pure function `plan` compares them, and the controller makes the writes that it asks for.

mod cluster;
mod controller;
mod kubernetes;
mod plan;
mod recent;
mod schedule;
mod server;
mod units;
mod watch;

use std::error::Error;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use kube::config::{Config, KubeConfigOptions, Kubeconfig};
use tokio::signal::unix::{SignalKind, signal};

use crate::controller::Controller;
use crate::plan::Settings;
use crate::server::Server;

/// Gives each pod with the scheduling gate packline/start a promised start, and keeps a session's
/// hosts equal to the nodes.
#[derive(Parser)]
#[command(version)]
struct Args {
    /// Packline's server
    #[arg(long, env = "PACKLINE_SERVER", value_name = "URL")]
    server: String,
    /// The session, which is created if it is missing
    #[arg(long, env = "PACKLINE_SESSION", value_name = "NAME")]
    session: String,
    /// A token with the role admin in that session
    #[arg(long, env = "PACKLINE_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// The resource that Packline counts as processors
    #[arg(long, default_value = "nvidia.com/gpu", value_name = "NAME")]
    resource: String,
    /// The cluster to serve [default: as for kubectl, or else the cluster that this runs in]
    #[arg(long, value_name = "FILE")]
    kubeconfig: Option<PathBuf>,
    /// A pod fails if Kubernetes has not bound it this long after its start
    #[arg(long, default_value = "30s", value_name = "DURATION")]
    bind_timeout: packline_api::Duration,
}

fn main() -> ExitCode {
    let args = Args::parse();
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false);
    log.with_ansi(std::io::stderr().is_terminal()).init();
    let result = tokio::runtime::Runtime::new().map_err(Into::into).and_then(|runtime| {
        let result = runtime.block_on(run_until_stopped(args));
        runtime.shutdown_background();
        result
    });
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("packline-kube: {error}");
            ExitCode::FAILURE
        }
    }
}

/// The controller keeps no state, so it may stop between any two requests.
async fn run_until_stopped(args: Args) -> Result<(), Box<dyn Error>> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut client = packline_client::Client::new(&args.server)?
        .with_timeout(Duration::from_secs(15))
        .with_retry_for(Duration::ZERO);
    if let Some(token) = &args.token {
        client = client.with_token(token)?;
    }
    let mut config = match &args.kubeconfig {
        Some(file) => {
            let options = KubeConfigOptions::default();
            Config::from_custom_kubeconfig(Kubeconfig::read_from(file)?, &options).await?
        }
        None => Config::infer().await?,
    };
    (config.read_timeout, config.reset_reader_on_write) = (Some(watch::READ_TIMEOUT), true);
    tracing::info!(session = args.session, resource = args.resource, cluster = %config.cluster_url, "starting");
    let bind_timeout = units::thousandths(args.bind_timeout.0);
    let settings = Settings { resource: args.resource, bind_timeout };
    let controller =
        Controller::new(settings, Server::new(client, &args.session), config.try_into()?);
    // On a thread of its own, a request that blocks does not delay a signal.
    let runtime = tokio::runtime::Handle::current();
    let controller = tokio::task::spawn_blocking(move || runtime.block_on(controller.run()));
    tokio::select! {
        error = controller => Err(error?.into()),
        _ = terminate.recv() => Ok(()),
        _ = tokio::signal::ctrl_c() => Ok(()),
    }
}
