//! The output of Slurm's `sacct`: aligned, or with `|` or another delimiter.
//!
//! Aligned output cuts a duration of ten days or more, as in `14-00:00:+`, and the lost digits
//! count as zeros.
//!
//! | gives | columns |
//! |---|---|
//! | the submit time | `Submit`, as a date or in seconds |
//! | the run time | `Elapsed`, `ElapsedRaw`, or `Start` and `End`. Dates have no time zone, so they are an hour out across a change of the clocks |
//! | the processors | `NNodes`, `AllocNodes`, `ReqNodes`, `AllocTRES` or `ReqTRES`. With `--processors cpus` or none of those: `NCPUS`, `AllocCPUS`, `ReqCPUS` or the TRES |
//! | the user | `User`, `UID` or `Account` |
//! | the requested time | `Timelimit` or `TimelimitRaw`; without one, the run time |

mod fields;

use self::fields::Splitter;
use super::{JobFields, LogEntry, SkipReason, values};
use crate::{ReadError, TextReader, quoted};

/// A command whose output has every column that is read.
pub const COMMAND: &str = "`sacct --allusers --allocations --duplicates --parsable2 \
    --starttime now-30days --format JobID,User,Submit,Start,End,Elapsed,NNodes,NCPUS,Timelimit,State`";

/// What stands for one processor of the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcessorUnit {
    Nodes,
    Cpus,
}

/// Parses a field. It returns `None` for an invalid field, and `Some(None)` for an unknown value.
type FieldParser = fn(&str) -> Option<Option<u64>>;

/// Columns that give the same thing, in order of preference.
type Alternatives = &'static [(&'static str, FieldParser)];

const SUBMIT: Alternatives = &[("Submit", values::date)];
const START: Alternatives = &[("Start", values::date)];
const END: Alternatives = &[("End", values::date)];
const ELAPSED: Alternatives = &[("ElapsedRaw", values::seconds), ("Elapsed", values::duration)];
const LIMIT: Alternatives = &[("TimelimitRaw", values::minutes), ("Timelimit", values::duration)];
const NODES: Alternatives = &[
    ("NNodes", values::count),
    ("AllocNodes", values::count),
    ("ReqNodes", values::count),
    ("AllocTRES", values::nodes_in_list),
    ("ReqTRES", values::nodes_in_list),
];
const CPUS: Alternatives = &[
    ("NCPUS", values::count),
    ("AllocCPUS", values::count),
    ("ReqCPUS", values::count),
    ("AllocTRES", values::cpus_in_list),
    ("ReqTRES", values::cpus_in_list),
];
const UNFINISHED_STATES: [&str; 3] = ["RUNNING", "PENDING", "SUSPENDED"];

#[derive(Clone, Copy)]
struct Column {
    position: usize,
    name: &'static str,
    read: FieldParser,
}

pub struct SacctReader {
    splitter: Splitter,
    header: Vec<String>,
    id: Option<usize>,
    state: Option<usize>,
    user: Option<usize>,
    submit: Column,
    processors: Column,
    start: Option<Column>,
    end: Option<Column>,
    elapsed: Option<Column>,
    time_limit: Option<Column>,
}

impl SacctReader {
    /// Reads the header. Returns `None`, and leaves the text unread, if it does not start with a
    /// header of `sacct`.
    pub fn open(
        text: &mut TextReader,
        unit: Option<ProcessorUnit>,
    ) -> Result<Option<Self>, ReadError> {
        let Some((line, splitter, header)) = fields::read_header(text)? else { return Ok(None) };
        let position =
            |name: &str| header.iter().position(|other| other.eq_ignore_ascii_case(name));
        let find = |names: Alternatives| {
            names
                .iter()
                .find_map(|&(name, read)| Some(Column { position: position(name)?, name, read }))
        };
        let processors = match unit {
            Some(ProcessorUnit::Nodes) => find(NODES),
            Some(ProcessorUnit::Cpus) => find(CPUS),
            None => find(NODES).or(find(CPUS)),
        };
        let [submit, start, end, elapsed, time_limit] =
            [SUBMIT, START, END, ELAPSED, LIMIT].map(find);
        // `JobIDRaw` lacks the suffix of array jobs, so aligned output cuts it short less often.
        let (id, state) = (position("JobIDRaw").or(position("JobID")), position("State"));
        let user = ["User", "UID", "Account"].into_iter().find_map(position);
        let has_run_time = elapsed.is_some() || start.and(end).is_some();
        let (Some(submit), Some(processors), true) = (submit, processors, has_run_time) else {
            let missing = [
                ("Submit", submit.is_none()),
                ("Start", !has_run_time && start.is_none()),
                ("End", !has_run_time && end.is_none()),
                (
                    if unit == Some(ProcessorUnit::Cpus) { "NCPUS" } else { "NNodes" },
                    processors.is_none(),
                ),
            ];
            let missing: Vec<_> = missing
                .iter()
                .filter(|(_, is_missing)| *is_missing)
                .map(|(name, _)| *name)
                .collect();
            let detail = format!(
                "this output of sacct has no column {}: run {COMMAND}",
                missing.join(" and no ")
            );
            return Err(ReadError::fatal_at(line, detail));
        };
        Ok(Some(Self {
            splitter,
            header,
            id,
            state,
            user,
            submit,
            processors,
            start,
            end,
            elapsed,
            time_limit,
        }))
    }

    pub fn note(&self) -> String {
        let time_limit_remark = if self.time_limit.is_some() {
            ""
        } else {
            "; with no Timelimit, each job asks for just its run time"
        };
        format!("sacct, with {} as the processors{time_limit_remark}", self.processors.name)
    }

    pub fn next_entry(&mut self, text: &mut TextReader) -> Result<Option<LogEntry>, ReadError> {
        while let Some((line, row)) = text.next_line()? {
            let fields = self.splitter.split(&row, &self.header);
            // A repeated header is skipped, because the output of several runs may have been
            // joined.
            if row.contains(char::is_alphanumeric) && fields != self.header {
                return self.parse(line, &fields).map(Some);
            }
        }
        Ok(None)
    }

    fn parse(&self, line: u64, fields: &[String]) -> Result<LogEntry, ReadError> {
        if fields.len() != self.header.len() {
            let detail =
                format!("it has {} fields, and the header has {}", fields.len(), self.header.len());
            return Err(ReadError::row(line, detail));
        }
        // A step has a dot in its id. Aligned output may cut the id short before the dot, but a
        // step also has an empty time limit.
        let id = self.id.map(|position| fields[position].as_str());
        let has_no_limit =
            self.time_limit.is_some_and(|time_limit| fields[time_limit.position].is_empty());
        if id.is_some_and(|id| id.contains('.'))
            || (has_no_limit && id.is_none_or(|id| id.ends_with('+')))
        {
            return Ok(Err(SkipReason::JobStep));
        }
        if self.state.is_some_and(|position| UNFINISHED_STATES.contains(&fields[position].as_str()))
        {
            return Ok(Err(SkipReason::NotEnded));
        }
        let parse_column = |column: Option<Column>| {
            let Some(Column { position, name, read }) = column else { return Ok(None) };
            read(&fields[position]).ok_or_else(|| {
                let detail = format!(
                    "{name} is {}, which is not as sacct writes it: run {COMMAND}",
                    quoted(&fields[position])
                );
                ReadError::row(line, detail)
            })
        };
        let (submitted, start, end) =
            (parse_column(Some(self.submit))?, parse_column(self.start)?, parse_column(self.end)?);
        if self.end.is_some() && start.is_some() && end.is_none() {
            return Ok(Err(SkipReason::NotEnded));
        }
        // Dates are in local time, so only `Elapsed` is right across a change to or from summer
        // time.
        let run = parse_column(self.elapsed)?.or_else(|| end?.checked_sub(start?));
        let start = start.or_else(|| end?.checked_sub(run?));
        let job_fields = JobFields {
            line,
            number: id.and_then(values::leading_number),
            submitted,
            processors: parse_column(Some(self.processors))?,
            run,
            user: self
                .user
                .map(|position| fields[position].as_str())
                .filter(|user| !user.is_empty())
                .map(Into::into),
            requested: parse_column(self.time_limit)?,
            recorded_wait: start
                .zip(submitted)
                .and_then(|(start, submitted)| start.checked_sub(submitted)),
        };
        Ok(job_fields.into_entry())
    }
}
