//! The accounting log of PBS and Torque. Each job that ended has a record of the type `E`.
//!
//! A job's processors are its nodes, or its CPUs with `--processors cpus`.

use std::collections::HashSet;

use super::{JobFields, LogEntry, ProcessorUnit, SkipReason, values};
use crate::{ReadError, TextReader, quoted};

const NODES: &[&str] = &["Resource_List.nodect", "unique_node_count"];
const CPUS: &[&str] = &["Resource_List.ncpus", "resources_used.ncpus", "total_execution_slots"];
/// How many lines from the start are searched for a record.
const MAX_LINES_ABOVE: usize = 20;

pub struct PbsReader {
    pub unit: ProcessorUnit,
}

/// Splits `date time;type;id;attributes`, and returns the last three.
fn split_record(line: &str) -> Option<[&str; 3]> {
    let mut fields = line.trim().splitn(4, ';');
    let [time, kind, id] = [fields.next()?, fields.next()?, fields.next()?];
    let is_time =
        time.starts_with(|c: char| c.is_ascii_digit()) && time.contains('/') && time.contains(':');
    let is_type = kind.len() == 1 && kind.starts_with(char::is_alphabetic);
    (is_time && is_type).then(|| [kind, id, fields.next().unwrap_or_default()])
}

impl PbsReader {
    pub fn recognises(start: &str) -> bool {
        start.lines().take(MAX_LINES_ABOVE).any(|line| split_record(line).is_some())
    }

    pub fn note(&self) -> String {
        let processors = if self.unit == ProcessorUnit::Nodes { "nodes" } else { "CPUs" };
        format!("PBS's accounting log, with {processors} as the processors")
    }

    pub fn next_entry(&self, text: &mut TextReader) -> Result<Option<LogEntry>, ReadError> {
        while let Some((line, row)) = text.next_line()? {
            match split_record(&row) {
                Some(["E", id, attributes]) => return self.parse(line, id, attributes).map(Some),
                None if row.contains("qtime=") => {
                    return Err(ReadError::row(
                        line,
                        "the record does not begin with its time, type and id",
                    ));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// Counts the nodes in a list such as `a/0+a/1+b/0`.
    fn count_in_hosts(&self, hosts: &str) -> Option<u64> {
        let names: HashSet<_> = hosts.split('+').map(|slot| slot.split('/').next()).collect();
        (self.unit == ProcessorUnit::Nodes).then_some(names.len() as u64)
    }

    fn parse(&self, line: u64, id: &str, attributes: &str) -> Result<LogEntry, ReadError> {
        // The tasks of an array have records of their own.
        if id.contains("[]") {
            return Ok(Err(SkipReason::WholeArray));
        }
        let attributes: Vec<_> =
            attributes.split_whitespace().filter_map(|entry| entry.split_once('=')).collect();
        let find = |key: &&str| attributes.iter().find(|(name, _)| name == key);
        let value = |keys: &[&str], read: fn(&str) -> Option<Option<u64>>| {
            // A job that never ran has 0 for its start.
            let Some((name, text)) = keys.iter().find_map(find).filter(|(_, text)| *text != "0")
            else {
                return Ok(None);
            };
            read(text).ok_or_else(|| {
                ReadError::row(
                    line,
                    format!("{name} is {}, which is not as PBS writes it", quoted(text)),
                )
            })
        };
        let submitted = value(&["qtime", "ctime"], values::date)?;
        let (start, end) = (value(&["start"], values::date)?, value(&["end"], values::date)?);
        let job_fields = JobFields {
            line,
            number: values::leading_number(id),
            submitted,
            processors: value(
                if self.unit == ProcessorUnit::Nodes { NODES } else { CPUS },
                values::count,
            )?
            .or_else(|| self.count_in_hosts(find(&"exec_host")?.1)),
            run: value(&["resources_used.walltime"], values::duration)?
                .or_else(|| end?.checked_sub(start?)),
            requested: value(&["Resource_List.walltime"], values::duration)?,
            recorded_wait: start
                .zip(submitted)
                .and_then(|(start, submitted)| start.checked_sub(submitted)),
            user: find(&"user").map(|&(_, user)| user.into()),
        };
        Ok(job_fields.into_entry())
    }
}
