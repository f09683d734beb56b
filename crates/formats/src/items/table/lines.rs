//! Lines of text that were read ahead, with their numbers.

use std::collections::VecDeque;

use crate::{ReadError, TextReader};

pub type Lines = VecDeque<(u64, String)>;

/// Takes the first of the lines that were read ahead, or else the next line of the text.
pub fn next_line(
    ahead: &mut Lines,
    text: &mut TextReader,
) -> Result<Option<(u64, String)>, ReadError> {
    ahead.pop_front().map_or_else(|| text.next_line(), |line| Ok(Some(line)))
}

/// Whether the line has only separators and empty quotes, or is a Markdown fence or a rule.
pub fn is_blank(line: &str) -> bool {
    if line.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric) {
        return false;
    }
    is_fence(line)
        || line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}'))
        || is_rule(line)
}

pub fn is_fence(line: &str) -> bool {
    line.starts_with("```")
}

/// Whether the line is drawn under a header or around a table, as `|---|:-:|` and `+---+` are.
pub fn is_rule(line: &str) -> bool {
    line.chars().all(|c| matches!(c, '|' | '-' | ':' | ' ' | '+' | '=' | '\t'))
        && (line.contains("---")
            || line.contains("===")
            || (line.contains('|') && line.contains('-')))
}
