//! Creating, listing, closing and deleting sessions.

use serde_json::{Value, json};

use crate::common::{Server, eventually};

#[test]
fn a_session_is_created_once_and_found_again_by_a_retry() {
    let server = Server::start();
    let settings = json!({"id": "atlas", "container": [512, 512], "algorithm": "o2d", "m": 2, "resolution": 1});
    let created = server.post("/v1/sessions", &settings);
    assert_eq!(created.header("location"), "/v1/sessions/atlas");
    let session = created.expect(201);
    assert_eq!(
        session,
        json!({
            "id": "atlas", "kind": "bins", "container": [512, 512], "algorithm": "o2d", "m": 2,
            "resolution": 1, "state": "open", "created_at": session["created_at"],
            "incarnation": 1, "last_event": 0,
            "stats": {"items": 0, "used": 0, "lower_bound": 0, "fill": 0},
            "guarantee": {"ratio": 2.1112, "additive": 16},
        })
    );
    assert_eq!(server.get("atlas").expect(200), session);

    let respelled = r#"{"id": "atlas", "kind": "bins", "container": [512.0, 5.12e2],
                        "algorithm": "o2d", "m": 2.0, "resolution": 1, "p": null}"#;
    assert_eq!(server.post("/v1/sessions", respelled).expect(200), session);
    let other = respelled.replace("\"m\": 2.0", "\"m\": 3");
    server.post("/v1/sessions", other).refused(409, "session-exists", "with m 2, not 3");
}

#[test]
fn every_setting_comes_back_from_the_database() {
    let server = Server::start();
    for settings in [
        json!({"container": [0.3], "algorithm": "harmonic", "classes": 7, "resolution": 0.1}),
        json!({"container": [1_000_000_000_000_000u64, 25000], "algorithm": "levels-x", "p": 0.123456}),
        json!({"kind": "strip", "container": [2.5, 16], "algorithm": "otp", "max_height": 99.5}),
        json!({"kind": "mesh", "container": [256, 1], "clock": "manual", "movable": true}),
        json!({"container": [12, 8, 20], "rotate": "upright", "gap": 0.25, "max_weight": 750.5,
               "max_bins": 3, "support": 0.75}),
    ] {
        let created = server.create(&settings);
        let id = created["id"].as_str().unwrap();
        assert_eq!(server.get(id).expect(200), created);
        for (name, value) in settings.as_object().unwrap() {
            assert_eq!(&created[name], value);
        }
    }
}

#[test]
fn sessions_are_listed_by_id_with_filters_and_pages() {
    let server = Server::start();
    for (id, kind) in [("b_1", "strip"), ("a-1", "bins"), ("B-2", "mesh"), ("c.1", "bins")] {
        server.create(json!({"id": id, "kind": kind, "container": [4, 4]}));
    }
    server.post("c.1/close", "").expect(200);
    let ids = |query: &str| {
        let page = server.get(&format!("/v1/sessions?{query}")).expect(200);
        let ids = page["data"].as_array().unwrap().iter().map(|session| session["id"].clone());
        json!([ids.collect::<Value>(), page["next"]])
    };
    assert_eq!(ids("limit=2"), json!([["B-2", "a-1"], "a-1"]));
    assert_eq!(ids("limit=2&after=a-1"), json!([["b_1", "c.1"], null]));
    assert_eq!(ids("kind=bins&state=open"), json!([["a-1"], null]));
    assert_eq!(ids("state=closed"), json!([["c.1"], null]));
    assert_eq!(ids("search=b"), json!([["B-2", "b_1"], null]));
    assert_eq!(ids("search=_"), json!([["b_1"], null]));
    assert_eq!(ids("search=%25%27"), json!([[], null]));
}

#[test]
fn a_closed_session_takes_nothing_new_but_answers_reads_and_retries() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    let first = server.post("s/items", json!({"id": "a", "size": [4]})).expect(201);
    let closed = server.post("s/close", "").expect(200);
    assert_eq!(closed["state"], "closed");
    server.restart();
    assert_eq!(server.post("s/close", "").expect(200), closed);
    server.post("s/items", json!({"size": [4]})).refused(409, "session-closed", "closed");
    assert_eq!(server.post("s/items", json!({"id": "a", "size": [4]})).expect(200), first);
    assert_eq!(server.list("s/items"), [first]);
}

#[test]
fn a_deleted_session_leaves_no_row_and_its_id_can_be_used_again() {
    let server = Server::start();
    let old = server.create(json!({"id": "s", "container": [10], "algorithm": "next-fit"}));
    server.post("s/items/batch", json!({"items": vec![json!({"size": [1]}); 6000]})).expect(200);
    server.delete("s").expect(204);
    server.delete("s").refused(404, "not-found", "\"s\"");
    server.get("s/items").refused(404, "not-found", "\"s\"");

    let new = server.create(json!({"id": "s", "container": [5, 5]}));
    assert_ne!(new["incarnation"], old["incarnation"]);
    assert_eq!(server.post("s/items", json!({"size": [1, 1]})).expect(201)["index"], 0);
    let rows = "SELECT (SELECT count(*) FROM placements) + (SELECT count(*) FROM deleted_sessions)";
    eventually("only the new item is left", || server.database.number(rows) == 1);
}

#[test]
fn the_listed_ratios_match_the_table_in_the_paper() {
    let server = Server::start();
    let o2d = [3.25, 2.112, 1.73, 1.54, 1.428, 1.354, 1.302];
    let o3d = [6.25, 3.112, 2.285, 1.915, 1.708, 1.576, 1.486];
    for m in 1..=7 {
        let listed = server.get(&format!("/v1/algorithms?m={m}")).expect(200);
        for (name, table) in [("o2d", o2d), ("o3d", o3d)] {
            let algorithm = listed["data"].as_array().unwrap().iter().find(|a| a["name"] == name);
            let ratio = algorithm.unwrap()["sessions"][0]["guarantee"]["ratio"].as_f64().unwrap();
            assert!((ratio - table[m - 1]).abs() < 0.001, "{name} at m = {m}: {ratio}");
        }
    }
    let second = server.get("/v1/algorithms?limit=1&after=adaptive").expect(200);
    assert_eq!(second["next"], server.list("/v1/algorithms")[1]["name"]);
    server.get("/v1/algorithms?m=0").refused(422, "invalid", "m is 0");
}

#[test]
fn a_session_is_created_once_for_each_idempotency_key() {
    let server = Server::start();
    let settings = json!({"container": [10]});
    for key in ["order-7", "no id could be: ../x"] {
        let keyed = server.with_header("idempotency-key", key);
        let first = keyed.create(&settings);
        assert_eq!(keyed.post("/v1/sessions", &settings).expect(200), first);
        let other = keyed.post("/v1/sessions", json!({"container": [11]}));
        other.refused(409, "session-exists", "container");
    }
    let named = server
        .with_header("idempotency-key", "order-7")
        .create(json!({"id": "own", "container": [1]}));
    assert_eq!((&named["id"], server.list("/v1/sessions").len()), (&json!("own"), 3));
}
