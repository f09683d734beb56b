//! Reads the start of a table: its title, and its header or first row.

use super::line_kind::{LineKind, classify, classify_as_data, declared_separator, split_line};
use super::lines::{Lines, is_blank, next_line};
use super::rows::{Start, Table};
use super::sizes::{has_a_side, is_like_a_box, spread_size};
use super::{headerless, tall_header};
use crate::columns::Heading;
use crate::csv::{SEPARATORS, split};
use crate::items::guess;
use crate::items::layout::Layout;
use crate::numbers::is_number;
use crate::{Cell, ColumnChoice, ColumnsProblem, Doubt, ReadError, ReadOptions, Role, TextReader};

/// How far down a header is looked for.
const MAX_TITLE_LINES: usize = 100;

/// A line that names the sides. It is the header unless another such line comes before the first row.
struct Header {
    /// The positions of its first line and of the line after it, among the lines that were read.
    first: usize,
    end: usize,
    separator: char,
    layout: Layout,
}

/// Reads up to the first row, or up to the header if no row has arrived by then. The lines in
/// `ahead` come before the text.
pub fn read(
    mut ahead: Lines,
    text: &mut TextReader,
    options: &ReadOptions,
) -> Result<Start, ReadError> {
    let (title, mut table) = match options.header {
        Some(line @ 1..) => read_chosen_header(line, &mut ahead, text, options),
        _ => find_header(&mut ahead, text, options),
    }?;
    table.lines.append(&mut ahead);
    Ok((title, table))
}

fn find_header(
    ahead: &mut Lines,
    text: &mut TextReader,
    options: &ReadOptions,
) -> Result<Start, ReadError> {
    let mut separator = options.separator;
    let mut lines = Lines::new();
    let (mut header, mut first_row, mut wrong_header) = (None::<Header>, None, None);
    // A header cannot come after a row that holds only numbers.
    let mut may_be_header = true;
    while lines.len() < MAX_TITLE_LINES {
        text.limits.check_time()?;
        // If the layout is bad, wait for the rest of a partly received row, because that row may
        // improve the guess at the columns.
        let can_decide =
            |layout: &Result<_, _>| layout.is_ok() || text.buffered().trim().is_empty();
        let has_a_table = header.as_ref().is_some_and(|header| {
            header.layout.size_column().is_none() || lines.len() > header.end
        }) || first_row.as_ref().is_some_and(|(_, _, layout)| can_decide(layout));
        if ahead.is_empty() && text.would_block() && has_a_table {
            break;
        }
        let Some((line_number, line)) = next_line(ahead, text)? else { break };
        if let Some(declared) = declared_separator(&line).filter(|_| lines.is_empty()) {
            separator = separator.or(Some(declared));
            continue;
        }
        if is_blank(&line) {
            continue;
        }
        if header.as_mut().is_some_and(|header| header.is_confirmed_by(&line, options)) {
            lines.push_back((line_number, line));
            break;
        }
        let (first, kind) = tall_header::ending_on(&lines, &line, separator, options)
            .unwrap_or_else(|| (lines.len(), classify(&line, separator, options)));
        match kind {
            LineKind::Header(separator, layout)
                if may_be_header
                    && (header.as_ref().is_none_or(Header::has_nameless_sides)
                        || names_its_sides(&layout, options)) =>
            {
                header = Some(Header { first, end: lines.len() + 1, separator, layout });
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

    if let Some(header) = header {
        return with_header(lines, header, ahead, text, options);
    }
    if let Some((index, separator, problem)) = wrong_header {
        return Ok(headerless::with_unclear_header(lines, index, separator, problem, options));
    }
    let (index, separator, layout) = first_row.ok_or(ReadError::NoItems(options.axes))?;
    Ok(headerless::start(lines, index, separator, layout, options))
}

impl Header {
    fn is_confirmed_by(&mut self, line: &str, options: &ReadOptions) -> bool {
        let cells = split_line(line, self.separator).unwrap_or_default();
        spread_size(&mut self.layout, &cells, options);
        has_a_side(&cells, &self.layout, options.axes)
    }

    fn has_nameless_sides(&self) -> bool {
        self.layout.sides.iter().any(|&column| !self.layout.headings[column].is_named())
    }
}

/// Whether the sides were found by their names, and not by the numbers of their columns.
pub fn names_its_sides(layout: &Layout, options: &ReadOptions) -> bool {
    layout.sides.iter().map(|&column| &layout.headings[column]).all(|heading| {
        let is_its_name = |choice: &_| matches!(choice, ColumnChoice::Named(_, name) if name.trim().eq_ignore_ascii_case(&heading.text));
        Heading::new(&heading.text).role.is_some_and(Role::is_side) || options.columns.iter().any(is_its_name)
    })
}

/// Makes the table under a header. It is unclear if its rows do not match the header.
fn with_header(
    mut lines: Lines,
    Header { first, end, separator, layout }: Header,
    ahead: &mut Lines,
    text: &mut TextReader,
    options: &ReadOptions,
) -> Result<Start, ReadError> {
    let (mut rows, header_line) = (lines.split_off(end), lines[first].0);
    lines.truncate(first);
    while layout.size_column().is_some()
        && rows.len() < guess::MAX_SAMPLE_ROWS
        && !(ahead.is_empty() && text.would_block())
    {
        let Some(line) = next_line(ahead, text)? else { break };
        rows.push_back(line);
    }
    let cells: Vec<_> = rows.iter().filter_map(|(_, row)| split_line(row, separator)).collect();
    let names: Vec<_> = layout.headings.iter().map(|heading| heading.text.clone()).collect();
    let doubt = problem_in_rows(&layout, &cells, options)
        .map(|problem| guess::unclear_header(problem, &names, &cells, options));
    let mut table = Table::new(separator, layout.into(), Some(header_line), rows);
    // Without a better guess, each row is reported with its own fault.
    let doubt = doubt.filter(
        |doubt| matches!(doubt, Doubt::UnclearHeader { guesses, .. } if !guesses.is_empty()),
    );
    table.unclear = doubt.map(|doubt| ReadError::fatal_at(header_line, doubt));
    Ok((lines, table))
}

fn problem_in_rows(
    layout: &Layout,
    rows: &[Vec<String>],
    options: &ReadOptions,
) -> Option<ColumnsProblem> {
    if options.chooses(Role::Size) {
        return None;
    }
    if !rows.iter().any(|row| has_a_side(row, layout, options.axes)) {
        return Some(ColumnsProblem::NoNumbers(layout.column(layout.sides[0])));
    }
    let column = layout.size_column().filter(|_| layout.material.is_empty())?;
    let boxes: Vec<_> = rows
        .iter()
        .filter_map(|row| row.get(column))
        .filter(|cell| is_like_a_box(cell, options.axes))
        .collect();
    let cell = Cell { column: layout.column(column), text: (*boxes.first()?).clone() };
    (2 * boxes.len() > rows.len()).then_some(ColumnsProblem::NotFlat(cell))
}

fn read_chosen_header(
    header_line: u64,
    ahead: &mut Lines,
    text: &mut TextReader,
    options: &ReadOptions,
) -> Result<Start, ReadError> {
    let (mut lines, mut separator, mut first) = (Lines::new(), options.separator, None);
    while first.is_none_or(|first| {
        lines.len() <= first + guess::MAX_SAMPLE_ROWS
            && (lines.len() == first + 1 || !(ahead.is_empty() && text.would_block()))
    }) {
        let Some((number, line)) = next_line(ahead, text)? else { break };
        separator = separator.or(declared_separator(&line).filter(|_| lines.is_empty()));
        if number == header_line {
            first = Some(lines.len());
        } else if is_blank(&line) || (first.is_none() && lines.len() == MAX_TITLE_LINES) {
            continue;
        }
        lines.push_back((number, line));
    }
    let first = first.ok_or_else(|| {
        ReadError::fatal(format!("there is no line {header_line} to be the header"))
    })?;
    let names = &lines[first].1;
    let count_cells =
        |&candidate: &char| split(names, candidate).map_or(usize::MAX, |cells| cells.len());
    let by_count = SEPARATORS[..4]
        .iter()
        .copied()
        .filter(|&candidate| names.contains(candidate))
        .max_by_key(count_cells);
    let has_spaces = lines.get(first + 1).is_some_and(|(_, row)| {
        split_line(row, ' ').is_some_and(|cells| cells.len() > 1 && options.axes > 1)
    });
    let separator = separator.or(by_count).unwrap_or(if has_spaces { ' ' } else { '\t' });
    let (names, end) = tall_header::names_from(&lines, first, separator);
    let layout = match classify_as_data(separator, &names, options) {
        LineKind::Data(_, layout) if options.has_columns_by_position() => {
            layout.map(|layout| with_names(layout, &names))
        }
        _ => Layout::from_names(&names, options),
    };
    match layout {
        Ok(layout) => {
            let mut header = Header { first, end, separator, layout };
            lines.range(end..).any(|(_, line)| header.is_confirmed_by(line, options));
            with_header(lines, header, ahead, text, options)
        }
        Err(problem) => {
            Ok(headerless::with_unclear_header(lines, first, separator, problem, options))
        }
    }
}

/// Gives columns that were chosen by position the names, and so the units, that their header has.
fn with_names(mut layout: Layout, names: &[String]) -> Layout {
    for (heading, named) in layout.headings.iter_mut().zip(Heading::from_names(names)) {
        *heading = Heading { role: heading.role, is_chosen: true, ..named };
    }
    layout
}

/// Whether the line has several numbers and nothing else. A single number may be an order's number
/// or a year.
fn is_all_numbers(line: &str) -> bool {
    let mut cells = line.split([',', ';', '\t', ' ']).filter(|cell| !cell.is_empty());
    cells.clone().count() > 1 && cells.all(is_number)
}
