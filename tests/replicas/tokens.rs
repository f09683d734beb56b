//! Named tokens on several replicas.

use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use serde_json::json;

use crate::cluster::Cluster;
use crate::common::{Database, Server, eventually};

const PROMISED: Duration = Duration::from_secs(2);

fn start(database: &Database) -> Server {
    Server::start_on(database, &["PACKLINE_WRITE_TOKENS=root"])
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_token_works_on_another_replica_at_once_and_not_two_seconds_after_its_deletion() {
    let database = Database::postgres();
    let (here, there) = (start(&database), start(&database));
    let admin = here.with_token("root");
    admin.create(json!({"id": "s", "container": [9]}));
    let users = [0, 1, 2, 3, 4].map(|n| {
        let user =
            there.with_token(&admin.create_token(json!({"name": format!("t{n}"), "role": "user"})));
        user.get("s").expect(200);
        user
    });
    let mut events = users[0].events("s/events");

    // Afterwards there are as many tokens as before, with the same names, so only their secrets
    // differ.
    admin.delete("/v1/tokens/t0").expect(204);
    admin.create_token(json!({"name": "t0", "role": "user"}));
    sleep(PROMISED);
    users[1].post("s/items", json!({"size": [1]})).expect(201);
    assert_eq!(events.next(), None);
    users[0].get("s").refused(401, "unauthorized", "not known");
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_replica_that_cannot_reach_the_database_stops_trusting_named_tokens_until_it_can() {
    let cluster = Cluster::start();
    let server = start(&cluster.database());
    let admin = server.with_token("root");
    admin.create(json!({"id": "s", "container": [9]}));
    let user = server.with_token(&admin.create_token(json!({"name": "t", "role": "user"})));
    let (mut ended, mut waiting) = (user.events("s/events"), admin.events("s/events"));

    cluster.crash();
    sleep(PROMISED);
    // This route itself needs no database.
    user.get("/v1/access").refused(503, "storage-down", "try again");
    admin.get("/v1/access").expect(200);
    assert_eq!(ended.next(), None);

    cluster.resume();
    eventually("the token works again", || {
        user.post("s/items", json!({"size": [1]})).status == 201
    });
    assert_eq!(waiting.next().unwrap().id, Some(1));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn neither_known_nor_unknown_tokens_cause_a_query_each() {
    let (database, began) = (Database::postgres(), Instant::now());
    let mut server = start(&database);
    let known = server.with_token("root").create_token(json!({"name": "t", "role": "user"}));
    scope(|scope| {
        for _ in 0..50 {
            scope.spawn(|| {
                for _ in 0..20 {
                    let unknown = format!("pkl_{:064x}", fastrand::u128(..));
                    server.with_token(&unknown).get("/v1/access").expect(401);
                    server.with_token(&known).get("/v1/access").expect(200);
                }
            });
        }
    });
    server.stop();
    let allowed = 20.0 * began.elapsed().as_secs_f64() + 10.0;

    // A connection reports its counts as it ends.
    let others = "SELECT count(*) FROM pg_stat_activity \
                  WHERE datname = current_database() AND application_name = 'packline'";
    eventually("the replica's connections are gone", || database.number(others) == 0);
    let scans = "SELECT seq_scan + idx_scan FROM pg_stat_user_tables WHERE relname = 'tokens'";
    let scans = database.number(scans);
    assert!(scans >= 20 && (scans as f64) < allowed, "{scans} scans for 2,000 requests");
}
