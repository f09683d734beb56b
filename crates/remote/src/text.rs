//! Small helpers for the text that is shown to a user.

use std::fmt::Display;
use std::io::{self, Write};

/// Escapes the characters with which untrusted text could start a new line or control a terminal.
pub fn printable(text: &str) -> String {
    let sets_direction = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || sets_direction(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// Writes one line to standard error, and ignores a failure to write it.
pub fn note(line: impl AsRef<str>) {
    drop(io::stderr().write_all((printable(line.as_ref()) + "\n").as_bytes()));
}

/// Formats a count with its noun, such as `1 job` or `2 jobs`.
pub fn count(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn joined(values: &[impl Display], separator: &str) -> String {
    values.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

/// Returns eight random letters and digits, which hold 41 bits.
pub fn random_word() -> String {
    std::iter::repeat_with(|| fastrand::digit(36)).take(8).collect()
}
