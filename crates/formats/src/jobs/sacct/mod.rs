//! The output of Slurm's `sacct`: aligned, or with `|` or another delimiter.

mod fields;
mod values;

use self::fields::Splitter;
use super::{Facts, LogEntry, Skip};
use crate::{Fault, Text, quoted};

/// It gives every column that is read.
pub const COMMAND: &str = "`sacct --allusers --allocations --duplicates --parsable2 \
    --starttime now-30days --format JobID,Submit,Start,End,Elapsed,NNodes,NCPUS,Timelimit,State`";

/// What stands for one processor of the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Processors {
    Nodes,
    Cpus,
}

/// Reads a field. The outer `None` is a field that makes no sense, and the inner one is unknown.
type Reader = fn(&str) -> Option<Option<u64>>;

/// Columns that give the same thing, in order of preference.
type Names = &'static [(&'static str, Reader)];

const SUBMIT: Names = &[("Submit", values::date)];
const START: Names = &[("Start", values::date)];
const END: Names = &[("End", values::date)];
const ELAPSED: Names = &[("ElapsedRaw", values::seconds), ("Elapsed", values::duration)];
const LIMIT: Names = &[("TimelimitRaw", values::minutes), ("Timelimit", values::duration)];
const NODES: Names = &[
    ("NNodes", values::count),
    ("AllocNodes", values::count),
    ("ReqNodes", values::count),
    ("AllocTRES", values::nodes_in_list),
    ("ReqTRES", values::nodes_in_list),
];
const CPUS: Names = &[
    ("NCPUS", values::count),
    ("AllocCPUS", values::count),
    ("ReqCPUS", values::count),
    ("AllocTRES", values::cpus_in_list),
    ("ReqTRES", values::cpus_in_list),
];
const UNENDED_STATES: [&str; 3] = ["RUNNING", "PENDING", "SUSPENDED"];

#[derive(Clone, Copy)]
struct Column {
    position: usize,
    name: &'static str,
    read: Reader,
}

pub struct Sacct {
    splitter: Splitter,
    header: Vec<String>,
    id: Option<usize>,
    state: Option<usize>,
    submit: Column,
    processors: Column,
    start: Option<Column>,
    end: Option<Column>,
    elapsed: Option<Column>,
    limit: Option<Column>,
}

impl Sacct {
    /// None if the text does not start with a header of `sacct`. It is then still unread.
    pub fn open(text: &mut Text, unit: Option<Processors>) -> Result<Option<Self>, Fault> {
        let Some((line, splitter, header)) = fields::read_header(text)? else { return Ok(None) };
        let position =
            |name: &str| header.iter().position(|other| other.eq_ignore_ascii_case(name));
        let find = |names: Names| {
            names
                .iter()
                .find_map(|&(name, read)| Some(Column { position: position(name)?, name, read }))
        };
        let processors = match unit {
            Some(Processors::Nodes) => find(NODES),
            Some(Processors::Cpus) => find(CPUS),
            None => find(NODES).or(find(CPUS)),
        };
        let [submit, start, end, elapsed, limit] = [SUBMIT, START, END, ELAPSED, LIMIT].map(find);
        // `JobIDRaw` has no array's suffix, and so is not cut short as often.
        let (id, state) = (position("JobIDRaw").or(position("JobID")), position("State"));
        let has_run = elapsed.is_some() || start.and(end).is_some();
        let (Some(submit), Some(processors), true) = (submit, processors, has_run) else {
            let missing = [
                ("Submit", submit.is_none()),
                ("Start", !has_run && start.is_none()),
                ("End", !has_run && end.is_none()),
                (
                    if unit == Some(Processors::Cpus) { "NCPUS" } else { "NNodes" },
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
            return Err(Fault::file_at(line, detail));
        };
        Ok(Some(Self {
            splitter,
            header,
            id,
            state,
            submit,
            processors,
            start,
            end,
            elapsed,
            limit,
        }))
    }

    pub fn note(&self) -> String {
        let limits = if self.limit.is_some() {
            ""
        } else {
            "; with no Timelimit, each job asks for just its run time"
        };
        format!("sacct, with {} as the processors{limits}", self.processors.name)
    }

    pub fn next_entry(&mut self, text: &mut Text) -> Result<Option<LogEntry>, Fault> {
        while let Some((line, row)) = text.next_line()? {
            let fields = self.splitter.split(&row, &self.header);
            // The output of several runs may have been joined.
            if row.contains(char::is_alphanumeric) && fields != self.header {
                return self.parse(line, &fields).map(Some);
            }
        }
        Ok(None)
    }

    fn parse(&self, line: u64, fields: &[String]) -> Result<LogEntry, Fault> {
        if fields.len() != self.header.len() {
            let detail =
                format!("it has {} fields, and the header has {}", fields.len(), self.header.len());
            return Err(Fault::row(line, detail));
        }
        // Aligned output may cut an id short before its dot. Only a step has no time limit at all.
        let id = self.id.map(|position| fields[position].as_str());
        let has_no_limit = self.limit.is_some_and(|limit| fields[limit.position].is_empty());
        if id.is_some_and(|id| id.contains('.'))
            || (has_no_limit && id.is_none_or(|id| id.ends_with('+')))
        {
            return Ok(Err(Skip::JobStep));
        }
        if self.state.is_some_and(|position| UNENDED_STATES.contains(&fields[position].as_str())) {
            return Ok(Err(Skip::NotEnded));
        }
        let value = |column: Option<Column>| {
            let Some(Column { position, name, read }) = column else { return Ok(None) };
            read(&fields[position]).ok_or_else(|| {
                let detail = format!(
                    "{name} is {}, which is not as sacct writes it: run {COMMAND}",
                    quoted(&fields[position])
                );
                Fault::row(line, detail)
            })
        };
        let (submitted, start, end) =
            (value(Some(self.submit))?, value(self.start)?, value(self.end)?);
        if self.end.is_some() && start.is_some() && end.is_none() {
            return Ok(Err(Skip::NotEnded));
        }
        // Dates are local, so only `Elapsed` is right across a change of the clocks.
        let run = value(self.elapsed)?.or_else(|| end?.checked_sub(start?));
        let start = start.or_else(|| end?.checked_sub(run?));
        let facts = Facts {
            line,
            number: id.and_then(|id| id.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()),
            submitted,
            processors: value(Some(self.processors))?,
            run,
            requested: value(self.limit)?,
            recorded_wait: start
                .zip(submitted)
                .and_then(|(start, submitted)| start.checked_sub(submitted)),
        };
        Ok(facts.entry())
    }
}
