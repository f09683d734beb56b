//! Whole lists: `POST /v1/pack`, quantities, and dry runs of batches.

use serde_json::{Value, json};

use crate::common::{Server, assert_consecutive_indexes_and_no_overlap};

fn column(answer: &Value, pointer: &str) -> Value {
    let results = answer["results"].as_array().unwrap().iter();
    results.map(|result| result.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn a_list_is_packed_as_in_a_new_session_and_nothing_is_stored() {
    let server = Server::start();
    let items =
        json!([{"size": [100], "quantity": 3}, {"size": [301]}, {"size": [200], "quantity": 3}]);
    for (reorder, bins) in [(Value::Null, 3), (json!(false), 4)] {
        let list = json!({"container": [300], "items": items, "reorder": reorder});
        let packing = server.post("/v1/pack", list).expect(200);
        assert!(server.list("/v1/sessions").is_empty());
        assert_eq!(column(&packing, "/status"), json!([201, 201, 201, 422, 201, 201, 201]));
        assert_eq!(packing["bins"].as_array().unwrap().len(), bins);
        assert_eq!(packing["bins"][0]["size"], json!([300]));

        server.create(json!({"id": "s", "container": [300]}));
        let batch = json!({"items": items, "reorder": reorder.is_null()});
        assert_eq!(server.post("s/items/batch", batch).expect(200)["results"], packing["results"]);
        let session = server.get("s").expect(200);
        assert_eq!(
            [&session["stats"], &session["guarantee"]],
            [&packing["stats"], &packing["guarantee"]]
        );
        server.delete("s").expect(204);
    }
}

#[test]
fn in_one_call_ids_are_labels_and_groups_stay_apart() {
    let server = Server::start();
    for reorder in [true, false] {
        let list = json!({"container": [10, 10], "reorder": reorder, "items": [
            {"id": "mug", "size": [2, 2], "quantity": 2},
            {"id": "bleach", "size": [2, 2], "group": "chemicals"},
            {"id": "mug", "size": [3, 3]},
        ]});
        let packing = server.post("/v1/pack", list).expect(200);
        assert_eq!(column(&packing, "/item/id"), json!(["mug", "mug", "bleach", "mug"]));
        let bin = &packing["bins"][packing["results"][2]["item"]["bin"].as_u64().unwrap() as usize];
        assert_eq!((&bin["group"], &bin["items"]), (&json!("chemicals"), &json!(1)));
        assert_eq!((&packing["stats"]["used"], &packing["guarantee"]), (&json!(2), &Value::Null));
    }
}

#[test]
fn settings_that_do_not_suit_one_call_are_refused_by_name() {
    let server = Server::start();
    for (field, value, words) in [
        ("id", json!("s"), "nothing is stored"),
        ("keep_for", json!("1d"), "nothing is stored"),
        ("kind", json!("mesh"), "takes no items"),
        ("hosts", json!([]), "no meaning"),
        ("gapp", json!(1), "unknown field"),
        ("gap", json!(-1), "negative"),
        ("container", json!([]), "missing"),
        ("reorder", json!("yes"), "boolean"),
        ("items", json!({}), "an array"),
    ] {
        let mut list = json!({"container": [10], "items": []});
        list[field] = value;
        assert_eq!(server.post("/v1/pack", list).refused(422, "invalid", words)["field"], field);
    }
    let empty = server.post("/v1/pack", json!({"container": [10], "items": []})).expect(200);
    assert_eq!([&empty["results"], &empty["bins"]], [&json!([]); 2]);
}

#[test]
fn the_copies_of_an_item_get_numbered_ids_so_a_retry_places_nothing() {
    let server = Server::start();
    for (id, reorder) in [("a", false), ("b", true)] {
        server.create(json!({"id": id, "container": [10, 10]}));
        let batch = json!({"reorder": reorder, "items": [
            {"id": "shelf", "size": [4, 4], "quantity": 3},
            {"size": [1, 1], "colour": "red", "quantity": 2},
            {"size": [2, 2], "quantity": 2},
        ]});
        let send = || {
            let client = server.with_header("idempotency-key", "k");
            client.post(&format!("{id}/items/batch"), &batch).expect(200)
        };
        let (first, again) = (send(), send());
        let ids = json!(["shelf", "shelf#2", "shelf#3", null, null, "k/2", "k/2#2"]);
        assert_eq!(column(&first, "/item/id"), ids);
        assert_eq!(column(&again, "/status"), json!([200, 200, 200, 422, 422, 200, 200]));
        assert_eq!(column(&again, "/item"), column(&first, "/item"));
        let items = server.list(&format!("{id}/items"));
        assert_eq!(items.len(), 5);
        assert_consecutive_indexes_and_no_overlap(&items);
    }
    let long_id = json!({"items": [{"id": "x".repeat(254), "size": [1, 1], "quantity": 2}]});
    let details = column(&server.post("a/items/batch", long_id).expect(200), "/problem/detail");
    assert_eq!(details, json!(vec!["id has 254 characters: give at most 253"; 2]));
}

#[test]
fn a_bad_quantity_refuses_the_whole_list() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    for (quantity, field, words) in [
        (json!(10_000), "items", "10001 items after quantities"),
        (json!(1e18), "items", "send at most 10000"),
        (json!(1e30), "items[1].quantity", "far too large"),
        (json!(0), "items[1].quantity", "1 or more"),
        (json!(-1), "items[1].quantity", "negative"),
        (json!(1.5), "items[1].quantity", "whole number"),
        (json!([2]), "items[1].quantity", "whole number"),
    ] {
        let mut list = json!({"items": [{"size": [1]}, {"size": [1], "quantity": quantity}]});
        let in_a_batch = server.post("s/items/batch", &list).refused(422, "invalid", words);
        list["container"] = json!([10]);
        assert_eq!(server.post("/v1/pack", list).problem(), in_a_batch);
        assert_eq!(in_a_batch["field"], field);
    }
    let single = json!({"size": [1], "quantity": 2});
    server.post("s/items", single).refused(422, "invalid", "only for an item in a list");
    assert_eq!(server.get("s").expect(200)["last_event"], 0);
}

#[test]
fn a_dry_run_of_a_batch_gives_its_answers_and_changes_nothing() {
    let server = Server::start();
    for (id, reorder) in [("a", false), ("b", true)] {
        server.create(json!({"id": id, "container": [10], "max_bins": 3}));
        server.post(&format!("{id}/items"), json!({"id": "old", "size": [3]})).expect(201);
        let batch = json!({"reorder": reorder, "items": [
            {"id": "old", "size": [3]}, {"size": [2], "group": "g"}, {"size": [6], "quantity": 3},
        ]});
        let before = server.contents();
        let dry = server.post(&format!("{id}/items/batch?dry_run=true"), &batch).expect(200);
        assert_eq!(server.contents(), before);

        let real = server.post(&format!("{id}/items/batch"), &batch).expect(200);
        for part in ["/item", "/problem"] {
            assert_eq!(column(&dry, part), column(&real, part));
        }
        let mut statuses: Vec<u16> = serde_json::from_value(column(&dry, "/status")).unwrap();
        statuses.sort_unstable();
        assert_eq!(statuses, [200, 200, 200, 200, 409]);
    }
}
