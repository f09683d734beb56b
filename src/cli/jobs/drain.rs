//! `packline drain` and `packline resume`

use super::describe::{indexes, joined};
use super::mesh::Mesh;
use super::times::{Times, When, sum};
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{columns, count, note, print, print_json};
use crate::cli::item_args::Sides;
use crate::cli::received::Received;
use crate::exact::Decimal;
use crate::wire::{OutageRequest, OutageView, Time};

const EXAMPLES: &str = "\
Examples:
  packline drain --at 7,7 --reason 'bad memory'
  packline drain --all --start 22:00 --end 23:30 --dry-run";

/// Take processors out of service, and print the outage's number
///
/// Running jobs go on to their ends, and waiting ones are booked elsewhere or held.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The lowest corner, such as 7,7
    #[arg(long, required_unless_present = "all", value_name = "X,Y", value_delimiter = ',')]
    #[arg(action = clap::ArgAction::Set)]
    at: Vec<Decimal>,
    /// The block, such as 2x2 [default: one processor]
    #[arg(long, value_name = "SIDES")]
    size: Option<Sides>,
    /// The whole mesh
    #[arg(long, conflicts_with_all = ["at", "size"])]
    all: bool,
    /// Shown with the outage
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// When it begins, such as 22:00 or +2h [default: now]
    #[arg(long, value_name = "TIME")]
    start: Option<When>,
    /// When it ends [default: at `packline resume`]
    #[arg(long, value_name = "TIME")]
    end: Option<When>,
    /// Fails the jobs that run there when it begins
    #[arg(long)]
    force: bool,
    /// Says which jobs it would change, and changes nothing
    #[arg(long)]
    dry_run: bool,
    /// Prints the outage as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = Mesh::open(&args.session)?;
    // A time from now would be another time in a retry, and so another outage.
    let fixed = |When(time)| match time {
        Time::FromNow(ahead) => Time::At(sum(mesh.session.stats.now, ahead)),
        Time::At(_) => time,
    };
    let whole = &mesh.session.container;
    let (position, size) = match &args.size {
        _ if args.all => {
            whole.iter().map(|&side| (Decimal::from(0), Decimal::from(u64::from(side)))).unzip()
        }
        Some(sides) => (args.at.clone(), sides.0.clone()),
        None => (args.at.clone(), vec![Decimal::from(1); args.at.len()]),
    };
    let request = OutageRequest {
        position,
        size,
        start: args.start.map(fixed),
        end: args.end.map(fixed),
        force: args.force.then_some(true),
        drain: (!args.force).then_some(true),
        reason: args.reason.as_deref().map(Into::into),
    };
    let route = format!("outages?dry_run={}", args.dry_run);
    let outage: Received<OutageView> = mesh.post(&route, &request)?;
    if args.json {
        return print_json(&outage);
    }
    let (block, times) = (block(&outage), mesh.session.times());
    let until = outage.end.map_or("it is resumed".into(), |end| times.show(Some(end)));
    let what = format!("{block} from {} until {until}", times.show(Some(outage.start)));
    let affected = match outage.affected.as_deref().unwrap_or_default() {
        [] => "no job".into(),
        jobs => format!("{}: {}", count(jobs.len() as u64, "job"), indexes(jobs)),
    };
    if args.dry_run {
        return print(format!("it would take out {what}, and change {affected}\n"));
    }
    note(format!("outage {} takes out {what}, and changed {affected}", outage.index));
    print(format!("{}\n", outage.index))
}

fn block(outage: &OutageView) -> String {
    format!("{} at {}", joined(&outage.size, "x"), joined(&outage.position, ","))
}

pub fn table(outages: &[OutageView], times: &Times) -> String {
    let rows = outages.iter().map(|outage| {
        [
            outage.index.to_string(),
            outage.state.to_string(),
            block(outage),
            times.show(Some(outage.start)),
            times.show(outage.end),
            outage.reason.as_deref().unwrap_or_default().into(),
        ]
    });
    columns(["OUTAGE", "STATE", "PROCESSORS", "START", "END", "REASON"], rows)
}

/// End outages, and put their processors back in service
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline resume 0")]
pub struct ResumeArgs {
    /// The number that `drain` printed, and `session show` lists
    #[arg(value_name = "OUTAGE", required = true, value_parser = number)]
    outages: Vec<u64>,
    #[command(flatten)]
    session: SessionArgs,
}

fn number(text: &str) -> Result<u64, &'static str> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    digits.parse().map_err(|_| "give an outage's number, as `packline session show` lists them")
}

pub fn resume(args: &ResumeArgs) -> Result<(), Failure> {
    let mesh = Mesh::open(&args.session)?;
    for outage in &args.outages {
        mesh.client.delete(&format!("{}/outages/{outage}", mesh.path))?;
        note(format!("outage {outage} is over"));
    }
    Ok(())
}
