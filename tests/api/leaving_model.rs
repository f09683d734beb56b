//! Random sequences of placements, removals, closings, prunes and restarts, against a simple model.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::Server;

const STEPS: usize = 150;
const SIDE: u64 = 12;

/// What the API must show, worked out from its earlier answers alone.
#[derive(Default)]
struct Model {
    /// The request and the answer of each item that has not been removed, by index.
    items: BTreeMap<u64, (Value, Value)>,
    placed: u64,
    bins: u64,
    closed: BTreeSet<u64>,
    /// The number of items that each pruned bin had. They still count in the stats.
    pruned: BTreeMap<u64, usize>,
    events: Vec<&'static str>,
}

struct Run<'a> {
    server: &'a mut Server,
    settings: Value,
    random: Rng,
    model: Model,
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

impl Model {
    fn items_in(&self, bin: u64) -> impl Iterator<Item = &Value> {
        self.items.values().map(|(_, item)| item).filter(move |item| item["bin"] == bin)
    }

    fn with_id(&self, id: &Value) -> Option<&(Value, Value)> {
        self.items.values().find(|(request, _)| !id.is_null() && request["id"] == *id)
    }

    fn close(&mut self, bin: u64) {
        if self.closed.insert(bin) {
            self.events.push("bin.closed");
        }
    }

    fn prune(&mut self) {
        for bin in self.closed.clone() {
            let count = self.items_in(bin).count();
            self.pruned.entry(bin).or_insert(count);
        }
        self.items.retain(|_, (_, item)| !self.closed.contains(&number(&item["bin"])));
    }

    fn add(&mut self, request: &Value, item: &Value) {
        item["closed_bins"]
            .as_array()
            .into_iter()
            .flatten()
            .for_each(|bin| self.close(number(bin)));
        let bin = number(&item["bin"]);
        assert!(item["index"] == self.placed && bin <= self.bins, "{item}");
        assert!(!self.closed.contains(&bin), "{item} is in a closed bin");
        for other in self.items_in(bin) {
            assert!(!overlap(item, other) && other["group"] == item["group"], "{item} and {other}");
        }
        for field in ["position", "group"] {
            assert!(request[field].is_null() || request[field] == item[field], "{item}");
        }
        self.items.insert(self.placed, (request.clone(), item.clone()));
        (self.placed, self.bins) = (self.placed + 1, self.bins.max(bin + 1));
        self.events.push("item.placed");
    }
}

fn overlap(first: &Value, second: &Value) -> bool {
    let span = |item: &Value, axis: usize| {
        let start = number(&item["position"][axis]);
        (start, start + number(&item["size"][axis]))
    };
    (0..first["size"].as_array().unwrap().len()).all(|axis| {
        let (a, b) = (span(first, axis), span(second, axis));
        a.0.max(b.0) < a.1.min(b.1)
    })
}

impl Run<'_> {
    fn is_strip(&self) -> bool {
        self.settings["kind"] == "strip"
    }

    fn random_item(&mut self, may_turn_dynamic: bool) -> Value {
        let container = self.settings["container"].as_array();
        let axes = if self.is_strip() { 3 } else { container.map_or(2, Vec::len) };
        let has_groups = may_turn_dynamic && !self.is_strip();
        let random = &mut self.random;
        let size: Vec<_> = (0..axes).map(|_| random.u64(2..=8)).collect();
        let mut item = json!({"size": size, "weight": random.u64(1..10)});
        if random.bool() {
            item["id"] = format!("id{}", random.u32(..150)).into();
        }
        if has_groups && random.u8(..6) == 0 {
            item["group"] = json!(random.choice(["red", "blue"]));
        }
        if !self.settings["support"].is_null() && random.u8(..4) == 0 {
            item["max_load"] = random.u64(..12).into();
        }
        if may_turn_dynamic && random.u8(..6) == 0 {
            let corner = |side: &u64| if random.bool() { 0 } else { SIDE - side };
            item["position"] = size.iter().map(corner).collect();
            item["bin"] = if has_groups { random.u64(..=self.model.bins) } else { 0 }.into();
        }
        item
    }

    fn place(&mut self, requests: &[Value], reorder: bool) {
        let body = json!({"items": requests, "reorder": reorder});
        let answer = self.server.post("s/items/batch", body).expect(200);
        let mut results: Vec<_> =
            requests.iter().zip(answer["results"].as_array().unwrap()).collect();
        results
            .sort_by_key(|(_, result)| (result["status"] != 201, result["item"]["index"].as_u64()));
        for (request, result) in results {
            let (first, code) = (self.model.with_id(&request["id"]), &result["problem"]["code"]);
            match (number(&result["status"]), code.as_str().unwrap_or_default()) {
                (201, _) if first.is_none() => self.model.add(request, &result["item"]),
                (200, _) => assert_eq!(first.unwrap().1, result["item"]),
                (422, "id-reused") => assert_ne!(first.unwrap().0, *request),
                (409, "in-the-way") | (422, "invalid") if !request["position"].is_null() => {}
                (409, "no-room") if !self.settings["max_bins"].is_null() => {}
                _ => panic!("{request} got {result}"),
            }
        }
    }

    fn remove(&mut self, count: usize) {
        let indexes: Vec<_> = (0..count).map(|_| self.random.u64(..=self.model.placed)).collect();
        let names = indexes.iter().map(|index| match self.model.items.get(index) {
            Some((request, _)) if !request["id"].is_null() && index % 2 == 0 => {
                request["id"].clone()
            }
            _ => json!(index),
        });
        let answer = self.server.post("s/items/remove", json!({"items": Value::from_iter(names)}));
        for (index, result) in indexes.iter().zip(answer.expect(200)["results"].as_array().unwrap())
        {
            match number(&result["status"]) {
                204 if *index < self.model.placed => {
                    self.model
                        .events
                        .extend(self.model.items.remove(index).map(|_| "item.removed"));
                }
                404 => assert_eq!(*index, self.model.placed),
                409 if !self.settings["support"].is_null() => {
                    let (item, above) =
                        (&self.model.items[index].1, &result["problem"]["items"][0]);
                    let above = &self.model.items[&number(above)].1;
                    assert_eq!(above["bin"], item["bin"]);
                    assert!(number(&above["position"][2]) > number(&item["position"][2]));
                }
                _ => panic!("the removal of item {index} got {result}"),
            }
        }
    }

    fn close(&mut self) {
        if self.model.bins > 0 && !self.is_strip() {
            let bin = self.random.u64(..self.model.bins);
            let answer = self.server.post(&format!("s/bins/{bin}/close"), "");
            if self.model.pruned.contains_key(&bin) {
                answer.refused(410, "gone", "bin");
            } else {
                assert_eq!(answer.expect(200)["closed"], true);
            }
            self.model.close(bin);
        }
    }

    fn prune(&mut self) {
        self.server.post("s/prune", json!({"before": "+1h"})).expect(200);
        self.model.prune();
    }

    fn retry(&mut self) {
        let index = self.random.u64(..self.model.placed);
        if !self.model.items.contains_key(&index) {
            self.server.get(&format!("s/items/{index}")).refused(410, "gone", "item");
        }
        if let Some((request, item)) = self.random.choice(self.model.items.values()) {
            assert_eq!(self.server.get(&format!("s/items/{}", item["index"])).expect(200), *item);
            if !request["id"].is_null() {
                assert_eq!(self.server.post("s/items", request).expect(200), *item);
            }
        }
    }

    fn compare(&self) {
        let (server, model) = (&self.server, &self.model);
        let items = Vec::from_iter(model.items.values().map(|(_, item)| item.clone()));
        assert_eq!(server.list("s/items"), items);
        let bins = server.list("s/bins");
        let kept = Vec::from_iter((0..model.bins).filter(|bin| !model.pruned.contains_key(bin)));
        assert_eq!(Vec::from_iter(bins.iter().map(|bin| number(&bin["bin"]))), kept);
        for (bin, shown) in kept.into_iter().zip(&bins) {
            let weight: u64 = model.items_in(bin).map(|item| number(&item["weight"])).sum();
            assert_eq!(shown["items"], model.items_in(bin).count(), "{shown}");
            assert_eq!(shown["weight"].as_u64().unwrap_or(0), weight, "{shown}");
            assert_eq!(shown["closed"] == true, model.closed.contains(&bin), "{shown}");
        }
        let open = model.bins - model.closed.len() as u64;
        assert!(self.settings["max_open_bins"].as_u64().is_none_or(|most| open <= most));
        let session = server.get("s").expect(200);
        assert_eq!(session["stats"]["items"], items.len() + model.pruned.values().sum::<usize>());
        assert_eq!(session["last_event"], model.events.len());
        if !self.is_strip() {
            let used = bins.iter().filter(|bin| bin["items"] != 0).count()
                + model.pruned.values().filter(|&&items| items > 0).count();
            assert_eq!(session["stats"]["used"], used);
        }
    }

    fn restart(&mut self) {
        let shown = |server: &Server| {
            (server.get("s").expect(200)["stats"].clone(), server.get("s/history").expect(200))
        };
        let before = shown(self.server);
        self.server.restart();
        assert_eq!(shown(self.server), before);
        self.server.database.assert_sound();
    }

    fn step(&mut self) {
        match self.random.u8(..21) {
            0..6 => {
                let item = self.random_item(true);
                self.place(&[item], false);
            }
            kind @ 6..8 => {
                let items: Vec<_> = (0..5).map(|_| self.random_item(true)).collect();
                self.place(&items, kind == 6);
            }
            8..14 => self.remove(3),
            14..16 => self.close(),
            16..19 => self.retry(),
            19 => self.compare(),
            _ => self.prune(),
        }
    }
}

fn run(mut settings: Value) {
    let mut server = Server::start();
    (settings["id"], settings["resolution"]) = ("s".into(), 1.into());
    server.create(&settings);
    let random = Rng::with_seed(settings.to_string().bytes().map(u64::from).sum());
    let mut run = Run { server: &mut server, settings, random, model: Model::default() };
    // These are more early items than the first changes copy.
    let early: Vec<_> = (0..300).map(|_| run.random_item(false)).collect();
    run.place(&early, false);
    for step in 0..STEPS {
        run.step();
        if [2, STEPS / 2, STEPS - 1].contains(&step) {
            run.restart();
            run.compare();
        }
    }
    run.server.post("s/close", "").expect(200);
    let mut placed = BTreeSet::new();
    for event in run.server.events("s/events").take_while(|event| event.kind != "session.closed") {
        assert_eq!(event.kind, run.model.events[event.id.unwrap() as usize - 1]);
        placed.extend(event.data["item"]["index"].as_u64());
    }
    assert!(run.model.items.keys().all(|index| placed.contains(index)));
    assert!(run.model.events.contains(&"item.removed"));
}

#[test]
fn bars_with_a_gap_and_a_weight_limit() {
    run(json!({"container": [2 * SIDE], "gap": 1, "max_weight": 20}));
}

#[test]
fn sheets_that_must_be_cut_with_few_open() {
    run(
        json!({"container": [SIDE, SIDE], "guillotine": true, "rotate": "any", "max_open_bins": 3}),
    );
}

#[test]
fn sheets_that_run_out() {
    run(json!({"container": [SIDE, SIDE], "max_bins": 40}));
}

#[test]
fn sheets_from_a_stock() {
    run(json!({"stock": [{"size": [SIDE, SIDE], "count": 20}, {"size": [SIDE, 2 * SIDE]}]}));
}

#[test]
fn supported_cartons() {
    run(json!({"container": [SIDE, SIDE, SIDE], "support": 0.6, "rotate": "upright"}));
}

#[test]
fn supported_cartons_with_few_pallets_open() {
    run(json!({"container": [SIDE, SIDE, SIDE], "support": 0.6, "max_open_bins": 2}));
}

#[test]
fn a_strip() {
    run(json!({"kind": "strip", "container": [SIDE, SIDE]}));
}
