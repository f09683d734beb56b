//! Writes placements as CSV or JSON Lines.

use std::io::{self, Write};

use packline_api::ItemView;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    /// A header, then a row for each item.
    Csv,
    /// A line for each item, as the server would answer.
    Jsonl,
}

/// The columns that a CSV has besides an item's index, id, bin and line.
#[derive(Clone, Copy)]
pub struct OutputColumns {
    pub axes: usize,
    pub weight: bool,
    pub material: bool,
    pub stock: bool,
    pub group: bool,
    pub closed_bins: bool,
}

/// A placed item, with what its bin is made of and where it is in the list.
#[derive(Serialize)]
pub struct PlacementRow<'a> {
    #[serde(flatten)]
    pub item: &'a ItemView,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub material: Option<&'a str>,
    /// The line of the input that the item is from.
    pub line: u64,
}

pub struct PlacementWriter<W> {
    out: W,
    format: OutputFormat,
    columns: OutputColumns,
    /// The current row. One write for each row is faster than one for each cell.
    row: Vec<u8>,
}

impl<W: Write> PlacementWriter<W> {
    pub fn new(mut out: W, format: OutputFormat, columns: OutputColumns) -> io::Result<Self> {
        if format == OutputFormat::Csv {
            let mut names = vec!["index", "id", "bin"];
            names.extend(&["x", "y", "z"][..columns.axes]);
            names.extend(&["size_x", "size_y", "size_z"][..columns.axes]);
            names.extend(columns.weight.then_some("weight"));
            names.extend(columns.material.then_some("material"));
            names.extend(columns.stock.then_some("stock"));
            names.extend(columns.group.then_some("group"));
            names.extend(columns.closed_bins.then_some("closed_bins"));
            names.push("line");
            writeln!(out, "{}", names.join(","))?;
        }
        Ok(Self { out, format, columns, row: Vec::new() })
    }

    pub fn write(&mut self, placed: &PlacementRow) -> io::Result<()> {
        self.row.clear();
        match self.format {
            OutputFormat::Jsonl => serde_json::to_writer(&mut self.row, placed)?,
            OutputFormat::Csv => self.add_cells(placed)?,
        }
        self.row.push(b'\n');
        self.out.write_all(&self.row)
    }

    fn add_cells(
        &mut self,
        &PlacementRow { item, material, line }: &PlacementRow,
    ) -> io::Result<()> {
        self.add_integer(item.index);
        self.add_text(item.id.as_deref().unwrap_or_default());
        self.row.push(b',');
        self.add_integer(item.bin);
        let weight = item.weight.as_ref().filter(|_| self.columns.weight);
        for number in item.position.iter().chain(&item.size).chain(weight) {
            self.row.push(b',');
            match number.whole() {
                Some(whole) => self.add_integer(whole),
                None => write!(self.row, "{number}")?,
            }
        }
        let group = self.columns.group.then(|| item.group.as_deref().unwrap_or_default());
        for text in material.into_iter().chain(item.stock.as_deref()).chain(group) {
            self.add_text(text);
        }
        if self.columns.closed_bins {
            let bins: Vec<_> = item.closed_bins.iter().map(u64::to_string).collect();
            self.add_text(&bins.join(" "));
        }
        self.row.push(b',');
        self.add_integer(line);
        Ok(())
    }

    /// Avoids `write!`, which took a tenth of the time of a long list.
    fn add_integer(&mut self, number: u64) {
        self.row.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }

    /// Adds a comma, and then the cell.
    fn add_text(&mut self, text: &str) {
        self.row.push(b',');
        if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b" _.".contains(&byte)) {
            return self.row.extend_from_slice(text.as_bytes());
        }
        self.row.extend_from_slice(escape_for_spreadsheet(text).as_bytes());
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Makes a cell that a spreadsheet shows as text and never runs as a formula. A spreadsheet may
/// assume `;` or a tab as the separator, so the text after each of those is escaped too.
pub fn escape_for_spreadsheet(text: &str) -> String {
    let mut cell = String::with_capacity(text.len());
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
