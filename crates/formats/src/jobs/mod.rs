//! Job logs: the Standard Workload Format, the output of Slurm's `sacct`, PBS's accounting log,
//! Batsim's workloads, and tables.

mod batsim;
mod pbs;
mod sacct;
mod swf;
mod table;
#[cfg(test)]
mod tests;
mod values;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use packline_api::exact::{Decimal, Grid};
use packline_core::replay::LoggedJob;
use packline_core::scheduling::{Millis, Owner, SchedulerRefusal};

use self::batsim::BatsimReader;
use self::pbs::PbsReader;
use self::sacct::SacctReader;
use self::swf::SwfReader;
use self::table::TableReader;
use crate::{ReadError, TextReader};
pub use sacct::ProcessorUnit;
pub use table::JobColumns;

/// How many jobs are buffered in order to sort them by submit time. It bounds the memory.
const SORTING_WINDOW: usize = 250_000;

/// Why a line of the log is not replayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SkipReason {
    PartOfAJob,
    JobStep,
    WholeArray,
    NotEnded,
    NoSubmitTime,
    NoRunTime,
    NoProcessors,
    WiderThanTheMesh,
    TimeOutOfRange,
    TooFarOutOfOrder,
    Unreadable,
}

impl SkipReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::PartOfAJob => "part of a job",
            Self::JobStep => "job step",
            Self::WholeArray => "whole array",
            Self::NotEnded => "not ended",
            Self::NoSubmitTime => "no submit time",
            Self::NoRunTime => "no run time",
            Self::NoProcessors => "no processors",
            Self::WiderThanTheMesh => "wider than the mesh",
            Self::TimeOutOfRange => "time out of range",
            Self::TooFarOutOfOrder => "too far out of order",
            Self::Unreadable => "unreadable",
        }
    }
}

impl From<SchedulerRefusal> for SkipReason {
    fn from(refusal: SchedulerRefusal) -> Self {
        match refusal {
            SchedulerRefusal::TooLarge { .. } | SchedulerRefusal::Hosts(_) => {
                Self::WiderThanTheMesh
            }
            SchedulerRefusal::ClockBackwards { .. } => Self::TooFarOutOfOrder,
            _ => Self::TimeOutOfRange,
        }
    }
}

pub type LogEntry = Result<LoggedJob, SkipReason>;

/// What a log says about a job. Any field may be unknown.
struct JobFields {
    line: u64,
    number: Option<u64>,
    submitted: Option<Millis>,
    processors: Option<u64>,
    run: Option<Millis>,
    requested: Option<Millis>,
    recorded_wait: Option<Millis>,
    user: Owner,
}

impl JobFields {
    fn into_entry(self) -> LogEntry {
        let submitted = self.submitted.ok_or(SkipReason::NoSubmitTime)?;
        let run = self.run.filter(|&run| run > 0).ok_or(SkipReason::NoRunTime)?;
        let processors =
            self.processors.filter(|&count| count > 0).ok_or(SkipReason::NoProcessors)?;
        Ok(LoggedJob {
            submitted,
            line: self.line,
            number: self.number.unwrap_or(self.line),
            processors: processors.try_into().unwrap_or(u32::MAX),
            run,
            requested: self.requested.unwrap_or(0).max(run),
            recorded_wait: self.recorded_wait,
            user: self.user,
        })
    }
}

/// Converts seconds. Logs write an unknown time as a negative number, which gives `None`.
fn to_millis(seconds: Decimal) -> Option<Millis> {
    (!seconds.is_negative()).then(|| Grid::MILLISECONDS.steps(seconds).unwrap_or(Millis::MAX))
}

/// Rounds a count up. Logs write an unknown count as a negative number, which gives `None`.
fn to_count(number: Decimal) -> Option<u64> {
    let whole = Grid { exponent: 0, ..Grid::MILLISECONDS };
    (!number.is_negative()).then(|| whole.steps(number).unwrap_or(u64::MAX))
}

enum Format {
    Swf(SwfReader),
    Sacct(Box<SacctReader>),
    Batsim(BatsimReader),
    Pbs(PbsReader),
    Table(TableReader),
}

/// Reads a job log. It returns one entry or one error for each job in the file. Valid jobs come in
/// the order of their submit times.
pub struct JobLog {
    text: TextReader,
    format: Format,
    at_end: bool,
    buffered: BinaryHeap<Reverse<LoggedJob>>,
    /// The first submit time of a log that has dates. The jobs' times are counted from it.
    origin: Option<Millis>,
}

impl JobLog {
    /// Detects the format from the content. With `columns`, the file is a table.
    pub fn open(
        mut text: TextReader,
        processors: Option<ProcessorUnit>,
        columns: Option<&JobColumns>,
    ) -> Result<Self, ReadError> {
        let format = if columns.is_some() {
            let table = TableReader::find(&mut text, columns, processors)?;
            Format::Table(table.ok_or_else(Self::no_jobs_error)?)
        } else if PbsReader::recognises(text.fill()?) {
            Format::Pbs(PbsReader { unit: processors.unwrap_or(ProcessorUnit::Nodes) })
        } else if text.fill()?.trim_start().starts_with('{') {
            Format::Batsim(BatsimReader::read(&mut text)?)
        } else {
            // A table may share some names with `sacct`, and lack the columns that `sacct` would have.
            let table = TableReader::find(&mut text, None, processors);
            match (SacctReader::open(&mut text, processors), table) {
                (Ok(Some(sacct)), _) => Format::Sacct(Box::new(sacct)),
                (_, Ok(Some(table))) => Format::Table(table),
                (Err(error), _) | (_, Err(error)) => return Err(error),
                (Ok(None), Ok(None)) => Format::Swf(SwfReader::default()),
            }
        };
        Ok(Self { text, format, at_end: false, buffered: BinaryHeap::new(), origin: None })
    }

    /// The scheduler that wrote the log, if it is one that pulls waiting jobs forward.
    pub fn scheduler(&self) -> Option<&'static str> {
        match self.format {
            Format::Sacct(_) => Some("Slurm"),
            Format::Pbs(_) => Some("PBS"),
            _ => None,
        }
    }

    /// A sentence on what was assumed in reading the log, if anything.
    pub fn note(&self) -> Option<String> {
        match &self.format {
            Format::Swf(_) => None,
            Format::Sacct(sacct) => Some(sacct.note()),
            Format::Batsim(batsim) => batsim.note(),
            Format::Pbs(pbs) => Some(pbs.note()),
            Format::Table(table) => Some(table.note()),
        }
    }

    /// The error for a file in which no jobs were found.
    pub fn no_jobs_error() -> ReadError {
        ReadError::fatal(format!(
            "no jobs were found: give a log in the Standard Workload Format, a Batsim workload, PBS's accounting log, a table with a job in each row, or the output of {} with its header",
            sacct::COMMAND
        ))
    }

    /// How many jobs have been read and not yet returned.
    pub fn buffered(&self) -> usize {
        self.buffered.len()
    }

    pub fn next_entry(&mut self) -> Result<Option<LogEntry>, ReadError> {
        while !self.at_end && self.buffered.len() < SORTING_WINDOW {
            let entry = match &mut self.format {
                Format::Swf(swf) => swf.next_entry(&mut self.text),
                Format::Sacct(sacct) => sacct.next_entry(&mut self.text),
                Format::Batsim(batsim) => batsim.next_entry(),
                Format::Pbs(pbs) => pbs.next_entry(&mut self.text),
                Format::Table(table) => table.next_entry(&mut self.text),
            };
            match entry? {
                Some(Ok(job)) => self.buffered.push(Reverse(job)),
                None => self.at_end = true,
                skipped => return Ok(skipped),
            }
        }
        let Some(Reverse(job)) = self.buffered.pop() else { return Ok(None) };
        let may_have_dates = !matches!(self.format, Format::Swf(_) | Format::Batsim(_));
        let origin = if may_have_dates { *self.origin.get_or_insert(job.submitted) } else { 0 };
        let submitted = job.submitted.checked_sub(origin).ok_or(SkipReason::TooFarOutOfOrder);
        Ok(Some(submitted.map(|submitted| LoggedJob { submitted, ..job })))
    }
}
