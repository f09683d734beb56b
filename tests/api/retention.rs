//! The retention of sessions that pack items.

use serde_json::{Value, json};

use crate::common::{Server, eventually};

#[test]
fn changes_of_keep_for_take_their_places_among_the_placements() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [10], "algorithm": "first-fit"}));
    let mut expected = Vec::new();
    let mut live = server.events("s/events");
    for (count, keep_for) in [(0, json!(60)), (600, json!(120)), (0, json!(null)), (3, json!(60))] {
        for _ in 0..count.min(1) {
            let items = json!({"items": vec![json!({"size": [3]}); count]});
            let results = server.post("s/items/batch", items).expect(200)["results"].take();
            let placed = results.as_array().unwrap().iter();
            expected.extend(placed.map(|result| json!(["item.placed", result["item"]["index"]])));
        }
        let session = server.patch("s", json!({"keep_for": keep_for})).expect(200);
        expected.push(json!(["session.changed", keep_for]));
        assert_eq!(session["last_event"], expected.len());
    }
    let summarize = |event: crate::common::Event| -> Value {
        let index = event.data.pointer("/item/index");
        json!([event.kind, index.unwrap_or(&event.data["settings"]["keep_for"])])
    };
    assert_eq!(Vec::from_iter(live.by_ref().take(expected.len()).map(summarize)), expected);

    server.restart();
    assert_eq!(server.post("s/items", json!({"size": [3]})).expect(201)["index"], 603);
    expected.push(json!(["item.placed", 603]));
    let pruned = server.post("s/prune", json!({"before": "+1h"})).expect(200);
    assert_eq!(pruned, json!({"jobs": 0, "outages": 0, "items": 0, "bins": 0}));
    for after in [0, 1, 2, 600, 601, 602, 603, 604, 607] {
        let events = server.events(&format!("s/events?after={after}")).take(expected.len() - after);
        assert_eq!(Vec::from_iter(events.map(summarize)), expected[after..]);
    }
    let session = server.get("s").expect(200);
    assert!(session["keep_for"] == 60 && session["guarantee"].is_object(), "{session}");
    server.database.assert_sound();
}

/// Creates the session `s`, whose bins hold two items each, and places this many.
fn server_with_pairs(items: usize) -> Server {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    place_pairs(&server, items);
    server
}

fn place_pairs(server: &Server, items: usize) {
    server.post("s/items/batch", json!({"items": vec![json!({"size": [5]}); items]})).expect(200);
}

#[track_caller]
fn prune_all(server: &Server) -> Value {
    let pruned = server.post("s/prune", json!({"before": "+1s"})).expect(200);
    json!([pruned["items"], pruned["bins"]])
}

#[test]
fn a_prune_deletes_removed_items_and_closed_bins_with_their_events() {
    // Events 1 to 3 and 5 to 7 are the early items, since event 4 is the change.
    let mut server = server_with_pairs(3);
    server.patch("s", json!({"keep_for": "1d"})).expect(200);
    place_pairs(&server, 3);
    server.post("s/bins/1/close", "").expect(200);
    let [first, second] = ["a", "b"].map(|id| json!({"id": id, "size": [5]}));
    server.post("s/items", &first).expect(201);
    server.post("s/items", &second).expect(201);
    server.post("s/items/remove", json!({"items": [0, "a"]})).expect(200);
    let shown = |server: &Server| {
        (server.get("s").expect(200)["stats"].take(), server.get("s/history").expect(200))
    };
    let before = shown(&server);
    let none = server.post("s/prune", json!({"before": "2020-01-01T00:00:00Z"})).expect(200);
    assert_eq!([&none["items"], &none["bins"]], [0, 0]);

    assert_eq!(prune_all(&server), json!([4, 1]));
    assert_eq!(prune_all(&server), json!([0, 0]));
    for _ in 0..2 {
        assert_eq!(shown(&server), before);
        let numbers =
            |list, field| Value::from_iter(server.list(list).iter().map(|at| at[field].clone()));
        assert_eq!(numbers("s/items", "index"), json!([1, 4, 5, 7]));
        assert_eq!(numbers("s/bins", "bin"), json!([0, 2, 3]));
        for path in
            ["items/0", "items/2", "items/6", "bins/1", "bins/1/picture.svg", "events?after=5"]
        {
            server.get(&format!("s/{path}")).refused(410, "gone", "");
        }
        let events = server.events("s/events").take(5).map(|event| event.id.unwrap());
        assert_eq!(Vec::from_iter(events), [2, 4, 6, 7, 10]);
        assert_eq!(server.events("s/events?after=4").next().unwrap().id, Some(6));
        server.database.assert_sound();
        server.restart();
    }
    assert_eq!(server.post("s/items", &second).expect(200)["index"], 7);
    assert_eq!(server.post("s/items", &first).expect(201)["index"], 8);
}

#[test]
fn keep_for_empties_the_tables_of_a_packing() {
    let mut server = server_with_pairs(700);
    for bin in 0..300 {
        server.post(&format!("s/bins/{bin}/close"), "").expect(200);
    }
    place_pairs(&server, 300);
    server.post("s/items/remove", json!({"items": Vec::from_iter(600..999)})).expect(200);
    server.patch("s", json!({"keep_for": "1h"})).expect(200);
    server.stop();
    // This makes an hour pass for all but one removed item.
    server.database.execute(
        "UPDATE bins SET closed_at_ms = closed_at_ms - 3600000; \
         UPDATE items SET left_at_ms = left_at_ms - 3600000 WHERE item <> 998",
    );
    server.restart();
    eventually("two items are left", || server.database.number("SELECT count(*) FROM items") == 2);
    let rows = "SELECT (SELECT count(*) FROM placements) + (SELECT count(*) FROM events) \
        + (SELECT count(closed_event) FROM bins)";
    assert_eq!(server.database.number(rows), 4, "two placements, a removal and the change");
    server.database.assert_sound();
}

#[test]
fn a_deleted_bin_stays_gone_if_a_late_commit_writes_its_row_again() {
    let server = server_with_pairs(2);
    server.post("s/bins/0/close", "").expect(200);
    server.database.execute("CREATE TABLE late AS SELECT * FROM bins");
    assert_eq!(prune_all(&server), json!([2, 1]));
    server.database.execute("INSERT INTO bins SELECT * FROM late");
    server.get("s/bins/0").refused(410, "gone", "bin 0");
    server.database.assert_sound();
    assert_eq!(prune_all(&server), json!([0, 0]));
    assert_eq!(server.database.number("SELECT count(*) FROM bins"), 0);
    server.database.assert_sound();
}

#[test]
fn prunes_beside_removals_from_closed_bins_leave_nothing_behind() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10], "max_open_bins": 1}));
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for round in 0..60 {
                place_pairs(&server, 10);
                let removals = json!({"items": [10 * round + 4, 10 * round, 10 * round + 2]});
                let answer = server.post("s/items/remove", removals).expect(200);
                assert_eq!(answer["results"], json!(vec![json!({"status": 204}); 3]));
            }
        });
        while !writer.is_finished() {
            prune_all(&server);
        }
    });
    server.database.assert_sound();
    prune_all(&server);
    assert_eq!(server.list("s/bins").len(), 1);
    assert_eq!(server.database.number("SELECT count(*) FROM events"), 2);
}
