//! Several replicas that serve the same sessions.

use serde_json::json;

use crate::common::{Database, Load};
use crate::replicas;

#[test]
#[ignore = "needs PostgreSQL"]
fn a_replica_shows_at_once_what_another_replica_has_answered() {
    let servers = replicas::<2>(&Database::postgres());
    servers[0].create(json!({"id": "s", "container": [10, 10]}));
    for n in 0..40 {
        let (one, other) = (&servers[n % 2], &servers[1 - n % 2]);
        let item = json!({"id": n.to_string(), "size": [3, 4]});
        let foreseen = other.post("s/items?dry_run=true", &item).expect(200);
        assert_eq!(one.post("s/items", &item).expect(201), foreseen);
        let seen = match n % 3 {
            0 => other.post("s/items", &item),
            1 => other.get(&format!("s/items/{n}")),
            _ => continue,
        };
        assert_eq!(seen.expect(200), foreseen);
    }
    servers[0].post("s/close", "").expect(200);
    servers[1].post("s/items", json!({"size": [1, 1]})).refused(409, "session-closed", "closed");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_session_made_again_is_not_mistaken_for_the_old_one() {
    let [one, other] = replicas(&Database::postgres());
    one.create(json!({"id": "s", "container": [10]}));
    other.post("s/items", json!({"id": "a", "size": [9]})).expect(201);
    let old_stream = other.events("s/events?after=1");

    one.delete("s").expect(204);
    one.create(json!({"id": "s", "container": [100], "algorithm": "first-fit"}));
    one.post("s/items", json!({"id": "b", "size": [50]})).expect(201);
    let again = other.post("s/items", json!({"id": "a", "size": [9]})).expect(201);
    assert_eq!(again, json!({"index": 1, "id": "a", "size": [9], "bin": 0, "position": [50]}));
    assert_eq!(old_stream.map(|event| event.kind).collect::<Vec<_>>(), ["session.deleted"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_stream_loses_no_event_when_its_notifications_are_lost() {
    let database = Database::postgres();
    let [one, other] = replicas(&database);
    one.create(json!({"id": "s", "container": [10]}));
    let mut events = other.events("s/events");
    one.post("s/items", json!({"size": [1]})).expect(201);
    assert_eq!(events.next().unwrap().id, Some(1));
    // This event is inserted directly, so no replica is notified of it.
    database.execute(
        "INSERT INTO events VALUES (1, 2, 'session.closed', '{}');
         UPDATE progress SET last_event = 2, closed = true",
    );
    assert_eq!(events.next().unwrap().id, Some(2));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn replicas_that_write_the_same_sessions_start_each_job_once() {
    let servers = replicas::<3>(&Database::postgres());
    let load = Load::new(servers.iter().map(|server| (**server).clone()).collect());
    load.during(9, || load.wait_for_answers(600));
    load.assert_all_is_stored(&servers[1]);
    assert!(servers.iter().map(|server| server.metric("conflicts_total")).sum::<f64>() > 0.0);
    assert_eq!(servers[0].metric("failed_commits_total"), 0.0);

    let jobs = servers[0].list("pod/jobs").len();
    let mut started = vec![0; jobs];
    for (number, event) in (1..).zip(servers[2].events("pod/events").take(3 * jobs)) {
        assert_eq!(event.id, Some(number));
        if event.kind == "job.started" {
            started[event.data["job"]["index"].as_u64().unwrap() as usize] += 1;
        }
    }
    assert_eq!(started, vec![1; jobs]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn replicas_that_prune_at_once_delete_each_job_once_and_forget_its_events() {
    let database = Database::postgres();
    let servers = replicas::<3>(&database);
    servers[0].create(json!({"id": "pod", "kind": "mesh", "container": [256], "clock": "manual"}));
    let jobs = json!({"jobs": vec![json!({"processors": 1, "duration": 1}); 1000]});
    let events = servers[2].events("pod/events");
    servers[0].post("pod/jobs/batch", jobs).expect(200);
    servers[0].post("pod/clock", json!({"now": 10})).expect(200);
    // The third replica has now cached the events, and is not told of the prunes.
    let mut events = events.skip(3000);
    assert_eq!(events.next().unwrap().kind, "clock.set");

    let deleted: u64 = std::thread::scope(|scope| {
        let prunes = [&servers[0], &servers[1]].map(|server| {
            scope.spawn(|| server.post("pod/prune", json!({"before": 10})).expect(200))
        });
        prunes.map(|prune| prune.join().unwrap()["jobs"].as_u64().unwrap()).iter().sum()
    });
    assert_eq!(deleted, 1000);
    for server in &servers {
        assert_eq!(server.events("pod/events").next().unwrap().id, Some(3001));
        server.get("pod/events?after=2999").refused(410, "gone", "event 2999");
        server.get("pod/jobs/999").refused(410, "gone", "job 999");
    }
    database.assert_sound();
}
