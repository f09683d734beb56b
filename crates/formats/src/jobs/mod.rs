//! Job logs: the Standard Workload Format, the output of Slurm's `sacct`, and Batsim's workloads.

mod batsim;
mod sacct;
mod swf;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use packline_api::exact::{Decimal, Grid};
use packline_core::scheduling::Millis;

use self::batsim::Batsim;
use self::sacct::Sacct;
use self::swf::Swf;
use super::{Fault, Text};
pub use sacct::Processors;

/// How many jobs are held back to put them in order, which bounds the memory.
const SORTING_WINDOW: usize = 250_000;

/// A job that can be replayed. Jobs order by their submit time, and then as in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LoggedJob {
    pub submitted: Millis,
    line: u64,
    pub number: u64,
    pub processors: u32,
    pub run: Millis,
    /// The longer of the time requested and the run time.
    pub requested: Millis,
    pub recorded_wait: Option<Millis>,
}

/// Why a line of the log is not replayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skip {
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

impl Skip {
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

pub type LogEntry = Result<LoggedJob, Skip>;

/// What a log says of a job. Any of it may be unknown.
struct Facts {
    line: u64,
    number: Option<u64>,
    submitted: Option<Millis>,
    processors: Option<u64>,
    run: Option<Millis>,
    requested: Option<Millis>,
    recorded_wait: Option<Millis>,
}

impl Facts {
    fn entry(self) -> LogEntry {
        let submitted = self.submitted.ok_or(Skip::NoSubmitTime)?;
        let run = self.run.filter(|&run| run > 0).ok_or(Skip::NoRunTime)?;
        let processors = self.processors.filter(|&count| count > 0).ok_or(Skip::NoProcessors)?;
        Ok(LoggedJob {
            submitted,
            line: self.line,
            number: self.number.unwrap_or(self.line),
            processors: processors.try_into().unwrap_or(u32::MAX),
            run,
            requested: self.requested.unwrap_or(0).max(run),
            recorded_wait: self.recorded_wait,
        })
    }
}

/// A negative time is unknown.
fn millis(seconds: Decimal) -> Option<Millis> {
    (!seconds.is_negative()).then(|| Grid::MILLISECONDS.steps(seconds).unwrap_or(Millis::MAX))
}

/// A count rounded up. A negative one is unknown.
fn count(number: Decimal) -> Option<u64> {
    let whole = Grid { exponent: 0, ..Grid::MILLISECONDS };
    (!number.is_negative()).then(|| whole.steps(number).unwrap_or(u64::MAX))
}

enum Format {
    Swf(Swf),
    Sacct(Box<Sacct>),
    Batsim(Batsim),
}

/// Gives one entry or one bad row for each job in the file, the entries by submit time.
pub struct JobLog {
    text: Text,
    format: Format,
    at_end: bool,
    held: BinaryHeap<Reverse<LoggedJob>>,
    /// The first submit time of a log that has dates. Its times are given from then.
    origin: Option<Millis>,
}

impl JobLog {
    /// The format is detected from the content.
    pub fn open(mut text: Text, processors: Option<Processors>) -> Result<Self, Fault> {
        let format = if text.fill()?.trim_start().starts_with('{') {
            Format::Batsim(Batsim::read(&mut text)?)
        } else if let Some(sacct) = Sacct::open(&mut text, processors)? {
            Format::Sacct(Box::new(sacct))
        } else {
            Format::Swf(Swf::default())
        };
        Ok(Self { text, format, at_end: false, held: BinaryHeap::new(), origin: None })
    }

    pub fn is_from_slurm(&self) -> bool {
        matches!(self.format, Format::Sacct(_))
    }

    /// What was assumed in reading it, if anything.
    pub fn note(&self) -> Option<String> {
        match &self.format {
            Format::Swf(_) => None,
            Format::Sacct(sacct) => Some(sacct.note()),
            Format::Batsim(batsim) => batsim.note(),
        }
    }

    /// Why a file may have given no jobs.
    pub fn nothing_found() -> Fault {
        Fault::File(format!(
            "no jobs were found: give a log in the Standard Workload Format, a Batsim workload, or the output of {} with its header",
            sacct::COMMAND
        ))
    }

    /// How many jobs have been read and not yet given out.
    pub fn held(&self) -> usize {
        self.held.len()
    }

    pub fn next_entry(&mut self) -> Result<Option<LogEntry>, Fault> {
        while !self.at_end && self.held.len() < SORTING_WINDOW {
            let entry = match &mut self.format {
                Format::Swf(swf) => swf.next_entry(&mut self.text),
                Format::Sacct(sacct) => sacct.next_entry(&mut self.text),
                Format::Batsim(batsim) => batsim.next_entry(),
            };
            match entry? {
                Some(Ok(job)) => self.held.push(Reverse(job)),
                None => self.at_end = true,
                skipped => return Ok(skipped),
            }
        }
        let Some(Reverse(job)) = self.held.pop() else { return Ok(None) };
        let origin =
            if self.is_from_slurm() { *self.origin.get_or_insert(job.submitted) } else { 0 };
        let submitted = job.submitted.checked_sub(origin).ok_or(Skip::TooFarOutOfOrder);
        Ok(Some(submitted.map(|submitted| LoggedJob { submitted, ..job })))
    }
}
