//! The fields of a problem document that programs read, other than `detail`.

use serde_json::{Value, json};

use crate::common::{Client, Server};

/// Returns the problem's `field`, and its detail with each marked part written as `{kind=value}`.
#[track_caller]
fn refusal(api: &Client, path: &str, body: Value) -> (Value, String) {
    let problem: Value = serde_json::from_str(&api.post(path, body).text).unwrap();
    let parts = problem["parts"].as_array().cloned().unwrap_or_default();
    let text = |part: &Value| part["text"].as_str().unwrap().to_owned();
    assert!(parts.is_empty() || parts.iter().map(text).collect::<String>() == problem["detail"]);
    let marked = parts.iter().map(|part| {
        let kinds = ["field", "time", "duration", "job", "id", "outage"].into_iter();
        let marks = kinds.filter_map(|kind| Some(format!("{{{kind}={}}}", part.get(kind)?)));
        let marks = marks.collect::<String>().replace('"', "");
        if marks.is_empty() { text(part) } else { marks }
    });
    (problem["field"].clone(), marked.collect())
}

#[track_caller]
fn assert_refusals(api: &Client, cases: &[(&str, Value, &str, &str)]) {
    for (path, body, field, words) in cases {
        let (blamed, marked) = refusal(api, path, body.clone());
        assert_eq!(blamed.as_str().unwrap_or_default(), *field, "{body}: {marked}");
        assert!(marked.contains(words), "{body}: {marked}");
    }
}

#[test]
#[rustfmt::skip]
fn the_field_at_fault_is_given_as_its_path_in_the_request() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10, 10], "max_weight": 5}));
    let create = "/v1/sessions";
    assert_refusals(&server, &[
        ("s/items", json!({"size": [1, 11], "weight": 1}), "size[1]", "{field=size[1]} is 11"),
        ("s/items", json!({"size": [1, 1], "weight": 6}), "weight", "session's {field=max_weight}"),
        ("s/items", json!({"size": [1, 1]}), "weight", "there is a {field=max_weight}"),
        ("s/items", json!({"size": [1, 1], "weight": "x"}), "weight", "{field=weight}: "),
        ("s/items", json!({}), "size", ""),
        ("s/items", json!({"size": [1, 1], "colour": 1}), "colour", ""),
        ("s/items", json!({"size": [1, 1], "x".repeat(5000): 1}), "", ""),
        ("s/items?dry_run=maybe", json!({}), "dry_run", ""),
        (create, json!({"id": "s", "container": [9]}), "id", ""),
        (create, json!({"container": [9], "m": 101}), "m", "{field=m} is 101"),
        (create, json!({"stock": [{"size": [1]}, {"size": [2], "cost": -1}]}), "stock[1].cost", "{field=stock[1].cost} is -1"),
        (create, json!({"stock": [{"cost": 1}]}), "stock[0].size", ""),
        (create, json!({"kind": "mesh", "container": [2], "limits": {"max_processors": 0}}), "limits.max_processors", "{field=limits.max_processors} is 0"),
    ]);
}

#[test]
#[rustfmt::skip]
fn times_durations_jobs_and_outages_are_marked_in_the_detail() {
    let server = Server::start();
    let limits = json!({"max_duration": 9000});
    server.create(json!({"id": "pod", "kind": "mesh", "container": [3], "clock": "manual", "limits": limits}));
    server.post("pod/clock", json!({"now": 0.5})).expect(200);
    let outage = |position, start| json!({"position": [position], "size": [1], "start": start, "reason": "job 1"});
    server.post("pod/outages", outage(2, 0)).expect(201);
    server.post("pod/outages", outage(0, 5000)).expect(201);
    for id in [json!(null), json!("eval")] {
        server.post("pod/jobs", json!({"id": id, "size": [2], "duration": 60, "deadline": 7000})).expect(201);
    }
    let job = |more: &str, value: Value| json!({"processors": 1, "duration": 60, more: value});
    assert_refusals(&server, &[
        ("pod/jobs", job("deadline", json!(70)), "deadline", "of {time=70}: the earliest end possible is {time=180.5},"),
        ("pod/jobs", job("duration", json!(9001)), "duration", "{duration=9001} is over the {field=limits.max_duration} of {duration=9000}"),
        ("pod/jobs", job("processors", json!(4)), "processors", ""),
        ("pod/jobs", job("processors", json!(3)), "", "because {outage="),
        ("pod/jobs", job("after", json!([7])), "after", "{field=after} names {job=7},"),
        ("pod/jobs", job("labels", json!({"a=b": "c"})), "labels", "{field=labels}"),
        ("pod/jobs/1/finish", json!({}), "", "{job=1}{id=eval} does not start until {time=60.5},"),
        ("pod/jobs/0/extend", json!({"duration": 30}), "duration", "{duration=30} is less than the job's {duration=60}"),
        ("pod/jobs/0/extend", json!({"duration": 6000}), "duration", "{job=1}{id=eval}, {outage=1}: the longest duration possible is {duration=60}"),
        ("pod/outages", outage(1, 0), "", "covers {job=0}, {job=1}{id=eval}:"),
        ("pod/outages", json!({"position": [1], "size": [1], "start": 9, "end": 8}), "end", "start at {time=9} and end at {time=8}"),
        ("pod/outages", outage(3, 0), "position", ""),
        ("pod/outages", json!({"position": [2], "size": [2]}), "size", ""),
        ("pod/jobs/1/extend", json!({"duration": 8000}), "duration", "deadline of {time=7000}"),
        ("pod/clock", json!({"now": 0}), "now", "at {time=0.5} and cannot go back to {time=0}"),
    ]);
    let problem = server.post("pod/jobs/0/extend", json!({"duration": 6000})).expect(409);
    let in_the_way = ["jobs", "outages", "longest_duration"].map(|name| &problem[name]);
    assert_eq!(json!(in_the_way), json!([[1], [1], 60]));
}
