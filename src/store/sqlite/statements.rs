//! Runs statements on a connection. Each is prepared once, and then kept.

use std::sync::LazyLock;

use rusqlite::types::{FromSql, ToSqlOutput, ValueRef};
use rusqlite::{Connection, ToSql, params_from_iter};

use super::placements;
use crate::session::SessionKey;
use crate::store::changes::{Changes, FENCED_WIDTH};
use crate::store::error::Result;
use crate::store::rows::ProgressRow;
use crate::store::sql::Sql;
use crate::store::table::{Cell, Field, Row, Rows, Type};

/// A deferred transaction would fail at once if it met a lock as it began to write.
pub const BEGIN_WRITING: &str = "BEGIN IMMEDIATE";

/// Takes a row of [`Changes::fenced`], and changes nothing unless the fence holds.
static FENCED_UPDATE: LazyLock<String> = LazyLock::new(|| {
    let columns = (1..).zip(ProgressRow::TABLE.columns).skip(1);
    let set: Vec<_> = columns.map(|(number, name)| format!("{name} = ?{number}")).collect();
    format!(
        "UPDATE progress SET {} WHERE session = ?1 AND last_event = ? AND writer = ?",
        set.join(", ")
    )
});

/// Stores the changes of the sessions that pass the fence, and returns those sessions.
pub fn fenced_commit(connection: &Connection, changes: &Changes) -> Result<Vec<SessionKey>> {
    connection.prepare_cached(BEGIN_WRITING)?.execute([])?;
    let (mut passed, mut stale) = (Vec::with_capacity(changes.sessions.len()), Vec::new());
    let mut update = connection.prepare_cached(&FENCED_UPDATE)?;
    for (&session, row) in changes.sessions.iter().zip(changes.fenced.chunks(FENCED_WIDTH)) {
        match update.execute(params_from_iter(row))? {
            0 => stale.push(session.into_cell()),
            _ => passed.push(session),
        }
    }
    for rows in &changes.rows {
        if placements::is_view(rows.table) {
            placements::insert(connection, rows, &stale)?;
        } else {
            insert(connection, rows.table.name, rows, &stale)?;
        }
    }
    connection.prepare_cached("COMMIT")?.execute([])?;
    Ok(passed)
}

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
    let (text, values) = sql.into_parts();
    // To SQLite `$2` is a name, and `?2` the second value.
    let mut statement = connection.prepare_cached(&text.replace('$', "?"))?;
    let (mut rows, mut cells) = (statement.query(params_from_iter(&values[..]))?, Vec::new());
    while let Some(row) = rows.next()? {
        for (column, kind) in types.iter().enumerate() {
            let cell = match kind {
                Type::Int => row.get::<_, Option<_>>(column)?.map(Cell::Int),
                Type::Real => row.get::<_, Option<_>>(column)?.map(Cell::Real),
                Type::Flag => row.get::<_, Option<_>>(column)?.map(Cell::Flag),
                Type::Text => row.get::<_, Option<_>>(column)?.map(Cell::Text),
            };
            cells.push(cell.unwrap_or(Cell::Null));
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
