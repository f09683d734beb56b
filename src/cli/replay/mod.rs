//! `packline replay`: replays a job log through the mesh scheduler, and reports the waits.

mod report;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::builder::{ArgPredicate, PossibleValuesParser, TypedValueParser};
use packline_api::Duration;
use packline_api::exact::Grid;
use packline_core::replay::{Replay, ReplayOptions};
use packline_core::scheduling::topology::{Demand, Host, MAX_HOSTS, Topology};
use packline_core::scheduling::{Algorithm, Millis, SchedulerRefusal, SchedulerSettings, Shares};
use packline_formats::{JobColumns, JobLog, ProcessorUnit, SkipReason, TextReader};
use packline_picture::{self as picture, Booking, Clock, Mesh};
use strum::VariantArray;

use self::report::Report;
use super::Failure;
use super::console::{count, facts, note, print, progress_bar};
use super::input_file::InputFile;
use super::value_parsers::{Choices, Sides};

/// The most jobs that are kept for `--svg`.
const MAX_DRAWN_JOBS: usize = 100_000;
const PICTURE_WIDTH: u32 = 1_200;
const PROCESSOR_UNITS: Choices<ProcessorUnit> =
    Choices(&[("nodes", ProcessorUnit::Nodes, None), ("cpus", ProcessorUnit::Cpus, None)]);

const EXAMPLES: &str = "\
Examples:
  packline replay jobs.swf --mesh 8x8
  packline replay KTH-SP2-1996-2.1-cln.swf.gz --mesh 10x10 --movable --json --svg schedule.svg
  sacct -aXP -S now-30days -o JobID,Submit,Start,End,NNodes,Timelimit | packline replay - --mesh 256
  packline replay jobs.swf --mesh 4x4x4 --wrap --algorithm flexible --slack 10m
  packline replay jobs.swf --hosts 16 --per-host 8 --share 32 --preemptible";

/// Play a job log through the mesh scheduler, and print the waits
///
/// Each job asks for the longer of its requested time and its run time, and is finished after its
/// run time. Jobs are put in order of submit time within a window of 250,000. Steps, parts, and
/// jobs that never ran or have not ended are skipped. Only unreadable lines are reported one by
/// one, and make the exit code 3.
///
/// Waits are seconds from the submit to the last start. The bounded slowdown is max(1, (wait + run)
/// / max(run, 10 s)). Utilization is the share of the mesh that jobs held, from the first submit to
/// the last finish. Lost work is the evicted work as a share of the useful work.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A log in the Standard Workload Format, the output of sacct, PBS's accounting log, a Batsim workload or a table; - for standard input
    log: PathBuf,
    /// The mesh's one, two or three sides, such as 25x16 or 8x8x8
    #[arg(long, value_name = "SIDES", value_parser = parse_mesh, required_unless_present = "hosts")]
    mesh: Option<Topology>,
    /// In place of a mesh, this many equal hosts; a job that is larger than a host takes whole hosts
    #[arg(long, value_name = "N", conflicts_with_all = ["mesh", "wrap", "scattered"], value_parser = clap::value_parser!(u16).range(1..=MAX_HOSTS as i64))]
    hosts: Option<u16>,
    /// The processors of each host
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "mesh")]
    per_host: u32,
    /// Closes every side into a ring
    #[arg(long)]
    wrap: bool,
    /// Gives each job its processors anywhere, and not as one block
    #[arg(long)]
    scattered: bool,
    /// With flexible, jobs are movable and make way for each other within their promises
    #[arg(long, value_name = "NAME", default_value_t, value_parser = algorithm_parser(), default_value_ifs = [("preemptible", ArgPredicate::Equals("true".into()), "flexible"), ("share", ArgPredicate::IsPresent, "flexible")])]
    algorithm: Algorithm,
    /// With flexible, how much later than its booking a waiting job is promised: seconds, or 1h30m
    #[arg(long, value_name = "DURATION", value_parser = parse_slack)]
    slack: Option<Millis>,
    /// Gives each user of the log a share of this many processors; it implies flexible and --by-user
    #[arg(long, value_name = "PROCESSORS")]
    share: Option<u32>,
    /// Lets every job borrow idle processors, and start again if it is evicted; it implies flexible
    #[arg(long)]
    preemptible: bool,
    /// Prints the waits of each user too
    #[arg(long)]
    by_user: bool,
    /// Pulls waiting jobs forward when others end before the time they requested
    #[arg(long)]
    movable: bool,
    /// Keeps the jobs of sacct or PBS where they were booked; without it they are movable, as they are there
    #[arg(long, conflicts_with = "movable")]
    fixed: bool,
    /// What a processor of the mesh stands for in a log that counts both [default: nodes]
    #[arg(long, value_name = "WHAT", value_parser = PROCESSOR_UNITS.parser())]
    processors: Option<ProcessorUnit>,
    /// Which column of a table is the submit, duration, processors, start, end, limit, user or id, by position (id,processors,submit,-,duration) or by name (processors=gpus)
    #[arg(long, value_name = "ROLES", allow_hyphen_values = true)]
    columns: Option<JobColumns>,
    /// Prints JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Draws the schedule into this file
    ///
    /// It has the first 100,000 jobs to finish.
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

fn parse_mesh(text: &str) -> Result<Topology, String> {
    let sides = text.parse::<Sides>()?.0.into_iter().map(|side| side.whole()?.try_into().ok());
    let sides = sides.collect::<Option<Vec<u32>>>().ok_or("give whole numbers, as in 25x16")?;
    Topology::open(&sides).map_err(|error| error.to_string())
}

fn algorithm_parser() -> impl TypedValueParser<Value = Algorithm> {
    let names = Algorithm::VARIANTS.iter().map(<&str>::from);
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Algorithm>())
}

fn parse_slack(text: &str) -> Result<Millis, String> {
    let Duration(seconds) = text.parse().map(Duration).or_else(|_| text.parse())?;
    let millis = Grid::MILLISECONDS.steps(seconds);
    millis.map_err(|_| "give a duration from 0 to ten years".to_owned())
}

impl Args {
    fn topology(&self) -> Result<Topology, Failure> {
        if let Some(sides) = self.mesh.as_ref().map(Topology::sides) {
            return Topology::new(sides, &vec![self.wrap; sides.len()]).map_err(Failure::usage);
        }
        let host = |number: u16| Some(Host::new(number.to_string(), self.per_host));
        Topology::of_hosts((0..self.hosts.unwrap_or(0)).map(host).collect()).map_err(Failure::usage)
    }

    fn new_replay(&self, is_movable_by_default: bool) -> Result<Replay, Failure> {
        let mesh = self.topology()?;
        let (algorithm, slack) = (self.algorithm, self.slack.unwrap_or(0));
        let shares = Shares::new(self.share.map(|share| ("*".into(), share)));
        let settings =
            SchedulerSettings { algorithm, slack, shares, ..SchedulerSettings::default() };
        if self.preemptible && algorithm != Algorithm::Flexible {
            return Err(Failure::usage(SchedulerRefusal::NeedsFlexible { field: "--preemptible" }));
        }
        let options = ReplayOptions {
            movable: self.movable
                || (is_movable_by_default && !self.fixed)
                || algorithm == Algorithm::Flexible,
            preemptible: self.preemptible,
            demand: if self.scattered { Demand::Scattered } else { Demand::Count },
            jobs_to_keep: if self.svg.is_some() { MAX_DRAWN_JOBS } else { 0 },
        };
        Replay::new(mesh, settings, options).map_err(Failure::usage)
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    // This replay is discarded. Building it reports a wrong setting before the command waits for
    // input.
    args.new_replay(false)?;
    let (mut input, bytes, input_kind) = InputFile::open(&args.log)?;
    let log = TextReader::new(bytes, input_kind, None)
        .and_then(|text| JobLog::open(text, args.processors, args.columns.as_ref()));
    let log = log.map_err(|error| input.failure(error))?;
    let mut replay = args.new_replay(log.scheduler().is_some())?;
    let scheduler = log.scheduler().filter(|_| !args.fixed);
    let movable_remark =
        scheduler.map(|name| format!("; jobs are movable, as in {name}")).unwrap_or_default();
    let assumptions =
        log.note().map(|note| facts(&[("read as", format!("{note}{movable_remark}"))]));
    let skipped = replay_log(log, &mut replay, &mut input)?;

    let report = Report::new(&replay, &skipped, args.by_user || args.share.is_some());
    if report.total_jobs() == 0 {
        return Err(input.failure(JobLog::no_jobs_error()));
    }
    assumptions.into_iter().for_each(note);
    if let Some(path) = &args.svg {
        draw_schedule(&replay, path)?;
    }
    let text = match args.json {
        true => serde_json::to_string_pretty(&report).map_err(Failure::failed)? + "\n",
        false => report.text(),
    };
    print(text)?;
    input.fail_if_bad_rows()
}

/// Plays the log to its end, and counts the jobs that were skipped.
fn replay_log(
    mut log: JobLog,
    replay: &mut Replay,
    input: &mut InputFile,
) -> Result<BTreeMap<SkipReason, u64>, Failure> {
    // The log is read far ahead of the replay, so the bar counts jobs and not bytes.
    input.bar.finish_and_clear();
    input.bar = progress_bar(Some(1));
    let mut skipped = BTreeMap::new();
    let mut submitted = 0;
    while let Some(entry) = log.next_entry().transpose() {
        let entry = entry
            .or_else(|error| input.report_or_fail(error).map(|()| Err(SkipReason::Unreadable)))?;
        match entry.and_then(|job| Ok(replay.submit(job)?)) {
            Ok(()) => submitted += 1,
            Err(reason) => *skipped.entry(reason).or_default() += 1,
        }
        if submitted % 64 == 1 {
            input.bar.set_length(submitted + log.buffered() as u64);
            input.bar.set_message(count(submitted, "job"));
            input.bar.set_position(replay.replayed_waits.jobs);
        }
    }
    while replay.step().map_err(Failure::failed)? {
        input.bar.set_position(replay.replayed_waits.jobs);
    }
    input.bar.finish_and_clear();
    Ok(skipped)
}

fn draw_schedule(replay: &Replay, path: &Path) -> Result<(), Failure> {
    let names: Vec<_> = replay.finished.iter().map(|(number, _)| number.to_string()).collect();
    let jobs = replay.finished.iter().zip(&names).map(|((_, job), name)| Booking {
        index: job.index.0,
        id: Some(name),
        owner: None,
        areas: &job.areas,
        start: job.start,
        end: job.end,
        is_borrowed: false,
    });
    let jobs: Vec<_> = jobs.collect();
    let incomplete = (jobs.len() as u64) < replay.replayed_waits.jobs;
    let mesh = Mesh {
        topology: replay.mesh().clone(),
        clock: Clock::Manual,
        jobs: &jobs,
        outages: &[],
        highlight: None,
        incomplete,
    };
    let svg = picture::schedule(&mesh, replay.span(), None, PICTURE_WIDTH);
    std::fs::write(path, svg).map_err(|error| Failure::writing(path, &error))
}
