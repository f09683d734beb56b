//! Bad requests are refused with their cause, and change nothing.

use serde_json::json;

use crate::common::Server;

#[test]
fn bad_settings_are_refused_with_the_cause_and_create_nothing() {
    let server = Server::start();
    for (settings, code, words) in [
        (r#"{}"#, "invalid", "is missing: give 1, 2 or 3 sides"),
        (r#"{"container": [9], "algoritm": "o2d"}"#, "invalid", "unknown field `algoritm`"),
        (r#"{"container": []}"#, "invalid", "container has 0 numbers"),
        (r#"{"container": [1, 2, 3, 4]}"#, "invalid", "give 1, 2 or 3 sides"),
        (r#"{"container": [1, 2, 3], "kind": "strip"}"#, "invalid", "2 sides of the base"),
        (r#"{"container": [9, 0]}"#, "invalid", "container[1] is 0"),
        (r#"{"container": [-9]}"#, "invalid", "container[0] is -9"),
        (r#"{"container": [1e999999999]}"#, "invalid", "out of range"),
        (r#"{"container": [1e20, 1]}"#, "off-grid", "less than one grid step"),
        (r#"{"container": [9.5], "resolution": 1}"#, "off-grid", "multiple of 1"),
        (r#"{"container": [9], "resolution": 0.5}"#, "invalid", "power of ten"),
        (r#"{"container": [9], "resolution": 1e-12}"#, "invalid", "resolution of 0.00000000001"),
        (r#"{"container": [9], "algorithm": "o2d"}"#, "invalid", "does not pack 1D bins"),
        (r#"{"container": [9], "algorithm": "magic"}"#, "invalid", "first-fit"),
        (r#"{"container": [9], "kind": "heap"}"#, "invalid", "kind: \"heap\" is not one of"),
        (r#"{"container": [9], "m": 101}"#, "invalid", "m is 101"),
        (r#"{"container": [9], "m": 1.5}"#, "invalid", "whole number"),
        (r#"{"container": [9, 9], "algorithm": "levels-x", "p": 1}"#, "invalid", "p is 1"),
        (r#"{"container": [9], "max_height": 9}"#, "invalid", "max_height has no meaning"),
        (r#"{"container": [9], "clock": "wall"}"#, "invalid", "clock has no meaning"),
        (r#"{"container": [9], "id": "../up"}"#, "invalid", "starting with a letter or digit"),
        (r#"{"container": [257, 1], "kind": "mesh"}"#, "invalid", "1 to 256"),
        (r#"{"container": [2.5, 1], "kind": "mesh"}"#, "invalid", "whole number"),
        (r#"{"container": [2, 2], "kind": "mesh", "algorithm": "otp"}"#, "invalid", "backfill"),
    ] {
        server.post("/v1/sessions", settings).refused(422, code, words);
    }
    assert!(server.list("/v1/sessions").is_empty());
}

#[test]
fn bad_items_are_refused_with_the_cause_and_store_nothing() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10, 10], "m": 2, "resolution": 0.1}));
    let long_id = json!({"id": "é".repeat(256), "size": [1, 1]}).to_string();
    let long_size = json!({"size": vec![1; 500_000]}).to_string();
    let long_name = json!({"x".repeat(100_000): 1}).to_string();
    let deep = format!(r#"{{"size": {}}}"#, "[".repeat(100_000));
    for (item, status, code, words) in [
        ("", 400, "unreadable", "EOF"),
        (r#"{"size": [1, 1]"#, 400, "unreadable", "line 1"),
        (r#"{"size": [1, 1]} x"#, 400, "unreadable", "trailing"),
        (r#"{"size": [NaN, 1]}"#, 400, "unreadable", "column 11"),
        (&deep, 400, "unreadable", "nested over 16 deep"),
        (r#"["a", [1, 1], null, null]"#, 422, "invalid", "not a JSON object"),
        (r#"{"id": "a"}"#, 422, "invalid", "missing field `size`"),
        (r#"{"size": [1, 1], "colour": 3}"#, 422, "invalid", "unknown field `colour`"),
        (r#"{"size": [1, 1], "size": [2, 2]}"#, 422, "invalid", "duplicate field `size`"),
        (r#"{"size": 1}"#, 422, "invalid", "size: invalid type"),
        (r#"{"size": [1, "1"]}"#, 422, "invalid", "size[1]: \"1\" is not a number"),
        (r#"{"size": [1]}"#, 422, "invalid", "size has 1 number: give 2"),
        (r#"{"size": [0, 5]}"#, 422, "invalid", "size[0] is 0"),
        (r#"{"size": [5, -1]}"#, 422, "invalid", "size[1] is -1"),
        (r#"{"size": [1e999999999, 1]}"#, 422, "invalid", "size[0]: 1e999999999 is out of range"),
        (r#"{"size": [1e30, 1]}"#, 422, "too-large", "far too large"),
        (r#"{"size": [1.25, 1]}"#, 422, "off-grid", "multiple of 0.1"),
        (r#"{"size": [11, 1]}"#, 422, "too-large", "larger than the container"),
        (r#"{"size": [1, 5.1]}"#, 422, "too-large", "1/2 of the container"),
        (r#"{"id": "", "size": [1, 1]}"#, 422, "invalid", "id is empty"),
        (r#"{"id": "a\u0000", "size": [1, 1]}"#, 422, "invalid", "U+0000"),
        (&long_size, 422, "invalid", "size: it has over 16 entries"),
        (&long_name, 422, "invalid", "x…x"),
        (&long_id, 422, "invalid", "256 characters"),
    ] {
        server.post("s/items", item).refused(status, code, words);
    }
    let too_many = json!({"items": vec![json!({"size": [1, 1]}); 10_001]});
    server.post("s/items/batch", too_many).refused(422, "invalid", "at most 10000");
    let too_long = format!(r#"{{"size": [1, 1]}}{}"#, " ".repeat(4 << 20));
    server.post("s/items", too_long).refused(413, "body-too-large", "4194304");
    let one = json!({"items": [{"size": [1, 1]}]});
    server.post("s/items/batch?retry_key=k", one).refused(422, "invalid", "dry_run");
    server.post("s/jobs", json!({"size": [1, 1], "duration": 1})).refused(
        409,
        "wrong-kind",
        "/items",
    );

    let good = server.post("s/items", json!({"id": "é".repeat(255), "size": [5, 5]})).expect(201);
    assert_eq!((&good["index"], &good["position"]), (&json!(0), &json!([0, 0])));
}

#[test]
fn errors_from_the_http_framework_are_problem_documents_too() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    server.get("/v2/nothing").refused(404, "no-route", "/v2/nothing");
    for path in ["s/items/first", "s/items/-1", "s%00", "%FF"] {
        server.get(path).refused(404, "not-found", path);
    }
    for path in ["s", "s/items/0", "s/bins/0", "s/history", "s/jobs/0"] {
        server.get(&format!("{path}?x=1")).refused(422, "invalid", "unknown field `x`");
    }
    for (path, body) in [("s/close", r#"{"dry_run": true}"#), ("s/close?dry_run=true", "")] {
        server.post(path, body).refused(422, "invalid", "dry_run");
    }
    let wrong_method = server.delete("s/items");
    wrong_method.refused(405, "wrong-method", "DELETE");
    assert!(wrong_method.header("allow").contains("POST"));
    let plain_text_reply = server.with_header("content-type", "text/plain").post("s/items", "{}");
    plain_text_reply.refused(415, "not-json", "text/plain");
    for (query, words) in [
        ("limit=0", "limit is 0"),
        ("limit=10001", "1 to 10000"),
        ("after=x", "after=x"),
        ("limt=3", "unknown field `limt`"),
        ("id=%00", "U+0000"),
    ] {
        server.get(&format!("s/items?{query}")).refused(422, "invalid", words);
    }
    assert!(server.list("s/items?bin=18446744073709551615").is_empty());
    assert_eq!(server.get("s/bins?after=18446744073709551615").expect(200)["data"], json!([]));
}

#[test]
fn a_body_from_a_windows_editor_is_read_like_any_other() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    let text = "\u{feff}{\"id\": \"größe\",\r\n\"size\": [4]}\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let first = server.post("s/items", text).expect(201);
    assert_eq!(server.send("POST", "s/items", &utf16).unwrap().expect(200), first);
}
