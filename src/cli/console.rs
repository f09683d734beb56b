//! Standard output for data, and standard error for progress, errors and summaries.

use std::fmt::Display;
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use packline_api::exact::Decimal;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::Failure;

/// How much output is gathered before it is written.
const BUFFER_BYTES: usize = 1 << 15;

/// A bar that is drawn only on a terminal, and is cleared when it is dropped.
pub fn progress_bar(length: Option<u64>) -> ProgressBar {
    let template = match length {
        Some(_) => "{wide_bar} {percent:>3}%  {msg}  {eta} left",
        None => "{spinner} {msg}",
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Writes a line to standard error, above the bar. Work goes on if nobody reads it.
pub fn tell(bar: &ProgressBar, line: impl Display) {
    let _ = bar.suspend(|| io::stderr().write_all(format!("{line}\n").as_bytes()));
}

/// Buffered standard output that writes whole lines, so that a progress bar does not garble it.
pub struct Output {
    bar: ProgressBar,
    buffer: Vec<u8>,
}

impl Output {
    pub fn new(bar: ProgressBar) -> Self {
        Self { bar, buffer: Vec::new() }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= BUFFER_BYTES && bytes.ends_with(b"\n") {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = self.bar.suspend(|| io::stdout().write_all(&self.buffer));
        self.buffer.clear();
        written
    }
}

/// A table with its first column aligned left, and the others right.
pub fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; N] = std::array::from_fn(width);
    let line = |row: &[String; N]| {
        let others =
            row.iter().zip(widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}"));
        let line = format!("{:1$}{2}", row[0], widths[0], others.collect::<String>());
        format!("{}\n", line.trim_end())
    };
    rows.iter().map(line).collect()
}

/// A table with headings, and every column aligned left.
pub fn columns<const N: usize>(
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let cells = rows.map(|row| row.map(|cell| printable(&cell)));
    let rows: Vec<_> = std::iter::once(headings.map(String::from)).chain(cells).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let padded = |(cell, width): (&String, usize)| {
            format!("{cell}{}", " ".repeat(width + 2 - cell.width()))
        };
        format!("{}\n", row.iter().zip(widths).map(padded).collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

/// Escapes the characters with which someone's text could start a line, or command a terminal.
pub fn printable(text: &str) -> String {
    let sets_direction = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || sets_direction(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    Ok(io::stdout().write_all(text.as_ref())?)
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(serde_json::to_string(value).map_err(Failure::failed)? + "\n")
}

/// Writes one line to standard error. Work goes on if nobody reads it.
pub fn note(line: impl AsRef<str>) {
    drop(io::stderr().write_all((printable(line.as_ref()) + "\n").as_bytes()));
}

/// Lines of a label and a text.
pub fn facts(facts: &[(&str, String)]) -> String {
    let lines: Vec<_> = facts.iter().map(|(label, text)| format!("{label:<12} {text}")).collect();
    lines.join("\n")
}

pub fn count(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// The sum of figures that are only reported, to 14 digits.
pub fn total(figures: impl Iterator<Item = Decimal>) -> Decimal {
    format!("{:.13e}", figures.map(Decimal::to_float).sum::<f64>()).parse().unwrap_or_default()
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}
