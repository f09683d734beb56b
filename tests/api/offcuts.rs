//! The offcuts of a bin, in a session and in one call.

use serde_json::json;

use crate::common::Server;

#[test]
fn open_and_closed_bins_and_one_call_list_the_same_offcuts() {
    let server = Server::start();
    let mut settings =
        json!({"stock": [{"size": [1200, 600]}], "gap": 3, "trim": 10, "guillotine": true});
    let (door, mut list) = (json!({"size": [700, 500]}), settings.clone());
    settings["id"] = "s".into();
    server.create(settings);
    server.post("s/items", &door).expect(201);
    let offcuts =
        |query: &str| server.get(&format!("s/bins/0/offcuts{query}")).expect(200)["data"].clone();
    let large = json!({"position": [713, 10], "size": [477, 580]});
    assert_eq!(offcuts(""), json!([large, {"position": [10, 513], "size": [700, 77]}]));
    assert_eq!(offcuts("?min=700x77.1"), json!([]));
    assert_eq!(offcuts("?min=300x100"), json!([large]));
    server.post("s/bins/0/close", "").expect(200);
    assert_eq!(offcuts("?min=300x100"), json!([large]));

    (list["items"], list["min_offcut"]) = (json!([door]), json!([300, 100]));
    assert_eq!(server.post("/v1/pack", list).expect(200)["bins"][0]["offcuts"], json!([large]));
}

#[test]
fn a_bar_has_an_offcut_where_an_item_was_removed() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [100], "gap": 1}));
    server.post("s/items/batch", json!({"items": [{"size": [30], "quantity": 3}]})).expect(200);
    server.delete("s/items/1").expect(204);
    assert_eq!(
        server.get("s/bins/0/offcuts?min=7").expect(200)["data"],
        json!([{"position": [31], "size": [30]}, {"position": [93], "size": [7]}])
    );
}

#[test]
fn a_request_for_offcuts_that_cannot_be_listed_names_the_cause() {
    let server = Server::start();
    for (id, container) in [("bars", json!([20_000])), ("boxes", json!([9, 9, 9]))] {
        server.create(json!({"id": id, "container": container}));
    }
    server.post("bars/items", json!({"size": [1]})).expect(201);
    for (query, words) in [("3x3", "give 1"), ("long", "300x100"), ("-1", "negative")] {
        let problem =
            server.get(&format!("bars/bins/0/offcuts?min={query}")).refused(422, "invalid", words);
        assert_eq!(problem["field"], "min");
    }
    server.get("bars/bins/1/offcuts").refused(404, "not-found", "no bin 1");
    server.get("boxes/bins/0/offcuts").refused(409, "wrong-kind", "only bars, sheets and rolls");
    let boxes = json!({"container": [9, 9, 9], "items": [], "min_offcut": [1, 1]});
    server.post("/v1/pack", boxes).refused(422, "invalid", "min_offcut has no meaning for boxes");
    server
        .post("bars/items/batch", json!({"items": [{"size": [1], "quantity": 10_000}]}))
        .expect(200);
    server.get("bars/bins/0/offcuts").refused(409, "limit-reached", "at most 10000");
}
