//! Finds a table's separator and layout in its first lines.

use super::cells::{SEPARATORS, split};
use super::heading::Heading;
use super::layout::{BY_AXIS, Layout};
use super::number::{TIMES, is_number};
use super::role::Role;
use super::{ColumnChoice, DecimalMark, Reading, inches};

/// What a line at the top of a table turns out to be.
pub enum Top {
    Header(char, Layout),
    /// The first row of a table that may have no header.
    Data(char, Result<Layout, String>),
    /// A header that names sides, but not the ones that are needed.
    WrongHeader(char, String),
    Other,
}

/// The separator that Excel's `sep=;` line names.
pub fn declared_separator(line: &str) -> Option<char> {
    let line = line.trim_start_matches([' ', '"']);
    line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep=")).and(line.chars().nth(4))
}

/// The cells of a line that is not yet known to be a header or a row.
pub fn cells_of(line: &str, separator: char) -> Option<Vec<String>> {
    let mut cells = split(line, separator).ok()?;
    if separator == ' ' {
        inches::join_parts(&mut cells);
    }
    Some(cells)
}

pub fn classify(line: &str, separator: Option<char>, reading: &Reading) -> Top {
    let separators = separator.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
    let mut splits: Vec<_> = separators
        .into_iter()
        .filter(|&candidate| separator.is_some() || candidate == '\t' || line.contains(candidate))
        .filter_map(|separator| Some((separator, cells_of(line, separator)?)))
        .collect();
    // Spaces separate cells only if nothing else does. A line with no separator is one column.
    if splits.iter().any(|(separator, cells)| *separator != ' ' && cells.len() > 1) {
        splits.retain(|(separator, cells)| *separator != ' ' && cells.len() > 1);
    }

    let by_position = reading.has_columns_by_position();
    let mut found = Top::Other;
    for (separator, cells) in splits {
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        let marks_a_header = |cell: &String| {
            Heading::new(cell)
                .role
                .is_some_and(|role| role.is_side() || role.kind() == Role::Quantity)
        };
        let is_title = separator == ' '
            && numbers == 0
            && !cells.iter().all(|cell| Heading::new(cell).role.is_some());
        let may_be_header = cells.iter().any(marks_a_header) || !reading.columns.is_empty();
        if !by_position
            && !is_title
            && may_be_header
            && numbers < reading.axes.max(cells.len().div_ceil(2))
        {
            match Layout::named(&cells, reading) {
                Ok(layout) => return Top::Header(separator, layout),
                Err(complaint) if matches!(found, Top::Other) && numbers == 0 => {
                    found = Top::WrongHeader(separator, complaint)
                }
                Err(_) => {}
            }
        }
        if matches!(found, Top::Other)
            && cells.iter().any(|cell| is_size(cell, reading.axes))
            && numbers == 0
        {
            found = data(separator, &cells, reading);
        }
        let is_prose = separator == ' ' && cells.len() > numbers + 1;
        if numbers >= reading.axes && !is_prose && !matches!(found, Top::Data(..)) {
            found = data(separator, &cells, reading);
        }
    }
    found
}

fn data(separator: char, cells: &[String], reading: &Reading) -> Top {
    let axes = reading.axes;
    let chosen = reading.columns.iter().map_while(|choice| match choice {
        ColumnChoice::Next(role) => Some(*role),
        ColumnChoice::Named(..) => None,
    });
    let mut roles: Vec<_> = chosen.collect();
    let numbers = cells.iter().filter(|cell| is_number(cell)).count();
    if roles.is_empty() {
        if (separator, axes, cells.len(), reading.decimal) == (',', 1, 2, Some(DecimalMark::Comma))
            && numbers == 2
        {
            return data('\t', &[cells.join(",")], reading);
        }
        if numbers > axes {
            let complaint = format!("this row has {numbers} numbers where an item has {axes}");
            return Top::Data(separator, Err(complaint));
        }
        let (mut sides, mut id) = (BY_AXIS.into_iter(), Some(Role::Id));
        let role = |cell: &String| match cell.as_str() {
            "" => None,
            _ if is_number(cell) => sides.next(),
            _ if numbers == 0 && is_size(cell, axes) => Some(Role::Size),
            _ => id.take(),
        };
        roles = cells.iter().map(role).collect();
    }
    roles.resize(roles.len().max(cells.len()), None);
    let headings =
        roles.into_iter().enumerate().map(|(position, role)| Heading::unnamed(position, role));
    Top::Data(separator, Layout::new(headings.collect(), reading))
}

/// Whether it holds all the sides, as `120x80` does.
fn is_size(cell: &str, axes: usize) -> bool {
    cell.split(TIMES).count() == axes && cell.split(TIMES).all(|side| is_number(side.trim()))
}
