//! Runs statements on a connection. Each is prepared once, and then kept.

use rusqlite::types::{FromSql, ToSqlOutput, ValueRef};
use rusqlite::{Connection, ToSql, params_from_iter};

use crate::store::error::Result;
use crate::store::sql::Sql;
use crate::store::table::{Cell, Rows, Type};

/// A deferred transaction would fail at once if it met a lock as it began to write.
pub const BEGIN_WRITING: &str = "BEGIN IMMEDIATE";

/// Inserts the rows, except those of some sessions.
pub fn insert(
    connection: &Connection,
    into: &str,
    Rows { table, cells }: &Rows,
    except: &[Cell],
) -> Result<()> {
    let width = table.columns.len();
    let values = format!("VALUES ({}?)", "?, ".repeat(width - 1));
    let mut insert = connection.prepare_cached(&table.insert_into(into, &values))?;
    for row in cells.chunks(width).filter(|row| !except.contains(&row[0])) {
        insert.execute(params_from_iter(row))?;
    }
    Ok(())
}

/// The cells of a statement's result, row after row.
pub fn cells(connection: &Connection, sql: Sql, types: &[Type]) -> Result<Vec<Cell>> {
    let (mut bytes_left, (text, values)) = (sql.max_bytes(), sql.into_parts());
    // To SQLite `$2` is a name, and `?2` the second value.
    let mut statement = connection.prepare_cached(&text.replace('$', "?"))?;
    let (mut rows, mut cells) = (statement.query(params_from_iter(&values[..]))?, Vec::new());
    while bytes_left > 0
        && let Some(row) = rows.next()?
    {
        for (column, kind) in types.iter().enumerate() {
            let cell = match kind {
                Type::Int => row.get::<_, Option<_>>(column)?.map(Cell::Int),
                Type::Real => row.get::<_, Option<_>>(column)?.map(Cell::Real),
                Type::Flag => row.get::<_, Option<_>>(column)?.map(Cell::Flag),
                Type::Text => row.get::<_, Option<_>>(column)?.map(Cell::Text),
            };
            let cell = cell.unwrap_or(Cell::Null);
            bytes_left = bytes_left.saturating_sub(cell.bytes());
            cells.push(cell);
        }
    }
    Ok(cells)
}

/// The first value of a query's result.
pub fn value<T: FromSql>(connection: &Connection, query: &str) -> Result<T> {
    Ok(connection.query_row(query, [], |row| row.get(0))?)
}

impl ToSql for Cell {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(ToSqlOutput::Borrowed(match self {
            Self::Null => ValueRef::Null,
            Self::Int(int) => ValueRef::Integer(*int),
            Self::Real(real) => ValueRef::Real(*real),
            Self::Flag(flag) => ValueRef::Integer((*flag).into()),
            Self::Text(text) => ValueRef::Text(text.as_bytes()),
        }))
    }
}
