//! Runs SQL that both databases understand.

use std::sync::Arc;

use serde_json::Value;
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, ColumnIndex, Database, Decode, Encode, Postgres, Sqlite, Transaction};

use super::table::{Cell, Field, Row, Rows, Type, damaged, read_field};
use super::{Result, postgres, sqlite};

/// A way to the database: a pool, or one transaction.
pub enum Link<'a> {
    SqlitePool(&'a sqlx::SqlitePool),
    Sqlite(Transaction<'static, Sqlite>),
    PostgresPool(&'a sqlx::PgPool),
    Postgres(Transaction<'static, Postgres>),
}

/// A statement. Its text comes from the program alone; every value is a bound parameter.
pub struct Sql {
    text: String,
    values: Vec<Cell>,
}

impl Sql {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), values: Vec::new() }
    }

    /// The rows of one session.
    pub fn select<R: Row>(session: u64) -> Self {
        let select = format!("SELECT {} FROM {}", R::TABLE.column_list(), R::TABLE.name);
        Self::new(select).with("WHERE session = ?", session)
    }

    pub fn then(mut self, clause: &str) -> Self {
        self.text.push(' ');
        self.text.push_str(clause);
        self
    }

    /// Adds a clause in which each `?` stands for `value`.
    pub fn with(mut self, clause: &str, value: impl Field) -> Self {
        self.values.push(value.into_cell());
        let placeholder = format!("${}", self.values.len());
        self.then(&clause.replace('?', &placeholder))
    }

    pub fn with_some(self, clause: &str, value: Option<impl Field>) -> Self {
        match value {
            Some(value) => self.with(clause, value),
            None => self,
        }
    }

    pub fn first_by(self, column: &str, limit: usize) -> Self {
        self.with(&format!("ORDER BY {column} LIMIT ?"), limit as u64)
    }
}

type Statement<DB> = Query<'static, DB, <DB as Database>::Arguments>;

/// The statement `text`, with its parameters.
pub fn bound<DB: Database>(text: String, values: impl IntoIterator<Item = Cell>) -> Statement<DB>
where
    Option<i64>: for<'q> Encode<'q, DB> + sqlx::Type<DB>,
    f64: for<'q> Encode<'q, DB> + sqlx::Type<DB>,
    bool: for<'q> Encode<'q, DB> + sqlx::Type<DB>,
    Arc<str>: for<'q> Encode<'q, DB> + sqlx::Type<DB>,
{
    values.into_iter().fold(sqlx::query(AssertSqlSafe(text)), |query, cell| match cell {
        Cell::Null => query.bind(None::<i64>),
        Cell::Int(int) => query.bind(Some(int)),
        Cell::Real(real) => query.bind(real),
        Cell::Flag(flag) => query.bind(flag),
        Cell::Text(text) => query.bind(text),
    })
}

fn decode<R: sqlx::Row>(rows: Vec<R>, types: &[Type]) -> Result<Vec<Cell>>
where
    usize: ColumnIndex<R>,
    i64: for<'r> Decode<'r, R::Database>,
    f64: for<'r> Decode<'r, R::Database>,
    bool: for<'r> Decode<'r, R::Database>,
    for<'r> &'r str: Decode<'r, R::Database>,
{
    let mut cells = Vec::with_capacity(rows.len() * types.len());
    for row in rows {
        for (column, kind) in types.iter().enumerate() {
            // The schema fixes each column's type, so sqlx need not check it for every cell.
            let cell = match kind {
                Type::Int => row.try_get_unchecked::<Option<i64>, _>(column)?.map(Cell::Int),
                Type::Real => row.try_get_unchecked::<Option<f64>, _>(column)?.map(Cell::Real),
                Type::Flag => row.try_get_unchecked::<Option<bool>, _>(column)?.map(Cell::Flag),
                Type::Text => row
                    .try_get_unchecked::<Option<&str>, _>(column)?
                    .map(|text| Cell::Text(text.into())),
            };
            cells.push(cell.unwrap_or(Cell::Null));
        }
    }
    Ok(cells)
}

impl Link<'_> {
    /// The result's cells, row after row.
    pub(super) async fn cells(&mut self, sql: Sql, types: &[Type]) -> Result<Vec<Cell>> {
        let Sql { text, values } = sql;
        match self {
            Self::SqlitePool(pool) => decode(bound(text, values).fetch_all(*pool).await?, types),
            Self::Sqlite(tx) => decode(bound(text, values).fetch_all(&mut **tx).await?, types),
            Self::PostgresPool(pool) => {
                decode(postgres::in_time(bound(text, values).fetch_all(*pool)).await?, types)
            }
            Self::Postgres(tx) => {
                decode(postgres::in_time(bound(text, values).fetch_all(&mut **tx)).await?, types)
            }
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
        if let Self::PostgresPool(_) | Self::Postgres(_) = self {
            return self.rows(sql).await;
        }
        let (columns, rows) = (R::TABLE.column_list(), sql.text);
        let text = format!("SELECT json_group_array(json_array({columns})) FROM ({rows})");
        let json = self.column::<Arc<str>>(Sql { text, ..sql }).await?.pop().unwrap_or_default();
        let rows: Vec<Vec<Value>> =
            serde_json::from_str(&json).map_err(|_| damaged(R::TABLE.name))?;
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

    pub(super) async fn execute(&mut self, sql: Sql) -> Result<()> {
        self.cells(sql, &[]).await.map(drop)
    }

    pub(super) async fn insert(&mut self, rows: Rows) -> Result<()> {
        match self {
            Self::SqlitePool(pool) => sqlite::insert(&mut *pool.acquire().await?, rows).await,
            Self::Sqlite(tx) => sqlite::insert(tx, rows).await,
            Self::PostgresPool(pool) => postgres::insert(&mut *pool.acquire().await?, rows).await,
            Self::Postgres(tx) => postgres::insert(tx, rows).await,
        }
    }

    pub(super) async fn commit(self) -> Result<()> {
        match self {
            Self::Sqlite(tx) => Ok(tx.commit().await?),
            Self::Postgres(tx) => postgres::in_time(tx.commit()).await,
            Self::SqlitePool(_) | Self::PostgresPool(_) => Ok(()),
        }
    }
}
