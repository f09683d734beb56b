//! The command `packline hosts`.

use jiff::Timestamp;
use packline_api::{ClockKind, HostView};
use packline_client::Received;
use packline_remote::Mesh;
use packline_remote::times::format_duration;

use super::resources::format_amount;
use super::tables::cell;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{columns, note, print, print_json};

/// List a session's hosts, with their state and load
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  packline hosts\n  packline hosts a b --json")]
pub struct Args {
    /// Only these hosts
    #[arg(value_name = "HOST", value_delimiter = ',')]
    names: Vec<String>,
    /// Prints the hosts as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let hosts = find_hosts(&mesh, &args.names)?;
    if args.json {
        return print_json(&hosts);
    }
    if hosts.is_empty() {
        note("there are no hosts yet: `packline session set --add-host NAME:8` adds one");
        return Ok(());
    }
    // Launchers are seen in real time, even if the session's clock is manual.
    let now = match mesh.snapshot.clock_kind() {
        ClockKind::Wall => mesh.snapshot.now().to_float(),
        _ => Timestamp::now().as_millisecond() as f64 / 1000.0,
    };
    let rows = hosts.iter().map(|host| {
        let unseen_for = host.last_seen.map(|seen| (now - seen.to_float()).round().max(0.0));
        [
            host.name.to_string(),
            host.state.to_string(),
            format!("{}/{}", host.busy, host.processors),
            host.running.to_string(),
            describe_use(host),
            unseen_for.map_or("never".into(), |time| format!("{} ago", format_duration(time))),
            cell(host.reason.as_deref().or(Some(""))),
        ]
    });
    print(columns(["HOST", "STATE", "BUSY", "JOBS", "RESOURCES", "LAUNCHER SEEN", "REASON"], rows))
}

/// Returns the hosts with these names, or all hosts if no name is given.
pub fn find_hosts(mesh: &Mesh, names: &[String]) -> Result<Vec<Received<HostView>>, Failure> {
    if mesh.current_session()?.settings.hosts.is_none() {
        return Err(without_hosts(&mesh.snapshot.id));
    }
    let mut hosts: Vec<_> = mesh.client().hosts().collect::<Result<_, _>>()?;
    if let Some(name) = names.iter().find(|name| hosts.iter().all(|host| *host.name != ***name)) {
        return Err(no_such_host(name));
    }
    hosts.retain(|host| names.is_empty() || names.iter().any(|name| *host.name == **name));
    Ok(hosts)
}

pub fn without_hosts(session: &str) -> Failure {
    Failure::usage(format!(
        "session {session:?} is not made of hosts: `packline session create --hosts` makes one that is"
    ))
}

pub fn no_such_host(name: &str) -> Failure {
    Failure::failed(format!(
        "there is no host {name:?}: `packline hosts` lists those that there are"
    ))
}

/// Returns a text such as `cpu 8/96, memory 32Gi/384Gi`.
fn describe_use(host: &HostView) -> String {
    let each = host.resources.iter().map(|(name, &amount)| {
        let used = host.used.get(name).copied().unwrap_or_default();
        format!("{name} {}/{}", format_amount(used), format_amount(amount))
    });
    if host.resources.is_empty() { "-".into() } else { each.collect::<Vec<_>>().join(", ") }
}
