//! Brings a file's schema up to date, and records that as sqlx does on PostgreSQL.

use std::time::Instant;

use rusqlite::{Connection, OptionalExtension, params};
use sqlx::migrate::{MigrateError, Migration};

use super::statements::BEGIN_WRITING;
use crate::store::error::{Error, Result};
use crate::store::schema::{self, MIGRATIONS_TABLE};

/// After an error the connection must be closed, which takes back the migration that failed.
pub fn migrate(connection: &Connection) -> Result<()> {
    connection.execute_batch(&format!(
        "CREATE TABLE IF NOT EXISTS {MIGRATIONS_TABLE} (
            version BIGINT PRIMARY KEY,
            description TEXT NOT NULL,
            installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
            success BOOLEAN NOT NULL,
            checksum BLOB NOT NULL,
            execution_time BIGINT NOT NULL
        )"
    ))?;
    let select = format!("SELECT checksum FROM {MIGRATIONS_TABLE} WHERE version = ?");
    for migration in schema::migrations(schema::SQLITE) {
        let version = migration.version;
        match connection.query_one(&select, [version], |row| row.get::<_, Vec<u8>>(0)).optional()? {
            Some(checksum) if checksum == *migration.checksum => {}
            Some(_) => return Err(MigrateError::VersionMismatch(version).into()),
            None => apply(connection, &migration).map_err(|error| {
                Error::Refused(format!("it cannot be migrated to schema {version}: {error}"))
            })?,
        }
    }
    Ok(())
}

fn apply(connection: &Connection, migration: &Migration) -> Result<()> {
    let (began, Migration { version, description, checksum, sql, .. }) =
        (Instant::now(), migration);
    connection.execute_batch(BEGIN_WRITING)?;
    connection.execute_batch(sql.as_str())?;
    let record = format!(
        "INSERT INTO {MIGRATIONS_TABLE} (version, description, success, checksum, execution_time) \
         VALUES (?, ?, true, ?, ?)"
    );
    let nanoseconds = began.elapsed().as_nanos() as i64;
    connection.execute(&record, params![version, &**description, &**checksum, nanoseconds])?;
    Ok(connection.execute_batch("COMMIT")?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_ran_another_text_of_a_migration_is_refused() {
        let connection = Connection::open_in_memory().unwrap();
        migrate(&connection).unwrap();
        migrate(&connection).unwrap();
        let change = format!("UPDATE {MIGRATIONS_TABLE} SET checksum = x'00' WHERE version = 2");
        connection.execute_batch(&change).unwrap();
        let refusal = migrate(&connection).unwrap_err().to_string();
        assert!(refusal.contains("migration 2") && refusal.contains("modified"), "{refusal}");
    }
}
