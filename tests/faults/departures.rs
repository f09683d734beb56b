//! Kills of a server while items are placed and removed, and bins are closed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use serde_json::{Value, json};

use crate::common::{Client, Database, Reply, Server, eventually};

/// What the test shares with its clients.
struct Shared {
    server: RwLock<Client>,
    answered: AtomicUsize,
    is_over: AtomicBool,
}

/// Ends the clients even if the test panics.
struct StopClients<'a>(&'a Shared);

impl Drop for StopClients<'_> {
    fn drop(&mut self) {
        self.0.is_over.store(true, Relaxed);
    }
}

/// The only client of one session, which therefore knows what the session must hold.
struct Station<'a> {
    shared: &'a Shared,
    settings: &'a Value,
    random: fastrand::Rng,
    /// The answer for each item that was not removed, by index.
    items: BTreeMap<u64, Value>,
    removed: Vec<u64>,
    closed_bins: BTreeSet<u64>,
}

impl<'a> Station<'a> {
    fn run(shared: &'a Shared, settings: &'a Value, seed: u64) -> Self {
        let (items, removed, closed_bins) = Default::default();
        let random = fastrand::Rng::with_seed(seed);
        let mut station = Self { shared, settings, random, items, removed, closed_bins };
        while !shared.is_over.load(Relaxed) {
            match (station.random.u8(..20), station.item_in_an_open_bin()) {
                (0..6, Some((index, _))) => station.remove(index),
                (6, Some((_, bin))) if settings["kind"] != "strip" => station.close(bin),
                _ => station.place(),
            }
        }
        station
    }

    fn path(&self, route: &str) -> String {
        format!("{}{route}", self.settings["id"].as_str().unwrap())
    }

    /// Returns the index and the bin of a random item.
    fn item_in_an_open_bin(&mut self) -> Option<(u64, u64)> {
        let places = self.items.iter().map(|(&index, item)| (index, item["bin"].as_u64().unwrap()));
        let open: Vec<_> = places.filter(|(_, bin)| !self.closed_bins.contains(bin)).collect();
        self.random.choice(open)
    }

    /// Repeats a request until a server answers it.
    fn send(&self, method: &str, route: &str, body: &str) -> Reply {
        let mut answer = None;
        eventually("a server answers", || {
            let server = self.shared.server.read().unwrap().clone();
            let reply = server.send(method, &self.path(route), body.as_bytes());
            answer = reply.ok().filter(|reply| reply.status != 503);
            answer.is_some()
        });
        self.shared.answered.fetch_add(1, Relaxed);
        answer.unwrap()
    }

    fn place(&mut self) {
        let is_strip = self.settings["kind"] == "strip";
        let axes = if is_strip { 3 } else { self.settings["container"].as_array().unwrap().len() };
        let size: Vec<_> = (0..axes).map(|_| self.random.u8(2..=9)).collect();
        let index = (self.items.len() + self.removed.len()) as u64;
        let mut item = json!({"id": format!("item-{index}"), "size": size});
        if self.settings["max_open_bins"].is_u64() && self.random.u8(..4) == 0 {
            item["group"] = "express".into();
        }
        let answer = self.send("POST", "/items", &item.to_string()).expect_accepted();
        assert_eq!(answer["index"], index, "an item was lost, or placed twice");
        assert!(!self.closed_bins.contains(&answer["bin"].as_u64().unwrap()), "{answer}");
        let closed = answer["closed_bins"].as_array().into_iter().flatten();
        self.closed_bins.extend(closed.map(|bin| bin.as_u64().unwrap()));
        self.items.insert(index, answer);
    }

    fn remove(&mut self, index: u64) {
        let status = if self.random.bool() {
            self.send("DELETE", &format!("/items/{index}"), "").status.into()
        } else {
            let batch = json!({"items": [index]}).to_string();
            self.send("POST", "/items/remove", &batch).expect(200)["results"][0]["status"].take()
        };
        if status != 409 || self.settings["support"].is_null() {
            assert_eq!(status, 204);
            self.items.remove(&index);
            self.removed.push(index);
        }
    }

    fn close(&mut self, bin: u64) {
        self.send("POST", &format!("/bins/{bin}/close"), "").expect(200);
        self.closed_bins.insert(bin);
    }

    fn assert_all_is_stored(&self, server: &Client) {
        let id = self.path("");
        assert!(!self.removed.is_empty(), "{id}");
        assert_eq!(server.list(&self.path("/items")), Vec::from_iter(self.items.values().cloned()));
        assert_eq!(server.get(&id).expect(200)["stats"]["items"], self.items.len(), "{id}");
        for index in &self.removed {
            server.get(&self.path(&format!("/items/{index}"))).refused(410, "gone", "");
        }
        let bins = server.list(&self.path("/bins"));
        let closed = bins.iter().filter(|bin| bin["closed"] == true);
        let closed: BTreeSet<_> = closed.map(|bin| bin["bin"].as_u64().unwrap()).collect();
        assert_eq!(closed, self.closed_bins, "{id}");

        // Each change has exactly one event, however often it was retried.
        let placed_count = self.items.len() + self.removed.len();
        let event_count = placed_count + self.removed.len() + closed.len();
        assert_eq!(server.get(&id).expect(200)["last_event"], event_count, "{id}");
    }
}

#[test]
fn no_removal_or_closing_is_lost_or_repeated_by_thirty_kills_under_load() {
    let sessions = [
        json!({"id": "bars", "container": [20], "max_open_bins": 3}),
        json!({"id": "cache", "container": [30, 30]}),
        json!({"id": "sheets", "container": [20, 20], "guillotine": true, "gap": 1}),
        json!({"id": "pallets", "container": [12, 12, 16], "support": 0.6, "max_open_bins": 2}),
        json!({"id": "tower", "kind": "strip", "container": [20, 20]}),
    ];
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    sessions.iter().for_each(|settings| drop(server.create(settings)));
    let (answered, is_over) = Default::default();
    let shared = &Shared { server: RwLock::new(server.clone()), answered, is_over };

    let stations: Vec<_> = std::thread::scope(|scope| {
        let stop = StopClients(shared);
        let start = |(seed, settings)| scope.spawn(move || Station::run(shared, settings, seed));
        let clients: Vec<_> = (0..).zip(&sessions).map(start).collect();
        for _ in 0..30 {
            let goal = shared.answered.load(Relaxed) + 40;
            eventually("the clients get more answers", || shared.answered.load(Relaxed) >= goal);
            server.restart();
            *shared.server.write().unwrap() = server.clone();
        }
        drop(stop);
        clients.into_iter().map(|client| client.join().unwrap()).collect()
    });

    server.restart();
    stations.iter().for_each(|station| station.assert_all_is_stored(&server));
    server.database.assert_sound();
}
