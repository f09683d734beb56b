//! Saw cuts, several sizes of bin, and boxes with a load limit.

use serde_json::{Value, json};

use crate::common::Server;

fn workshop() -> Value {
    json!({"id": "s", "guillotine": true, "gap": 3.2, "stock": [
        {"size": [2440, 1220], "cost": 42.5},
        {"id": "offcut", "size": [1200, 600], "count": 1, "cost": 0},
    ]})
}

#[test]
fn bins_come_from_the_stock_and_keep_their_size_after_a_restart() {
    let mut server = Server::start();
    server.create(workshop());
    let door = |id| json!({"id": id, "size": [700, 500]});
    let first = server.post("s/items", door("a")).expect(201);
    assert_eq!((&first["bin"], &first["stock"]), (&json!(0), &json!("offcut")));

    server.restart();
    server.post("/v1/sessions", workshop()).expect(200);
    assert_eq!(server.post("s/items", door("a")).expect(200), first);
    assert_eq!(server.post("s/items", door("b")).expect(201)["stock"], "2440x1220");
    assert_eq!(
        server.get("s/bins/0").expect(200),
        json!({"bin": 0, "stock": "offcut", "size": [1200, 600], "items": 1, "fill": 0.486111})
    );
    let session = server.get("s").expect(200);
    assert_eq!(
        session["stock"][0],
        json!({"id": "2440x1220", "size": [2440, 1220], "count": null, "cost": 42.5})
    );
    assert_eq!((&session["stats"]["cost"], &session["guarantee"]), (&json!(42.5), &json!(null)));
    assert_eq!(server.get("/v1/sessions").expect(200)["data"][0], session);
    assert_eq!(server.get("s/history").expect(200)["data"][1]["cost"], 42.5);
    server.database.assert_sound();
}

#[test]
fn the_cost_of_a_size_defaults_to_its_volume_and_the_stock_can_run_out() {
    let server = Server::start();
    server.create(json!({"id": "s", "stock": [{"size": [2.5, 2, 1], "count": 1}, {"size": [2.5, 2, 1], "count": 0}, {"size": [1, 1, 4], "count": 0}]}));
    server.post("s/items", json!({"size": [2, 2, 1]})).expect(201);
    server.post("s/items", json!({"size": [2, 2, 1]})).refused(409, "no-room", "left to open");
    server.post("s/items", json!({"size": [2, 2, 2]})).refused(422, "too-large", "fits no size");
    let session = server.get("s").expect(200);
    assert_eq!(
        session["stats"],
        json!({"items": 1, "used": 1, "cost": 5, "lower_bound": 5, "fill": 0.8})
    );
    assert_eq!(
        (&session["container"], &session["stock"][1]["id"]),
        (&json!([2.5, 2, 4]), &json!("2.5x2x1-2"))
    );
}

#[test]
fn a_reordered_batch_gets_the_cheapest_carton() {
    let server = Server::start();
    let carton = |id, side, cost| json!({"id": id, "size": [side, side, side], "cost": cost});
    server.create(json!({"id": "s", "stock": [carton("S", 10, 0.4), carton("M", 20, 0.9), carton("L", 40, 2.1)]}));
    let items = vec![json!({"size": [10, 10, 10]}); 5];
    let answer = server.post("s/items/batch", json!({"items": items, "reorder": true})).expect(200);
    assert_eq!(answer["results"][4]["item"]["stock"], "M");
    assert_eq!(server.get("s").expect(200)["stats"]["cost"], 0.9);
    server.database.assert_sound();
}

#[test]
fn the_cuts_of_a_bin_are_listed_in_order_and_drawn() {
    let server = Server::start();
    server.create(workshop());
    server.get("s/bins/0/cuts").refused(404, "not-found", "no bin 0");
    server.post("s/items", json!({"size": [700, 598]})).expect(201);
    assert_eq!(
        server.get("s/bins/0/cuts").expect(200)["data"],
        json!([
            {"number": 1, "stage": 1, "piece": {"position": [0, 0], "size": [1200, 600]},
             "axis": "x", "at": 700, "width": 3.2, "from": [700, 0], "to": [700, 600]},
            {"number": 2, "stage": 2, "piece": {"position": [0, 0], "size": [700, 600]},
             "axis": "y", "at": 598, "width": 2, "from": [0, 598], "to": [700, 598]},
        ])
    );
    let picture = server.get("s/bins/0/picture.svg").text;
    for words in [">2</text>", ">700 × 598<", ">496.8 × 600<", "Stock: offcut"] {
        assert!(picture.contains(words), "{words} is not in {picture}");
    }
    server.create(json!({"id": "free", "container": [9, 9]}));
    server.get("free/bins/0/cuts").refused(409, "wrong-kind", "guillotine");
}

#[test]
fn a_load_limit_still_holds_after_a_restart() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [1, 1, 9], "support": 1, "max_bins": 1}));
    let case = |weight: f64| json!({"size": [1, 1, 1], "weight": weight});
    let eggs = json!({"id": "eggs", "size": [1, 1, 1], "weight": 2, "max_load": 0.3});
    assert_eq!(server.post("s/items", eggs.clone()).expect(201)["max_load"], 0.3);
    server.post("s/items", case(0.1)).expect(201);

    server.restart();
    server.post("s/items", eggs).expect(200);
    server.post("s/items", json!({"size": [1, 1, 1]})).refused(422, "invalid", "no weight");
    server.post("s/items", case(0.21)).refused(409, "no-room", "1x1x1");
    server.post("s/items", case(0.2)).expect(201);
    server.database.assert_sound();
}

#[test]
fn impossible_requests_are_refused_with_the_cause_and_change_nothing() {
    let server = Server::start();
    let one = json!([{"size": [9, 9]}]);
    for (settings, words) in [
        (json!({"container": [9, 9, 9], "guillotine": true}), "guillotine has no meaning for 3D"),
        (json!({"container": [9, 9], "kind": "strip", "guillotine": true}), "for a strip"),
        (json!({"container": [9, 9], "kind": "mesh", "guillotine": true}), "for kind mesh"),
        (json!({"container": [9, 9], "stock": one}), "both stock and container"),
        (json!({"stock": one, "algorithm": "o2d"}), "stock is not honoured by o2d"),
        (json!({"stock": one, "kind": "strip"}), "stock has no meaning for kind strip"),
        (json!({"stock": one, "kind": "mesh"}), "stock has no meaning for kind mesh"),
        (json!({"stock": one, "m": 2}), "m is 2"),
        (json!({"stock": []}), "stock has 0 sizes"),
        (json!({"stock": vec![&one[0]; 65]}), "over 64"),
        (json!({"stock": [{"size": [9, 9]}, {"size": [9]}]}), "stock[1].size has 1 number"),
        (json!({"stock": [{"size": [9, 0]}]}), "stock[0].size[1] is 0"),
        (json!({"stock": [{"size": [9], "count": -1}]}), "stock[0].count is -1"),
        (json!({"stock": [{"size": [9], "count": 1.5}]}), "a whole number"),
        (json!({"stock": [{"size": [9], "cost": -0.5}]}), "stock[0].cost is -0.5"),
        (json!({"stock": [{"id": "a", "size": [9]}, {"id": "a", "size": [8]}]}), "its own"),
    ] {
        server.post("/v1/sessions", settings).refused(422, "invalid", words);
    }
    assert_eq!(server.get("/v1/sessions").expect(200)["data"], json!([]));

    server.create(json!({"id": "loose", "container": [9, 9, 9]}));
    server.create(json!({"id": "stacked", "container": [9, 9, 9], "support": 0.5}));
    for (session, item, words) in [
        ("loose", json!({"size": [1, 1, 1], "weight": 1, "max_load": 1}), "needs the rule support"),
        ("stacked", json!({"size": [1, 1, 1], "max_load": 0}), "no weight"),
        ("stacked", json!({"size": [1, 1, 1], "weight": 1, "max_load": -1}), "max_load is -1"),
    ] {
        server.post(&format!("{session}/items"), item).refused(422, "invalid", words);
        assert_eq!(server.get(session).expect(200)["stats"]["items"], 0);
    }
}
