//! Job logs in the Standard Workload Format of the Parallel Workloads Archive.

use packline_api::exact::Decimal;

use super::{Facts, LogEntry, Skip, count, millis};
use crate::{Fault, Text, quoted};

/// Of a line's 18 fields, so many must be there.
const FIELDS_NEEDED: usize = 9;
/// The last field that is read. It is 2, 3 or 4 for one stretch of a job that was swapped out, and
/// such a job has a line of its own for the whole.
const STATUS: usize = 11;

#[derive(Default)]
pub struct Swf {
    is_past_header: bool,
}

impl Swf {
    pub fn next_entry(&mut self, text: &mut Text) -> Result<Option<LogEntry>, Fault> {
        while let Some((line, text)) = text.next_line()? {
            let text = text.split([';', '#']).next().unwrap_or_default().replace('−', "-");
            let fields: Vec<_> = text.split_whitespace().take(STATUS).collect();
            // Until the first job, a line that is mostly words is part of the header.
            let numbers = || fields.iter().filter(|field| field.parse::<Decimal>().is_ok()).count();
            self.is_past_header = self.is_past_header || 2 * numbers() > fields.len();
            if self.is_past_header && !fields.is_empty() && fields != ["```"] {
                return parse(line, &fields).map(Some);
            }
        }
        Ok(None)
    }
}

fn parse(line: u64, fields: &[&str]) -> Result<LogEntry, Fault> {
    if fields.len() < FIELDS_NEEDED {
        let detail = format!(
            "a job needs at least {FIELDS_NEEDED} fields, with -1 for unknown, and this has {}",
            fields.len()
        );
        return Err(Fault::row(line, detail));
    }
    // Fields count from 1, as in the format's description.
    let status = fields.get(STATUS - 1).and_then(|status| status.parse::<Decimal>().ok()?.whole());
    if matches!(status, Some(2..=4)) {
        return Ok(Err(Skip::PartOfAJob));
    }
    let field = |number: usize, name: &str| {
        fields[number - 1].parse::<Decimal>().map_err(|_| {
            let text = quoted(fields[number - 1]);
            Fault::row(
                line,
                format!("field {number} ({name}) is {text}: give a number, or -1 for unknown"),
            )
        })
    };
    let facts = Facts {
        line,
        number: fields[0].parse().ok(),
        submitted: millis(field(2, "submit time")?),
        recorded_wait: millis(field(3, "wait")?),
        run: millis(field(4, "run time")?),
        requested: millis(field(9, "time requested")?),
        processors: count(field(8, "processors requested")?)
            .filter(|&count| count > 0)
            .or(count(field(5, "processors used")?)),
    };
    Ok(facts.entry())
}
