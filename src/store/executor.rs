//! Runs statements on either database.

use std::sync::Arc;

use serde_json::Value;

use super::error::{Error, Result};
use super::sql::{Sql, decode};
use super::table::{Cell, Field, Row, Rows, Type, read_field};
use super::{postgres, sqlite};

/// A pool, in which each statement sees the newest commit, or one transaction.
pub enum Executor<'a> {
    SqlitePool(&'a sqlx::SqlitePool),
    Sqlite(sqlx::Transaction<'static, sqlx::Sqlite>),
    PostgresPool(&'a postgres::Pool),
    Postgres(Box<postgres::Connection>),
}

impl Executor<'_> {
    pub(super) fn is_sqlite(&self) -> bool {
        matches!(self, Self::SqlitePool(_) | Self::Sqlite(_))
    }

    /// The result's cells, row after row.
    pub(super) async fn cells(&mut self, sql: Sql, types: &[Type]) -> Result<Vec<Cell>> {
        match self {
            Self::SqlitePool(pool) => decode(sql.bound().fetch_all(*pool).await?, types),
            Self::Sqlite(tx) => decode(sql.bound().fetch_all(&mut **tx).await?, types),
            Self::PostgresPool(pool) => decode(pool.fetch(sql.bound()).await?, types),
            Self::Postgres(tx) => decode(tx.fetch(sql.bound()).await?, types),
        }
    }

    pub(super) async fn rows<R: Row>(&mut self, sql: Sql) -> Result<Vec<R>> {
        let mut cells = self.cells(sql, R::TABLE.types).await?.into_iter();
        (0..cells.len() / R::TABLE.types.len()).map(|_| R::read(&mut cells)).collect()
    }

    /// [`rows`](Self::rows) for thousands of rows of whole numbers and text. sqlx hands over each of
    /// SQLite's rows between threads and copies each cell, which takes far longer than reading them
    /// as one JSON text.
    pub(super) async fn many_rows<R: Row>(&mut self, sql: Sql) -> Result<Vec<R>> {
        if !self.is_sqlite() {
            return self.rows(sql).await;
        }
        let as_json =
            format!("SELECT json_group_array(json_array({})) FROM (", R::TABLE.column_list());
        let json = self.column::<Arc<str>>(sql.within(&as_json, ")")).await?.pop();
        let rows: Vec<Vec<Value>> = serde_json::from_str(&json.unwrap_or_default())
            .map_err(|_| Error::bad_value(R::TABLE.name))?;
        let cell = |value: Value| match value {
            Value::String(text) => Cell::Text(text.into()),
            other => other.as_i64().map_or(Cell::Null, Cell::Int),
        };
        rows.into_iter().map(|row| R::read(&mut row.into_iter().map(cell))).collect()
    }

    /// The result of a query for one column.
    pub(super) async fn column<F: Field>(&mut self, sql: Sql) -> Result<Vec<F>> {
        let cells = self.cells(sql, &[F::TYPE]).await?;
        cells.into_iter().map(|cell| read_field(Some(cell), "a column")).collect()
    }

    /// The first row of a query for two columns.
    pub(super) async fn pair<A: Field, B: Field>(&mut self, sql: Sql) -> Result<Option<(A, B)>> {
        let mut cells = self.cells(sql, &[A::TYPE, B::TYPE]).await?.into_iter();
        let Some(first) = cells.next() else { return Ok(None) };
        Ok(Some((read_field(Some(first), "a column")?, read_field(cells.next(), "a column")?)))
    }

    pub(super) async fn execute(&mut self, sql: Sql) -> Result<()> {
        self.cells(sql, &[]).await.map(drop)
    }

    pub(super) async fn insert(&mut self, rows: Rows) -> Result<()> {
        let statements = match self {
            Self::SqlitePool(_) | Self::Sqlite(_) => sqlite::inserts(rows),
            Self::PostgresPool(pool) => return pool.fetch(postgres::insert(rows)?).await.map(drop),
            Self::Postgres(tx) => return tx.fetch(postgres::insert(rows)?).await.map(drop),
        };
        for statement in statements {
            self.execute(statement).await?;
        }
        Ok(())
    }

    pub(super) async fn commit(self) -> Result<()> {
        match self {
            Self::Sqlite(tx) => Ok(tx.commit().await?),
            Self::Postgres(tx) => tx.commit().await,
            Self::SqlitePool(_) | Self::PostgresPool(_) => Ok(()),
        }
    }
}
