//! Rotation, gaps, and limits on weight and bins.

use serde_json::json;

use crate::common::Server;

#[test]
fn rules_hold_after_a_restart_and_bins_report_their_weight() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [9, 3, 5], "rotate": "any", "gap": 0.5,
                         "max_weight": 10, "max_bins": 2, "support": 0.75}));
    let item = |id: &str, weight: f64| json!({"id": id, "size": [5, 8, 2], "weight": weight});
    let first = server.post("s/items", item("a", 6.25)).expect(201);
    assert_eq!((&first["size"], &first["weight"]), (&json!([8, 2, 5]), &json!(6.25)));

    server.restart();
    assert_eq!(server.post("s/items", item("a", 6.25)).expect(200), first);
    let light = server.post("s/items", json!({"size": [0.5, 0.5, 0.5], "weight": 0.1})).expect(201);
    assert_eq!(light["bin"], 0);
    assert_eq!(
        server.post("s/items", json!({"size": [0.5, 0.5, 0.5], "weight": 4})).expect(201)["bin"],
        1
    );
    server.post("s/items", item("c", 7.0)).refused(409, "no-room", "5x8x2");
    assert_eq!(server.get("s/bins/0").expect(200)["weight"], 6.35);
    assert_eq!(server.get("s").expect(200)["guarantee"], json!(null));
    server.database.assert_sound();
}

#[test]
fn an_item_that_breaks_a_rule_is_refused_with_the_cause() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [200, 900], "rotate": "any", "max_weight": 2.5}));
    for (item, code, words) in [
        (json!({"size": [1, 1]}), "invalid", "no weight"),
        (json!({"size": [1, 1], "weight": -1}), "invalid", "weight is -1"),
        (json!({"size": [1, 1], "weight": 2.6}), "too-heavy", "at most 2.5"),
        (json!({"size": [210, 210], "weight": 1}), "too-large", "every orientation"),
        (json!({"size": [210, 70], "weight": 1, "rotate": "none"}), "too-large", "size[0] is 210"),
        (json!({"size": [1, 1], "weight": 1, "rotate": "sideways"}), "invalid", "upright"),
    ] {
        server.post("s/items", item).refused(422, code, words);
    }
    let rotated = server.post("s/items", json!({"size": [210, 70], "weight": 0})).expect(201);
    assert_eq!((&rotated["index"], &rotated["size"]), (&json!(0), &json!([70, 210])));
}

#[test]
fn a_session_is_refused_if_one_of_its_rules_cannot_be_honoured() {
    let server = Server::start();
    for (settings, words) in [
        (json!({"container": [9, 9], "algorithm": "o2d", "gap": 1}), "gap is not honoured by o2d"),
        (json!({"container": [9, 9], "support": 0.5}), "support has no meaning"),
        (json!({"container": [9, 9], "kind": "strip", "max_bins": 1}), "max_bins has no meaning"),
        (json!({"container": [9, 9], "kind": "mesh", "gap": 1}), "gap has no meaning"),
        (json!({"container": [9, 9], "gap": -1}), "gap is -1"),
        (json!({"container": [9, 9], "gap": 1e7}), "gap is 10000000: give at most 10"),
        (json!({"container": [9, 9], "max_weight": 0}), "max_weight is 0"),
        (json!({"container": [9, 9, 9], "support": 1.5}), "support is 1.5"),
    ] {
        server.post("/v1/sessions", settings).refused(422, "invalid", words);
    }
}
