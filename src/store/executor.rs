//! Runs statements on either database.

use futures_util::future::BoxFuture;
use sqlx::SqlitePool;

use super::error::{Error, Result};
use super::sql::Sql;
use super::table::{Cell, Field, Row, Rows, Table, Type, read_field};
use super::{postgres, sqlite};

/// Runs statements either on a pool, where each sees the newest commit, or in one transaction.
pub enum Executor<'a> {
    SqlitePool(&'a SqlitePool),
    Sqlite(sqlite::Transaction),
    PostgresPool(&'a postgres::Pool),
    Postgres(Box<postgres::Connection>),
}

impl Executor<'_> {
    pub(super) fn is_sqlite(&self) -> bool {
        matches!(self, Self::SqlitePool(_) | Self::Sqlite(_))
    }

    /// Runs a statement, and returns the cells of its result, row after row.
    ///
    /// The future is boxed. Otherwise it would add some kilobytes to the future of every request.
    pub(super) fn cells<'s>(
        &'s mut self,
        sql: Sql,
        types: &'s [Type],
    ) -> BoxFuture<'s, Result<Vec<Cell>>> {
        Box::pin(async move {
            match self {
                Self::SqlitePool(pool) => {
                    sqlite::fetch(&mut *pool.acquire().await?, sql, types).await
                }
                Self::Sqlite(transaction) => sqlite::fetch(transaction, sql, types).await,
                Self::PostgresPool(pool) => {
                    postgres::decode(pool.fetch(postgres::query(sql, types)?).await?, types)
                }
                Self::Postgres(transaction) => {
                    postgres::decode(transaction.fetch(postgres::query(sql, types)?).await?, types)
                }
            }
        })
    }

    pub(super) async fn rows<R: Row>(&mut self, sql: Sql) -> Result<Vec<R>> {
        let mut cells = self.cells(sql, R::TABLE.types).await?.into_iter();
        (0..cells.len() / R::TABLE.types.len()).map(|_| R::read(&mut cells)).collect()
    }

    /// Runs a query that selects one column, and returns its values.
    pub(super) async fn column<F: Field>(&mut self, sql: Sql) -> Result<Vec<F>> {
        let cells = self.cells(sql, &[F::TYPE]).await?;
        cells.into_iter().map(|cell| read_field(Some(cell), "a column")).collect()
    }

    /// Runs a query that selects two columns, and returns its first row.
    pub(super) async fn pair<A: Field, B: Field>(&mut self, sql: Sql) -> Result<Option<(A, B)>> {
        let mut cells = self.cells(sql, &[A::TYPE, B::TYPE]).await?.into_iter();
        let Some(first) = cells.next() else { return Ok(None) };
        Ok(Some((read_field(Some(first), "a column")?, read_field(cells.next(), "a column")?)))
    }

    pub(super) async fn execute(&mut self, sql: Sql) -> Result<()> {
        self.cells(sql, &[]).await.map(drop)
    }

    pub(super) async fn insert(&mut self, rows: Rows) -> Result<()> {
        let sqlite_table = sqlite::placements::table_to_change(rows.table);
        match self {
            Self::Sqlite(transaction) => sqlite::insert(transaction, sqlite_table, &rows).await,
            Self::Postgres(transaction) => {
                transaction.fetch(postgres::insert(rows, "")?).await.map(drop)
            }
            Self::SqlitePool(_) | Self::PostgresPool(_) => {
                Err(Error::Statement("an insert needs a transaction".into()))
            }
        }
    }

    /// Prepares this transaction to delete any of the table's rows, and returns the table name to
    /// use in the `DELETE`.
    pub(super) async fn prepare_to_delete(&mut self, table: &Table) -> Result<&'static str> {
        let Self::Sqlite(transaction) = self else { return Ok(table.name) };
        if sqlite::placements::is_view(table) {
            sqlite::placements::move_recent(transaction).await?;
        }
        Ok(sqlite::placements::table_to_change(table))
    }

    pub(super) async fn commit(self) -> Result<()> {
        match self {
            Self::Sqlite(transaction) => Ok(transaction.commit().await?),
            Self::Postgres(transaction) => transaction.commit().await,
            Self::SqlitePool(_) | Self::PostgresPool(_) => Ok(()),
        }
    }
}
