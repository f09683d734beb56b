//! Reads a list in parts of bounded size. One row can hold 30 KB, so a count of rows is no bound.

use super::error::Result;
use super::executor::Executor;
use super::sql::Sql;
use super::table::{Cell, Row, Type};

/// How much one read may return. The row that passes `bytes` is still returned.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub rows: usize,
    /// As [`Cell::bytes`] counts them.
    pub bytes: usize,
}

/// The first entries of a list.
pub struct Part<T> {
    pub entries: Vec<T>,
    /// It is also true if the last entry of the list happens to use up the bytes.
    pub has_more: bool,
    bytes: usize,
}

impl Extent {
    pub const fn rows(rows: usize) -> Self {
        Self { rows, bytes: usize::MAX }
    }

    /// What is left after `part`.
    pub(super) fn after<T>(self, part: &Part<T>) -> Self {
        Self { rows: self.rows - part.entries.len(), bytes: self.bytes.saturating_sub(part.bytes) }
    }
}

impl<T> Part<T> {
    pub(super) fn whole(entries: Vec<T>) -> Self {
        Self { entries, has_more: false, bytes: 0 }
    }

    pub fn try_map<U, E>(
        self,
        convert: impl Fn(T) -> std::result::Result<U, E>,
    ) -> std::result::Result<Part<U>, E> {
        let entries =
            self.entries.into_iter().map(convert).collect::<std::result::Result<_, _>>()?;
        Ok(Part { entries, has_more: self.has_more, bytes: self.bytes })
    }

    pub(super) fn append(&mut self, next: Self) {
        self.entries.extend(next.entries);
        (self.has_more, self.bytes) = (next.has_more, self.bytes + next.bytes);
    }
}

impl Executor<'_> {
    /// The first rows of a query in the order of the columns `order`, each turned into an entry.
    pub(super) async fn part<R: Row, T>(
        &mut self,
        sql: Sql,
        order: &str,
        extent: Extent,
        into_entry: impl Fn(R) -> Result<T>,
    ) -> Result<Part<T>> {
        let read = |row: &[Cell]| into_entry(R::read(&mut row.iter().cloned())?);
        self.part_of_cells(sql, R::TABLE.types, order, extent, read).await
    }

    /// The same for a query that joins tables.
    pub(super) async fn part_of_cells<T>(
        &mut self,
        sql: Sql,
        types: &[Type],
        order: &str,
        extent: Extent,
        read: impl Fn(&[Cell]) -> Result<T>,
    ) -> Result<Part<T>> {
        let sql = sql.first_by(order, extent.rows.saturating_add(1)).within_bytes(extent.bytes);
        let cells = self.cells(sql, types).await?;
        let (rows, bytes) = (cells.chunks(types.len()), cells.iter().map(Cell::bytes).sum());
        let has_more = rows.len() > extent.rows || bytes >= extent.bytes;
        Ok(Part {
            entries: rows.take(extent.rows).map(read).collect::<Result<_>>()?,
            has_more,
            bytes,
        })
    }
}
