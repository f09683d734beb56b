//! The retention of sessions that pack items.

use serde_json::{Value, json};

use crate::common::Server;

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
