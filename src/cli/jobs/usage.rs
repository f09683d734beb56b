//! The command `packline usage`.

use packline_api::{Decimal, ProblemCode, Time, UsageQuery, UsageView};
use packline_client::Received;
use packline_remote::times::format_duration;

use super::tables::cell;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{columns, note, percent, print, print_json};
use crate::cli::past_time::PastTime;

const EXAMPLES: &str = "\
Examples:
  packline usage --since 30d
  packline usage --since 2027-01-01 --until 2027-02-01 --json";

/// List what each owner has used, beside the owner's share
///
/// USED is in processor-hours. BORROWED and LOST are parts of it: LOST went to runs that were evicted
/// or requeued.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Counts from this long ago, such as 30d, or from this date or time [default: the beginning]
    #[arg(long, value_name = "AGE|TIME")]
    since: Option<PastTime>,
    /// Counts until this long ago, or until this date or time [default: now]
    #[arg(long, value_name = "AGE|TIME")]
    until: Option<PastTime>,
    /// Prints the owners as a JSON list, with times in seconds
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let session = mesh.current_session()?;
    let resolve = |time: Option<PastTime>, flag| {
        time.map(|time| time.resolve(&session, flag).map(Time::At)).transpose()
    };
    let (from, to) = (resolve(args.since, "--since")?, resolve(args.until, "--until")?);
    let query = UsageQuery { from, to, ..UsageQuery::default() };
    let mut owners: Vec<_> = match mesh.client().usage(&query).collect() {
        Ok(owners) => owners,
        Err(error) if error.code() == Some(ProblemCode::NoRoute) => {
            return Err(Failure::failed("the server is of an older version, which keeps no usage"));
        }
        Err(error) => return Err(mesh.reword_refusal(error).into()),
    };
    if args.json {
        return print_json(&owners);
    }
    if owners.is_empty() {
        note("no job ran in this time");
        return Ok(());
    }
    let used = |owner: &Received<UsageView>| owner.processor_seconds.to_float();
    owners.sort_by(|one, other| used(other).total_cmp(&used(one)));
    let total: f64 = owners.iter().map(used).sum();
    let hours = |seconds: Decimal| format!("{:.2}h", seconds.to_float() / 3600.0);
    let rows = owners.iter().map(|owner| {
        [
            cell(owner.owner.as_deref()),
            owner.share.map_or("-".into(), |share| share.to_string()),
            owner.jobs.to_string(),
            hours(owner.processor_seconds),
            percent(if total > 0.0 { used(owner) / total } else { 0.0 }),
            hours(owner.borrowed_seconds),
            hours(owner.lost_seconds),
            format_duration(owner.mean_wait.to_float()),
        ]
    });
    print(columns(
        ["OWNER", "SHARE", "JOBS", "USED", "OF ALL", "BORROWED", "LOST", "MEAN WAIT"],
        rows,
    ))
}
