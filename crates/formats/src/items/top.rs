//! Reads the top of a table: its title, and its header or first row.

use std::collections::VecDeque;

use super::cells::{BadQuote, SEPARATORS, split};
use super::header::{Top, cells_of, classify, declared_separator};
use super::layout::Layout;
use super::number::{TIMES, is_number};
use super::{Fault, Reading, Text, advice};

/// How far down a header is looked for.
const MAX_TITLE_LINES: usize = 100;
/// How many lines a header may span, when its names have line breaks in them.
const MAX_HEADER_LINES: usize = 10;

/// Lines with their numbers.
pub type Lines = VecDeque<(u64, String)>;

pub struct Start {
    pub separator: char,
    pub layout: Layout,
    pub has_header: bool,
    /// The first and the last line of the title above the table.
    pub title: Option<(u64, u64)>,
    /// The rows that were read ahead.
    pub rows: Lines,
}

/// Reads up to the header, or up to the first row if no header has arrived by then.
pub fn read(text: &mut Text, reading: &Reading) -> Result<Start, Fault> {
    let mut separator = reading.separator;
    let mut lines = Lines::new();
    let (mut first_row, mut wrong_header) = (None, None);
    // A header cannot come after a row that holds only numbers.
    let mut may_be_header = true;
    while lines.len() < MAX_TITLE_LINES {
        // Before a refusal, a last row that lacks its line end may still improve the advice.
        let has_all = |layout: &Result<_, _>| layout.is_ok() || text.buffered().trim().is_empty();
        if text.is_drained() && first_row.as_ref().is_some_and(|(_, _, layout)| has_all(layout)) {
            break;
        }
        let Some((number, line)) = text.next_line()? else { break };
        if let Some(declared) = declared_separator(&line).filter(|_| lines.is_empty()) {
            separator = separator.or(Some(declared));
        } else if !is_blank(&line) {
            let (above, top) = wrapped_header(&lines, &line, separator, reading)
                .unwrap_or_else(|| (lines.len(), classify(&line, separator, reading)));
            match top {
                Top::Header(separator, layout) if may_be_header => {
                    let title = span(lines.range(..above));
                    return Ok(Start {
                        separator,
                        layout,
                        has_header: true,
                        title,
                        rows: Lines::new(),
                    });
                }
                Top::Data(separator, layout) if first_row.is_none() => {
                    first_row = Some((lines.len(), separator, layout));
                }
                Top::WrongHeader(separator, complaint) if may_be_header => {
                    wrong_header = Some((lines.len(), separator, complaint));
                }
                _ => {}
            }
            may_be_header &= !is_all_numbers(&line);
            lines.push_back((number, line));
        }
    }

    if let Some((at, separator, complaint)) = wrong_header {
        return Err(refuse_header(&lines, at, separator, &complaint, reading));
    }
    let (at, separator, layout) = first_row.ok_or(Fault::NoItems(reading.axes))?;
    let layout =
        layout.map_err(|complaint| refuse_rows(&lines, at, separator, &complaint, reading))?;
    // A line with a number in it may be a damaged item, which must be reported.
    let title = lines.range(..at).take_while(|(_, line)| !has_number(line, separator)).count();
    let rows = lines.split_off(title);
    Ok(Start { separator, layout, has_header: false, title: span(lines.iter()), rows })
}

/// A header that ends on this line and began on an earlier one, and how many lines are above it.
fn wrapped_header(
    lines: &Lines,
    last: &str,
    separator: Option<char>,
    reading: &Reading,
) -> Option<(usize, Top)> {
    let opens_a_quote =
        |line: &str| SEPARATORS[..4].iter().any(|&candidate| is_open(line, candidate));
    (lines.len().saturating_sub(MAX_HEADER_LINES)..lines.len())
        .filter(|&first| last.contains('"') && opens_a_quote(&lines[first].1))
        .find_map(|first| {
            let parts = lines.range(first..).map(|(_, line)| line.as_str()).chain([last]);
            let joined = parts.collect::<Vec<_>>().join(" ");
            let top = classify(&joined, separator, reading);
            matches!(top, Top::Header(..)).then_some((first, top))
        })
}

fn is_open(line: &str, separator: char) -> bool {
    split(line, separator) == Err(BadQuote::Open)
}

fn span<'a>(mut lines: impl DoubleEndedIterator<Item = &'a (u64, String)>) -> Option<(u64, u64)> {
    let first = lines.next()?.0;
    Some((first, lines.next_back().map_or(first, |(last, _)| *last)))
}

fn rows_from(lines: &Lines, at: usize, separator: char) -> Vec<Vec<String>> {
    lines.range(at..).filter_map(|(_, line)| cells_of(line, separator)).collect()
}

fn refuse_header(
    lines: &Lines,
    at: usize,
    separator: char,
    complaint: &str,
    reading: &Reading,
) -> Fault {
    let (number, header) = &lines[at];
    let names = cells_of(header, separator).unwrap_or_default();
    let advice = advice::for_header(&names, &rows_from(lines, at + 1, separator), reading);
    Fault::file_at(*number, format!("{complaint}. {advice}"))
}

/// The line above the rows is their header if it has as many cells, though no name in it is known.
fn refuse_rows(
    lines: &Lines,
    at: usize,
    separator: char,
    complaint: &str,
    reading: &Reading,
) -> Fault {
    let rows = rows_from(lines, at, separator);
    let is_header = |&above: &usize| {
        let line = &lines[above].1;
        !has_number(line, separator)
            && cells_of(line, separator).map(|names| names.len()) == rows.first().map(Vec::len)
    };
    if let Some(above) = at.checked_sub(1).filter(|_| reading.columns.is_empty()).filter(is_header)
    {
        return refuse_header(lines, above, separator, "no column has the name of a side", reading);
    }
    let mut detail = format!("there is no header that names the sides, and {complaint}");
    if let Some(guess) = advice::for_rows(&rows, reading) {
        detail += &format!(". Say what each column is: a guess is {guess}");
    }
    if (separator, reading.axes) == (',', 1) && rows.iter().all(|row| row.len() <= 2) {
        detail += ", or `--decimal comma` if it is one number";
    }
    Fault::file_at(lines[at].0, detail)
}

fn has_number(line: &str, separator: char) -> bool {
    let cells = split(line, separator).unwrap_or_default();
    cells.iter().flat_map(|cell| cell.split(TIMES)).any(|part| is_number(part.trim()))
}

/// Whether it has only separators and empty quotes, or is a Markdown fence or rule.
pub fn is_blank(line: &str) -> bool {
    let is_rule =
        || line.contains("---") && line.chars().all(|c| matches!(c, '|' | '-' | ':' | ' '));
    line.starts_with("```")
        || line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}'))
        || (line.starts_with(['|', '-']) && is_rule())
}

/// Whether it has several numbers and nothing else. One alone may be an order's number, or a year.
fn is_all_numbers(line: &str) -> bool {
    let mut cells = line.split([',', ';', '\t', ' ']).filter(|cell| !cell.is_empty());
    cells.clone().count() > 1 && cells.all(is_number)
}
