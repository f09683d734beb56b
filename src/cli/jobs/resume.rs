//! The command `packline resume`.

use packline_api::{HostState, JobQuery, JobState, OutageState};
use packline_remote::{Job, Mesh};

use super::hosts::find_hosts;
use super::tables::{late_by, list_indexes};
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::note;

/// End outages, put their processors back in service, and restore the promises that they broke
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  packline resume 0\n  packline resume --host c")]
pub struct Args {
    /// The number that `drain` or `reserve` printed, and `session show` lists
    #[arg(value_name = "OUTAGE", required_unless_present = "hosts")]
    #[arg(value_parser = parse_outage_index)]
    outages: Vec<u64>,
    /// Ends the outages of these hosts that have begun, but no reservation
    #[arg(long = "host", value_name = "NAMES", value_delimiter = ',', conflicts_with = "outages")]
    hosts: Vec<String>,
    #[command(flatten)]
    session: SessionArgs,
}

fn parse_outage_index(text: &str) -> Result<u64, &'static str> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    digits.parse().map_err(|_| "give an outage's number, as `packline session show` lists them")
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let are_hosts_up = args.hosts.is_empty() || resume_hosts(&mesh, &args.hosts)?;
    args.outages.iter().try_for_each(|&index| remove_outage(&mesh, index))?;
    // The outages are over by now, so a failure to read the queue is not an error.
    let state = vec![JobState::Waiting, JobState::Held];
    let queued = mesh.jobs(&JobQuery { state, ..JobQuery::default() }).unwrap_or_default();
    let late: Vec<_> = queued.iter().filter(|job| is_late(job)).map(|job| job.index).collect();
    if !late.is_empty() {
        note(format!(
            "still late or held: {}; `packline queue` says by how much",
            list_indexes(&late)
        ));
    }
    if are_hosts_up { Ok(()) } else { Err(Failure::Exit(1)) }
}

fn remove_outage(mesh: &Mesh, index: u64) -> Result<(), Failure> {
    mesh.client().remove_outage(index)?;
    note(format!("outage {index} is over"));
    Ok(())
}

/// Ends the outages that name these hosts and have begun. Returns whether all of the hosts are then up.
fn resume_hosts(mesh: &Mesh, names: &[String]) -> Result<bool, Failure> {
    // A mistyped name is refused before anything changes.
    find_hosts(mesh, names)?;
    let outages: Vec<_> = mesh.client().outages().collect::<Result<_, _>>()?;
    for outage in outages.iter().filter(|outage| outage.state == OutageState::Active) {
        if !outage.down
            && outage.owners.is_empty()
            && names.iter().any(|name| outage.host.as_deref() == Some(name))
        {
            remove_outage(mesh, outage.index)?;
        }
    }
    let hosts = find_hosts(mesh, names)?;
    for host in &hosts {
        let remaining = outages.iter().find(|outage| host.outages.contains(&outage.index));
        let advice = remaining.map(|outage| match outage.index {
            _ if outage.down => " until its launcher returns".into(),
            index => format!(" by outage {index}, which `packline resume {index}` ends"),
        });
        note(format!("host {} is {}{}", host.name, host.state, advice.unwrap_or_default()));
    }
    Ok(hosts.iter().all(|host| host.state == HostState::Up))
}

fn is_late(job: &Job) -> bool {
    job.promised_start.is_none() || late_by(job.promised_start, job.first_promised_start).is_some()
}
