//! Statements that both databases understand, and their results.

use std::sync::Arc;

use sqlx::query::Query;
use sqlx::{AssertSqlSafe, ColumnIndex, Database, Decode, Encode};

use super::error::Result;
use super::table::{Cell, Field, Row, Type};
use crate::session::SessionKey;

/// A statement. Its text comes from the program alone; every value is a bound parameter.
pub struct Sql {
    text: String,
    values: Vec<Cell>,
}

impl Sql {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), values: Vec::new() }
    }

    /// A text that already has a placeholder for each of the values.
    pub fn filled(text: String, values: impl IntoIterator<Item = Cell>) -> Self {
        Self { text, values: values.into_iter().collect() }
    }

    /// The rows of one session.
    pub fn select<R: Row>(session: SessionKey) -> Self {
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

    /// Puts the whole statement between two texts.
    pub fn within(self, before: &str, after: &str) -> Self {
        Self { text: format!("{before}{}{after}", self.text), ..self }
    }

    pub fn bound<DB: Database>(self) -> Statement<DB>
    where
        Option<i64>: for<'q> Encode<'q, DB> + sqlx::Type<DB>,
        f64: for<'q> Encode<'q, DB> + sqlx::Type<DB>,
        bool: for<'q> Encode<'q, DB> + sqlx::Type<DB>,
        Arc<str>: for<'q> Encode<'q, DB> + sqlx::Type<DB>,
    {
        self.values.into_iter().fold(
            sqlx::query(AssertSqlSafe(self.text)),
            |query, cell| match cell {
                Cell::Null => query.bind(None::<i64>),
                Cell::Int(int) => query.bind(Some(int)),
                Cell::Real(real) => query.bind(real),
                Cell::Flag(flag) => query.bind(flag),
                Cell::Text(text) => query.bind(text),
            },
        )
    }
}

pub type Statement<DB> = Query<'static, DB, <DB as Database>::Arguments>;

/// The cells of a result, row after row.
pub fn decode<R: sqlx::Row>(rows: Vec<R>, types: &[Type]) -> Result<Vec<Cell>>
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
