//! Requests in the forms that common languages and HTTP libraries produce.

use serde_json::{Value, json};

use crate::common::Server;

const ITEM: &str = r#"{"size": [1, 1]}"#;
const JOB: &str = r#"{"size": [1, 1], "duration": 60}"#;

fn with_bins_and_a_mesh(settings: &[&str]) -> Server {
    let server = Server::start_with(settings);
    let admin = server.with_token("admin");
    admin.create(json!({"id": "bins", "container": [10, 10]}));
    admin.create(json!({"id": "mesh", "kind": "mesh", "container": [4, 4], "clock": "manual"}));
    admin.post("bins/items", ITEM).expect(201);
    server
}

#[test]
fn a_boolean_in_a_query_may_be_written_as_any_language_prints_it() {
    let server = with_bins_and_a_mesh(&[]);
    let outage = r#"{"position": [3, 3], "size": [1, 1]}"#;
    for (path, body) in [("bins/items", ITEM), ("mesh/jobs", JOB), ("mesh/outages", outage)] {
        let (before, send) =
            (server.list(path), |word| server.post(&format!("{path}?dry_run={word}"), body));
        for word in ["true", "True", "TRUE", "1"] {
            send(word).expect(200);
        }
        for word in ["", "maybe", "None"] {
            send(word).refused(422, "invalid", &format!("dry_run: {word:?} is not true or false"));
        }
        assert_eq!(server.list(path), before);
        send("False").expect(201);
    }
}

#[test]
fn a_query_may_give_a_list_by_repeating_the_parameter() {
    let server = with_bins_and_a_mesh(&[]);
    for _ in 0..3 {
        server.post("mesh/jobs", json!({"size": [4, 4], "duration": 5})).expect(201);
    }
    server.post("mesh/jobs/1/cancel", "").expect(200);
    for query in ["state=running&state=waiting", "state=running,held&state=waiting"] {
        let jobs = server.list(&format!("mesh/jobs?{query}"));
        assert_eq!(jobs.iter().map(|job| &job["index"]).collect::<Vec<_>>(), [0, 2], "{query}");
    }
}

#[test]
fn the_refusal_of_a_bare_list_shows_a_valid_example() {
    let server = with_bins_and_a_mesh(&["PACKLINE_WRITE_TOKENS=admin"]);
    let admin = server.with_token("admin");
    for (method, path) in [
        ("POST", "/v1/sessions"),
        ("POST", "/v1/tokens"),
        ("POST", "bins/items"),
        ("POST", "bins/items/batch"),
        ("POST", "bins/close"),
        ("PATCH", "mesh"),
        ("POST", "mesh/outages"),
        ("POST", "mesh/jobs"),
        ("POST", "mesh/jobs/batch"),
        ("POST", "mesh/jobs/0/extend"),
        ("POST", "mesh/jobs/0/finish"),
        ("POST", "mesh/clock"),
    ] {
        let refusal = admin.send(method, path, format!("[{ITEM}]").as_bytes()).unwrap();
        let problem = refusal.refused(422, "invalid", "not a JSON object");
        let (_, example) = problem["detail"].as_str().unwrap().split_once("such as ").unwrap();
        let answer = admin.send(method, path, example.as_bytes()).unwrap();
        assert!(answer.status < 300 && !answer.text.contains("problem"), "{path}: {answer:?}");
    }
}

#[test]
fn pictures_and_metrics_are_plain_text_for_a_client_that_accepts_only_that() {
    let server = with_bins_and_a_mesh(&[]);
    for (path, usual_type, start) in [
        ("bins/bins/0/picture.svg", "image/svg+xml", "<svg"),
        ("mesh/picture.svg", "image/svg+xml", "<svg"),
        ("mesh/schedule.svg", "image/svg+xml", "<svg"),
        ("/metrics", "application/openmetrics-text", "# HELP"),
    ] {
        for (accepted, expected_type) in
            [("text/plain", "text/plain"), ("text/plain, */*", usual_type)]
        {
            let reply = server.with_header("accept", accepted).get(path);
            assert!(reply.header("content-type").starts_with(expected_type), "{path}: {reply:?}");
            assert!(reply.text.starts_with(start), "{path}: {reply:?}");
            assert_eq!(reply.header("vary"), "accept");
        }
    }
}

/// Each operation of the OpenAPI document: its method, its path and its parameters.
fn operations(server: &Server) -> Vec<(String, String, Vec<Value>)> {
    let (document, mut all) = (server.get("/openapi.json").expect(200), Vec::new());
    for (path, methods) in document["paths"].as_object().unwrap() {
        for (method, operation) in methods.as_object().unwrap() {
            let parameters = operation["parameters"].as_array().unwrap().clone();
            all.push((method.to_uppercase(), path.clone(), parameters));
        }
    }
    all
}

#[test]
fn every_boolean_parameter_accepts_the_same_spellings() {
    let (server, mut count) = (Server::start(), 0);
    for (method, path, parameters) in operations(&server) {
        let path: Vec<_> =
            path.split('/').map(|it| if it.contains('{') { "0" } else { it }).collect();
        for parameter in parameters.iter().filter(|it| it["schema"]["type"] == "boolean") {
            let url = format!("{}?{}=maybe", path.join("/"), parameter["name"].as_str().unwrap());
            server.send(&method, &url, b"{}").unwrap().refused(422, "invalid", "not true or false");
            count += 1;
        }
    }
    assert!(count >= 3);
}

#[test]
fn no_operation_has_two_parameters_of_one_name() {
    for (method, path, parameters) in operations(&Server::start()) {
        for name in parameters.iter().map(|parameter| &parameter["name"]) {
            let count = parameters.iter().filter(|other| other["name"] == *name).count();
            assert_eq!(count, 1, "{name} in {method} {path}");
        }
    }
}
