//! Headers that take more than one line: with line breaks in their names, or in two rows.

use super::line_kind::{LineKind, classify, split_line};
use super::lines::Lines;
use crate::columns::Heading;
use crate::csv::{BadQuote, SEPARATORS, split};
use crate::items::layout::Layout;
use crate::numbers::is_number;
use crate::{ReadOptions, Role};

/// How many lines a header may span, when its names have line breaks in them.
const MAX_HEADER_LINES: usize = 10;

/// The names of the header that begins at the position `first`, and the position after its last line.
pub fn names_from(lines: &Lines, first: usize, separator: char) -> (Vec<String>, usize) {
    let (mut text, mut end) = (lines[first].1.clone(), first + 1);
    while has_unclosed_quote(&text, separator) && end < lines.len().min(first + MAX_HEADER_LINES) {
        (text, end) = (format!("{text} {}", lines[end].1), end + 1);
    }
    let names = split_line(&text, separator).unwrap_or_default();
    let below = lines.get(end).and_then(|(_, line)| split_line(line, separator));
    let stacked = below.and_then(|below| stacked_names(&names, &below));
    stacked.map_or((names, end), |names| (names, end + 1))
}

/// Looks for a header that began on an earlier line and ends on `last`. Returns the position of its
/// first line, and the header.
pub fn ending_on(
    lines: &Lines,
    last: &str,
    separator: Option<char>,
    options: &ReadOptions,
) -> Option<(usize, LineKind)> {
    let opens_a_quote =
        |line: &str| SEPARATORS[..4].iter().any(|&candidate| has_unclosed_quote(line, candidate));
    let wrapped = (lines.len().saturating_sub(MAX_HEADER_LINES)..lines.len())
        .filter(|&first| last.contains('"') && opens_a_quote(&lines[first].1))
        .find_map(|first| {
            let parts = lines.range(first..).map(|(_, line)| line.as_str()).chain([last]);
            let joined = parts.collect::<Vec<_>>().join(" ");
            let kind = classify(&joined, separator, options);
            matches!(kind, LineKind::Header(..)).then_some((first, kind))
        });
    let stacked = |candidate: char| {
        let names = stacked_names(
            &split_line(&lines.back()?.1, candidate)?,
            &split_line(last, candidate)?,
        )?;
        let layout = Layout::from_names(&names, options).ok()?;
        Some((lines.len() - 1, LineKind::Header(candidate, layout)))
    };
    let mut candidates = SEPARATORS[..4]
        .iter()
        .copied()
        .filter(|&candidate| separator.is_none_or(|given| given == candidate));
    wrapped.or_else(|| {
        candidates
            .find_map(stacked)
            .filter(|_| !options.has_columns_by_position() && options.header != Some(0))
    })
}

/// The names of a header of two rows, in which a name such as `Finished` spans the sides below it.
/// Returns `None` if the lower row is a whole header, or names no sides.
fn stacked_names(upper: &[String], lower: &[String]) -> Option<Vec<String>> {
    let role = |name: &String| Heading::new(name).role;
    let lower_name = |column: usize| lower.get(column).filter(|name| !name.is_empty());
    if lower.iter().chain(upper).any(|cell| is_number(cell))
        || lower.iter().filter(|name| role(name).is_some_and(Role::is_side)).count() < 2
    {
        return None;
    }
    let is_repeated = |name: &String| lower.iter().filter(|other| *other == name).count() > 1;
    let adds_a_name = |(column, name): (usize, &String)| match lower_name(column) {
        Some(lower) => is_repeated(lower) && !name.is_empty() && column > 0,
        None => role(name).is_some(),
    };
    let name = |column: usize| {
        let above = upper.iter().take(column + 1).rfind(|name| !name.is_empty());
        match (lower_name(column), above) {
            (Some(name), Some(above))
                if is_repeated(name) || Heading::new(above).unit.is_some() =>
            {
                let (group, unit) =
                    (above.split(['(', '[']).next().unwrap_or_default(), Heading::new(above).unit);
                let group = if is_repeated(name) { group.trim() } else { "" };
                let remark =
                    format!("{group} {}", unit.map(|unit| unit.to_string()).unwrap_or_default());
                format!("{name} ({})", remark.trim())
            }
            (Some(name), _) => name.clone(),
            (None, _) => upper.get(column).cloned().unwrap_or_default(),
        }
    };
    upper
        .iter()
        .enumerate()
        .any(adds_a_name)
        .then(|| (0..upper.len().max(lower.len())).map(name).collect())
}

fn has_unclosed_quote(line: &str, separator: char) -> bool {
    split(line, separator) == Err(BadQuote::Unclosed)
}
