//! The commands `packline drain` and `packline reserve`, which both add an outage.

use std::collections::BTreeSet;

use packline_api::exact::Decimal;
use packline_api::{JobQuery, JobState, OutageEffect, OutageRequest, OutageView};
use packline_remote::Mesh;
use packline_remote::times::TimeFormat;

use super::tables::{cell, late_by, list_indexes, outage_block};
use super::time_arg::TimeArg;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{columns, count, note, print, print_json, printable};
use crate::cli::value_parsers::Sides;

const EXAMPLES: &str = "\
Examples:
  packline drain --at 7,7 --reason 'bad memory'
  packline drain --host c --reason 'new driver'
  packline drain --all --start 22:00 --end 23:30 --dry-run";

/// Take processors or a host out of service, and print the outage's number
///
/// Running jobs go on to their ends, and waiting ones are booked elsewhere or held.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct DrainArgs {
    #[command(flatten)]
    outage: OutageArgs,
}

const RESERVE_EXAMPLES: &str = "\
Examples:
  packline reserve 'student-*' --host a --start 'tomorrow 9:00' --end 'tomorrow 12:00'
  packline reserve ana,ben --all --end 2027-01-31 --reason deadline --dry-run";

/// Keep processors or a host for some owners' jobs, and print the number that `resume` takes
///
/// A reservation is an outage for all other owners. Their running jobs go on to their ends, and their
/// waiting ones are booked elsewhere or held.
#[derive(clap::Args)]
#[command(after_help = RESERVE_EXAMPLES)]
pub struct ReserveArgs {
    /// The owners who may use the processors, in whose names * stands for any characters
    #[arg(required = true, value_delimiter = ',')]
    owners: Vec<String>,
    #[command(flatten)]
    outage: OutageArgs,
}

#[derive(clap::Args)]
struct OutageArgs {
    /// The lowest corner, such as 7,7
    #[arg(long, required_unless_present_any = ["all", "host"], value_name = "X,Y")]
    #[arg(value_delimiter = ',', action = clap::ArgAction::Set)]
    at: Vec<Decimal>,
    /// The block, such as 2x2 [default: one processor]
    #[arg(long, value_name = "SIDES")]
    size: Option<Sides>,
    /// The whole mesh
    #[arg(long, conflicts_with_all = ["at", "size"])]
    all: bool,
    /// A whole host
    #[arg(long, value_name = "NAME", conflicts_with_all = ["at", "size", "all"])]
    host: Option<String>,
    /// Shown with the outage
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// When the outage begins, such as 22:00 or +2h [default: now]
    #[arg(long, value_name = "TIME")]
    start: Option<TimeArg>,
    /// When the outage ends [default: at `packline resume`]
    #[arg(long, value_name = "TIME")]
    end: Option<TimeArg>,
    /// Stops the jobs that run on these processors when the outage begins; they fail, or are requeued
    #[arg(long)]
    force: bool,
    /// Says which jobs would be late, and changes nothing
    #[arg(long)]
    dry_run: bool,
    /// Prints the outage as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn drain(args: &DrainArgs) -> Result<(), Failure> {
    add_outage(&args.outage, &[])
}

pub fn reserve(args: &ReserveArgs) -> Result<(), Failure> {
    add_outage(&args.outage, &args.owners)
}

fn add_outage(args: &OutageArgs, owners: &[String]) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let resolve_time = |time: &Option<TimeArg>, flag| {
        time.as_ref().map(|time| time.resolve(&mesh.snapshot, flag)).transpose()
    };
    let settings = mesh.current_session()?.settings;
    let (position, size) = match &args.size {
        _ if args.all => settings.container.iter().map(|&side| (Decimal::from(0), side)).unzip(),
        Some(sides) => (args.at.clone(), sides.0.clone()),
        None => (args.at.clone(), vec![Decimal::from(1); args.at.len()]),
    };
    let request = OutageRequest {
        host: args.host.as_deref().map(Into::into),
        position,
        size,
        start: resolve_time(&args.start, "--start")?,
        end: resolve_time(&args.end, "--end")?,
        force: args.force.then_some(true),
        drain: (!args.force).then_some(true),
        reason: args.reason.as_deref().map(Into::into),
        owners: (!owners.is_empty())
            .then(|| owners.iter().map(|name| name.as_str().into()).collect()),
        _non_exhaustive: (),
    };
    let client = mesh.client();
    let outage =
        if args.dry_run { client.dry_run_outage(&request) } else { client.add_outage(&request) };
    let outage = outage.map_err(|error| mesh.reword_refusal(error))?;
    if args.json {
        return print_json(&outage);
    }
    let times = mesh.snapshot.time_format();
    let until = outage.end.map_or("it is resumed".into(), |end| times.show(Some(end)));
    let period = format!("from {} until {until}", times.show(Some(outage.start)));
    let affected = match outage.affected.as_deref().unwrap_or_default() {
        [] => "no job".into(),
        jobs => format!("{}: {}", count(jobs.len() as u64, "job"), list_indexes(jobs)),
    };
    let (index, block) = (outage.index, outage_block(&outage, &settings));
    let (state, would, does, period) = match owners {
        [] => ("out", "take out", "takes out", period),
        _ => ("reserved", "reserve", "reserves", format!("for {} {period}", owners.join(", "))),
    };
    let summary = match (outage.already_out, args.dry_run) {
        (Some(true), _) => {
            format!("{block} is already {state} {period}, {}", name_earlier_outage(&outage, args))
        }
        (_, true) => format!("it would {would} {block} {period}, and change {affected}"),
        (_, false) => format!("outage {index} {does} {block} {period}, and changed {affected}"),
    };
    let effects = outage.effects.as_deref().unwrap_or_default();
    let disrupted_jobs = disrupted_jobs_table(effects, &running_borrowers(&mesh, effects), &times);
    if args.dry_run {
        return print(format!("{}\n{disrupted_jobs}", printable(&summary)));
    }
    [&*summary].into_iter().chain(disrupted_jobs.lines()).for_each(note);
    print(format!("{index}\n"))
}

/// Names the earlier outage that already covers the block.
fn name_earlier_outage(earlier: &OutageView, args: &OutageArgs) -> String {
    let reason = earlier.reason.as_ref().map(|reason| format!(" ({reason:?})"));
    let is_new_reason_dropped =
        args.reason.is_some() && args.reason.as_deref() != earlier.reason.as_deref();
    let dropped = if is_new_reason_dropped { "; the new reason is not stored" } else { "" };
    format!("by outage {}{}{dropped}", earlier.index, reason.unwrap_or_default())
}

/// Returns the indexes of the running jobs that borrow, if the outage affects any running job.
fn running_borrowers(mesh: &Mesh, effects: &[OutageEffect]) -> BTreeSet<u64> {
    if effects.iter().all(|job| job.state != JobState::Running) {
        return BTreeSet::new();
    }
    // The outage may be added by now, so a failure to read the jobs is not an error.
    let running = mesh.jobs(&JobQuery { state: vec![JobState::Running], ..JobQuery::default() });
    running.iter().flatten().filter(|job| job.is_borrowing()).map(|job| job.index).collect()
}

/// Returns a table of the jobs that the outage ends, evicts or delays past their promised start, or
/// an empty text if there are none.
fn disrupted_jobs_table(
    effects: &[OutageEffect],
    borrowers: &BTreeSet<u64>,
    times: &TimeFormat,
) -> String {
    let is_harmed = |job: &&OutageEffect| {
        job.promise_broken || job.outcome.is_some() || borrowers.contains(&job.index)
    };
    // This job was running, and is booked for another attempt.
    let is_stopped = |job: &OutageEffect| {
        let had_started =
            job.previous_start.is_some_and(|start| start.to_float() <= times.now().to_float());
        had_started && job.outcome.is_none() && job.start != job.previous_start
    };
    let to_row = |job: &OutageEffect| {
        let first_promise = job.first_promised_start;
        let effect = match job.state.known() {
            Some(JobState::Held) if is_stopped(job) => "stopped, and held with no start".into(),
            _ if is_stopped(job) => {
                format!("stopped, and starts again at {}", times.show(job.start))
            }
            Some(JobState::Waiting) => {
                late_by(job.promised_start, first_promise).unwrap_or_default()
            }
            Some(JobState::Held) => "held, with no start".into(),
            Some(JobState::Running) if borrowers.contains(&job.index) => {
                let late = late_by(job.promised_start, first_promise)
                    .map(|late| format!("; its booking is {late}"));
                format!("borrows until {}{}", times.show(job.end), late.unwrap_or_default())
            }
            Some(JobState::Running) => format!("cut short, and stopped at {}", times.show(job.end)),
            _ => job.state.to_string(),
        };
        let promise = job.promised_start.filter(|_| job.outcome.is_none());
        let [id, owner] = [&job.id, &job.owner].map(|text| cell(text.as_deref()));
        [
            format!("#{}", job.index),
            id,
            owner,
            times.show(first_promise),
            times.show(promise),
            effect,
        ]
    };
    if !effects.iter().any(|job| is_harmed(&job)) {
        return String::new();
    }
    let headings = ["JOB", "ID", "OWNER", "FIRST PROMISED", "NOW PROMISED", "EFFECT"];
    columns(headings, effects.iter().filter(is_harmed).map(to_row))
}
