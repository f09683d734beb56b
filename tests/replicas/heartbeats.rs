//! Launchers whose heartbeats reach only some of the replicas.

use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use crate::cluster::Cluster;
use crate::common::{Client, Database, Reply, Server, eventually};
use crate::replicas;

const TIMEOUT: Duration = Duration::from_secs(4);

fn create(client: &Client) {
    let hosts = ["a", "b"].map(|name| json!({"name": name, "processors": 1}));
    client.create(json!({"id": "s", "hosts": hosts, "host_timeout": TIMEOUT.as_secs()}));
}

fn heartbeat(client: &Client, host: &str, process: &str) -> Reply {
    client.put(&format!("s/leases/{process:_<16}"), json!({"host": host, "process": process}))
}

fn states(client: &Client) -> Value {
    let hosts = client.get("s/hosts").expect(200);
    hosts["data"].as_array().unwrap().iter().map(|host| host["state"].clone()).collect()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_heartbeat_counts_on_every_replica() {
    let database = Database::postgres();
    let [mut here, there] = replicas(&database);
    create(&here);
    heartbeat(&there, "a", "alive").expect(200);
    heartbeat(&there, "b", "dead").expect(200);
    eventually("b is down", || {
        heartbeat(&here, "a", "alive").expect(200);
        heartbeat(&there, "a", "rival").refused(409, "lease-held", "alive");
        states(&there) == json!(["up", "down"])
    });
    assert_eq!(there.list("s/outages").len(), 1);

    here.kill();
    eventually("the other replica finds that a is down", || {
        states(&there) == json!(["down", "down"])
    });
    database.assert_sound();
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn the_time_without_a_database_does_not_count_against_a_launcher() {
    let cluster = Cluster::start();
    let server = Server::start_on(&cluster.database(), &[]);
    create(&server);
    heartbeat(&server, "a", "first").expect(200);
    cluster.crash();
    sleep(TIMEOUT);
    cluster.resume();
    eventually("the replica is ready", || server.get("/readyz").status == 200);
    sleep(TIMEOUT / 4);
    assert_eq!(states(&server), json!(["up", "up"]));
    eventually("a is down", || states(&server) == json!(["down", "up"]));
}
