//! Replicas and databases that crash, stall or cannot be used.

use rustix::process::Signal;
use serde_json::json;

use crate::cluster::{Cluster, PASSWORD};
use crate::common::{Database, Load, Server, eventually, stderr};
use crate::replicas;

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn nothing_is_lost_while_replicas_die_and_stall_and_the_database_crashes() {
    let cluster = Cluster::start();
    let database = cluster.database();
    let mut servers = replicas::<3>(&database);
    let load = Load::new(servers.iter().map(|server| (**server).clone()).collect());
    load.during(12, || {
        for round in 0..6 {
            let (killed, paused) = (round % 3, (round + 1) % 3);
            load.wait_for_answers(100);
            servers[killed].restart();
            load.redirect(killed, &servers[killed]);
            load.wait_for_answers(100);

            servers[paused].signal(Signal::STOP);
            // The other replicas must go on, whichever locks the paused replica holds.
            for list in ["sheets/items", "shelf/items"] {
                let refused_late = json!({"size": [999, 999]});
                eventually("the others answer", || {
                    servers[killed].post(list, &refused_late).status == 422
                });
            }
            std::thread::sleep(std::time::Duration::from_millis(500 * round as u64));
            servers[paused].signal(Signal::CONT);

            if round % 2 == 1 {
                load.wait_for_answers(50);
                cluster.crash();
                cluster.resume();
            }
        }
        load.wait_for_answers(100);
    });
    for server in &servers {
        eventually("the replica is ready", || server.get("/readyz").status == 200);
        load.assert_all_is_stored(server);
    }
    database.assert_sound();
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_replica_says_that_the_database_is_away_and_recovers_by_itself() {
    let cluster = Cluster::start();
    let server = Server::start_on(&cluster.database(), &["--log-level=debug"]);
    server.create(json!({"id": "s", "container": [10]}));
    let mut events = server.events("s/events");

    cluster.crash();
    eventually("the replica notices with no write arriving", || {
        server.get("/readyz").status == 503
    });
    let refused = server.post("s/items", json!({"size": [1]}));
    refused.refused(503, "storage-down", "try again");
    assert_eq!(refused.header("retry-after"), "1");

    cluster.resume();
    eventually("the replica is ready again", || server.get("/readyz").status == 200);
    let item = server.post("s/items", json!({"size": [1]})).expect(201);
    assert_eq!((&item["index"], &events.next().unwrap().data["item"]), (&json!(0), &item));
    server.wait_for_log("status=503");
    assert!(!server.log().contains(PASSWORD));
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_database_that_cannot_be_used_is_refused_without_showing_the_password() {
    let cluster = Cluster::start();
    let good = cluster.database();
    drop(Server::start_on(&good, &[]));
    good.execute("UPDATE packline_migrations SET version = version + 1000");
    for (from, to, words) in [
        ("", "", "newer Packline"),
        (PASSWORD, "open-sesame-2", "password authentication failed"),
        ("verify-full", "disable", "no encryption"),
        ("sslrootcert", "application_name", "certificate"),
    ] {
        let mut database = Database::sqlite();
        database.location = good.location.replace(from, to);
        let said = stderr(&database.run(&["serve", "--listen", "127.0.0.1:0"]));
        assert!(
            said.contains(words) && said.lines().count() == 1 && !said.contains(PASSWORD),
            "{said}"
        );
    }
}
