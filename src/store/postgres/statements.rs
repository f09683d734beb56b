//! The statements that write any number of rows in one round trip.

use std::sync::Arc;

use sqlx::postgres::PgArguments;
use sqlx::{Arguments, AssertSqlSafe, Postgres};

use crate::store::changes::{Changes, FENCE_COLUMNS, FENCE_HOLDS, FENCE_TYPES};
use crate::store::error::Result;
use crate::store::rows::ProgressRow;
use crate::store::sql::Statement;
use crate::store::table::{Cell, Field, Row, Rows, Type};

/// Stores the changes of the sessions that pass the fence, and selects those sessions.
///
/// It is one statement, so a replica that stalls cannot leave it half done. A session that another
/// replica has locked counts as having lost at the fence, so nobody waits or deadlocks.
pub fn fenced_commit(changes: Changes) -> Result<Statement<Postgres>> {
    let mut arguments = PgArguments::default();
    let progress = ProgressRow::TABLE;
    let fenced = unnest(&mut arguments, &changes.fenced, &[progress.types, &FENCE_TYPES].concat())?;
    let mut sql = format!(
        "WITH locked AS (SELECT session FROM progress WHERE session = ANY($1) FOR UPDATE SKIP LOCKED), \
         passed AS (UPDATE progress SET {} FROM {fenced} AS new ({}, {FENCE_COLUMNS}) \
             WHERE {FENCE_HOLDS} AND progress.session = ANY(ARRAY(SELECT session FROM locked)) \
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

pub fn insert(Rows { table, cells }: Rows) -> Result<Statement<Postgres>> {
    let mut arguments = PgArguments::default();
    let source = format!("SELECT * FROM {}", unnest(&mut arguments, &cells, table.types)?);
    Ok(sqlx::query_with(AssertSqlSafe(table.insert(&source)), arguments))
}

/// Binds each column as one array, so that a statement serves any number of rows.
fn unnest(arguments: &mut PgArguments, cells: &[Cell], types: &[Type]) -> Result<String> {
    fn array<F: Field>(column: impl Iterator<Item = Cell>) -> Vec<Option<F>> {
        column.map(F::from_cell).collect()
    }

    let mut placeholders = Vec::new();
    for (position, kind) in types.iter().enumerate() {
        let column = cells.iter().skip(position).step_by(types.len()).cloned();
        let added = match kind {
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
