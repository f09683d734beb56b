//! Job logs in the Standard Workload Format of the Parallel Workloads Archive.
//!
//! Each line is a job, a comment begins with `;` or `#`, and -1 is unknown. Times may have fractions.
//!
//! A job is submitted at field 2, runs for field 4 and requests field 9. It asks for field 8's
//! processors, or else field 5's, and its user is field 12. A line with 2, 3 or 4 in field 11 is
//! one part of a job that has its own line, and is skipped.

use packline_api::exact::Decimal;

use super::{JobFields, LogEntry, SkipReason, to_count, to_millis};
use crate::{ReadError, TextReader, quoted};

/// How many of a line's 18 fields must be present.
const FIELDS_NEEDED: usize = 9;
/// The number of the status field. A status of 2, 3 or 4 marks one
/// part of a job that was swapped out. Such a job has another line for its whole run.
const STATUS_FIELD: usize = 11;
/// The number of the user's field, which is the last that is read.
const USER_FIELD: usize = 12;

#[derive(Default)]
pub struct SwfReader {
    is_past_header: bool,
}

impl SwfReader {
    pub fn next_entry(&mut self, text: &mut TextReader) -> Result<Option<LogEntry>, ReadError> {
        while let Some((line, row)) = text.next_line()? {
            let row = row.split([';', '#']).next().unwrap_or_default().replace('−', "-");
            let fields: Vec<_> = row.split_whitespace().take(USER_FIELD).collect();
            // Until the first job, a line that is mostly words is part of the header.
            let count_numbers =
                || fields.iter().filter(|field| field.parse::<Decimal>().is_ok()).count();
            self.is_past_header = self.is_past_header || 2 * count_numbers() > fields.len();
            if self.is_past_header && !fields.is_empty() && fields != ["```"] {
                return parse(line, &fields).map(Some);
            }
        }
        Ok(None)
    }
}

pub fn is_job_line(line: &str) -> bool {
    line.split_whitespace().take_while(|field| field.parse::<Decimal>().is_ok()).count()
        >= FIELDS_NEEDED
}

fn parse(line: u64, fields: &[&str]) -> Result<LogEntry, ReadError> {
    if fields.len() < FIELDS_NEEDED {
        let detail = format!(
            "a job needs at least {FIELDS_NEEDED} fields, with -1 for unknown, and this has {}",
            fields.len()
        );
        return Err(ReadError::row(line, detail));
    }
    // Fields count from 1, as in the format's description.
    let status =
        fields.get(STATUS_FIELD - 1).and_then(|status| status.parse::<Decimal>().ok()?.whole());
    if matches!(status, Some(2..=4)) {
        return Ok(Err(SkipReason::PartOfAJob));
    }
    let field = |number: usize, name: &str| {
        fields[number - 1].parse::<Decimal>().map_err(|_| {
            let text = quoted(fields[number - 1]);
            ReadError::row(
                line,
                format!("field {number} ({name}) is {text}: give a number, or -1 for unknown"),
            )
        })
    };
    let job_fields = JobFields {
        line,
        number: fields[0].parse().ok(),
        submitted: to_millis(field(2, "submit time")?),
        recorded_wait: to_millis(field(3, "wait")?),
        run: to_millis(field(4, "run time")?),
        user: fields
            .get(USER_FIELD - 1)
            .filter(|user| !user.starts_with('-'))
            .map(|&user| user.into()),
        requested: to_millis(field(9, "time requested")?),
        processors: to_count(field(8, "processors requested")?)
            .filter(|&count| count > 0)
            .or(to_count(field(5, "processors used")?)),
    };
    Ok(job_fields.into_entry())
}
