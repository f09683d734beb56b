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
        json!({"bin": 0, "stock": "offcut", "size": [1200, 600], "cost": 0, "items": 1, "fill": 0.486111})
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
        (json!({"stock": vec![&one[0]; 1001]}), "over 1000"),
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

fn cartons() -> Value {
    json!([
        {"id": "light", "size": [30, 20, 10], "cost": 0.4, "max_weight": 2, "tare": 0.15},
        {"id": "strong", "size": [30, 20, 10], "cost": 0.9, "max_weight": 10, "tare": 0.4},
    ])
}

#[test]
fn a_cart_gets_a_carton_that_bears_it_with_its_tare() {
    let server = Server::start();
    let pack = |weight: Value| {
        let items = json!([{"size": [10, 10, 10], "weight": weight}]);
        server.post("/v1/pack", json!({"stock": cartons(), "items": items})).expect(200)
    };
    assert_eq!(
        pack(json!(1.85))["bins"],
        json!([{"bin": 0, "stock": "light", "size": [30, 20, 10], "cost": 0.4, "items": 1,
                "fill": 0.166667, "weight": 1.85, "gross_weight": 2}])
    );
    assert_eq!(pack(json!(1.86))["bins"][0]["stock"], "strong");
    let too_heavy = &pack(json!(9.7))["results"][0]["problem"];
    assert_eq!((&too_heavy["code"], &too_heavy["field"]), (&json!("too-heavy"), &json!("weight")));
    assert!(too_heavy["detail"].as_str().unwrap().ends_with("give at most 9.6"), "{too_heavy}");
    assert_eq!(pack(Value::Null)["results"][0]["problem"]["field"], "weight");
}

#[test]
fn weight_limits_tares_and_trims_hold_after_a_restart() {
    let mut server = Server::start();
    let mut stock = cartons();
    stock[1]["trim"] = 0.into();
    stock.as_array_mut().unwrap().push(json!({"id": "crate", "size": [99, 99, 99], "cost": 50}));
    let settings = json!({"id": "s", "stock": stock, "trim": 0.5});
    let created = server.create(&settings);
    assert_eq!((&created["trim"], &created["stock"][0]["tare"]), (&json!(0.5), &json!(0.15)));
    let place = |server: &Server, weight: f64| {
        let item = server.post("s/items", json!({"size": [5, 5, 5], "weight": weight})).expect(201);
        json!([item["stock"], item["position"], item["weight"]])
    };
    assert_eq!(place(&server, 1.0), json!(["light", [0.5, 0.5, 0], 1]));
    server.restart();
    assert_eq!(server.post("/v1/sessions", &settings).expect(200)["stock"], created["stock"]);
    assert_eq!(place(&server, 1.9), json!(["strong", [0, 0, 0], 1.9]));
    // The crate has no limit, so the limits of the cartons do not bound an item's weight.
    assert_eq!(place(&server, 3e9), json!(["crate", [0.5, 0.5, 0], 3_000_000_000u64]));
    server.database.assert_sound();

    server.kill();
    server.database.execute("UPDATE sessions SET edge_trim = 2 * edge_trim");
    assert!(!server.database.run(&["verify"]).status.success());
}

#[test]
fn a_trim_or_a_tare_that_leaves_nothing_is_refused_in_the_users_units() {
    let server = Server::start();
    let size = |more: Value| {
        let mut size = json!({"id": "small", "size": [30, 20.5]});
        size.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        json!([{"size": [90, 90]}, size])
    };
    for (mut settings, field, words) in [
        (
            json!({"container": [30, 20.5], "trim": 10.25}),
            "trim",
            "10.25, which leaves nothing of the container 30x20.5",
        ),
        (json!({"kind": "strip", "container": [30], "trim": 15}), "trim", "leaves nothing"),
        (json!({"container": [30], "trim": -1}), "trim", "negative"),
        (json!({"container": [30], "trim": 1, "algorithm": "next-fit"}), "trim", "next-fit"),
        (json!({"stock": size(json!({})), "trim": 11}), "trim", r#"nothing of the size "small""#),
        (json!({"stock": size(json!({"trim": 11}))}), "stock[1].trim", "less than half of 20.5"),
        (
            json!({"stock": size(json!({"tare": 2.5, "max_weight": 2}))}),
            "stock[1].tare",
            r#"2.5, so the size "small" reaches the max_weight of 2 "#,
        ),
        (
            json!({"stock": size(json!({"tare": 2})), "max_weight": 2}),
            "stock[1].tare",
            "max_weight of 2 ",
        ),
        (json!({"stock": size(json!({"tare": -1}))}), "stock[1].tare", "negative"),
        (json!({"stock": size(json!({"max_weight": 0}))}), "stock[1].max_weight", "above 0"),
        (json!({"stock": vec![json!({"size": [1]}); 1001]}), "stock", "over 1000"),
    ] {
        let problem = server.post("/v1/sessions", &settings).refused(422, "invalid", words);
        assert_eq!(problem["field"], field);
        settings["items"] = json!([]);
        assert_eq!(server.post("/v1/pack", settings).problem(), problem);
    }
}

#[test]
fn the_last_of_a_thousand_sizes_is_stored_and_closed_like_the_first() {
    let mut server = Server::start();
    let stock = (1..=1000).map(|length| json!({"size": [length], "count": 1}));
    server.create(json!({"id": "s", "stock": Value::from_iter(stock)}));
    assert_eq!(server.post("s/items", json!({"size": [1000]})).expect(201)["stock"], "1000");
    server.restart();
    server.post("s/items", json!({"size": [1000]})).refused(409, "no-room", "left to open");
    server.post("s/bins/0/close", "").expect(200);
    assert_eq!(server.post("s/items", json!({"size": [999]})).expect(201)["stock"], "999");
    server.restart();
    for list in ["s/bins", "s/items"] {
        assert_eq!(
            Vec::from_iter(server.list(list).iter().map(|entry| &entry["stock"])),
            ["1000", "999"]
        );
    }
    server.database.assert_sound();
}
