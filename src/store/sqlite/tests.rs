//! Commits, copies and sweeps on a SQLite file.

use packline_session::{
    Contents, Delta, Mode, PackingSession, Session, SessionLimits, SessionSettings, Summary,
    WriterId,
};
use tempfile::TempDir;

use crate::store::sql::Sql;
use crate::store::table::Type;
use crate::store::{Location, OpenMode, Store};
use crate::verify;

async fn new_store() -> (Store, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let location = Location::Sqlite(folder.path().join("test.db"));
    (Store::open(&location, OpenMode::Serve { max_wal_bytes: u64::MAX }).await.unwrap(), folder)
}

async fn new_session(store: &Store, id: &str) -> Session {
    let settings =
        SessionSettings::new(&serde_json::from_str(r#"{"container": [9]}"#).unwrap()).unwrap();
    let SessionSettings::Packing(packing) = settings.clone() else { panic!("not a packing") };
    let empty = Summary::new(id.into(), settings, 0, WriterId(1)).unwrap();
    let summary = store.create(empty).await.unwrap().value;
    let packing =
        PackingSession::new(packing, SessionLimits { items: 999, waiting_jobs: 0 }).unwrap();
    Session::new(summary, Contents::Packing(packing.into()), WriterId(2))
}

async fn five_sessions(store: &Store) -> Vec<Session> {
    let mut sessions = Vec::new();
    for id in ["a", "b", "c", "d", "e"] {
        sessions.push(new_session(store, id).await);
    }
    sessions
}

fn place(session: &mut Session) -> Delta {
    session.place(&serde_json::from_str(r#"{"size": [2]}"#).unwrap(), Mode::Apply).unwrap();
    session.take_delta().unwrap()
}

async fn place_in_each(store: &Store, sessions: &mut [Session]) {
    let group: Vec<_> = sessions.iter_mut().map(place).collect();
    assert_eq!(store.commit(&group, None).await.unwrap().len(), group.len());
}

/// How many placements are sorted, and how many are recent.
async fn counts(store: &Store) -> (u64, u64) {
    let sql = Sql::new("SELECT (SELECT count(*) FROM sorted_placements), count(*)");
    store.reader().pair(sql.then("FROM recent_placements")).await.unwrap().unwrap()
}

#[tokio::test]
async fn a_commit_stores_only_the_sessions_that_pass_the_fence() {
    let (store, _folder) = new_store().await;
    for count in [2, 5] {
        let mut sessions = Vec::new();
        for number in 0..count {
            sessions.push(new_session(&store, &format!("s{count}-{number}")).await);
        }
        let keys: Vec<_> = sessions.iter().map(Session::key).collect();
        let delayed = [place(&mut sessions[0])];
        let group: Vec<_> = sessions.iter_mut().map(place).collect();
        assert_eq!(store.commit(&group, None).await.unwrap(), keys[1..]);
        assert_eq!(store.commit(&delayed, None).await.unwrap(), keys[..1]);
        assert_eq!(store.commit(&group, None).await.unwrap(), keys[..1]);
        assert_eq!(verify::session(&store, &format!("s{count}-0")).await.unwrap(), 2);
        assert_eq!(verify::session(&store, &format!("s{count}-1")).await.unwrap(), 1);
    }
}

#[tokio::test]
async fn recent_and_sorted_placements_read_as_one_history() {
    let (store, _folder) = new_store().await;
    let mut sessions = five_sessions(&store).await;
    for _ in 0..409 {
        place_in_each(&store, &mut sessions).await;
    }
    place_in_each(&store, &mut sessions[..1]).await;
    assert_eq!(counts(&store).await, (1, 2045));
    assert_eq!(verify::session(&store, "a").await.unwrap(), 410);

    place_in_each(&store, &mut sessions).await;
    assert_eq!(counts(&store).await, (1, 2050));
    place_in_each(&store, &mut sessions).await;
    assert_eq!(counts(&store).await, (2051, 5));
    assert_eq!(verify::session(&store, "a").await.unwrap(), 412);
}

#[tokio::test]
async fn a_placement_with_a_stored_key_is_refused_and_replaces_nothing() {
    for table in ["sorted_placements", "recent_placements"] {
        let (store, _folder) = new_store().await;
        let mut sessions = five_sessions(&store).await;
        place_in_each(&store, &mut sessions).await;
        let mut transaction = store.transaction().await.unwrap();
        let columns = "(session, item, bin, x, size_x, placed_by)";
        let insert = format!("INSERT INTO {table} {columns} VALUES (1, 1, 7, 0, 1, 'classic')");
        transaction.execute(Sql::new(insert)).await.unwrap();
        transaction.commit().await.unwrap();

        let (before, group) =
            (counts(&store).await, Vec::from_iter(sessions.iter_mut().map(place)));
        let error = store.commit(&group, None).await.unwrap_err().to_string();
        assert!(error.contains("UNIQUE constraint failed"), "{table}: {error}");
        assert_eq!(counts(&store).await, before);
    }
}

#[tokio::test]
async fn a_commit_of_more_sessions_than_one_statement_takes_leaves_out_a_deleted_session() {
    let (store, _folder) = new_store().await;
    let mut sessions = Vec::new();
    for number in 0..70 {
        sessions.push(new_session(&store, &format!("s{number}")).await);
    }
    store.delete("s69", None, 0).await.unwrap();
    let group: Vec<_> = sessions.iter_mut().map(place).collect();
    let keys: Vec<_> = sessions.iter().map(Session::key).collect();
    assert_eq!(store.commit(&group, None).await.unwrap(), keys[..69]);
    assert_eq!(counts(&store).await, (0, 69));
    assert_eq!(store.reader().position(keys[69]).await.unwrap(), None);
}

#[tokio::test]
async fn a_file_that_ran_another_text_of_a_migration_is_refused() {
    let (store, folder) = new_store().await;
    let mut transaction = store.transaction().await.unwrap();
    let change = "UPDATE packline_migrations SET checksum = x'00' WHERE version = 2";
    transaction.execute(Sql::new(change)).await.unwrap();
    transaction.commit().await.unwrap();
    store.close().await;
    drop(store);

    let location = Location::Sqlite(folder.path().join("test.db"));
    let reopened = Store::open(&location, OpenMode::Serve { max_wal_bytes: u64::MAX }).await;
    let error = reopened.err().unwrap().to_string();
    assert!(error.contains("migration 2") && error.contains("modified"), "{error}");
}

#[tokio::test]
async fn any_id_is_read_back_as_the_same_text() {
    let (store, _folder) = new_store().await;
    let mut session = new_session(&store, "s").await;
    let ids = ["12", "null", "[1]", "\"a\", \\", "é 🙂 \u{2028}"];
    for id in ids {
        let item = serde_json::json!({"id": id, "size": [1]}).to_string();
        session.place(&serde_json::from_str(&item).unwrap(), Mode::Apply).unwrap();
    }
    store.commit(&[session.take_delta().unwrap()], None).await.unwrap();
    let stored = store.reader().placements(session.key(), 0..5).await.unwrap();
    assert_eq!(Vec::from_iter(stored.iter().filter_map(|(item, _)| item.id.as_deref())), ids);
}

#[tokio::test]
async fn recent_placements_are_copied_and_swept() {
    let ((store, _folder), (copy, _copy_folder)) = (new_store().await, new_store().await);
    place_in_each(&store, &mut five_sessions(&store).await).await;
    store.copy_into(&copy, |_| ()).await.unwrap();
    assert_eq!((counts(&store).await, counts(&copy).await), ((0, 5), (5, 0)));

    store.delete("a", None, 0).await.unwrap();
    while store.sweep(0).await.unwrap() {}
    assert_eq!(counts(&store).await, (4, 0));
    assert_eq!(verify::session(&store, "b").await.unwrap(), 1);
}

#[tokio::test]
async fn a_page_of_placements_is_found_by_the_key() {
    let (store, _folder) = new_store().await;
    for query in [
        "SELECT * FROM placements WHERE session = 1 AND item >= 5 AND item < 9 ORDER BY item",
        "SELECT * FROM placements WHERE session NOT IN (SELECT session FROM deleted_sessions) \
         AND (session, item) > (1, 5) ORDER BY session, item LIMIT 9",
        "SELECT x FROM placements JOIN sessions ON incarnation = session WHERE sessions.id = 'a'",
    ] {
        let types = [Type::Int, Type::Int, Type::Int, Type::Text];
        let plan =
            store.reader().cells(Sql::new(query).prefixed("EXPLAIN QUERY PLAN"), &types).await;
        let plan = format!("{:?}", plan.unwrap());
        assert!(plan.contains("SEARCH sorted_placements USING PRIMARY KEY"), "{plan}");
        assert!(!plan.contains("CO-ROUTINE") && !plan.contains("MATERIALIZE"), "{plan}");
    }
}
