//! Searching items by a part of their id, and listing the newest first.

use serde_json::{Value, json};

use crate::common::Server;

#[test]
fn searching_and_sorting_combine_with_other_filters_and_with_paging() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [2]}));
    let ids = json!(["Shelf-1", "door", null, "top shelf", "50%_é", "SHELF-2"]);
    let items: Vec<_> =
        ids.as_array().unwrap().iter().map(|id| json!({"id": id, "size": [1]})).collect();
    server.post("s/items/batch", json!({"items": items})).expect(200);
    for (query, indexes, next) in [
        ("search=sHelf", json!([0, 3, 5]), None),
        ("search=%25_%C3%A9", json!([4]), None),
        ("search=s_e", json!([]), None),
        ("search=", json!([0, 1, 2, 3, 4, 5]), None),
        ("search=shelf&bin=1", json!([3]), None),
        ("search=shelf&id=door", json!([]), None),
        ("search=shelf&limit=2", json!([0, 3]), Some("3")),
        ("search=shelf&limit=2&after=3", json!([5]), None),
        ("search=shelf&sort=newest&limit=2", json!([5, 3]), Some("3")),
        ("search=shelf&sort=newest&after=3", json!([0]), None),
        ("sort=newest&bin=1", json!([3, 2]), None),
        ("sort=newest&bin=1&after=3", json!([2]), None),
        ("sort=newest&id=door&after=1", json!([]), None),
        ("sort=newest&after=18446744073709551615&limit=1", json!([5]), Some("5")),
        ("after=18446744073709551615", json!([]), None),
    ] {
        let page = server.get(&format!("s/items?{query}")).expect(200);
        let found: Value =
            page["data"].as_array().unwrap().iter().map(|it| it["index"].clone()).collect();
        assert_eq!((found, page["next"].as_str()), (indexes, next), "{query}");
    }
    server.get("s/items?sort=size").refused(422, "invalid", "index, newest");
}

#[test]
fn a_long_search_stops_early_and_continues_from_its_cursor() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [1]}));
    // With long ids, a few items are enough to reach the limit of a search.
    let item = |index: usize| json!({"id": format!("<{index}>{}", "𝑥".repeat(245)), "size": [1]});
    for first in (0..5000).step_by(500) {
        let items: Vec<_> = (first..first + 500).map(item).collect();
        server.post("s/items/batch", json!({"items": items})).expect(200);
    }
    for (query, index) in [("search=%3C4999%3E", 4999), ("search=%3C0%3E&sort=newest", 0)] {
        let first = server.get(&format!("s/items?{query}")).expect(200);
        assert!(first["data"] == json!([]) && first["next"].is_string(), "{first}");
        let found = server.list(&format!("s/items?{query}"));
        assert_eq!((found.len(), &found[0]["index"]), (1, &json!(index)));
    }
    assert_eq!(server.list("s/items?search=%3C").len(), 5000);
}
