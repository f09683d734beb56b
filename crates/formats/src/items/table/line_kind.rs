//! Decides whether a line at the top of a table is its header or its first row, and which separator
//! it has.

use crate::columns::Heading;
use crate::csv::{SEPARATORS, split};
use crate::items::layout::{AXIS_SIZES, Layout};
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

    let by_position = options.has_columns_by_position();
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
        if !by_position
            && !is_title
            && may_be_header
            && number_count < options.axes.max(cells.len().div_ceil(2))
        {
            match Layout::from_names(&cells, options) {
                Ok(layout) => return LineKind::Header(separator, layout),
                Err(problem) if matches!(kind, LineKind::Other) && number_count == 0 => {
                    kind = LineKind::WrongHeader(separator, problem)
                }
                Err(_) => {}
            }
        }
        if matches!(kind, LineKind::Other)
            && cells.iter().any(|cell| holds_all_sides(cell, options.axes))
            && number_count == 0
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

fn classify_as_data(separator: char, cells: &[String], options: &ReadOptions) -> LineKind {
    let axes = options.axes;
    let chosen = options.columns.iter().map_while(|choice| match choice {
        ColumnChoice::Next(role) => Some(*role),
        ColumnChoice::Named(..) => None,
    });
    let mut roles: Vec<_> = chosen.collect();
    let number_count = cells.iter().filter(|cell| is_number(cell)).count();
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
    LineKind::Data(separator, Layout::new(headings.collect(), options))
}

/// Whether one cell holds all the sides, as `120x80` does.
fn holds_all_sides(cell: &str, axes: usize) -> bool {
    cell.split(MULTIPLICATION_SIGNS).count() == axes
        && cell.split(MULTIPLICATION_SIGNS).all(|side| is_number(side.trim()))
}
