//! Commits a small group of placements to SQLite in one statement.
//!
//! sqlx runs a connection on a thread of its own, and a transaction takes four round trips to it.
//! Together those cost about as much as the `fsync`. A single statement can write only one table,
//! so this one inserts into a temporary view, whose triggers send each row where it belongs.
//!
//! A row of the view is a tag that names its table, then that table's cells, then nulls.

use std::iter::repeat_n;

use sqlx::{AssertSqlSafe, SqliteConnection};

use super::statements::values;
use crate::store::changes::{Changes, FENCED_WIDTH};
use crate::store::error::Result;
use crate::store::rows::{PlacementRow, ProgressRow};
use crate::store::sql::Sql;
use crate::store::table::{Cell, Row, Table};

/// Past this, the round trips of a transaction no longer matter.
const MAX_ROWS: usize = 128;
const PROGRESS: &Table = ProgressRow::TABLE;
const PLACEMENTS: &Table = PlacementRow::TABLE;
const PROGRESS_TAG: i64 = 0;
const PLACEMENT_TAG: i64 = 1;
const PLACEMENT_WIDTH: usize = PLACEMENTS.columns.len();
const WIDTH: usize =
    1 + if FENCED_WIDTH > PLACEMENT_WIDTH { FENCED_WIDTH } else { PLACEMENT_WIDTH };
const STALE: &str = "stale";

/// Creates the view, which lasts as long as the connection.
pub async fn prepare(connection: &mut SqliteConnection) -> sqlx::Result<()> {
    let columns: Vec<String> = (1..WIDTH).map(|column| format!("cell_{column}")).collect();
    let new: Vec<String> = columns.iter().map(|name| format!("new.{name}")).collect();
    let (new_progress, fence) = new[..FENCED_WIDTH].split_at(PROGRESS.columns.len());
    let script = format!(
        "CREATE TEMP VIEW express (tag, {columns}) AS VALUES ({nulls});
         CREATE TEMP TRIGGER express_progress INSTEAD OF INSERT ON express
         WHEN new.tag = {PROGRESS_TAG} BEGIN
             UPDATE progress SET ({progress}) = ({new_progress})
             WHERE session = {session} AND (last_event, writer) = ({fence});
             SELECT RAISE(ABORT, '{STALE}') WHERE changes() = 0;
         END;
         CREATE TEMP TRIGGER express_placement INSTEAD OF INSERT ON express
         WHEN new.tag = {PLACEMENT_TAG} BEGIN
             INSERT INTO placements ({placements}) VALUES ({new_placement});
         END",
        columns = columns.join(", "),
        nulls = ["NULL"; WIDTH].join(", "),
        progress = PROGRESS.columns[1..].join(", "),
        session = new_progress[0],
        new_progress = new_progress[1..].join(", "),
        fence = fence.join(", "),
        placements = PLACEMENTS.column_list(),
        new_placement = new[..PLACEMENT_WIDTH].join(", "),
    );
    sqlx::raw_sql(AssertSqlSafe(script)).execute(connection).await.map(drop)
}

/// The view's rows for these changes, if they are few and only placements.
pub fn rows(changes: &Changes) -> Option<Vec<Cell>> {
    let [placements] = &changes.rows[..] else { return None };
    let count = changes.sessions.len() + placements.cells.len() / PLACEMENT_WIDTH;
    if placements.table.name != PLACEMENTS.name || count > MAX_ROWS {
        return None;
    }
    let progress = changes.fenced.chunks(FENCED_WIDTH).map(|row| (PROGRESS_TAG, row));
    let placements = placements.cells.chunks(PLACEMENT_WIDTH).map(|row| (PLACEMENT_TAG, row));
    let mut cells = Vec::with_capacity(count * WIDTH);
    for (tag, row) in progress.chain(placements) {
        cells.push(Cell::Int(tag));
        cells.extend_from_slice(row);
        cells.extend(repeat_n(Cell::Null, WIDTH - 1 - row.len()));
    }
    Some(cells)
}

/// Stores all the rows, or returns false and stores none if any session fails its fence.
pub async fn commit(connection: &mut SqliteConnection, rows: Vec<Cell>) -> Result<bool> {
    let insert = format!("INSERT INTO express {}", values(WIDTH, rows.len()));
    match Sql::filled(insert, rows).bound().execute(connection).await {
        Ok(_) => Ok(true),
        Err(sqlx::Error::Database(error)) if error.message() == STALE => Ok(false),
        Err(error) => Err(error.into()),
    }
}

#[cfg(test)]
mod tests {
    use crate::session::{
        Contents, Delta, Limits, Mode, PackingSession, Session, Settings, Summary, WriterId,
    };
    use crate::store::{Access, Backend, Location, Store};

    #[tokio::test]
    async fn a_placement_takes_this_path_unless_it_is_its_writers_first() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("test.db");
        let access = Access::Serve { max_wal_bytes: u64::MAX };
        let store = Store::open(&Location::Sqlite(path), access).await.unwrap();
        let settings =
            Settings::new(&serde_json::from_str(r#"{"container": [9]}"#).unwrap()).unwrap();
        let Settings::Packing(packing) = settings.clone() else { panic!("not a packing") };
        let empty = Summary::new("s".into(), settings, 0, WriterId(1)).unwrap();
        let summary = store.create(empty).await.unwrap().value;
        let packing = PackingSession::new(packing, Limits { items: 9, waiting_jobs: 0 }).unwrap();
        let mut session = Session::new(summary, Contents::Packing(packing.into()), WriterId(2));
        let mut place = || -> [Delta; 1] {
            session.place(&serde_json::from_str(r#"{"size": [2]}"#).unwrap(), Mode::Apply).unwrap();
            [session.take_delta().unwrap()]
        };
        let (first, second, third) = (place(), place(), place());
        let Backend::Sqlite(sqlite) = &store.0 else { panic!("not SQLite") };
        for (delta, is_stored, is_express) in [
            (&first, true, false),
            (&third, false, false),
            (&second, true, true),
            (&second, false, false),
            (&third, true, true),
        ] {
            assert_eq!(store.commit(delta, None).await.unwrap().len(), usize::from(is_stored));
            // Only this path keeps the connection. A transaction gives it back to the pool.
            assert_eq!(sqlite.parked.lock().await.is_some(), is_express);
        }
        assert_eq!(crate::verify::session(&store, "s").await.unwrap(), 3);
    }
}
