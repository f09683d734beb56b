//! Decides whether a line at the top of a table is its header or its first row, and which separator
//! it has.

use super::sizes::has_a_side;
use crate::columns::{Heading, find_by_name_or_number};
use crate::csv::{SEPARATORS, split};
use crate::items::layout::{AXIS_SIZES, Layout};
use crate::numbers::size_cell::holds_a_size;
use crate::numbers::{MULTIPLICATION_SIGNS, inches, is_number};
use crate::{ColumnChoice, ColumnsProblem, DecimalMark, ReadOptions, Role};

/// What a line at the top of a table is. Each `char` is the line's separator.
pub enum LineKind {
    Header(char, Layout),
    /// The first row of a table that may have no header.
    Data(char, Result<Layout, ColumnsProblem>),
    /// A header that names sides, but not the ones that are needed.
    WrongHeader(char, ColumnsProblem),
    Other,
}

/// The separator that Excel's `sep=;` line names.
pub fn declared_separator(line: &str) -> Option<char> {
    let line = line.trim_start_matches([' ', '"']);
    line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep=")).and(line.chars().nth(4))
}

/// The cells of a line that is not yet known to be a header or a row.
pub fn split_line(line: &str, separator: char) -> Option<Vec<String>> {
    let mut cells = split(line, separator).ok()?;
    if separator == ' ' {
        inches::join_parts(&mut cells);
    }
    Some(cells)
}

pub fn classify(line: &str, separator: Option<char>, options: &ReadOptions) -> LineKind {
    let separators = separator.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
    let mut splits: Vec<_> = separators
        .into_iter()
        .filter(|&candidate| separator.is_some() || candidate == '\t' || line.contains(candidate))
        .filter_map(|separator| Some((separator, split_line(line, separator)?)))
        .collect();
    // Spaces separate cells only if nothing else does. A line with no separator is one column.
    if splits.iter().any(|(separator, cells)| *separator != ' ' && cells.len() > 1) {
        splits.retain(|(separator, cells)| *separator != ' ' && cells.len() > 1);
    }

    let has_no_names = options.has_columns_by_position() || options.header == Some(0);
    let mut kind = LineKind::Other;
    for (separator, cells) in splits {
        let number_count = cells.iter().filter(|cell| is_number(cell)).count();
        let marks_a_header = |cell: &String| {
            Heading::new(cell)
                .role
                .is_some_and(|role| role.is_side() || role.kind() == Role::Quantity)
        };
        let is_title = separator == ' '
            && number_count == 0
            && !cells.iter().all(|cell| Heading::new(cell).role.is_some());
        let may_be_header = cells.iter().any(marks_a_header) || !options.columns.is_empty();
        if !has_no_names
            && !is_title
            && may_be_header
            && number_count < options.axes.max(cells.len().div_ceil(2))
        {
            match Layout::from_names(&cells, options) {
                // Columns that are chosen by their numbers make a layout of any line.
                Ok(layout)
                    if has_a_side(&cells, &layout, options.axes) && options.chooses(Role::Size) => {
                }
                Ok(layout) => return LineKind::Header(separator, layout),
                Err(problem) if matches!(kind, LineKind::Other) && number_count == 0 => {
                    kind = LineKind::WrongHeader(separator, problem)
                }
                Err(_) => {}
            }
        }
        if matches!(kind, LineKind::Other)
            && cells.iter().any(|cell| holds_a_size(cell, options.axes))
            && (number_count == 0 || separator != ' ')
            && number_count < options.axes
        {
            kind = classify_as_data(separator, &cells, options);
        }
        let is_prose = separator == ' ' && cells.len() > number_count + 1;
        if number_count >= options.axes && !is_prose && !matches!(kind, LineKind::Data(..)) {
            kind = classify_as_data(separator, &cells, options);
        }
    }
    kind
}

pub fn classify_as_data(separator: char, cells: &[String], options: &ReadOptions) -> LineKind {
    let axes = options.axes;
    let chosen = options.columns.iter().map_while(|choice| match choice {
        ColumnChoice::Next(role) => Some(*role),
        ColumnChoice::Named(..) => None,
    });
    let mut roles: Vec<_> = chosen.collect();
    let number_count = cells.iter().filter(|cell| is_number(cell)).count();
    if roles.is_empty()
        && options.chooses(Role::Size)
        && let Ok(layout) = Layout::from_names(&vec![String::new(); cells.len()], options)
    {
        return LineKind::Data(separator, Ok(layout));
    }
    if roles.is_empty() {
        if (separator, axes, cells.len(), options.decimal) == (',', 1, 2, Some(DecimalMark::Comma))
            && number_count == 2
        {
            return classify_as_data('\t', &[cells.join(",")], options);
        }
        if number_count > axes {
            let problem = ColumnsProblem::TooManyNumbers { needed: axes, found: number_count };
            return LineKind::Data(separator, Err(problem));
        }
        let (mut unused_sides, mut unused_id) = (AXIS_SIZES.into_iter(), Some(Role::Id));
        let next_role = |cell: &String| match cell.as_str() {
            "" => None,
            _ if is_number(cell) => unused_sides.next(),
            _ if number_count == 0 && holds_all_sides(cell, axes) => Some(Role::Size),
            _ => unused_id.take(),
        };
        roles = cells.iter().map(next_role).collect();
    }
    roles.resize(roles.len().max(cells.len()), None);
    let headings =
        roles.into_iter().enumerate().map(|(position, role)| Heading::unnamed(position, role));
    let mut headings: Vec<_> = headings.collect();
    choose_by_number(&mut headings, options);
    LineKind::Data(separator, Layout::new(headings, options))
}

/// Applies the user's choices that name a column by its number.
fn choose_by_number(headings: &mut [Heading], options: &ReadOptions) {
    let no_names = vec![String::new(); headings.len()];
    let ignored = options.ignored_columns.iter().map(|name| (None, name));
    let chosen = options.columns.iter().filter_map(|choice| match choice {
        ColumnChoice::Named(role, name) => Some((Some(*role), name)),
        ColumnChoice::Next(_) => None,
    });
    for (role, name) in ignored.chain(chosen) {
        // The option that ignores a column may be meant for the other file, so it takes no role away.
        if let Some(column) = find_by_name_or_number(&no_names, name) {
            let heading = &mut headings[column];
            (heading.role, heading.is_chosen) = (role.or(heading.role), true);
        }
    }
}

/// Whether one cell holds all the sides, as `120x80` does.
fn holds_all_sides(cell: &str, axes: usize) -> bool {
    cell.split(MULTIPLICATION_SIGNS).count() == axes
        && cell.split(MULTIPLICATION_SIGNS).all(|side| is_number(side.trim()))
}
