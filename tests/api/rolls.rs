//! Rolls, which are strips with one side.

use serde_json::json;

use crate::common::Server;

#[test]
fn a_roll_keeps_its_gap_and_trim_and_is_cut_after_a_restart() {
    let mut server = Server::start();
    let settings = json!({"id": "s", "kind": "strip", "container": [1500], "gap": 5, "trim": 10,
                          "guillotine": true});
    server.create(&settings);
    assert_eq!(server.get("s/bins/0/picture.svg").status, 200);
    let place = |server: &Server, size| {
        server.post("s/items", json!({"size": size})).expect(201)["position"].clone()
    };
    assert_eq!(place(&server, [1480, 700]), json!([10, 10]));
    server.restart();
    server.post("/v1/sessions", &settings).expect(200);
    assert_eq!(place(&server, [1000, 90_000]), json!([10, 715]));

    let session = server.get("s").expect(200);
    assert_eq!(
        (&session["container"], &session["stats"]["used"]),
        (&json!([1500]), &json!(90_715))
    );
    let cuts = server.get("s/bins/0/cuts").expect(200);
    let stages = cuts["data"].as_array().unwrap().iter().map(|cut| &cut["stage"]);
    assert_eq!(Vec::from_iter(stages), [0, 0, 0, 1, 2]);
    assert_eq!(
        server.get("s/bins/0/offcuts").expect(200)["data"],
        json!([{"position": [1015, 715], "size": [475, 90_000]}])
    );
    assert!(server.get("s/bins/0/picture.svg").text.contains("1500 wide and 90715 long"));
    server.database.assert_sound();
}

#[test]
fn a_roll_has_a_guarantee_under_each_of_its_algorithms() {
    let server = Server::start();
    let is_roll = |entry: &serde_json::Value| entry["kind"] == "strip" && entry["sides"] == 1;
    let mut names = Vec::new();
    for algorithm in server.get("/v1/algorithms").expect(200)["data"].as_array().unwrap() {
        let Some(listed) =
            algorithm["sessions"].as_array().unwrap().iter().find(|entry| is_roll(entry))
        else {
            continue;
        };
        let list = json!({"kind": "strip", "container": [1.5], "algorithm": algorithm["name"],
                          "items": [{"size": [0.75, 40], "quantity": 4}]});
        let packing = server.post("/v1/pack", list).expect(200);
        assert_eq!(packing["stats"]["lower_bound"], 80);
        assert_eq!(packing["guarantee"]["ratio"].as_f64().unwrap(), listed["guarantee"]["ratio"]);
        names.push(algorithm["name"].clone());
    }
    assert_eq!(names, ["adaptive", "harmonic"]);
}

#[test]
fn what_does_not_suit_a_roll_is_refused_with_its_cause() {
    let server = Server::start();
    let three_sides = json!({"kind": "strip", "container": [9, 9, 9]});
    server.post("/v1/sessions", three_sides).refused(422, "invalid", "or the width of a roll");
    server
        .create(json!({"id": "s", "kind": "strip", "container": [9], "max_height": 20, "trim": 1}));
    for (size, code, words) in [
        (json!([1, 1, 1]), "invalid", "size has 3 numbers: give 2 on a roll"),
        (json!([8, 1]), "too-large", "within its trim: give at most 7"),
        (json!([1, 21]), "too-large", "max_height: give at most 20"),
    ] {
        server.post("s/items", json!({"size": size})).refused(422, code, words);
    }
}
