//! The slow work of one caller or session must not delay other callers and sessions.

use std::collections::HashSet;
use std::sync::mpsc;

use tokio::sync::mpsc::unbounded_channel;

use super::*;

/// Starts work that does not end until the returned sender is dropped, and waits until it runs.
async fn block(engine: &Arc<Engine>, id: &'static str, intent: Intent) -> mpsc::Sender<()> {
    let ((release, gate), (began, mut beginning)) = (mpsc::channel(), unbounded_channel());
    let work = move |_: &mut Session| Ok(began.send(()).is_ok() && gate.recv().is_ok());
    let engine = engine.clone();
    tokio::spawn(async move { engine.run(id, intent, work).await });
    beginning.recv().await.unwrap();
    release
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn one_item_in_a_large_session_does_not_run_on_the_thread_that_serves_others() {
    let folder = tempfile::tempdir().unwrap();
    let engine = start(folder.path(), LIMITS, &FakeClock::at(0)).await;
    create(&engine, json!({"id": "full", "container": [1], "max_bins": 1000})).await;
    create(&engine, json!({"id": "other", "container": [10]})).await;
    for _ in 0..600 {
        place(&engine, "full").await.unwrap();
    }
    let _blocked = block(&engine, "full", Intent::write(CallerId::NOBODY)).await;
    let other = tokio::time::timeout(Duration::from_secs(60), place(&engine, "other"));
    assert_eq!(other.await.unwrap().unwrap().index, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_request_passes_the_long_requests_of_another_caller_in_its_session() {
    let folder = tempfile::tempdir().unwrap();
    let engine = start(folder.path(), LIMITS, &FakeClock::at(0)).await;
    create(&engine, json!({"id": "s", "container": [10]})).await;
    let intent = |caller| Intent::read(CallerId::of(caller)).with_entries(10_000);
    let blocked = block(&engine, "s", intent("greedy")).await;

    let (order, mut answers) = (Arc::new(AtomicU64::new(0)), Vec::new());
    for caller in ["greedy", "greedy", "greedy", "modest"] {
        let order = order.clone();
        let (request, answer) = Request::new(intent(caller), None, move |_| {
            std::thread::sleep(2 * request::Cost::Long.round_time());
            Ok(order.fetch_add(1, Relaxed))
        });
        engine.registry.dispatch("s", request).await.unwrap();
        answers.push(answer);
    }
    drop(blocked);
    assert!(answers.pop().unwrap().await.unwrap().unwrap() <= 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn slow_lists_of_one_session_hold_up_no_other_list() {
    let folder = tempfile::tempdir().unwrap();
    let engine = start(folder.path(), LIMITS, &FakeClock::at(0)).await;
    let (holder, end) =
        (|caller, id| CallerId::of(caller).in_session(id), CancellationToken::new());
    let (began, mut beginnings) = unbounded_channel();
    for _ in 0..100 {
        let (engine, began, end) = (engine.clone(), began.clone(), end.clone());
        let slow = async move |_: Executor<'_>| {
            began.send(()).unwrap();
            end.cancelled().await;
        };
        tokio::spawn(async move { engine.read_stored(holder("greedy", "s"), slow).await });
    }
    let _ends_them = end.drop_guard();
    beginnings.recv().await.unwrap();
    for other in [holder("greedy", "other"), holder("modest", "s")] {
        let read = engine.read_stored(other, async |mut stored| stored.session_ids().await);
        assert!(tokio::time::timeout(Duration::from_secs(60), read).await.unwrap().is_ok());
    }
    assert!(beginnings.is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn small_deltas_pass_large_ones_but_not_those_of_their_own_session() {
    let folder = tempfile::tempdir().unwrap();
    let limits = EngineLimits {
        session: session::SessionLimits { items: 10_000, ..LIMITS.session },
        ..LIMITS
    };
    let engine = start(folder.path(), limits, &FakeClock::at(0)).await;
    let (item, mut waiting) = (from_str(r#"{"size": [1]}"#).unwrap(), Vec::new());
    for (id, counts) in [("a", &[3000][..]), ("b", &[3001, 2]), ("c", &[1])] {
        create(&engine, json!({"id": id, "container": [10], "algorithm": "next-fit"})).await;
        let mut copy = loader::load(&engine.context, id, CallerId::NOBODY, None).await.unwrap();
        for &count in counts {
            (0..count).for_each(|_| drop(copy.place(&item, Mode::Apply).unwrap()));
            waiting.push((copy.take_delta().unwrap(), tokio::sync::oneshot::channel().0));
        }
    }
    let mut next = || {
        let group = committer::next_group(&mut waiting, &HashSet::new());
        Vec::from_iter(group.map(|it| it.0.items.len()))
    };
    assert_eq!([next(), next()], [[3000, 1], [3001, 2]]);
}

#[tokio::test(flavor = "multi_thread")]
async fn up_to_half_of_the_waiting_sessions_skip_a_group_if_they_were_in_the_last_one() {
    let folder = tempfile::tempdir().unwrap();
    let engine = start(folder.path(), LIMITS, &FakeClock::at(0)).await;
    let (job, mut waiting) = (from_str(r#"{"size": [1], "duration": 1}"#).unwrap(), Vec::new());
    let mut keys = Vec::new();
    for id in ["a", "b", "c", "d"] {
        keys.push(create(&engine, json!({"id": id, "kind": "mesh", "container": [4]})).await);
        let mut copy = loader::load(&engine.context, id, CallerId::NOBODY, None).await.unwrap();
        copy.submit(&job, Mode::Apply).unwrap();
        waiting.push((copy.take_delta().unwrap(), tokio::sync::oneshot::channel().0));
    }
    let mut next = |last: &[SessionKey]| {
        let group = committer::next_group(&mut waiting, &HashSet::from_iter(last.iter().copied()));
        Vec::from_iter(group.map(|it| it.0.key))
    };
    let first = next(&keys[1..]);
    assert!(first.len() == 2 && first[0] == keys[0], "{first:?}");
    assert_eq!([next(&keys).len(), next(&keys).len()], [1, 1]);
}
