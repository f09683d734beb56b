//! Builds PostgreSQL's statements and decodes their results. A write takes one round trip for any
//! number of rows.

use std::sync::Arc;

use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::Query;
use sqlx::{Arguments, AssertSqlSafe, Postgres};

use crate::store::cells;
use crate::store::changes::{Changes, FENCE_COLUMNS, FENCE_CONDITION, FENCE_TYPES};
use crate::store::error::Result;
use crate::store::rows::ProgressRow;
use crate::store::sql::Sql;
use crate::store::table::{Cell, Field, Row, Rows, Type};

pub type Statement = Query<'static, Postgres, PgArguments>;

/// Makes a statement of `sql`, whose result has columns of these `types`.
pub fn query(sql: Sql, types: &[Type]) -> Result<Statement> {
    let (text, values) = cut_at_max_bytes(sql, types).into_parts();
    let mut arguments = PgArguments::default();
    cells::bind(&mut arguments, &values)?;
    Ok(sqlx::query_with(AssertSqlSafe(text), arguments))
}

/// Wraps the query so that its result ends at its limit of bytes. PostgreSQL must do the cutting,
/// because it sends the whole result at once.
fn cut_at_max_bytes(sql: Sql, types: &[Type]) -> Sql {
    let max_bytes = sql.max_bytes();
    if max_bytes == usize::MAX {
        return sql;
    }
    let columns: Vec<_> = (0..types.len()).map(|position| format!("c{position}")).collect();
    let texts =
        columns.iter().zip(types).filter(|(_, column_type)| matches!(column_type, Type::Text));
    let lengths = texts.map(|(column, _)| format!(" + coalesce(octet_length({column}), 0)"));
    let row_bytes = format!("{}{}", types.len() * size_of::<Cell>(), String::from_iter(lengths));
    let column_list = columns.join(", ");
    let head = format!(
        "SELECT {column_list} FROM (SELECT *, sum({row_bytes}) \
         OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before FROM ("
    );
    sql.prefixed(&head)
        .then(&format!(") AS listed ({column_list})) AS measured"))
        .with("WHERE coalesce(bytes_before, 0) < ?", max_bytes as u64)
}

/// The cells of a result, row after row.
pub fn decode(rows: Vec<PgRow>, types: &[Type]) -> Result<Vec<Cell>> {
    let mut cells = Vec::with_capacity(rows.len() * types.len());
    for row in &rows {
        cells::decode(row, types, &mut cells)?;
    }
    Ok(cells)
}

/// Stores the changes of the sessions that pass the fence, and selects those sessions.
///
/// It is one statement, so a replica that stalls cannot leave it half done. A session that another
/// replica has locked is treated as stale, so no commit waits or deadlocks.
pub fn fenced_commit(changes: Changes) -> Result<Statement> {
    let mut arguments = PgArguments::default();
    let progress = ProgressRow::TABLE;
    let fenced = unnest(&mut arguments, &changes.fenced, &[progress.types, &FENCE_TYPES].concat())?;
    let mut sql = format!(
        "WITH locked AS (SELECT session FROM progress WHERE session = ANY($1) FOR UPDATE SKIP LOCKED), \
         passed AS (UPDATE progress SET {} FROM {fenced} AS new ({}, {FENCE_COLUMNS}) \
             WHERE {FENCE_CONDITION} AND progress.session = ANY(ARRAY(SELECT session FROM locked)) \
             RETURNING progress.session)",
        progress.assignments("new"),
        progress.column_list(),
    );
    for Rows { table, cells } in &changes.rows {
        let source = format!(
            "SELECT * FROM {} AS new (session) WHERE session IN (SELECT session FROM passed)",
            unnest(&mut arguments, cells, table.types)?
        );
        sql += &format!(", new_{} AS ({})", table.name, table.insert(&source));
    }
    Ok(sqlx::query_with(AssertSqlSafe(sql + " SELECT session FROM passed"), arguments))
}

/// `last_clause` is added at the end of the statement.
pub fn insert(Rows { table, cells }: Rows, last_clause: &str) -> Result<Statement> {
    let mut arguments = PgArguments::default();
    let source =
        format!("SELECT * FROM {} {last_clause}", unnest(&mut arguments, &cells, table.types)?);
    Ok(sqlx::query_with(AssertSqlSafe(table.insert(&source)), arguments))
}

/// Binds each column as one array, so that a statement serves any number of rows. Returns the SQL
/// that turns those arrays back into rows.
fn unnest(arguments: &mut PgArguments, cells: &[Cell], types: &[Type]) -> Result<String> {
    fn array<F: Field>(column: impl Iterator<Item = Cell>) -> Vec<Option<F>> {
        column.map(F::from_cell).collect()
    }

    let mut placeholders = Vec::new();
    for (position, column_type) in types.iter().enumerate() {
        let column = cells.iter().skip(position).step_by(types.len()).cloned();
        let added = match column_type {
            Type::Int => arguments.add(array::<i64>(column)),
            Type::Real => arguments.add(array::<f64>(column)),
            Type::Flag => arguments.add(array::<bool>(column)),
            Type::Text => {
                let texts = array::<Arc<str>>(column);
                arguments.add(texts.iter().map(Option::as_deref).collect::<Vec<_>>())
            }
        };
        added.map_err(sqlx::Error::Encode)?;
        placeholders.push(format!("${}", arguments.len()));
    }
    Ok(format!("unnest({})", placeholders.join(", ")))
}
