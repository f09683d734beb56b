//! The command `packline prune`.

use packline_api::{PrunedView, Time};
use packline_remote::text::count;

use super::Failure;
use super::connection::SessionArgs;
use super::console::{note, print_json};
use super::past_time::PastTime;

const EXAMPLES: &str = "\
Examples:
  packline prune --before 90d
  packline prune --session atlas --before 2027-01-01

To have the server do this all the time: packline session set --keep-for 90d";

/// Delete a session's old history for good: ended jobs and outages, removed items and closed bins
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Deletes what ended longer ago than this, such as 90d, or before this date or time
    ///
    /// An age counts from the mesh's clock, or for other sessions from this machine's. A manual
    /// clock's times are plain seconds.
    #[arg(long, value_name = "AGE|TIME")]
    before: PastTime,
    /// Prints the server's answer as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let client = args.session.session_client()?;
    let session = client.get()?;
    let pruned = client.prune(Time::At(args.before.resolve(&session, "--before")?))?;
    if args.json {
        return print_json(&pruned);
    }
    let PrunedView { jobs, outages, items, bins, .. } = *pruned;
    let [first, second] = match session.stats.mesh() {
        Some(_) => [count(jobs, "job"), count(outages, "outage")],
        None => [count(items, "item"), count(bins, "bin")],
    };
    note(format!("deleted {first} and {second} from the history of {}", session.id));
    Ok(())
}
