//! Passes cells to sqlx and reads them back, in the same way for both databases.

use std::sync::Arc;

use sqlx::{Arguments, ColumnIndex, Decode, Encode, Row};

use super::table::{Cell, Type};

/// Adds `values` to the parameters of a statement.
pub fn bind<'a, A: Arguments>(
    arguments: &mut A,
    values: impl IntoIterator<Item = &'a Cell>,
) -> sqlx::Result<()>
where
    Option<i64>: Encode<'static, A::Database> + sqlx::Type<A::Database>,
    f64: Encode<'static, A::Database> + sqlx::Type<A::Database>,
    bool: Encode<'static, A::Database> + sqlx::Type<A::Database>,
    Arc<str>: Encode<'static, A::Database> + sqlx::Type<A::Database>,
{
    let mut values = values.into_iter();
    arguments.reserve(values.size_hint().0, 0);
    let added = values.try_for_each(|cell| match cell {
        Cell::Null => arguments.add(None::<i64>),
        Cell::Int(int) => arguments.add(Some(*int)),
        Cell::Real(real) => arguments.add(*real),
        Cell::Flag(flag) => arguments.add(*flag),
        Cell::Text(text) => arguments.add(text.clone()),
    });
    added.map_err(sqlx::Error::Encode)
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
