//! Placing items, alone and in batches, and reading them back.

use std::io::Write;

use serde_json::{Value, json};

use crate::common::{Server, assert_consecutive_indexes_and_no_overlap, eventually};

#[test]
fn an_item_is_placed_and_found_by_index_id_and_bin() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10, 10], "algorithm": "o2d", "resolution": 1}));
    let placed = server.post("s/items", json!({"id": "logo", "size": [10, 6]}));
    assert_eq!(placed.text, r#"{"index":0,"id":"logo","size":[10,6],"bin":0,"position":[0,0]}"#);
    assert_eq!(placed.header("location"), "/v1/sessions/s/items/0");
    let logo = placed.expect(201);
    let second = server.post("s/items", json!({"size": [10, 7]})).expect(201);

    assert_eq!(server.get("s/items/0").expect(200), logo);
    assert_eq!(server.get("s/items?limit=1").expect(200), json!({"data": [logo], "next": "0"}));
    assert_eq!(server.get("s/items?after=0").expect(200), json!({"data": [second], "next": null}));
    assert_eq!(server.list("s/items?bin=1"), [second]);
    assert_eq!(server.list("s/items?id=logo"), [logo]);
    assert!(server.list("s/items?id=logo&bin=1").is_empty());
    assert_eq!(server.get("s/bins/1").expect(200), json!({"bin": 1, "items": 1, "fill": 0.7}));
    assert_eq!(server.list("s/bins").len(), 2);
    let stats = json!({"items": 2, "used": 2, "lower_bound": 2, "fill": 0.65});
    assert_eq!(server.get("s").expect(200)["stats"], stats);
    server.get("s/items/2").refused(404, "not-found", "has 2");
    server.get("s/bins/2").refused(404, "not-found", "bin 2");
}

#[test]
fn sizes_are_exact_decimals() {
    let server = Server::start();
    for (id, container, size, count) in [
        ("tenths", "0.3", "0.1", 3),
        ("noise", "0.29999999999999993", "1e-1", 3),
        ("sixths", "1", "0.16666666666666666", 6),
    ] {
        server.create(format!(
            r#"{{"id": "{id}", "container": [{container}], "algorithm": "first-fit"}}"#
        ));
        for _ in 0..count {
            let item = server.post(&format!("{id}/items"), format!(r#"{{"size": [{size}]}}"#));
            assert_eq!(item.expect(201)["bin"], 0, "{id}");
        }
    }
    let tiny = server.post("tenths/items", r#"{"size": [1e-7]}"#);
    assert!(tiny.text.contains(r#""size":[0.0000001]"#), "{}", tiny.text);
    assert!(server.get("tenths/items/2").text.contains(r#""position":[0.2]"#));
}

#[test]
fn a_strip_reports_heights_in_the_users_units() {
    let server = Server::start();
    server.create(json!({"id": "s", "kind": "strip", "container": [4, 4], "algorithm": "otp", "max_height": 2.5}));
    server.post("s/items", json!({"size": [4, 4, 2.5]})).expect(201);
    let second = server.post("s/items", json!({"size": [4, 4, 2.25]})).expect(201);
    assert_eq!((&second["bin"], &second["position"]), (&json!(0), &json!([0, 0, 2.5])));
    let session = server.get("s").expect(200);
    assert_eq!(session["stats"], json!({"items": 2, "used": 4.75, "lower_bound": 4.75, "fill": 1}));
    assert_eq!(session["guarantee"], json!({"ratio": 4.0625, "additive": 137.5}));
}

#[test]
fn a_dry_run_says_where_the_item_would_go_and_changes_nothing() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10, 10]}));
    server.post("s/items", json!({"size": [3, 7]})).expect(201);
    let (before, item) = (server.get("s").expect(200), json!({"id": "a", "size": [4, 4]}));
    let foreseen = server.post("s/items?dry_run=true", &item).expect(200);
    assert_eq!(server.get("s").expect(200), before);
    assert_eq!(server.post("s/items", &item).expect(201), foreseen);
}

#[test]
fn a_retry_gets_the_first_answer_but_is_refused_if_its_content_differs() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [10, 10]}));
    let id = "ünï \"cödé\"\n'; DROP TABLE placements; --";
    let first = server.post("s/items", json!({"id": id, "size": [4, 5]})).expect(201);
    let keyed = |server: &Server| {
        server.with_header("idempotency-key", "\"k\"").post("s/items", json!({"size": [1, 1]}))
    };
    let second = keyed(&server).expect(201);
    assert_eq!((&first["id"], &second["id"]), (&json!(id), &json!("k")));
    server.restart();
    assert_eq!(server.post("s/items", json!({"id": id, "size": [4.0, 5]})).expect(200), first);
    assert_eq!(keyed(&server).expect(200), second);
    server.post("s/items", json!({"id": id, "size": [5, 4]})).refused(422, "id-reused", "item 0");
}

#[test]
fn a_batch_answers_each_item_exactly_as_if_it_were_sent_alone() {
    let server = Server::start();
    let items = json!([
        {"id": "a", "size": [6, 6]}, {"size": [11, 1]}, {"id": "a", "size": [6, 6]}, {"sise": [1, 1]},
        {"id": "a", "size": [1, 1]}, [3, 3], {"size": ["3", 3]}, {"size": [5, 4]},
    ]);
    for id in ["alone", "together"] {
        server.create(json!({"id": id, "container": [10, 10]}));
    }
    let statuses = [201, 422, 200, 422, 422, 422, 422, 201];
    let alone = items.as_array().unwrap().iter().zip(statuses).map(|(item, status)| {
        let field = if status < 300 { "item" } else { "problem" };
        json!({"status": status, field: server.post("alone/items", item).expect(status)})
    });
    let together = server.post("together/items/batch", json!({"items": items})).expect(200);
    assert_eq!(together["results"], alone.collect::<Value>());
    assert_eq!(server.list("together/items").len(), 2);
}

#[test]
fn a_batch_with_a_key_is_safe_to_repeat() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    let batch = json!({"items": [{"size": [1]}, {"size": [1]}]});
    for status in [201, 200] {
        let answer = server.with_header("idempotency-key", "k").post("s/items/batch", &batch);
        let second = &answer.expect(200)["results"][1];
        assert_eq!((&second["status"], &second["item"]["id"]), (&json!(status), &json!("k/1")));
    }
}

#[test]
fn the_history_is_evenly_spaced_and_ends_with_the_latest_item() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10], "algorithm": "next-fit"}));
    server.post("s/items/batch", json!({"items": vec![json!({"size": [5]}); 1001]})).expect(200);
    let history = server.get("s/history").expect(200);
    let points = history["data"].as_array().unwrap();
    assert_eq!(points.len(), 251);
    assert_eq!(points[1], json!({"items": 8, "used": 4, "lower_bound": 4}));
    assert_eq!(points[250], json!({"items": 1001, "used": 501, "lower_bound": 501}));
}

#[test]
fn a_restart_in_mid_stream_changes_no_placement_of_any_algorithm() {
    let (steady, mut restarted) = (Server::start(), Server::start());
    let mut sessions = Vec::new();
    for algorithm in steady.get("/v1/algorithms").expect(200)["data"].as_array().unwrap() {
        for suited in
            algorithm["sessions"].as_array().unwrap().iter().filter(|s| s["kind"] != "mesh")
        {
            let (id, sides) =
                (sessions.len().to_string(), suited["sides"].as_u64().unwrap() as usize);
            let settings = json!({"id": id, "kind": suited["kind"], "algorithm": algorithm["name"],
                                  "container": &[12.0, 9.0, 7.5][..sides]});
            steady.create(&settings);
            restarted.create(&settings);
            sessions.push((id, sides + usize::from(suited["kind"] == "strip")));
        }
    }
    assert!(sessions.len() > 15);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3 {
        for (id, sides) in &sessions {
            let mut size =
                || (0..*sides).map(|_| f64::from(random.u8(1..60)) / 8.0).collect::<Value>();
            let batch =
                json!({"items": (0..40).map(|_| json!({"size": size()})).collect::<Value>()});
            let send =
                |server: &Server| server.post(&format!("{id}/items/batch"), &batch).expect(200);
            assert_eq!(send(&restarted), send(&steady));
        }
        restarted.restart();
    }
    for (id, _) in &sessions {
        let items = restarted.list(&format!("{id}/items"));
        assert_eq!((items.len(), &items), (120, &steady.list(&format!("{id}/items"))));
    }
    restarted.database.assert_sound();
}

#[test]
fn many_clients_on_one_session_get_consecutive_indexes_and_no_overlap() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [100, 100], "resolution": 1}));
    let send = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let item = |_| json!({"size": [random.u8(1..50), random.u8(1..50)]});
        (0..30).map(item).map(|item| server.post("s/items", item).expect(201)).collect::<Vec<_>>()
    };
    let mut answers: Vec<Value> = std::thread::scope(|scope| {
        let clients: Vec<_> = (0..32).map(|seed| scope.spawn(move || send(seed))).collect();
        clients.into_iter().flat_map(|client| client.join().unwrap()).collect()
    });
    answers.sort_by_key(|item| item["index"].as_u64());
    assert_consecutive_indexes_and_no_overlap(&answers);
    assert_eq!(server.list("s/items"), answers);
}

#[test]
fn a_client_that_hangs_up_and_retries_gets_one_placement() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [100]}));
    for n in 0..50 {
        let item = json!({"id": format!("item-{n}"), "size": [7]}).to_string();
        let mut impatient = server.connect();
        let head = "POST /v1/sessions/s/items HTTP/1.1\r\ncontent-type: application/json";
        let request = format!("{head}\r\ncontent-length: {}\r\n\r\n{item}", item.len());
        impatient.write_all(request.as_bytes()).unwrap();
        // The pauses range from before the request is read to after it is answered.
        std::thread::sleep(std::time::Duration::from_micros(n * 40));
        drop(impatient);
        let retry = server.post("s/items", &item);
        assert_eq!(retry.expect_accepted()["index"], n);
    }
    eventually("no write is under way", || server.metric("queued_writes") == 0.0);
    assert_eq!(server.list("s/items").len(), 50);
}
