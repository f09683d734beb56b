//! The list of algorithms and their guarantees.

use serde_json::json;

use crate::common::Server;

#[test]
fn the_listed_additive_term_for_a_strip_is_at_least_the_proved_term() {
    let server = Server::start();
    let mut checked = 0;
    for algorithm in server.list("/v1/algorithms") {
        let mut uses = algorithm["sessions"].as_array().unwrap().iter();
        let Some(strip) = uses.find(|it| it["kind"] == "strip") else { continue };
        let listed = strip["guarantee"]["additive"].as_f64().unwrap();
        let proved_for = |height: u32| {
            let session = server.create(json!({"kind": "strip", "container": [9, 9],
                "algorithm": algorithm["name"], "max_height": 1000, "resolution": 1}));
            let id = session["id"].as_str().unwrap();
            server.post(&format!("{id}/items"), json!({"size": [1, 1, height]})).expect(201);
            server.get(id).expect(200)["guarantee"]["additive"].as_f64().unwrap()
        };
        // The level heights are 1000, 800, 640 and so on, so 801 is rounded up the most.
        for height in [1, 640, 641, 801, 1000] {
            assert!(proved_for(height) <= listed * f64::from(height), "{algorithm} at {height}");
        }
        assert!(proved_for(801) > 0.98 * listed * 801.0, "{algorithm} lists more than it must");
        checked += 1;
    }
    assert!(checked >= 3);
}
