//! Reads the start of a table: its title, and its header or first row.

use std::collections::VecDeque;

use super::line_kind::{LineKind, classify, declared_separator, split_line};
use crate::columns::Heading;
use crate::csv::{BadQuote, SEPARATORS, split};
use crate::items::guess;
use crate::items::layout::Layout;
use crate::numbers::{MULTIPLICATION_SIGNS, is_number};
use crate::{ColumnsProblem, Doubt, ReadError, ReadOptions, TextReader};

/// How far down a header is looked for.
const MAX_TITLE_LINES: usize = 100;
/// How many lines a header may span, when its names have line breaks in them.
const MAX_HEADER_LINES: usize = 10;

/// Lines with their numbers.
pub type Lines = VecDeque<(u64, String)>;

pub struct TableStart {
    pub separator: char,
    pub layout: Layout,
    pub header_line: Option<u64>,
    /// The lines above the table.
    pub title: Lines,
    /// The doubt about the columns, if the layout has no sides.
    pub unclear: Option<ReadError>,
    /// The rows that were read ahead.
    pub rows: Lines,
}

/// Reads up to the header, or up to the first row if no header has arrived by then.
pub fn read(text: &mut TextReader, options: &ReadOptions) -> Result<TableStart, ReadError> {
    let mut separator = options.separator;
    let mut lines = Lines::new();
    let (mut first_row, mut wrong_header) = (None, None);
    // A header cannot come after a row that holds only numbers.
    let mut may_be_header = true;
    while lines.len() < MAX_TITLE_LINES {
        // If the layout is bad, wait for the rest of a partly received row, because that row may
        // improve the guess at the columns.
        let can_decide =
            |layout: &Result<_, _>| layout.is_ok() || text.buffered().trim().is_empty();
        if text.would_block() && first_row.as_ref().is_some_and(|(_, _, layout)| can_decide(layout))
        {
            break;
        }
        let Some((line_number, line)) = text.next_line()? else { break };
        if let Some(declared) = declared_separator(&line).filter(|_| lines.is_empty()) {
            separator = separator.or(Some(declared));
        } else if !is_blank(&line) {
            let (above, kind) = wrapped_header(&lines, &line, separator, options)
                .unwrap_or_else(|| (lines.len(), classify(&line, separator, options)));
            match kind {
                LineKind::Header(separator, layout) if may_be_header => {
                    let header_line = Some(lines.get(above).map_or(line_number, |first| first.0));
                    lines.truncate(above);
                    return Ok(TableStart {
                        separator,
                        layout,
                        header_line,
                        title: lines,
                        unclear: None,
                        rows: Lines::new(),
                    });
                }
                LineKind::Data(separator, layout) if first_row.is_none() => {
                    first_row = Some((lines.len(), separator, layout));
                }
                LineKind::WrongHeader(separator, problem) if may_be_header => {
                    wrong_header = Some((lines.len(), separator, problem));
                }
                _ => {}
            }
            may_be_header &= !is_all_numbers(&line);
            lines.push_back((line_number, line));
        }
    }

    if let Some((index, separator, problem)) = wrong_header {
        return Ok(unclear_header(lines, index, separator, problem, options));
    }
    let (index, separator, layout) = first_row.ok_or(ReadError::NoItems(options.axes))?;
    let layout = match layout {
        Ok(layout) => layout,
        Err(problem) => return Ok(unclear_rows(lines, index, separator, problem, options)),
    };
    // A line with a number in it may be a damaged item, which must be reported.
    let title_length =
        lines.range(..index).take_while(|(_, line)| !has_number(line, separator)).count();
    let rows = lines.split_off(title_length);
    Ok(TableStart { separator, layout, header_line: None, title: lines, unclear: None, rows })
}

/// Looks for a header that began on an earlier line and ends on `last`. Returns the number of lines
/// above the header, and the header.
fn wrapped_header(
    lines: &Lines,
    last: &str,
    separator: Option<char>,
    options: &ReadOptions,
) -> Option<(usize, LineKind)> {
    let opens_a_quote =
        |line: &str| SEPARATORS[..4].iter().any(|&candidate| has_unclosed_quote(line, candidate));
    (lines.len().saturating_sub(MAX_HEADER_LINES)..lines.len())
        .filter(|&first| last.contains('"') && opens_a_quote(&lines[first].1))
        .find_map(|first| {
            let parts = lines.range(first..).map(|(_, line)| line.as_str()).chain([last]);
            let joined = parts.collect::<Vec<_>>().join(" ");
            let kind = classify(&joined, separator, options);
            matches!(kind, LineKind::Header(..)).then_some((first, kind))
        })
}

fn has_unclosed_quote(line: &str, separator: char) -> bool {
    split(line, separator) == Err(BadQuote::Unclosed)
}

fn rows_from(lines: &Lines, index: usize, separator: char) -> Vec<Vec<String>> {
    lines.range(index..).filter_map(|(_, line)| split_line(line, separator)).collect()
}

fn unclear_header(
    mut lines: Lines,
    index: usize,
    separator: char,
    problem: ColumnsProblem,
    options: &ReadOptions,
) -> TableStart {
    let (line, names) =
        (lines[index].0, split_line(&lines[index].1, separator).unwrap_or_default());
    let doubt =
        guess::unclear_header(problem, &names, &rows_from(&lines, index + 1, separator), options);
    let layout = Layout { headings: Heading::from_names(&names), ..Layout::default() };
    let (rows, unclear) = (lines.split_off(index + 1), Some(ReadError::fatal_at(line, doubt)));
    lines.pop_back();
    TableStart { separator, layout, header_line: Some(line), title: lines, unclear, rows }
}

/// The error for rows whose sides are unclear. The line above them counts as their header if it has
/// as many cells, even though none of its names is known.
fn unclear_rows(
    mut lines: Lines,
    index: usize,
    separator: char,
    problem: ColumnsProblem,
    options: &ReadOptions,
) -> TableStart {
    let rows = rows_from(&lines, index, separator);
    let is_header = |&above: &usize| {
        let line = &lines[above].1;
        !has_number(line, separator)
            && split_line(line, separator).map(|names| names.len()) == rows.first().map(Vec::len)
    };
    if let Some(above) =
        index.checked_sub(1).filter(|_| options.columns.is_empty()).filter(is_header)
    {
        return unclear_header(lines, above, separator, ColumnsProblem::NoKnownName, options);
    }
    let guess = guess::columns_without_header(&rows, options);
    let may_have_decimal_comma =
        (separator, options.axes) == (',', 1) && rows.iter().all(|row| row.len() <= 2);
    let doubt = Doubt::NoHeader { problem, guess, may_have_decimal_comma };
    let unclear = Some(ReadError::fatal_at(lines[index].0, doubt));
    let rows = lines.split_off(index);
    TableStart {
        separator,
        layout: Layout::default(),
        header_line: None,
        title: lines,
        unclear,
        rows,
    }
}

fn has_number(line: &str, separator: char) -> bool {
    let cells = split(line, separator).unwrap_or_default();
    cells
        .iter()
        .flat_map(|cell| cell.split(MULTIPLICATION_SIGNS))
        .any(|part| is_number(part.trim()))
}

/// Whether the line has only separators and empty quotes, or is a Markdown fence or rule.
pub fn is_blank(line: &str) -> bool {
    let is_horizontal_rule =
        || line.contains("---") && line.chars().all(|c| matches!(c, '|' | '-' | ':' | ' '));
    line.starts_with("```")
        || line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}'))
        || (line.starts_with(['|', '-']) && is_horizontal_rule())
}

/// Whether the line has several numbers and nothing else. A single number may be an order's number
/// or a year.
fn is_all_numbers(line: &str) -> bool {
    let mut cells = line.split([',', ';', '\t', ' ']).filter(|cell| !cell.is_empty());
    cells.clone().count() > 1 && cells.all(is_number)
}
