//! `packline replay`: a job log, played through the mesh scheduler.

mod report;
mod simulation;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use self::report::Report;
use self::simulation::Simulation;
use super::Failure;
use super::console::{count, progress_bar};
use super::item_args::Sides;
use super::source::Source;
use crate::formats::{Fault, JobLog, Skip};
use crate::picture::{self, Booking, Clock, Mesh};

/// The most jobs that are kept for `--svg`.
const MAX_DRAWN_JOBS: usize = 100_000;
const PICTURE_WIDTH: u32 = 1_200;

const EXAMPLES: &str = "\
Examples:
  packline replay jobs.swf --mesh 8x8
  packline replay KTH-SP2-1996-2.1-cln.swf.gz --mesh 10x10 --movable --json --svg schedule.svg";

/// Play a job log through the mesh scheduler, and print the waits
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A log in the Standard Workload Format, plain or gzipped; - for standard input
    log: PathBuf,
    /// The mesh's width and height, such as 25x16
    #[arg(long, value_name = "SIDES", value_parser = mesh)]
    mesh: [u32; 2],
    /// Pulls waiting jobs forward when others end before the time they requested
    #[arg(long)]
    movable: bool,
    /// Prints JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Draws the schedule into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

fn mesh(text: &str) -> Result<[u32; 2], &'static str> {
    let sides = text.parse::<Sides>()?.0.into_iter().map(|side| side.whole()?.try_into().ok());
    let sides = sides.collect::<Option<Vec<u32>>>().and_then(|sides| sides.try_into().ok());
    sides.ok_or("give two whole numbers, as in 25x16")
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let keep = if args.svg.is_some() { MAX_DRAWN_JOBS } else { 0 };
    let mut simulation = Simulation::new(args.mesh, args.movable, keep).map_err(Failure::usage)?;
    let (mut source, text) = Source::open(&args.log, None)?;
    let skipped = play(JobLog::new(text), &mut simulation, &mut source)?;

    let report = Report::new(&simulation, &skipped);
    if report.jobs_in_the_log() == 0 {
        let hint =
            "no jobs were found: give a log in the Standard Workload Format, with 18 numbers a job";
        return Err(source.failure(Fault::File(hint.to_owned())));
    }
    if let Some(path) = &args.svg {
        draw(&simulation, args.mesh, path)?;
    }
    let text = match args.json {
        true => serde_json::to_string_pretty(&report).map_err(Failure::failed)? + "\n",
        false => report.text(),
    };
    io::stdout().write_all(text.as_bytes())?;
    source.result()
}

/// Plays the log to its end, and counts the jobs that were skipped.
fn play(
    mut log: JobLog,
    simulation: &mut Simulation,
    source: &mut Source,
) -> Result<BTreeMap<Skip, u64>, Failure> {
    // The log is read far ahead of the play, so its bytes say little about progress.
    source.bar.finish_and_clear();
    source.bar = progress_bar(Some(1));
    let mut skipped = BTreeMap::new();
    let mut submitted = 0;
    while let Some(entry) = log.next_entry().transpose() {
        let entry = entry.or_else(|fault| source.report(fault).map(|()| Err(Skip::Unreadable)))?;
        match entry.and_then(|job| simulation.submit(job)) {
            Ok(()) => submitted += 1,
            Err(skip) => *skipped.entry(skip).or_default() += 1,
        }
        if submitted % 64 == 1 {
            source.bar.set_length(submitted + log.held() as u64);
            source.bar.set_message(count(submitted, "job"));
            source.bar.set_position(simulation.replayed.jobs);
        }
    }
    while simulation.step().map_err(Failure::failed)? {
        source.bar.set_position(simulation.replayed.jobs);
    }
    source.bar.finish_and_clear();
    Ok(skipped)
}

fn draw(simulation: &Simulation, mesh: [u32; 2], path: &Path) -> Result<(), Failure> {
    let names: Vec<_> = simulation.finished.iter().map(|(number, _)| number.to_string()).collect();
    let region = |area: crate::mesh::Rect| crate::mesh::topology::Region {
        position: [area.position[0], area.position[1], 0],
        size: [area.size[0], area.size[1], 1],
    };
    let areas: Vec<_> = simulation.finished.iter().map(|(_, job)| [region(job.area)]).collect();
    let jobs = simulation.finished.iter().zip(&names).zip(&areas);
    let jobs = jobs.map(|(((_, job), name), areas)| Booking {
        index: job.index,
        id: Some(name),
        owner: None,
        areas,
        start: job.start,
        end: job.end,
    });
    let jobs: Vec<_> = jobs.collect();
    let incomplete = (jobs.len() as u64) < simulation.replayed.jobs;
    let mesh = Mesh {
        topology: crate::mesh::topology::Topology::open(&mesh).map_err(Failure::failed)?,
        clock: Clock::Manual,
        jobs: &jobs,
        outages: &[],
        highlight: None,
        incomplete,
    };
    let svg = picture::schedule(&mesh, simulation.span(), None, PICTURE_WIDTH);
    std::fs::write(path, svg).map_err(|error| Failure::writing(path, &error))
}
