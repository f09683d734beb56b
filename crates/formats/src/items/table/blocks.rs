//! Finds the tables that follow each other in a sheet or a CSV file: each under a header of its own,
//! or under a caption between the rows.

use super::found::Found;
use super::line_kind::{LineKind, classify, split_line};
use super::lines::{Lines, is_blank};
use super::rows::{Start, Table};
use super::sizes::has_a_side;
use super::start::{self, names_its_sides};
use crate::columns::vocabulary::begins_with_totals;
use crate::numbers::is_number;
use crate::numbers::size_cell::{holds_a_size, without_emphasis};
use crate::{ColumnChoice, ReadError, ReadOptions, TextReader};

/// A line below a header, which is not a row of its table.
struct OtherLine {
    position: usize,
    /// The cells that are not empty.
    cells: Vec<String>,
    /// Whether it follows an empty line or a row of totals.
    is_set_apart: bool,
}

/// Where a table ends, and what follows it.
struct Break {
    /// The positions of the first line that is not the table's, and of the first line of the next.
    end: usize,
    next: usize,
    has_header: bool,
}

/// `has_ended` says whether the file ends with the table's lines.
pub fn find_tables(
    (title, table): Start,
    has_ended: bool,
    options: &ReadOptions,
) -> Result<Found, ReadError> {
    let mut found =
        Found { row_in_title: rows_in_title(&title, &table, options), ..Found::default() };
    add_tables(&mut found, (title, table), "", has_ended, options)?;
    Ok(found)
}

/// Adds a table, or the tables into which it breaks. `heading` is the default caption.
pub fn add_tables(
    found: &mut Found,
    (mut title, mut table): Start,
    heading: &str,
    has_ended: bool,
    options: &ReadOptions,
) -> Result<(), ReadError> {
    let mut is_in_sections = false;
    loop {
        options.limits.check_time()?;
        let most = options.limits.tables;
        if found.tables.len() >= most {
            return Err(ReadError::fatal(format!("the file has over {most} tables: split it")));
        }
        let caption = caption_of(&title, table.separator);
        let caption = if caption.is_empty() { heading } else { &caption };
        title.into_iter().for_each(|(number, line)| found.skip(number, line));
        let next = find_break(&table, &mut is_in_sections, has_ended, options);
        // The sections of a table share its columns, so they wait until the columns are clear.
        let next = next.filter(|next| next.has_header || table.unclear.is_none());
        let Some(Break { end, next, has_header }) = next else {
            found.add(table, caption, true);
            return Ok(());
        };
        // To split the rest off would copy it for each table, and leave each table room for all of it.
        let mut rest = std::mem::take(&mut table.lines);
        table.lines = rest.drain(..end).collect();
        title = rest.drain(..next - end).collect();
        let mut following =
            Table::new(table.separator, table.layout.clone(), table.header_line, Lines::new());
        found.add(table, caption, false);
        if has_header {
            let header = rest.front().map(|&(number, _)| number);
            let options =
                ReadOptions { header, separator: Some(following.separator), ..options.clone() };
            following = start::read(rest, &mut TextReader::empty(options.limits), &options)?.1;
        } else {
            following.lines = rest;
        }
        table = following;
    }
}

fn find_break(
    table: &Table,
    is_in_sections: &mut bool,
    has_ended: bool,
    options: &ReadOptions,
) -> Option<Break> {
    table.header_line.filter(|_| table.layout.headings.len() > 1)?;
    let (mut others, mut has_rows) = (Vec::<OtherLine>::new(), false);
    let (mut last_number, mut is_in_quotes) = (None, false);
    let mut follows_totals = false;
    for (position, (number, line)) in
        table.lines.iter().enumerate().filter(|(_, (_, line))| !is_blank(line))
    {
        let follows_a_blank = last_number.replace(*number).is_some_and(|last| last + 1 < *number);
        // The lines of a cell with line breaks are neither headers nor captions.
        let cells = split_line(line, table.separator);
        if is_in_quotes || cells.is_none() {
            is_in_quotes = !is_in_quotes || line.matches('"').count() % 2 == 0;
            others.clear();
            continue;
        }
        let cells = cells.unwrap_or_default();
        if is_row(&cells, table, options) {
            if let Some(found) =
                break_above_row(&others, position, has_rows, is_in_sections, table, options)
            {
                return Some(found);
            }
            (has_rows, others, follows_totals) = (true, Vec::new(), false);
        } else if has_rows && others.is_empty() && begins_with_totals(&cells) {
            follows_totals = true;
        } else if is_header(line, &cells, table, options) {
            // A line with a number that directly follows the rows is a damaged row.
            let is_damaged = |other: &&OtherLine| {
                !other.is_set_apart && other.has_a_number() && !other.is_label()
            };
            let end = others.get(others.iter().take_while(is_damaged).count());
            return Some(Break {
                end: end.map_or(position, |other| other.position),
                next: position,
                has_header: true,
            });
        } else if !table.layout.is_unfilled(&cells) {
            let cells = cells.into_iter().filter(|cell| !cell.is_empty()).collect();
            let is_set_apart = follows_a_blank || follows_totals;
            others.push(OtherLine { position, cells, is_set_apart });
        }
    }
    let first = others.first().filter(|first| has_ended && has_rows && first.is_set_apart)?;
    let is_footer = follows_totals
        || others
            .iter()
            .all(|other| other.is_label() || (other.is_caption() && other.cells[0].contains(' ')));
    is_footer.then_some(Break { end: first.position, next: table.lines.len(), has_header: false })
}

/// Looks at the lines between two rows. They begin a table if they are set apart from the rows above,
/// and are captions or end in what may be a header of unknown names.
fn break_above_row(
    others: &[OtherLine],
    row: usize,
    has_rows: bool,
    is_in_sections: &mut bool,
    table: &Table,
    options: &ReadOptions,
) -> Option<Break> {
    let (first, (last, above_last)) = (others.first()?, others.split_last()?);
    if others.iter().all(OtherLine::is_caption) {
        // One line without sides above the first row is a damaged item, unless more captions follow.
        let has_caption_below = || {
            let below =
                table.lines.range(row..).filter_map(|(_, line)| split_line(line, table.separator));
            below
                .filter(|cells| !is_row(cells, table, options))
                .any(|cells| cells.iter().filter(|cell| !cell.is_empty()).count() == 1)
        };
        *is_in_sections = *is_in_sections || (!has_rows && has_caption_below());
        let is_set_apart = *is_in_sections || (has_rows && first.is_set_apart);
        return is_set_apart.then_some(Break { end: first.position, next: row, has_header: false });
    }
    let may_be_header = last.cells.len() > 1
        && !last.has_a_number()
        && above_last.iter().all(OtherLine::is_caption);
    (has_rows && first.is_set_apart && may_be_header).then_some(Break {
        end: first.position,
        next: last.position,
        has_header: true,
    })
}

impl OtherLine {
    fn has_a_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }

    fn is_caption(&self) -> bool {
        self.cells.len() == 1 && !self.has_a_number()
    }

    fn is_label(&self) -> bool {
        is_label(&self.cells)
    }
}

/// Whether the line names a value, as `Gauge: ,26` does.
fn is_label(cells: &[String]) -> bool {
    cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| cell.ends_with(':'))
}

fn is_row(cells: &[String], table: &Table, options: &ReadOptions) -> bool {
    let has_a_length =
        || cells.iter().any(|cell| is_number(cell) || holds_a_size(cell, options.axes));
    !is_label(cells)
        && if table.layout.sides.is_empty() {
            has_a_length()
        } else {
            has_a_side(cells, &table.layout, options.axes)
        }
}

fn is_header(line: &str, cells: &[String], table: &Table, options: &ReadOptions) -> bool {
    let mut options = ReadOptions { header: None, ..options.clone() };
    options.columns.retain(|choice| matches!(choice, ColumnChoice::Named(..)));
    let count_filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let repeats_the_header =
        cells.iter().eq(table.layout.headings.iter().map(|heading| &heading.text));
    repeats_the_header
        || (count_filled > 1
            && !is_label(cells)
            && matches!(classify(line, Some(table.separator), &options), LineKind::Header(_, layout) if names_its_sides(&layout, &options)))
}

/// The text of the lines directly above a table.
fn caption_of(title: &Lines, separator: char) -> String {
    let mut lines: Vec<_> = title.iter().filter(|(_, line)| !is_blank(line)).collect();
    let last_gap = lines.windows(2).rposition(|pair| pair[0].0 + 1 < pair[1].0);
    let cells = lines
        .drain(last_gap.map_or(0, |gap| gap + 1)..)
        .filter_map(|(_, line)| split_line(line, separator));
    let words = cells.flatten().map(|cell| without_emphasis(&cell).to_owned());
    words.filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The first of several lines above a header that look like the rows of another table.
fn rows_in_title(title: &Lines, table: &Table, options: &ReadOptions) -> Option<(u64, String)> {
    let is_like_a_row = |(_, line): &&(u64, String)| {
        let cells = split_line(line, table.separator).unwrap_or_default();
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        !is_label(&cells)
            && (numbers >= options.axes.max(2)
                || (numbers > 0 && cells.iter().any(|cell| holds_a_size(cell, options.axes))))
    };
    let mut rows = title.iter().filter(is_like_a_row);
    rows.next().filter(|_| rows.next().is_some()).cloned()
}
