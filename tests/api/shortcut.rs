//! An item with no query is taken past the router, and must not be answered otherwise for that.

use serde_json::json;

use crate::common::{Client, Server};

/// What each of many requests is answered, without what differs between any two answers.
fn answers(query: &str) -> Vec<String> {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=root", "--max-body-bytes=2048"]);
    let root = server.with_token("root");
    root.create(json!({"id": "bins", "container": [9]}));
    root.create(json!({"id": "pod", "kind": "mesh", "container": [2, 2]}));
    let named = |name, role, sessions| {
        let token = json!({"name": name, "role": role, "sessions": [sessions]});
        server.with_token(&root.create_token(token))
    };
    let callers: [Client; 8] = [
        root.clone(),
        root.with_header("idempotency-key", "\"key\""),
        root.with_header("content-type", "text/plain"),
        server.clone(),
        server.with_token("unknown"),
        named("inside", "user", "b*"),
        named("reader", "reader", "*"),
        named("launcher", "launcher", "*"),
    ];
    let long = format!(r#"{{"size": [1]{}}}"#, " ".repeat(3000));
    let bodies =
        [r#"{"id": "a", "size": [2]}"#, r#"{"size": [3]}"#, r#"{"size": [10]}"#, "{", &long];

    let mut answers = Vec::new();
    for caller in &callers {
        for session in ["bins", "pod", "none"] {
            for body in bodies {
                let mut reply = caller.post(&format!("{session}/items{query}"), body);
                for name in ["date", "x-request-id"] {
                    assert!(reply.headers.remove(name).is_some(), "{name} in {reply:?}");
                }
                let mut headers: Vec<_> =
                    reply.headers.iter().map(|it| format!("{it:?}")).collect();
                headers.sort();
                answers.push(format!("{} {headers:?} {}", reply.status, reply.text));
            }
        }
    }
    let metrics = root.get("/metrics").text;
    let mut counts: Vec<_> =
        metrics.lines().filter(|line| line.contains("requests_total{")).collect();
    counts.sort_unstable();
    answers.push(counts.join("\n"));
    answers
}

#[test]
fn an_item_gets_the_same_answer_with_a_query_and_without() {
    let (direct, routed) = (answers(""), answers("?dry_run=false"));
    direct.iter().zip(&routed).for_each(|(direct, routed)| assert_eq!(direct, routed));
    for status in ["200", "201", "400", "401", "403", "404", "413", "415", "422"] {
        assert!(direct.iter().any(|answer| answer.starts_with(status)), "no answer is a {status}");
    }
}
