//! Tables in which no header names the sides. Their rows are read by position only if no other
//! reading is likely.

use super::line_kind::split_line;
use super::lines::Lines;
use super::rows::{Start, Table};
use super::tall_header;
use crate::columns::Heading;
use crate::columns::vocabulary::HARMLESS;
use crate::csv::split;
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
    let problem = match (layout, &names) {
        (Err(problem), _) => problem,
        (Ok(layout), names) => match doubtful_column(&layout, names.as_deref(), &rows, options) {
            Some(column) if !options.chooses(Role::Size) => {
                ColumnsProblem::MayBeASide(layout.column(column))
            }
            _ => {
                // A line with a number in it may be a damaged item, which must be reported.
                let title =
                    lines.range(..index).take_while(|(_, line)| !has_number(line, separator));
                let rows = lines.split_off(title.count());
                return (lines, Table::without_header(separator, layout, rows, options));
            }
        },
    };
    if names.is_some() {
        return with_unclear_header(
            lines,
            index - 1,
            separator,
            ColumnsProblem::NoKnownName,
            options,
        );
    }
    let guesses = guess::columns_without_header(&rows, options);
    let may_have_decimal_comma =
        (separator, options.axes) == (',', 1) && rows.iter().all(|row| row.len() <= 2);
    let error = ReadError::fatal_at(
        lines[index].0,
        Doubt::NoHeader { problem, guesses, may_have_decimal_comma },
    );
    let mut table = Table::new(separator, Layout::default().into(), None, lines.split_off(index));
    table.unclear = Some(error);
    (lines, table)
}

/// Finds a column that the reading by position may have wrong. `names` are those of the line above.
fn doubtful_column(
    layout: &Layout,
    names: Option<&[String]>,
    rows: &[Vec<String>],
    options: &ReadOptions,
) -> Option<usize> {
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
    let headings = names
        .filter(|names| names.iter().filter(|name| !name.is_empty()).count() > 1)
        .map(Heading::from_names);
    (0..layout.headings.len()).find(|&column| {
        let (is_side, is_id) = (layout.sides.contains(&column), layout.id == Some(column));
        if !is_side
            && options.axes > 1
            && (has_a_count || !is_id)
            && cells(column).next().is_some()
            && cells(column).all(|cell| holds_a_size(cell, options.axes))
        {
            return true;
        }
        let Some(heading) = headings.as_ref().and_then(|headings| headings.get(column)) else {
            return false;
        };
        let has_other_unit =
            heading.unit.zip(options.unit).is_some_and(|(own, target)| own != target);
        let is_no_side = heading.role.is_some() || heading.has_any_word(HARMLESS);
        match is_side {
            true => has_a_count || has_a_price || has_other_unit || is_no_side,
            false => !is_id && !heading.has_any_word(HARMLESS) && cells(column).next().is_some(),
        }
    })
}

/// Makes the table whose header, at `index`, does not give the sides.
pub fn with_unclear_header(
    mut lines: Lines,
    index: usize,
    separator: char,
    problem: ColumnsProblem,
    options: &ReadOptions,
) -> Start {
    let (line, (names, end)) = (lines[index].0, tall_header::names_from(&lines, index, separator));
    let doubt = guess::unclear_header(problem, &names, &rows_from(&lines, end, separator), options);
    let layout = Layout { headings: Heading::from_names(&names), ..Layout::default() };
    let mut table = Table::new(separator, layout.into(), Some(line), lines.split_off(end));
    table.unclear = Some(ReadError::fatal_at(line, doubt));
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
