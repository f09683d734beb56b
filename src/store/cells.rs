//! Passes cells to sqlx and reads them back, in the same way for both databases.

use std::sync::Arc;

use sqlx::query::Query;
use sqlx::{AssertSqlSafe, ColumnIndex, Database, Decode, Encode, Row};

use super::table::{Cell, Type};

/// A statement with its parameters, ready to run.
pub type Statement<DB> = Query<'static, DB, <DB as Database>::Arguments>;

/// Makes a statement of `text`, with `values` as its parameters.
pub fn statement<DB: Database>(
    text: String,
    values: impl IntoIterator<Item = Cell>,
) -> Statement<DB>
where
    Option<i64>: Encode<'static, DB> + sqlx::Type<DB>,
    f64: Encode<'static, DB> + sqlx::Type<DB>,
    bool: Encode<'static, DB> + sqlx::Type<DB>,
    Arc<str>: Encode<'static, DB> + sqlx::Type<DB>,
{
    values.into_iter().fold(sqlx::query(AssertSqlSafe(text)), |query, cell| match cell {
        Cell::Null => query.bind(None::<i64>),
        Cell::Int(int) => query.bind(Some(int)),
        Cell::Real(real) => query.bind(real),
        Cell::Flag(flag) => query.bind(flag),
        Cell::Text(text) => query.bind(text),
    })
}

/// Appends the columns of `row` to `cells`.
pub fn decode<'r, R: Row>(row: &'r R, types: &[Type], cells: &mut Vec<Cell>) -> sqlx::Result<()>
where
    usize: ColumnIndex<R>,
    i64: Decode<'r, R::Database>,
    f64: Decode<'r, R::Database>,
    bool: Decode<'r, R::Database>,
    &'r str: Decode<'r, R::Database>,
{
    for (column, column_type) in types.iter().enumerate() {
        // The schema fixes each column's type, so sqlx need not check it for every cell.
        let cell = match column_type {
            Type::Int => row.try_get_unchecked::<Option<i64>, _>(column)?.map(Cell::Int),
            Type::Real => row.try_get_unchecked::<Option<f64>, _>(column)?.map(Cell::Real),
            Type::Flag => row.try_get_unchecked::<Option<bool>, _>(column)?.map(Cell::Flag),
            Type::Text => row
                .try_get_unchecked::<Option<&str>, _>(column)?
                .map(|text| Cell::Text(text.into())),
        };
        cells.push(cell.unwrap_or(Cell::Null));
    }
    Ok(())
}
