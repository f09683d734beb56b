//! Tests that need a fake clock, or access to the engine's private parts.

mod fairness;

use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use packline_api::exact::Decimal;
use packline_api::{ItemView, JobView};
use packline_core::scheduling::Millis;
use packline_session::{self as session, EventNumber, Mode, SessionKey, SessionStats};
use serde_json::{Value, from_str, json};

use super::committer::Outcome;
use super::*;
use crate::store::{Location, OpenMode, ReadLimit};

const LIMITS: EngineLimits = EngineLimits {
    session: session::SessionLimits { items: 1000, waiting_jobs: 1000 },
    queued_writes: 100,
    live_sessions: 100,
    live_items: 1000,
    idle_time: Duration::from_secs(600),
    subscribers: 100,
    long_polls: 100,
};

#[derive(Clone)]
struct FakeClock(Arc<AtomicU64>);

impl FakeClock {
    fn at(time: u64) -> Self {
        Self(Arc::new(time.into()))
    }

    fn set(&self, time: u64) {
        self.0.store(time, Relaxed);
    }
}

async fn start_at(location: &Location, limits: EngineLimits, clock: &FakeClock) -> Arc<Engine> {
    let store = Store::open(location, OpenMode::Serve { max_wal_bytes: u64::MAX }).await.unwrap();
    let clock = clock.clone();
    Engine::start(store, limits, Box::new(move || clock.0.load(Relaxed) * 1000)).await.unwrap()
}

async fn start(folder: &Path, limits: EngineLimits, clock: &FakeClock) -> Arc<Engine> {
    start_at(&Location::Sqlite(folder.join("test.db")), limits, clock).await
}

/// Stops the engine, and waits until it has released the database's lock.
async fn stop(engine: Arc<Engine>) {
    engine.stop().await;
    let context = Arc::downgrade(&engine.context);
    drop(engine);
    eventually(async || context.strong_count() == 0).await;
}

async fn eventually(holds: impl AsyncFn() -> bool) {
    for _ in 0..6000 {
        if holds().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    panic!("it never happened");
}

async fn create(engine: &Engine, settings: Value) -> SessionKey {
    engine.create(&from_str(&settings.to_string()).unwrap()).await.unwrap().value.key
}

async fn create_mesh(engine: &Engine) -> SessionKey {
    create(engine, json!({"id": "pod", "kind": "mesh", "container": [1, 1]})).await
}

async fn submit(engine: &Arc<Engine>) -> JobView {
    let job = from_str(r#"{"processors": 1, "duration": 100}"#).unwrap();
    let work = move |session: &mut Session| session.submit(&job, Mode::Apply);
    engine.run("pod", Intent::write(CallerId::NOBODY), work).await.unwrap().value
}

async fn place(engine: &Arc<Engine>, id: &str) -> Result<ItemView> {
    let item = from_str(r#"{"size": [1]}"#).unwrap();
    Ok(engine
        .run(id, Intent::write(CallerId::NOBODY), move |session| session.place(&item, Mode::Apply))
        .await?
        .value)
}

/// Waits for this many events, by reading the store alone, and returns their kinds and times.
async fn events(engine: &Engine, mesh: SessionKey, count: usize) -> Vec<String> {
    let read = async || {
        engine
            .store()
            .reader()
            .event_rows(mesh, EventNumber(0), EventNumber(100), ReadLimit::rows(100))
            .await
            .unwrap()
            .events
    };
    eventually(async || read().await.len() >= count).await;
    let data = read().await.into_iter().map(|event| from_str::<Value>(&event.data).unwrap());
    data.map(|data| format!("{} {}", data["type"].as_str().unwrap(), data["at"])).collect()
}

async fn now_of_mesh(engine: &Arc<Engine>) -> Millis {
    match engine.summary("pod", CallerId::NOBODY).await.unwrap().progress.stats {
        SessionStats::Mesh { now, .. } => now / 1000,
        SessionStats::Packing { .. } => panic!("not a mesh"),
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn jobs_start_and_end_on_their_own_after_idleness_and_after_a_restart() {
    let (folder, clock) = (tempfile::tempdir().unwrap(), FakeClock::at(1000));
    let limits = EngineLimits { idle_time: Duration::ZERO, ..LIMITS };
    let engine = start(folder.path(), limits, &clock).await;
    let mesh = create_mesh(&engine).await;
    submit(&engine).await;
    submit(&engine).await;

    eventually(async || engine.registry.size().0 == 0).await;
    clock.set(1150);
    assert_eq!(events(&engine, mesh, 5).await[3..], ["job.finished 1100", "job.started 1100"]);

    stop(engine).await;
    clock.set(5000);
    let engine = start(folder.path(), limits, &clock).await;
    assert_eq!(events(&engine, mesh, 6).await[5..], ["job.finished 1200"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_sessions_clock_stands_still_while_the_system_clock_is_behind_it() {
    let (folder, clock) = (tempfile::tempdir().unwrap(), FakeClock::at(1000));
    let engine = start(folder.path(), LIMITS, &clock).await;
    create_mesh(&engine).await;
    clock.set(2000);
    assert_eq!(now_of_mesh(&engine).await, 2000);
    clock.set(500);
    assert_eq!(now_of_mesh(&engine).await, 2000);

    stop(engine).await;
    let engine = start(folder.path(), LIMITS, &clock).await;
    assert_eq!(submit(&engine).await.start, Some(Decimal::from(2000)));
    clock.set(2050);
    assert_eq!(now_of_mesh(&engine).await, 2050);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_slow_session_holds_up_no_other_and_a_full_queue_refuses_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let limits = EngineLimits { live_sessions: 2, ..LIMITS };
    let engine = start(folder.path(), limits, &FakeClock::at(0)).await;
    for id in ["slow", "slower", "quick"] {
        create(&engine, json!({"id": id, "container": [10]})).await;
    }
    let stall = async |id, entries| {
        let (release, gate) = std::sync::mpsc::channel::<()>();
        let work = move |_: &mut Session| Ok(gate.recv().is_ok());
        let intent = Intent::write(CallerId::NOBODY).with_entries(entries);
        let place = engine.write_queue.take_anyway(intent.caller.in_session(id), entries);
        let (request, answer) = Request::new(intent, Some(place), work);
        engine.registry.dispatch(id, request).await.unwrap();
        (release, answer)
    };
    let refusal = async || place(&engine, "quick").await.unwrap_err().to_string();

    let _slow = stall("slow", 50).await;
    assert_eq!(place(&engine, "quick").await.unwrap().index, 0);
    for (entries, limit) in [(50, "max_queued_writes (100)"), (1, "max_live_sessions (2)")] {
        let (release, answer) = stall("slower", entries).await;
        assert!(refusal().await.contains(limit));
        drop(release);
        answer.await.unwrap().unwrap();
    }
    assert_eq!(place(&engine, "quick").await.unwrap().index, 1);
}

/// This runs on PostgreSQL if `PACKLINE_TEST_POSTGRES` is set.
#[tokio::test(flavor = "multi_thread")]
async fn a_stale_delta_and_its_successors_are_dropped_and_the_rest_of_the_group_is_stored() {
    let folder = tempfile::tempdir().unwrap();
    let location = match std::env::var("PACKLINE_TEST_POSTGRES") {
        Ok(_) => fresh_postgres().await,
        Err(_) => Location::Sqlite(folder.path().join("test.db")),
    };
    let engine = start_at(&location, LIMITS, &FakeClock::at(0)).await;
    let mut copies = Vec::new();
    for id in ["stale", "sound"] {
        create(&engine, json!({"id": id, "container": [10]})).await;
        copies.push(loader::load(&engine.context, id, CallerId::NOBODY, None).await.unwrap());
    }
    place(&engine, "stale").await.unwrap();
    let mut decide = |copy: usize| {
        copies[copy].place(&from_str(r#"{"size": [2]}"#).unwrap(), Mode::Apply).unwrap();
        copies[copy].take_delta().unwrap()
    };

    let (first, second) = (decide(0), decide(0));
    let group = [first, decide(1)];
    let outcomes = committer::commit(&engine.context, &group, None).await;
    assert!(matches!(outcomes[..], [Outcome::Stale, Outcome::Stored]));

    // The second delta builds on an event 1. The store has an event 1 too, but from another writer.
    let outcomes = committer::commit(&engine.context, &[second], None).await;
    assert!(matches!(outcomes[..], [Outcome::Stale]));
    for id in ["stale", "sound"] {
        assert_eq!(crate::verify::session(&engine.context.store, id).await.unwrap(), 1);
    }
}

async fn fresh_postgres() -> Location {
    let url = std::env::var("PACKLINE_TEST_POSTGRES").expect("set PACKLINE_TEST_POSTGRES");
    let name = format!("test_{:x}", fastrand::u64(..));
    let create = sqlx::raw_sql(sqlx::AssertSqlSafe(format!("CREATE DATABASE {name}")));
    create.execute(&sqlx::PgPool::connect(&url).await.unwrap()).await.unwrap();
    format!("{}/{name}", url.rsplit_once('/').unwrap().0).parse().unwrap()
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn replicas_whose_clocks_differ_start_a_job_once_and_book_nothing_in_the_past() {
    let (location, early, late) = (fresh_postgres().await, FakeClock::at(1001), FakeClock::at(999));
    let (ahead, behind) =
        (start_at(&location, LIMITS, &early).await, start_at(&location, LIMITS, &late).await);
    let mesh = create_mesh(&ahead).await;
    submit(&ahead).await;
    assert_eq!(submit(&behind).await.submitted, Decimal::from(1001));

    early.set(1102);
    late.set(1100);
    events(&ahead, mesh, 5).await;
    stop(ahead).await;
    late.set(1300);
    assert_eq!(
        events(&behind, mesh, 6).await[3..],
        ["job.finished 1101", "job.started 1101", "job.finished 1201"]
    );
}
