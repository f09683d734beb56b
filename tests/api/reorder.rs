//! Batches with `reorder`.

use serde_json::{Value, json};

use crate::common::{Server, assert_consecutive_indexes_and_no_overlap};

fn lengths(lengths: &[u32]) -> Value {
    lengths.iter().map(|length| json!({"size": [length]})).collect()
}

fn column(results: &Value, pointer: &str) -> Value {
    let results = results["results"].as_array().unwrap().iter();
    results.map(|result| result.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn results_keep_their_order_and_a_retry_after_a_crash_places_nothing_twice() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [300]}));
    let first = server.post("s/items", json!({"size": [250]})).expect(201);
    let batch = json!({"reorder": true, "items": lengths(&[50, 100, 100, 100, 200, 200, 200])});
    let send = |server: &Server| {
        server.with_header("idempotency-key", "list").post("s/items/batch", &batch).expect(200)
    };
    let answer = send(&server);
    assert_eq!(column(&answer, "/status"), json!([201; 7].to_vec()));
    assert_eq!(column(&answer, "/item/size/0"), json!([50, 100, 100, 100, 200, 200, 200]));
    assert_eq!(server.get("s").expect(200)["stats"]["used"], 4);
    let history = server.get("s/history").expect(200);

    server.restart();
    assert_eq!(server.get("s/history").expect(200), history);
    let again = send(&server);
    assert_eq!(column(&again, "/status"), json!([200; 7].to_vec()));
    assert_eq!(column(&again, "/item"), column(&answer, "/item"));
    let items = server.list("s/items");
    assert_eq!((items.len(), &items[0]), (8, &first));
    assert_consecutive_indexes_and_no_overlap(&items);
    assert_eq!(server.get("s/history").expect(200)["data"].as_array().unwrap().len(), 8);
    server.database.assert_sound();
}

#[test]
fn each_entry_that_cannot_be_placed_gets_its_own_answer() {
    let server = Server::start_with(&["--max-items=3"]);
    server.create(json!({"id": "s", "container": [10]}));
    let items = json!([
        {"id": "a", "size": [3]}, {"size": "wide"}, {"id": "a", "size": [3]}, {"id": "a", "size": [4]},
        {"size": [0]}, {"size": [7]}, {"size": [2]}, {"size": [1]},
    ]);
    let batch = json!({"reorder": true, "items": items});
    let answer = server.post("s/items/batch", &batch).expect(200);
    assert_eq!(column(&answer, "/status"), json!([201, 422, 200, 422, 422, 201, 201, 409]));
    assert_eq!(answer["results"][3]["problem"]["code"], "id-reused");

    server.post("s/close", "").expect(200);
    let closed = server.post("s/items/batch", &batch).expect(200);
    assert_eq!(closed["results"][0]["item"], answer["results"][0]["item"]);
    assert_eq!(closed["results"][5]["problem"]["code"], "session-closed");
}

#[test]
fn boxes_are_numbered_in_an_order_in_which_they_can_be_loaded() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [4, 4, 2], "support": 1, "max_bins": 1}));
    let items = json!([{"size": [2, 2, 1]}, {"size": [4, 4, 1]}, {"size": [5, 1, 1]}]);
    let answer = server.post("s/items/batch", json!({"reorder": true, "items": items})).expect(200);
    assert_eq!(column(&answer, "/item/index"), json!([1, 0, null]));
    assert_eq!(answer["results"][2]["problem"]["code"], "too-large");
    server.database.assert_sound();
}
