//! Tables in which no header names the sides. Their rows are read by position, and raise a doubt if
//! another reading is likely.

use super::line_kind::split_line;
use super::lines::Lines;
use super::rows::{Start, Table};
use super::tall_header;
use crate::columns::Heading;
use crate::columns::vocabulary::HARMLESS;
use crate::csv::split;
use crate::items::finding::Finding;
use crate::items::guess::{self, NumericColumn};
use crate::items::layout::Layout;
use crate::numbers::size_cell::holds_a_size;
use crate::numbers::{MULTIPLICATION_SIGNS, is_number};
use crate::{ColumnsProblem, Doubt, Purpose, ReadError, ReadOptions, Role};

/// Makes the table whose first row is at `index`. The line above counts as a header of unknown names
/// if it has as many cells.
pub fn start(
    mut lines: Lines,
    index: usize,
    separator: char,
    layout: Result<Layout, ColumnsProblem>,
    options: &ReadOptions,
) -> Start {
    let rows = rows_from(&lines, index, separator);
    let may_have_header = options.columns.is_empty() && options.header.is_none();
    let width = |cells: &[String]| cells.iter().rposition(|cell| !cell.is_empty());
    let has_as_many_cells = |names: &Vec<String>| {
        rows.iter().any(|row| row.len() == names.len() || width(row) == width(names))
    };
    let names = index
        .checked_sub(1)
        .map(|above| &lines[above].1)
        .filter(|line| may_have_header && !has_number(line, separator));
    let names = names.and_then(|line| split_line(line, separator)).filter(has_as_many_cells);
    let has_names = names.is_some();
    let error_for = |problem| {
        if has_names {
            let (line, problem) = (lines[index - 1].0, ColumnsProblem::NoKnownName);
            return ReadError::fatal_at(
                line,
                header_doubt(&lines, index - 1, separator, problem, options),
            );
        }
        let guesses = guess::columns_without_header(&rows, options);
        let may_have_decimal_comma =
            (separator, options.axes) == (',', 1) && rows.iter().all(|row| row.len() <= 2);
        let doubt = Doubt::NoHeader { problem, guesses, may_have_decimal_comma };
        ReadError::fatal_at(lines[index].0, doubt)
    };
    let error = match layout {
        Err(problem) => error_for(problem),
        Ok(layout) => {
            let headings = names
                .filter(|names| names.iter().filter(|name| !name.is_empty()).count() > 1)
                .map(|names| Heading::from_names(&names));
            // Words that are separated by spaces are more likely to be a title than a header.
            let warns_of_names =
                options.warns_of_weak_doubts && headings.is_some() && separator != ' ';
            let finding = doubtful_column(&layout, headings.as_deref(), &rows, options)
                .or(warns_of_names.then_some((layout.sides[0], false)))
                .filter(|_| !options.chooses(Role::Size))
                .map(|(column, is_strong)| Finding {
                    error: error_for(ColumnsProblem::MayBeASide(layout.column(column))),
                    is_strong,
                });
            match finding {
                Some(finding) if finding.stops(options) => finding.error,
                finding => {
                    // A line with a number in it may be a damaged item, which must be reported.
                    let title =
                        lines.range(..index).take_while(|(_, line)| !has_number(line, separator));
                    let rows = lines.split_off(title.count());
                    let mut table = Table::without_header(separator, layout, rows, options);
                    table.warning = finding.map(|finding| finding.error);
                    return (lines, table);
                }
            }
        }
    };
    if has_names {
        return under_unknown_names(lines, index - 1, separator, error);
    }
    let mut table = Table::new(separator, Layout::default().into(), None, lines.split_off(index));
    table.unclear = Some(error);
    (lines, table)
}

/// Finds a column that the reading by position may have wrong, and says whether the doubt is strong.
/// `headings` come from the line above.
fn doubtful_column(
    layout: &Layout,
    headings: Option<&[Heading]>,
    rows: &[Vec<String>],
    options: &ReadOptions,
) -> Option<(usize, bool)> {
    let cells = |column: usize| {
        rows.iter().filter_map(move |row| row.get(column)).filter(|cell| !cell.is_empty())
    };
    let numbers: Vec<_> =
        layout.sides.iter().filter_map(|&column| NumericColumn::new(column, rows)).collect();
    let has_a_count = numbers.iter().any(|column| {
        column.is_row_number || numbers.iter().any(|other| column.is_count_beside(other))
    });
    // Only a stock itself says how many sides there are, so a price could pass for one.
    let has_a_price = options.purpose == Purpose::Stock && guess::count_sides(rows) < options.axes;
    let doubt_about = |column: usize| {
        let (is_side, is_id) = (layout.sides.contains(&column), layout.id == Some(column));
        if !is_side
            && options.axes > 1
            && (has_a_count || !is_id)
            && cells(column).next().is_some()
            && cells(column).all(|cell| holds_a_size(cell, options.axes))
        {
            let is_no_side = |side: &NumericColumn| side.is_row_number || side.is_likely_count();
            return Some((column, numbers.iter().any(is_no_side)));
        }
        let heading = headings?.get(column)?;
        if !is_side {
            let is_unknown = !is_id && !heading.has_any_word(HARMLESS);
            return (is_unknown && cells(column).next().is_some()).then_some((column, false));
        }
        let has_other_unit =
            heading.unit.zip(options.unit).is_some_and(|(own, target)| own != target);
        let is_strong = has_other_unit || heading.role.map(Role::kind) == Some(Role::Quantity);
        // A weight, a time or a cost may well be what fills a bin.
        let has_other_name = heading.role.is_some() || heading.has_any_word(HARMLESS);
        (is_strong || has_other_name || has_a_count || has_a_price).then_some((column, is_strong))
    };
    (0..layout.headings.len()).filter_map(doubt_about).min_by_key(|&(_, is_strong)| !is_strong)
}

/// Makes the table whose header, at `index`, does not give the sides.
pub fn with_unclear_header(
    lines: Lines,
    index: usize,
    separator: char,
    problem: ColumnsProblem,
    options: &ReadOptions,
) -> Start {
    let doubt = header_doubt(&lines, index, separator, problem, options);
    let error = ReadError::fatal_at(lines[index].0, doubt);
    under_unknown_names(lines, index, separator, error)
}

fn header_doubt(
    lines: &Lines,
    index: usize,
    separator: char,
    problem: ColumnsProblem,
    options: &ReadOptions,
) -> Doubt {
    let (names, end) = tall_header::names_from(lines, index, separator);
    guess::unclear_header(problem, &names, &rows_from(lines, end, separator), options)
}

/// Makes a table without sides under the header at `index`. It stops the reading with `error`.
fn under_unknown_names(mut lines: Lines, index: usize, separator: char, error: ReadError) -> Start {
    let (line, (names, end)) = (lines[index].0, tall_header::names_from(&lines, index, separator));
    let layout = Layout { headings: Heading::from_names(&names), ..Layout::default() };
    let mut table = Table::new(separator, layout.into(), Some(line), lines.split_off(end));
    table.unclear = Some(error);
    lines.truncate(index);
    (lines, table)
}

fn rows_from(lines: &Lines, index: usize, separator: char) -> Vec<Vec<String>> {
    lines.range(index..).filter_map(|(_, line)| split_line(line, separator)).collect()
}

fn has_number(line: &str, separator: char) -> bool {
    let cells = split(line, separator).unwrap_or_default();
    cells
        .iter()
        .flat_map(|cell| cell.split(MULTIPLICATION_SIGNS))
        .any(|part| is_number(part.trim()))
}
