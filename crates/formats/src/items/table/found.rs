//! The tables and the other lines that a text was found to have, and the choice among the tables.

use std::cmp::Reverse;

use super::lines::is_blank;
use super::rows::Table;
use crate::items::finding::Finding;
use crate::numbers::size_cell::mentions_a_size;
use crate::{Doubt, ReadError, ReadOptions, Remedy, TableChoice};

const MAX_CAPTION_CHARACTERS: usize = 80;
/// A longer line is prose, even if it has a size in it.
const MAX_WORDS_OF_AN_ITEM: usize = 8;

/// What was found among the lines that were read ahead.
#[derive(Default)]
pub struct Found {
    pub tables: Vec<Table>,
    /// Whether the last of `tables` reaches the last of those lines.
    pub last_continues: bool,
    pub skipped: Vec<(u64, String)>,
    /// A line of the title that looks like a row. It may as well describe the order or the stock.
    pub row_in_title: Option<(u64, String)>,
    /// A skipped line below a table that may be an item.
    pub size_in_prose: Option<(u64, String)>,
}

impl Found {
    pub fn add(&mut self, mut table: Table, caption: &str, continues: bool) {
        // The first table is kept even if it has no rows, since they may yet arrive.
        let has_rows = table.lines.iter().any(|(_, line)| !is_blank(line));
        if has_rows || (continues && self.tables.is_empty()) {
            table.caption = caption.chars().take(MAX_CAPTION_CHARACTERS).collect::<String>().into();
            self.tables.push(table);
            self.last_continues = continues;
        }
    }

    pub fn skip(&mut self, number: u64, line: String) {
        self.skipped.extend((!is_blank(&line)).then_some((number, line)));
    }

    /// Skips a line of a document. Below a table, a short line with a size may add to that table.
    pub fn skip_prose(&mut self, number: u64, line: String) {
        let is_short = line.split_whitespace().count() <= MAX_WORDS_OF_AN_ITEM;
        let is_caption = line.starts_with(['#', '!']) || line.contains(':');
        if self.tables.iter().any(is_readable) && is_short && !is_caption && mentions_a_size(&line)
        {
            self.size_in_prose.get_or_insert_with(|| (number, line.clone()));
        }
        self.skip(number, line);
    }

    /// Drops the tables that are not to be read, and counts their lines as skipped. It drops none if
    /// it would drop all.
    fn keep(&mut self, is_kept: impl Fn(&Table) -> bool) {
        if self.tables.iter().any(&is_kept) {
            self.last_continues &= self.tables.last().is_some_and(&is_kept);
            let dropped: Vec<_> = self.tables.extract_if(.., |table| !is_kept(table)).collect();
            dropped
                .into_iter()
                .flat_map(|table| table.lines)
                .for_each(|(number, line)| self.skip(number, line));
        }
    }

    /// Keeps only the tables to read, and returns a doubt if the options do not choose among them.
    pub fn choose(&mut self, options: &ReadOptions) -> Option<Finding> {
        let header = options.header.filter(|&line| line > 0);
        match (options.table, header) {
            (Some(_), _) => self.keep(is_readable),
            (None, Some(_)) => self.keep(|table| table.header_line == header),
            (None, None) => self.keep(|table| is_readable(table) || may_be_a_list(table)),
        }
        // Rows without a header are too common in a document to count beside a table with one.
        self.keep(|table| table.header_line.is_some());
        let [first, others @ ..] = &self.tables[..] else { return None };
        let continues_first = |table: &Table| {
            (table.caption.is_empty() || table.caption == first.caption)
                && have_the_same_columns(table, first)
        };
        if options.table.is_none() && !others.iter().all(continues_first) {
            let error = ReadError::fatal(several_tables(&self.tables));
            return Some(Finding { error, is_strong: true });
        }
        let is_strong = self.size_in_prose.is_some();
        let skipped = self.size_in_prose.take().or(self.row_in_title.take());
        let (header_line, (line, text)) = first.header_line.zip(skipped)?;
        let error = ReadError::fatal_at(line, Doubt::SkippedSize { text, header_line });
        let is_undecided = options.table.is_none() && header.is_none() && is_readable(first);
        is_undecided.then_some(Finding { error, is_strong })
    }
}

fn is_readable(table: &Table) -> bool {
    table.unclear.is_none()
}

/// Whether some of the table's columns may be sides, though its header does not say so.
fn may_be_a_list(table: &Table) -> bool {
    table
        .unclear
        .as_ref()
        .and_then(ReadError::doubt)
        .is_some_and(|doubt| !doubt.remedies().is_empty())
}

fn have_the_same_columns(one: &Table, other: &Table) -> bool {
    let [one, other] = [one, other].map(|table| {
        let mut names: Vec<_> =
            table.layout.headings.iter().map(|heading| &heading.words).collect();
        names.sort();
        names
    });
    one == other
}

/// Tables with the same columns are likely to be one list, whose captions are its materials unless a
/// column gives those. Of tables that differ, the longest is likely to be the list.
fn several_tables(tables: &[Table]) -> Doubt {
    let is_one_header = tables.iter().all(|table| table.header_line == tables[0].header_line);
    let line = |table: &Table| {
        table.header_line.filter(|_| !is_one_header).or(table.lines.front().map(|row| row.0))
    };
    let mut together = [TableChoice::Apart, TableChoice::All].map(Remedy::Table);
    together.rotate_left(usize::from(!tables[0].layout.material.is_empty()));
    let mut by_length: Vec<_> = tables.iter().filter(|_| !is_one_header).collect();
    let readable: Vec<_> = tables.iter().filter(|table| is_readable(table)).collect();
    let are_alike = readable.len() > 1
        && readable.iter().all(|table| have_the_same_columns(table, readable[0]));
    if !are_alike {
        by_length.sort_by_key(|table| {
            let rows = table.lines.iter().filter(|(_, line)| !is_blank(line)).count();
            Reverse((is_readable(table), rows, table.layout.quantity.is_some()))
        });
    }
    let mut remedies: Vec<_> =
        by_length.iter().filter_map(|table| table.header_line.map(Remedy::Header)).collect();
    remedies.dedup();
    let at = if are_alike { 0 } else { remedies.len().min(1) };
    remedies.splice(at..at, together);
    Doubt::SeveralTables { lines: tables.iter().filter_map(line).collect(), remedies }
}
