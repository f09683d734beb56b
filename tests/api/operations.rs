//! The OpenAPI document, the metrics, the log and the health check.

use serde_json::{Value, json};

use crate::common::{Server, packline};

#[test]
fn the_openapi_document_matches_its_snapshot() {
    let mut document = Server::start().get("/openapi.json").expect(200);
    document["info"]["version"].take();
    insta::assert_snapshot!("openapi", serde_json::to_string_pretty(&document).unwrap());
}

#[test]
fn the_docs_need_no_other_host() {
    let server = Server::start();
    let page = server.get("/docs").text;
    assert!(page.contains("swagger-ui-bundle.js") && !page.contains("://"), "{page}");
    let setup = server.get("/assets/docs.js").text;
    assert!(setup.contains("validatorUrl: \"none\"") && setup.contains("/openapi.json"), "{setup}");
    let links = ["src=\"", "href=\""].map(|attribute| page.split(attribute).skip(1));
    for file in links.into_iter().flatten().filter_map(|rest| rest.split('"').next()) {
        let path = file.strip_prefix("..").map_or_else(|| format!("/docs/{file}"), str::to_owned);
        assert_eq!(server.send("HEAD", &path, b"").unwrap().status, 200, "{path}");
    }
}

#[test]
fn metrics_count_what_happened_and_contain_no_user_input() {
    let server = Server::start();
    server.create(json!({"id": "marker", "container": [10]}));
    server.post("marker/items/batch", json!({"items": [{"size": [1]}]})).expect(200);
    server.get("/marker").expect(404);
    let route = r#"method="POST",route="/v1/sessions/{id}/items/batch""#;
    for (metric, value) in [
        (format!("requests_total{{status=\"200\",{route}}}").as_str(), 1.0),
        (&format!("request_seconds_count{{{route}}}"), 1.0),
        ("commit_events_sum", 1.0),
        ("commit_seconds_count", 1.0),
        ("placed_items_total", 1.0),
        ("guarded_items_total", 0.0),
        ("live_sessions", 1.0),
        ("queued_writes", 0.0),
        ("storage_up", 1.0),
    ] {
        assert_eq!(server.metric(metric), value, "{metric}");
    }
    assert!(!server.get("/metrics").text.contains("marker"));
}

#[test]
fn the_alert_rules_name_only_metrics_and_label_values_that_the_server_has() {
    let server = Server::start();
    server.create(json!({"id": "pod", "container": [10]}));
    let (rules, metrics) = (include_str!("../../deploy/alerts.yml"), server.get("/metrics").text);
    let uses: Vec<_> = rules.match_indices("packline_").map(|(at, _)| &rules[at..]).collect();
    assert!(uses.len() >= 10);
    for text in uses {
        let name = text.split(|c: char| !c.is_ascii_lowercase() && c != '_').next().unwrap();
        let is_series = |line: &&str| line.split(['{', ' ']).next() == Some(name);
        let series = metrics.lines().filter(is_series).collect::<String>();
        assert!(!series.is_empty(), "there is no {name}");
        let Some(selector) = text[name.len()..].strip_prefix('{') else { continue };
        let [label, values, ..] = selector.split('"').collect::<Vec<_>>()[..] else { panic!() };
        // A pattern such as `5..` is checked only for its label.
        for value in values.split('|') {
            let value = if value.contains('.') { String::new() } else { format!("{value}\"") };
            let pair = format!("{}\"{value}", label.trim_end_matches('~'));
            assert!(series.contains(&pair), "{name} has no {pair}");
        }
    }
}

#[test]
fn the_metrics_count_the_work_that_an_eviction_loses() {
    let server = Server::start();
    server.create(json!({
        "id": "pod", "kind": "mesh", "container": [4], "algorithm": "flexible", "clock": "manual",
    }));
    let submit = |job| server.post("pod/jobs", job).expect(201);
    submit(json!({"processors": 4, "duration": 100, "not_before": 500, "movable": false}));
    submit(json!({"processors": 4, "duration": 1000, "preemptible": true}));
    server.post("pod/clock", json!({"now": 600})).expect(200);
    assert_eq!(server.metric("lost_processor_seconds_total"), 2000.0);
}

#[test]
fn an_answer_and_its_log_line_share_a_request_id() {
    let server = Server::start_with(&["--log-format=json", "--log-level=debug"]);
    let id_of = |sent| {
        server.with_header("x-request-id", sent).get("nothing").header("x-request-id").to_owned()
    };
    assert_eq!(id_of("from-the-proxy"), "from-the-proxy");
    let made_up = id_of("not \"plain\"");
    assert_eq!(made_up.len(), 16);
    let line: Value = serde_json::from_str(&server.wait_for_log(&made_up)).unwrap();
    assert_eq!(line["request_id"], made_up);
    assert_eq!(json!([line["status"], line["path"]]), json!([404, "/v1/sessions/nothing"]));
}

#[test]
fn healthcheck_succeeds_only_while_a_server_runs() {
    let mut server = Server::start();
    let address = server.url.replace("http://", "");
    let check = || packline(&["healthcheck", "--listen", &address]).output().unwrap().status.code();
    assert_eq!(check(), Some(0));
    server.stop();
    assert_eq!(check(), Some(1));
}
