//! Writes data to standard output, and progress, errors and summaries to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use packline_client::Deletion;
pub use packline_remote::text::{count, note, printable};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::Failure;

/// How much output is buffered before it is written.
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

/// Writes a line to standard error, above the progress bar, and ignores a failure to write it.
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

/// Formats a table with its first column aligned left, and the other columns aligned right.
pub fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let column_width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; N] = std::array::from_fn(column_width);
    let format_row = |row: &[String; N]| {
        let others =
            row.iter().zip(widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}"));
        let line = format!("{:1$}{2}", row[0], widths[0], others.collect::<String>());
        format!("{}\n", line.trim_end())
    };
    rows.iter().map(format_row).collect()
}

/// Formats a table with headings, and every column aligned left.
pub fn columns<const N: usize>(
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    aligned(
        &std::iter::once(headings.map(String::from)).chain(rows).map(Vec::from).collect::<Vec<_>>(),
    )
}

/// Formats rows of equal length, with every column aligned left.
pub fn aligned(rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<_>> =
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let format_row = |row: &Vec<String>| {
        let pad = |(cell, width): (&String, &usize)| {
            format!("{cell}{}", " ".repeat(width + 2 - cell.width()))
        };
        format!("{}\n", row.iter().zip(&widths).map(pad).collect::<String>().trim_end())
    };
    rows.iter().map(format_row).collect()
}

pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    Ok(io::stdout().write_all(text.as_ref())?)
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(serde_json::to_string(value).map_err(Failure::failed)? + "\n")
}

/// The lines of a summary, each a label and a text.
pub type Facts = Vec<(&'static str, String)>;

/// Formats one line for each label and its text.
pub fn facts(facts: &[(&str, String)]) -> String {
    let lines: Vec<_> = facts.iter().map(|(label, text)| format!("{label:<12} {text}")).collect();
    lines.join("\n")
}

/// Describes the result of deleting `thing`, which is a text such as `token ana`.
pub fn describe_deletion(deletion: Deletion, thing: &str) -> String {
    match deletion {
        Deletion::NotFoundOnRetry => format!(
            "there is no {thing} now: the answer to the first try was lost, so that try has \
             deleted it, unless the name is wrong"
        ),
        _ => format!("deleted the {thing}"),
    }
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}
