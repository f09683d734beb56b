//! Checks a PostgreSQL database before it is used, and brings its schema up to date.

use sqlx::migrate::MigrateError;
use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, Executor as _, PgConnection};

use super::pool::{ANSWER_TIMEOUT, with_timeout};
use crate::store::error::{Error, Result};
use crate::store::schema::{self, MIGRATIONS_TABLE, OpenMode};

/// A migration is tried several times, because it can deadlock with the statements of older
/// replicas that are still running.
const TRIES: usize = 5;
const DEADLOCK: &str = "40P01";

/// Returns a statement that tells the database which schema this program writes. Triggers refuse
/// this program's writes once a newer program has migrated the database.
pub fn declare_version() -> String {
    format!("SET packline.schema = {}", schema::VERSION)
}

/// Checks the database, and migrates it for a server. sqlx holds a lock while it migrates, so
/// replicas may start together.
pub async fn prepare(options: &PgConnectOptions, mode: OpenMode) -> Result<()> {
    let mut retries_left = 1..TRIES;
    loop {
        let mut connection = with_timeout(ANSWER_TIMEOUT, options.connect()).await?;
        let version = with_timeout(ANSWER_TIMEOUT, stored_version(&mut connection)).await?;
        if version.is_none() {
            check_is_suitable(&mut connection).await?;
        }
        schema::refuse_newer(version.unwrap_or(0))?;
        if mode.is_serving() {
            connection.execute(AssertSqlSafe(declare_version())).await?;
            match schema::migrator(schema::POSTGRES).run(&mut connection).await {
                Err(error) if is_deadlock(&error) && retries_left.next().is_some() => continue,
                migrated => migrated?,
            }
        } else {
            schema::refuse_older(version.unwrap_or(0))?;
        }
        return Ok(connection.close().await?);
    }
}

/// Returns `None` if Packline has never used the database.
async fn stored_version(connection: &mut PgConnection) -> sqlx::Result<Option<i64>> {
    let exists = sqlx::query_scalar("SELECT to_regclass($1) IS NOT NULL").bind(MIGRATIONS_TABLE);
    let exists: bool = exists.fetch_one(&mut *connection).await?;
    if !exists {
        return Ok(None);
    }
    sqlx::query_scalar(AssertSqlSafe(schema::select_version())).fetch_one(connection).await
}

fn is_deadlock(error: &MigrateError) -> bool {
    let MigrateError::ExecuteMigration(sqlx::Error::Database(cause), _) = error else {
        return false;
    };
    cause.code().is_some_and(|code| code == DEADLOCK)
}

/// Checks that a new database is empty and has a suitable encoding, before anything is written to
/// it.
async fn check_is_suitable(connection: &mut PgConnection) -> Result<()> {
    // This is one statement, because another replica may be creating our tables at the same time.
    let (encoding, has_foreign_tables): (String, bool) = sqlx::query_as(
        "SELECT current_setting('server_encoding'), count(*) > 0 AND NOT bool_or(tablename = $1) \
         FROM pg_tables WHERE schemaname = current_schema()",
    )
    .bind(MIGRATIONS_TABLE)
    .fetch_one(connection)
    .await?;
    let complaint = match encoding.as_str() {
        _ if has_foreign_tables => {
            "it holds another program's tables: give a database of its own".into()
        }
        "UTF8" | "SQL_ASCII" => return Ok(()),
        _ => {
            format!("its encoding {encoding} cannot hold every id: create one with ENCODING 'UTF8'")
        }
    };
    Err(Error::Refused(complaint))
}
