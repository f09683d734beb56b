//! Finds the tables of a Markdown document, among its prose.

use super::found::Found;
use super::lines::{Lines, is_fence, is_rule};
use super::rows::Table;
use super::{blocks, start};
use crate::numbers::size_cell::without_emphasis;
use crate::{ReadError, ReadOptions, TextReader};

/// Whether the text has a table with a rule under its header, or a block of code below other text.
pub fn is_document(start: &str) -> bool {
    let mut lines = start.lines().filter(|line| !line.trim().is_empty()).skip(1).peekable();
    let has_fence = !is_fence(start.trim_start()) && lines.clone().any(is_fence);
    let is_under_a_header =
        |(above, line): (&str, &str)| above.contains('|') && line.contains('|') && is_rule(line);
    lines.peek().is_some()
        && (has_fence || start.lines().zip(start.lines().skip(1)).any(is_under_a_header))
}

pub fn find_tables(mut lines: Lines, options: &ReadOptions) -> Result<Found, ReadError> {
    let (mut found, mut caption) = (Found::default(), String::new());
    while let Some((number, line)) = lines.pop_front() {
        let is_code = is_fence(line.trim_start());
        let is_in_table = |line: &str| line.contains('|') || is_rule(line);
        let length = match is_code {
            true => lines.iter().take_while(|(_, line)| !is_fence(line.trim_start())).count(),
            false if line.contains('|') => table_length(&lines, is_in_table),
            false => {
                if is_caption(&line) {
                    caption = without_emphasis(line.trim_matches(['#', ' ']).trim_end_matches(':'))
                        .trim_end_matches(':')
                        .to_owned();
                }
                found.skip_prose(number, line);
                continue;
            }
        };
        let mut block: Lines = lines.drain(..length).collect();
        match is_code {
            true => drop(lines.pop_front()),
            false => block.push_front((number, line)),
        }
        if let Some(table) = read_block(block, is_code, &mut found, options)? {
            blocks::add_tables(&mut found, (Lines::new(), table), &caption, true, options)?;
            found.last_continues &= lines.is_empty();
        }
    }
    Ok(found)
}

/// How many of these lines continue a table. Rows that are set apart by empty lines do too.
fn table_length(lines: &Lines, is_in_table: impl Fn(&str) -> bool) -> usize {
    let mut length = 0;
    while let Some(empty) = lines.range(length..).position(|(_, line)| !line.trim().is_empty()) {
        let next = length + empty;
        let is_header = || lines.get(next + 1).is_some_and(|(_, below)| is_rule(below));
        if !is_in_table(&lines[next].1) || (empty > 0 && is_header()) {
            break;
        }
        length = next + 1;
    }
    length
}

/// Whether the line is a heading, is bold, or is short and leads to what follows.
fn is_caption(line: &str) -> bool {
    let line = line.trim();
    line.starts_with('#')
        || (line.starts_with("**") && line.trim_end_matches(':').ends_with("**"))
        || (line.ends_with(':') && line.split_whitespace().count() <= 8)
}

/// Returns the block's table, if it has one.
fn read_block(
    block: Lines,
    is_code: bool,
    found: &mut Found,
    options: &ReadOptions,
) -> Result<Option<Table>, ReadError> {
    let has_line = |line: &u64| block.iter().any(|(number, _)| number == line);
    let header = options.header.filter(|line| *line == 0 || has_line(line));
    let separator = options.separator.or((!is_code).then_some('|'));
    let own_options = ReadOptions { header, separator, ..options.clone() };
    match start::read(block.clone(), &mut TextReader::empty(options.limits), &own_options) {
        Ok((title, table)) => {
            title.into_iter().for_each(|(number, line)| found.skip(number, line));
            Ok(Some(table))
        }
        Err(ReadError::NoItems(_)) => {
            block.into_iter().for_each(|(number, line)| found.skip(number, line));
            Ok(None)
        }
        Err(error) => Err(error),
    }
}
