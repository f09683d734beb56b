//! Connections that go silent while new ones work, as when a failover moves an address.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::Instant;

use serde_json::json;

use crate::common::{Database, Server, eventually};

/// A proxy in front of PostgreSQL. It can make the open connections discard all data.
#[derive(Default)]
struct Relay {
    /// A connection works only while this number has the value that it had when the connection was
    /// made.
    failovers: AtomicUsize,
    /// How often a working connection has carried the command `LISTEN`.
    listens: AtomicUsize,
}

impl Relay {
    /// Returns the relay, and the database as it is reached through it.
    fn in_front_of(database: &Database) -> (Arc<Self>, Database) {
        let real = database.location.split(['@', '/']).nth(3).unwrap().to_owned();
        let (listener, relay) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Self>::default());
        let mut relayed = database.clone();
        relayed.location =
            database.location.replace(&real, &listener.local_addr().unwrap().to_string());
        relayed.location += "?sslmode=disable";
        let shared = relay.clone();
        thread::spawn(move || {
            for client in listener.incoming().flatten().take(1000) {
                let (server, made_at) =
                    (TcpStream::connect(&real).unwrap(), shared.failovers.load(SeqCst));
                for (from, to) in [(&client, &server), (&server, &client)] {
                    let (from, to, relay) =
                        (from.try_clone().unwrap(), to.try_clone().unwrap(), shared.clone());
                    thread::spawn(move || relay.pass_on(from, to, made_at));
                }
            }
        });
        (relay, relayed)
    }

    fn pass_on(&self, mut from: TcpStream, mut to: TcpStream, made_at: usize) {
        let (mut buffer, works) = ([0; 1 << 16], || self.failovers.load(SeqCst) == made_at);
        to.set_nodelay(true).unwrap();
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            if works() {
                let listens =
                    buffer[..count].windows(8).filter(|bytes| bytes == b"LISTEN \"").count();
                self.listens.fetch_add(listens, SeqCst);
                drop(to.write_all(&buffer[..count]));
            }
        }
        if works() {
            drop(to.shutdown(Shutdown::Both));
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_busy_replica_writes_and_listens_again_after_its_connections_go_silent() {
    let database = Database::postgres();
    let (relay, relayed) = Relay::in_front_of(&database);
    let server = Server::start_on(&relayed, &[]);
    server.create(json!({"id": "s", "container": [10]}));
    let mut events = server.events("s/events");
    let answered = AtomicUsize::new(0);
    eventually("the replica listens", || relay.listens.load(SeqCst) == 1);

    // There are enough clients that every connection is in use when they all go silent.
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..24 {
            scope.spawn(|| {
                eventually("the test ends", || {
                    (0..20).for_each(|_| drop(server.get("s")));
                    answered.fetch_add(1, SeqCst);
                    done.load(SeqCst)
                });
            });
        }
        eventually("the clients are under way", || answered.load(SeqCst) > 48);
        relay.failovers.store(1, SeqCst);
        let (item, silent_since) = (json!({"id": "a", "size": [1]}), Instant::now());
        eventually("the replica writes again", || server.post("s/items", &item).status < 300);
        println!("it writes again after {:.1?}", silent_since.elapsed());
        assert_eq!(events.next().unwrap().data["item"]["id"], "a");
        eventually("the replica listens again", || relay.listens.load(SeqCst) > 1);
        println!("it listens again within {:.1?}", silent_since.elapsed());
        server.get("/readyz").expect(200);
        done.store(true, SeqCst);
    });
    database.assert_sound();
}
