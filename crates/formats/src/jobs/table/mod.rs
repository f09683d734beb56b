//! Any table with a job in each row. Times are dates, or numbers in seconds unless a column's name
//! ends in another unit.

mod columns;

use packline_api::exact::Decimal;

use self::columns::JobRole;
use super::{JobFields, LogEntry, ProcessorUnit, swf, to_millis, values};
use crate::csv::{SEPARATORS, split};
use crate::doubt::quoted_names;
use crate::numbers::WrittenNumber;
use crate::{ReadError, TextReader, quoted};
pub use columns::JobColumns;

/// How much is read before the header is looked for.
const TOP_BYTES: usize = 1 << 14;
const MAX_LINES_ABOVE: usize = 100;

pub struct TableReader {
    /// The line of the first job.
    first_line: u64,
    separator: char,
    header: Vec<String>,
    /// Each role with its column, and the column's unit of time in milliseconds.
    roles: Vec<(JobRole, usize, u64)>,
}

impl TableReader {
    /// Leaves the text unread. Returns `None` if no columns are chosen and it is not a table with a
    /// header.
    pub fn find(
        text: &mut TextReader,
        chosen: Option<&JobColumns>,
        unit: Option<ProcessorUnit>,
    ) -> Result<Option<Self>, ReadError> {
        text.buffer_all(TOP_BYTES)?;
        let lines = text.buffered().lines().enumerate().filter(|(_, line)| has_content(line));
        let lines: Vec<_> = lines.take(MAX_LINES_ABOVE).collect();
        let Some(first_job) = lines.iter().position(|(_, line)| is_like_a_job(line)) else {
            return Ok(None);
        };
        let job = lines[first_job].1;
        let count_cells = |&separator: &char| split(job, separator).map_or(0, |cells| cells.len());
        let separator =
            SEPARATORS.into_iter().find(|separator| count_cells(separator) > 2).unwrap_or(',');
        let above = lines[..first_job]
            .last()
            .and_then(|&(index, line)| Some((index, split(line, separator).ok()?)));
        let above = above.filter(|(_, names)| names.len() == count_cells(&separator));
        if chosen.is_none() && (above.is_none() || separator == ' ' || swf::is_job_line(job)) {
            return Ok(None);
        }
        let (line, header) = above
            .unwrap_or_else(|| (lines[first_job].0, vec![String::new(); count_cells(&separator)]));
        let stop = |problem: String| {
            let (names, example) =
                (quoted_names(&header), "submit=NAME,duration=NAME,processors=NAME");
            ReadError::fatal_at(
                line as u64 + 1,
                format!(
                    "{problem}. The columns are {names}: say which is which, as in --columns {example}"
                ),
            )
        };
        let roles =
            columns::find(&header, chosen.unwrap_or(&JobColumns::default()), unit).map_err(stop)?;
        check_roles(&roles, &header).map_err(stop)?;
        let roles = roles
            .into_iter()
            .map(|(role, column)| (role, column, columns::name_and_unit(&header[column]).1))
            .collect();
        Ok(Some(Self { first_line: lines[first_job].0 as u64 + 1, separator, header, roles }))
    }

    pub fn note(&self) -> String {
        let describe =
            |&(role, column, _): &(JobRole, usize, u64)| format!("{role} = {}", self.label(column));
        format!("a table, with {}", self.roles.iter().map(describe).collect::<Vec<_>>().join(", "))
    }

    fn label(&self, column: usize) -> String {
        match self.header[column].as_str() {
            "" => format!("column {}", column + 1),
            name => quoted(name),
        }
    }

    pub fn next_entry(&self, text: &mut TextReader) -> Result<Option<LogEntry>, ReadError> {
        while let Some((line, row)) = text.next_line()? {
            let cells = split(&row, self.separator).unwrap_or_default();
            if line >= self.first_line && has_content(&row) && cells != self.header {
                return self.parse(line, &cells).map(Some);
            }
        }
        Ok(None)
    }

    fn parse(&self, line: u64, cells: &[String]) -> Result<LogEntry, ReadError> {
        if cells.len() != self.header.len() {
            let detail = format!(
                "it has {} cells, and the table has {} columns",
                cells.len(),
                self.header.len()
            );
            return Err(ReadError::row(line, detail));
        }
        let find = |wanted| self.roles.iter().find(|&&(role, ..)| role == wanted);
        let value = |role, parse_text: fn(&str) -> Option<Option<u64>>, expected| {
            let Some(&(_, column, unit)) = find(role) else { return Ok(None) };
            let cell = cells[column].as_str();
            let number = self.number(cell).filter(|_| role != JobRole::Processors);
            let value = number
                .map(|number| to_millis(number.scaled(unit, 1_000)))
                .or_else(|| parse_text(cell));
            value.ok_or_else(|| {
                ReadError::row(
                    line,
                    format!("{} is {}: give {expected}", self.label(column), quoted(cell)),
                )
            })
        };
        let time =
            |role| value(role, values::date, "a number, or a time such as 2025-03-01 08:00:00");
        let duration =
            |role| value(role, values::duration, "a number, or a duration such as 1:30:00");
        let (submitted, start, end) =
            (time(JobRole::Submit)?, time(JobRole::Start)?, time(JobRole::End)?);
        let text = |role| {
            find(role).map(|&(_, column, _)| cells[column].as_str()).filter(|cell| !cell.is_empty())
        };
        let job_fields = JobFields {
            line,
            number: text(JobRole::Id).and_then(values::leading_number),
            submitted,
            processors: value(JobRole::Processors, values::count, "a whole number")?,
            run: duration(JobRole::Duration)?.or_else(|| end?.checked_sub(start?)),
            requested: duration(JobRole::Limit)?,
            recorded_wait: start
                .zip(submitted)
                .and_then(|(start, submitted)| start.checked_sub(submitted)),
            user: text(JobRole::User).map(Into::into),
        };
        Ok(job_fields.into_entry())
    }

    /// Beside semicolons `1.234` may be a thousand or one, and is not read.
    fn number(&self, cell: &str) -> Option<Decimal> {
        let written = WrittenNumber::new(cell)
            .filter(|written| written.unit.is_none() && !cell.contains('/'))?;
        written
            .unambiguous()
            .or(written.with_point.filter(|_| self.separator != ';' && cell.contains('.')))
    }
}

/// Whether the line is more than a comment, a rule or empty cells.
fn has_content(line: &str) -> bool {
    line.contains(char::is_alphanumeric)
        && !line.trim_start().starts_with(['#', '`'])
        && !line.starts_with("; ")
}

/// Whether at least three of the line's cells begin with a digit, as times and counts do.
fn is_like_a_job(line: &str) -> bool {
    let separators =
        if line.contains(&SEPARATORS[..4]) { &SEPARATORS[..4] } else { &SEPARATORS[4..] };
    let cells = line.split(separators).map(|cell| cell.trim_matches(['"', ' ']));
    cells.filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit())).count() >= 3
}

/// Fails if a job would lack something, or if two columns may give the same thing.
fn check_roles(roles: &[(JobRole, usize)], header: &[String]) -> Result<(), String> {
    let names = |wanted| -> Vec<_> {
        roles
            .iter()
            .filter(|&&(role, _)| role == wanted)
            .map(|&(_, column)| header[column].clone())
            .collect()
    };
    let has = |role| !names(role).is_empty();
    let has_run_time = has(JobRole::Duration) || (has(JobRole::Start) && has(JobRole::End));
    let needed = [
        (has(JobRole::Submit), "submit time"),
        (has_run_time, "duration"),
        (has(JobRole::Processors), "processors"),
    ];
    if let Some((_, missing)) = needed.iter().find(|(is_given, _)| !is_given) {
        return Err(format!("no jobs can be read, since no column is known to give the {missing}"));
    }
    let repeated = roles
        .iter()
        .find(|&&(role, _)| ![JobRole::Id, JobRole::User].contains(&role) && names(role).len() > 1);
    repeated.map_or(Ok(()), |&(role, _)| {
        Err(format!("each of {} may be the {role}", quoted_names(&names(role))))
    })
}
