//! Named tokens on several replicas.

use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use serde_json::json;

use crate::cluster::Cluster;
use crate::common::{Database, Server, eventually};

const MAX_REVOCATION_DELAY: Duration = Duration::from_secs(2);

fn start(database: &Database) -> Server {
    Server::start_on(database, &["PACKLINE_WRITE_TOKENS=root"])
}

#[test]
#[ignore = "needs PostgreSQL"]
fn another_replica_accepts_a_new_token_at_once_and_refuses_a_deleted_one_within_two_seconds() {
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
    sleep(MAX_REVOCATION_DELAY);
    users[1].post("s/items", json!({"size": [1]})).expect(201);
    assert_eq!(events.next(), None);
    users[0].get("s").refused(401, "unauthorized", "not known");
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_replica_stops_trusting_named_tokens_while_it_cannot_reach_the_database() {
    let cluster = Cluster::start();
    let server = start(&cluster.database());
    let admin = server.with_token("root");
    admin.create(json!({"id": "s", "container": [9]}));
    let user = server.with_token(&admin.create_token(json!({"name": "t", "role": "user"})));
    let (mut ended, mut waiting) = (user.events("s/events"), admin.events("s/events"));

    cluster.crash();
    sleep(MAX_REVOCATION_DELAY);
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
fn checking_a_known_or_unknown_token_needs_no_query_of_its_own() {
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

    // PostgreSQL adds a connection's counts to its statistics when the connection ends.
    let others = "SELECT count(*) FROM pg_stat_activity \
                  WHERE datname = current_database() AND application_name = 'packline'";
    eventually("the replica's connections are gone", || database.number(others) == 0);
    let scans = "SELECT seq_scan + idx_scan FROM pg_stat_user_tables WHERE relname = 'tokens'";
    let scans = database.number(scans);
    assert!(scans >= 20 && (scans as f64) < allowed, "{scans} scans for 2,000 requests");
}
