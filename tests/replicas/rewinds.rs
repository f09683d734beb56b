//! A database that comes back without its newest commits. Those commits stay lost, but no stale
//! write may be stored.

use serde_json::{Value, json};

use crate::cluster::Cluster;
use crate::common::{
    Database, Reply, Server, assert_consecutive_indexes_and_no_overlap, eventually,
};
use crate::replicas;

/// Tries until the replica has found the database again.
fn post(server: &Server, path: &str, body: Value) -> Reply {
    let mut reply = None;
    eventually("the replica answers", || reply.insert(server.post(path, &body)).status != 503);
    reply.unwrap()
}

fn place(server: &Server, id: &str, length: u32) -> Value {
    let reply = post(server, "s/items", json!({"id": id, "size": [length]}));
    reply.expect(reply.status.clamp(200, 201))
}

fn create(server: &Server, id: &str, length: u32) {
    let reply = post(server, "/v1/sessions", json!({"id": id, "container": [length]}));
    reply.expect(reply.status.clamp(200, 201));
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_stale_replica_places_nothing_over_items_that_were_stored_after_a_rewind() {
    let cluster = Cluster::start();
    let database = cluster.database();
    let [stale, other] = replicas(&database);
    create(&stale, "s", 100);
    place(&stale, "kept", 10);
    cluster.take_snapshot();
    place(&stale, "lost", 5);
    cluster.restore_snapshot();

    let answered = [place(&other, "second", 40), place(&stale, "third", 10)];
    let items = stale.list("s/items");
    assert_eq!(items[1..], answered);
    assert_consecutive_indexes_and_no_overlap(&items);
    database.assert_sound();
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn an_item_is_not_stored_in_another_session_if_its_own_was_lost() {
    let cluster = Cluster::start();
    let database = cluster.database();
    let server = Server::start_on(&database, &[]);
    cluster.take_snapshot();
    create(&server, "s", 100);
    post(&server, "s/items?dry_run=true", json!({"size": [5]})).expect(200);
    cluster.restore_snapshot();

    create(&server, "unrelated", 200);
    post(&server, "s/items", json!({"size": [5]})).refused(404, "not-found", "no session");
    assert!(server.list("unrelated/items").is_empty());
    database.assert_sound();
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn running_replicas_notice_a_rewind_end_their_streams_and_refuse_to_resume_them() {
    let cluster = Cluster::start();
    let [writer, other] = replicas(&cluster.database());
    create(&writer, "s", 100);
    place(&writer, "kept", 1);
    cluster.take_snapshot();
    place(&writer, "lost", 1);
    let lost = writer.get("s").expect(200);
    eventually("the replica is ready", || other.get("/readyz").status == 200);
    let mut open = other.events("s/events");
    assert_eq!(open.nth(1).unwrap().data["item"]["id"], "lost");
    cluster.restore_snapshot();

    for id in ["x", "y"] {
        place(&other, id, 1);
    }
    assert_eq!(open.next(), None);
    for server in [&writer, &other] {
        assert_refuses_to_resume(server, &lost);
    }
}

/// Calls `rewind` to restore the cluster's snapshot while no replica runs, and checks that the next
/// replica notices.
fn assert_is_noticed_at_the_next_start(rewind: impl Fn(&Cluster, &Database)) {
    let cluster = Cluster::start();
    let mut server = Server::start_on(&cluster.database(), &[]);
    create(&server, "s", 100);
    place(&server, "kept", 1);
    cluster.take_snapshot();
    place(&server, "lost", 1);
    let lost = server.get("s").expect(200);
    server.kill();
    rewind(&cluster, &server.database);

    server.restart();
    for id in ["x", "y"] {
        place(&server, id, 1);
    }
    assert_refuses_to_resume(&server, &lost);
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_failover_is_noticed_though_no_replica_remembers_what_was_lost() {
    assert_is_noticed_at_the_next_start(|cluster, _| cluster.fail_over_to_snapshot());
}

/// This follows the manual's step for a restore that neither PostgreSQL nor a replica can detect.
#[test]
#[ignore = "needs PostgreSQL's programs"]
fn an_operator_can_declare_a_rewind() {
    assert_is_noticed_at_the_next_start(|cluster, database| {
        cluster.restore_snapshot();
        database.execute("UPDATE service SET home = 'restored'");
    });
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_crash_that_loses_nothing_is_no_rewind() {
    let cluster = Cluster::start();
    let server = Server::start_on(&cluster.database(), &[]);
    create(&server, "s", 100);
    place(&server, "a", 1);
    cluster.crash();
    cluster.resume();
    place(&server, "b", 1);
    assert_eq!(server.events("s/events?after=1&incarnation=1").next().unwrap().id, Some(2));
}

/// `lost` is the session at its event 2, which the server no longer has.
#[track_caller]
fn assert_refuses_to_resume(server: &Server, lost: &Value) {
    eventually("the replica is ready", || server.get("/readyz").status == 200);
    let pinned = format!("s/events?after=2&incarnation={}", lost["incarnation"]);
    server.get(&pinned).refused(409, "session-replaced", "begin again");
    let ids = server.events("s/events").take(3).map(|event| event.data["item"]["id"].clone());
    assert!(ids.eq(["kept", "x", "y"]));
}
