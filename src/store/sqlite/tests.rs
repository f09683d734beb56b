use packline_session::{
    Contents, Delta, Mode, PackingSession, Session, SessionLimits, SessionSettings, Summary,
    WriterId,
};
use tempfile::TempDir;

use crate::store::sql::Sql;
use crate::store::table::Type;
use crate::store::{Access, Location, Store};
use crate::verify;

async fn new_store() -> (Store, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let location = Location::Sqlite(folder.path().join("test.db"));
    (Store::open(&location, Access::Serve { max_wal_bytes: u64::MAX }).await.unwrap(), folder)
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
        let held_back = [place(&mut sessions[0])];
        let group: Vec<_> = sessions.iter_mut().map(place).collect();
        assert_eq!(store.commit(&group, None).await.unwrap(), keys[1..]);
        assert_eq!(store.commit(&held_back, None).await.unwrap(), keys[..1]);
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
    assert_eq!(counts(&store).await, (2051, 0));
    place_in_each(&store, &mut sessions).await;
    assert_eq!(counts(&store).await, (2051, 5));
    assert_eq!(verify::session(&store, "a").await.unwrap(), 412);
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
        let plan = store.reader().cells(Sql::new(query).after("EXPLAIN QUERY PLAN"), &types).await;
        let plan = format!("{:?}", plan.unwrap());
        assert!(plan.contains("SEARCH sorted_placements USING PRIMARY KEY"), "{plan}");
        assert!(!plan.contains("CO-ROUTINE") && !plan.contains("MATERIALIZE"), "{plan}");
    }
}
