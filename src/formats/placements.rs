//! Placements as CSV or JSON Lines.

use std::io::{self, Write};

use crate::wire::ItemView;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum OutputFormat {
    /// A header, then a row for each item.
    Csv,
    /// A line for each item, as the server would answer.
    Jsonl,
}

pub struct PlacementWriter<W> {
    out: W,
    format: OutputFormat,
    /// Whether the CSV has a `weight` column.
    weights: bool,
}

impl<W: Write> PlacementWriter<W> {
    pub fn new(mut out: W, format: OutputFormat, axes: usize, weights: bool) -> io::Result<Self> {
        if format == OutputFormat::Csv {
            let position = ["x", "y", "z"][..axes].join(",");
            let size = ["size_x", "size_y", "size_z"][..axes].join(",");
            writeln!(
                out,
                "index,id,bin,{position},{size}{}",
                if weights { ",weight" } else { "" }
            )?;
        }
        Ok(Self { out, format, weights })
    }

    pub fn write(&mut self, item: &ItemView) -> io::Result<()> {
        match self.format {
            OutputFormat::Jsonl => serde_json::to_writer(&mut self.out, item)?,
            OutputFormat::Csv => {
                let id = text_cell(item.id.as_deref().unwrap_or_default());
                write!(self.out, "{},{id},{}", item.index, item.bin)?;
                let weight = item.weight.iter().filter(|_| self.weights);
                for number in item.position.iter().chain(&item.size).chain(weight) {
                    write!(self.out, ",{number}")?;
                }
            }
        }
        writeln!(self.out)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// A cell that a spreadsheet shows as text and never runs as a formula, whichever separator it
/// assumes. If it assumes `;` or a tab, a new cell starts after each of those.
fn text_cell(text: &str) -> String {
    let mut cell = String::new();
    let mut at_start = true;
    for c in text.chars() {
        if at_start && matches!(c, '=' | '+' | '-' | '@') {
            cell.push('\'');
        }
        at_start = matches!(c, ';' | '\t' | '\n' | '\r') || (at_start && c == ' ');
        cell.push(c);
    }
    if cell.contains([',', ';', '"', '\t', '\n', '\r']) {
        return format!("\"{}\"", cell.replace('"', "\"\""));
    }
    cell
}
