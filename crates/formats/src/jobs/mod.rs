//! Job logs: the Standard Workload Format, the output of Slurm's `sacct`, and Batsim's workloads.

mod batsim;
mod sacct;
mod swf;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use packline_api::exact::{Decimal, Grid};
use packline_core::replay::LoggedJob;
use packline_core::scheduling::{Millis, Owner, SchedulerRefusal};

use self::batsim::BatsimReader;
use self::sacct::SacctReader;
use self::swf::SwfReader;
use crate::{ReadError, TextReader};
pub use sacct::ProcessorUnit;

/// How many jobs are buffered in order to sort them by submit time. It bounds the memory.
const SORTING_WINDOW: usize = 250_000;

/// Why a line of the log is not replayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SkipReason {
    PartOfAJob,
    JobStep,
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
    /// Detects the format from the content.
    pub fn open(
        mut text: TextReader,
        processors: Option<ProcessorUnit>,
    ) -> Result<Self, ReadError> {
        let format = if text.fill()?.trim_start().starts_with('{') {
            Format::Batsim(BatsimReader::read(&mut text)?)
        } else if let Some(sacct) = SacctReader::open(&mut text, processors)? {
            Format::Sacct(Box::new(sacct))
        } else {
            Format::Swf(SwfReader::default())
        };
        Ok(Self { text, format, at_end: false, buffered: BinaryHeap::new(), origin: None })
    }

    pub fn is_from_slurm(&self) -> bool {
        matches!(self.format, Format::Sacct(_))
    }

    /// A sentence on what was assumed in reading the log, if anything.
    pub fn note(&self) -> Option<String> {
        match &self.format {
            Format::Swf(_) => None,
            Format::Sacct(sacct) => Some(sacct.note()),
            Format::Batsim(batsim) => batsim.note(),
        }
    }

    /// The error for a file in which no jobs were found.
    pub fn no_jobs_error() -> ReadError {
        ReadError::fatal(format!(
            "no jobs were found: give a log in the Standard Workload Format, a Batsim workload, or the output of {} with its header",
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
            };
            match entry? {
                Some(Ok(job)) => self.buffered.push(Reverse(job)),
                None => self.at_end = true,
                skipped => return Ok(skipped),
            }
        }
        let Some(Reverse(job)) = self.buffered.pop() else { return Ok(None) };
        let origin =
            if self.is_from_slurm() { *self.origin.get_or_insert(job.submitted) } else { 0 };
        let submitted = job.submitted.checked_sub(origin).ok_or(SkipReason::TooFarOutOfOrder);
        Ok(Some(submitted.map(|submitted| LoggedJob { submitted, ..job })))
    }
}
