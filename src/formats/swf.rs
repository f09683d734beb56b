//! Job logs in the Standard Workload Format of the Parallel Workloads Archive.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Fault, Text, quoted};
use crate::exact::{Decimal, Grid};
use crate::mesh::Millis;

/// How many jobs are held back to put them in order, which bounds the memory.
const SORTING_WINDOW: usize = 250_000;
/// Only the first of a line's 18 fields are used.
const FIELDS_READ: usize = 9;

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

/// Why a job of the log is not replayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skip {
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

/// Gives one entry or one bad row for each job in the file, the entries by submit time.
pub struct JobLog {
    text: Text,
    in_header: bool,
    at_end: bool,
    held: BinaryHeap<Reverse<LoggedJob>>,
}

impl JobLog {
    pub fn new(text: Text) -> Self {
        Self { text, in_header: true, at_end: false, held: BinaryHeap::new() }
    }

    /// How many jobs have been read and not yet given out.
    pub fn held(&self) -> usize {
        self.held.len()
    }

    pub fn next_entry(&mut self) -> Result<Option<LogEntry>, Fault> {
        while !self.at_end && self.held.len() < SORTING_WINDOW {
            let Some((line, text)) = self.text.next_line()? else {
                self.at_end = true;
                break;
            };
            let text = text.split([';', '#']).next().unwrap_or_default().replace('−', "-");
            let fields: Vec<_> = text.split_whitespace().take(FIELDS_READ).collect();
            // Until the first job, a line that is mostly words is part of the header.
            let numbers = || fields.iter().filter(|field| field.parse::<Decimal>().is_ok()).count();
            self.in_header = self.in_header && 2 * numbers() <= fields.len();
            if self.in_header || fields.is_empty() || fields == ["```"] {
                continue;
            }
            match parse(line, &fields)? {
                Ok(job) => self.held.push(Reverse(job)),
                skipped => return Ok(Some(skipped)),
            }
        }
        Ok(self.held.pop().map(|Reverse(job)| Ok(job)))
    }
}

fn parse(line: u64, fields: &[&str]) -> Result<LogEntry, Fault> {
    if fields.len() < FIELDS_READ {
        let detail = format!(
            "a job needs at least {FIELDS_READ} fields, with -1 for unknown, and this has {}",
            fields.len()
        );
        return Err(Fault::row(line, detail));
    }
    // Fields count from 1, as in the format's description. A negative one is unknown.
    let field = |number: usize, name: &str| match fields[number - 1].parse::<Decimal>() {
        Ok(value) => Ok(Some(value).filter(|value| !value.is_negative())),
        Err(_) => {
            let text = quoted(fields[number - 1]);
            Err(Fault::row(
                line,
                format!("field {number} ({name}) is {text}: give a number, or -1 for unknown"),
            ))
        }
    };
    let time = |number, name| {
        let seconds = field(number, name)?;
        Ok::<_, Fault>(
            seconds.map(|seconds| Grid::MILLISECONDS.steps(seconds).unwrap_or(Millis::MAX)),
        )
    };
    let count = |number, name| {
        let whole =
            |count| Grid { exponent: 0, ..Grid::MILLISECONDS }.steps(count).unwrap_or(u64::MAX);
        Ok::<_, Fault>(field(number, name)?.map(whole).filter(|&count| count > 0))
    };

    let (submitted, recorded_wait) = (time(2, "submit time")?, time(3, "wait")?);
    let (run, requested) = (time(4, "run time")?, time(9, "time requested")?);
    let processors = count(8, "processors requested")?.or(count(5, "processors used")?);
    Ok(match (submitted, run, processors) {
        (None, ..) => Err(Skip::NoSubmitTime),
        (_, None | Some(0), _) => Err(Skip::NoRunTime),
        (.., None) => Err(Skip::NoProcessors),
        (Some(submitted), Some(run), Some(processors)) => Ok(LoggedJob {
            submitted,
            line,
            number: fields[0].parse().unwrap_or(line),
            processors: processors.try_into().unwrap_or(u32::MAX),
            run,
            requested: requested.unwrap_or(0).max(run),
            recorded_wait,
        }),
    })
}
