//! The command `packline resume`.

use packline_api::{JobQuery, JobState};
use packline_remote::Job;

use super::tables::{late_by, list_indexes};
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::note;

/// End outages, put their processors back in service, and restore the promises that they broke
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline resume 0")]
pub struct Args {
    /// The number that `drain` printed, and `session show` lists
    #[arg(value_name = "OUTAGE", required = true, value_parser = parse_outage_index)]
    outages: Vec<u64>,
    #[command(flatten)]
    session: SessionArgs,
}

fn parse_outage_index(text: &str) -> Result<u64, &'static str> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    digits.parse().map_err(|_| "give an outage's number, as `packline session show` lists them")
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    for outage in &args.outages {
        mesh.client().remove_outage(*outage)?;
        note(format!("outage {outage} is over"));
    }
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
    Ok(())
}

fn is_late(job: &Job) -> bool {
    job.promised_start.is_none() || late_by(job.promised_start, job.first_promised_start).is_some()
}
