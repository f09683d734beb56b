//! Reads a list in parts of bounded size. One row can hold 30 KB, so a limit on rows alone is not
//! enough.

use super::error::Result;
use super::executor::Executor;
use super::sql::Sql;
use super::table::{Cell, Row, Type};

/// How much one read may return. The row that crosses the limit on bytes is still returned.
#[derive(Clone, Copy, Debug)]
pub struct ReadLimit {
    pub rows: usize,
    /// The limit on the sum of [`Cell::bytes`].
    pub bytes: usize,
}

/// The first entries of a list.
pub struct Part<T> {
    pub entries: Vec<T>,
    /// Whether more entries may follow. It can be true although none do, if the list's last entry
    /// reaches the limit on bytes.
    pub has_more: bool,
    bytes: usize,
}

impl ReadLimit {
    pub const fn rows(rows: usize) -> Self {
        Self { rows, bytes: usize::MAX }
    }

    /// Returns what is left of this limit after `part` was read.
    pub(super) fn minus<T>(self, part: &Part<T>) -> Self {
        Self { rows: self.rows - part.entries.len(), bytes: self.bytes.saturating_sub(part.bytes) }
    }
}

impl<T> Part<T> {
    pub(super) fn whole(entries: Vec<T>) -> Self {
        Self::new(entries, false)
    }

    pub(super) fn new(entries: Vec<T>, has_more: bool) -> Self {
        Self { entries, has_more, bytes: 0 }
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
    /// Reads the first rows of a query, sorted by the columns `order`, and turns each row into an
    /// entry.
    pub(super) async fn part<R: Row, T>(
        &mut self,
        sql: Sql,
        order: &str,
        read_limit: ReadLimit,
        into_entry: impl Fn(R) -> Result<T>,
    ) -> Result<Part<T>> {
        let read = |row: &[Cell]| into_entry(R::read(&mut row.iter().cloned())?);
        self.part_of_cells(sql, R::TABLE.types, order, read_limit, read).await
    }

    /// Like [`part`](Self::part), for a query that joins tables and so has no row type.
    pub(super) async fn part_of_cells<T>(
        &mut self,
        sql: Sql,
        types: &[Type],
        order: &str,
        read_limit: ReadLimit,
        read: impl Fn(&[Cell]) -> Result<T>,
    ) -> Result<Part<T>> {
        let sql = sql
            .order_and_limit(order, read_limit.rows.saturating_add(1))
            .limit_bytes(read_limit.bytes);
        let cells = self.cells(sql, types).await?;
        let (rows, bytes) = (cells.chunks(types.len()), cells.iter().map(Cell::bytes).sum());
        let has_more = rows.len() > read_limit.rows || bytes >= read_limit.bytes;
        Ok(Part {
            entries: rows.take(read_limit.rows).map(read).collect::<Result<_>>()?,
            has_more,
            bytes,
        })
    }
}
