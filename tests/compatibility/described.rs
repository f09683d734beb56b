//! Today's OpenAPI document must describe every session and event, including those that a release
//! stored. A generated client fails on any that it does not describe.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::common::{Database, Server, eventually};
use crate::{elements, fields, releases, sample};

/// Lists the places where the value does not match the schema. A field that the schema lacks is a
/// mismatch too.
fn mismatches(document: &Value, schema: &Value, value: &Value, path: &str) -> Vec<String> {
    if let Some(reference) = schema["$ref"].as_str() {
        return mismatches(document, document.pointer(&reference[1..]).unwrap(), value, path);
    }
    if let Some(tag) = schema["discriminator"]["propertyName"].as_str() {
        let chosen = &schema["discriminator"]["mapping"][value[tag].as_str().unwrap()];
        assert!(chosen.is_string(), "{path} has no schema: {value}");
        return mismatches(document, &json!({"$ref": chosen}), value, path);
    }
    let choices = elements(&schema["oneOf"]).iter().map(|it| mismatches(document, it, value, path));
    if let Some(closest) = choices.min_by_key(Vec::len) {
        return closest;
    }
    let is_listed = schema["enum"].as_array().is_none_or(|words| words.contains(value));
    let mut types = elements(&schema["type"]).iter().chain([&schema["type"]]);
    if !is_listed || !types.any(|name| has_type(value, name)) {
        return vec![format!("{path} is {value}, but its schema is {schema}")];
    }
    let absent = elements(&schema["required"]).iter().filter_map(Value::as_str);
    let absent = absent.filter(|name| value.is_object() && value.get(name).is_none());
    let in_fields = fields(value).flat_map(|(name, field)| {
        let schema = schema["properties"].get(name).unwrap_or(&schema["additionalProperties"]);
        mismatches(document, schema, field, &format!("{path}.{name}"))
    });
    let in_elements =
        elements(value).iter().flat_map(|it| mismatches(document, &schema["items"], it, path));
    absent
        .map(|name| format!("{path}.{name} is absent"))
        .chain(in_fields)
        .chain(in_elements)
        .collect()
}

fn has_type(value: &Value, name: &Value) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => name == "number" || (name == "integer" && !number.is_f64()),
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}

/// Checks every session and its events, deletes the sessions, and returns the types of the events
/// that it checked.
fn check_sessions_and_events(server: &Server, document: &Value) -> BTreeSet<String> {
    let check = |name: &str, value: &Value| {
        let mismatches =
            mismatches(document, &document["components"]["schemas"][name], value, name);
        assert!(mismatches.is_empty(), "{value}:\n{}", mismatches.join("\n"));
    };
    let mut types = BTreeSet::new();
    for session in server.list("/v1/sessions") {
        check("Session", &session);
        let id = session["id"].as_str().unwrap();
        let mut stream = server.events(&format!("{id}/events"));
        let count = session["last_event"].as_u64().unwrap() as usize;
        let stored: Vec<_> = stream.by_ref().take(count).collect();
        server.delete(id).expect(204);
        for event in stored.into_iter().chain(stream) {
            check("Event", &event.data);
            types.insert(event.kind);
        }
    }
    types
}

/// Has a job of two parts begin on a host, whose launcher then leaves with one part unreported.
fn lose_a_host(server: &Server) {
    let host = json!({"name": "a", "processors": 2, "resources": {"memory": "1Gi"}});
    server.create(json!({"id": "hosts", "hosts": [host]}));
    let job = json!({"processors": 2, "parts": 2, "duration": 2, "resources": {"memory": 0.5},
                     "only_hosts": ["a"], "command": {"args": ["true"]}});
    let (start, key) = (&server.post("hosts/jobs", job).expect(201)["start"], "0123456789abcdef");
    let claim = json!({"attempt": 1, "start": start, "part": 0, "key": key, "process": "a"});
    server.post("hosts/jobs/0/claims", claim).expect(200);
    server.post("hosts/jobs/0/finish", json!({"attempt": 1})).expect(200);
    eventually("the job is overdue", || server.get("hosts/jobs/0").expect(200)["overdue"] == true);
    server.patch("hosts", json!({"host_timeout": 1})).expect(200);
    let lease = format!("hosts/leases/{key}");
    server.put(&lease, json!({"host": "a", "process": "a"})).expect(200);
    server.delete(&lease).expect(204);
    eventually("the host is down", || !server.list("hosts/outages").is_empty());
    server.post("hosts/jobs", json!({"processors": 1, "duration": 1})).expect(201);
}

/// Has a task borrow until it is evicted, and another job borrow, be secured and overrun.
fn lend_and_evict(server: &Server) {
    server.create(json!({"id": "shared", "kind": "mesh", "container": [2], "clock": "manual",
                         "algorithm": "flexible", "shares": {"*": 1}, "preemptible": true}));
    let submit = |job: Value| server.post("shared/jobs", job).expect(201);
    submit(json!({"id": "tasks", "processors": 1, "duration": 100, "array": {"count": 2}}));
    submit(json!({"processors": 1, "duration": 100, "owner": "ana"}));
    submit(json!({"processors": 1, "duration": 100, "after": ["tasks"]}));
    server.post("shared/clock", json!({"now": 1000})).expect(200);
    submit(json!({"processors": 1, "duration": 50}));
    submit(json!({"processors": 1, "duration": 100, "overrun": true}));
    server.post("shared/clock", json!({"now": 2000})).expect(200);
    let reservation = json!({"position": [0], "size": [2], "start": 9000, "owners": ["ana"]});
    server.post("shared/outages", reservation).expect(201);
}

#[test]
fn every_type_of_event_matches_its_schema() {
    let server = Server::start();
    sample::create(&server);
    server.create(json!({"id": "drained", "kind": "mesh", "container": [2], "clock": "manual"}));
    server.patch("drained", json!({"limits": {"max_duration": 60}})).expect(200);
    server.post("drained/jobs", json!({"size": [2], "duration": 5, "not_before": 5})).expect(201);
    server
        .post("drained/outages", json!({"position": [0], "size": [1], "drain": true}))
        .expect(201);
    server.create(json!({"id": "leaving", "container": [9], "max_open_bins": 1}));
    server
        .post("leaving/items/batch", json!({"items": [{"size": [9]}, {"size": [9]}]}))
        .expect(200);
    server.delete("leaving/items/0").expect(204);
    lose_a_host(&server);
    lend_and_evict(&server);

    let document = server.get("/openapi.json").expect(200);
    let described = &document["components"]["schemas"]["Event"]["discriminator"]["mapping"];
    let described = fields(described).map(|(name, _)| name.clone()).collect();
    assert_eq!(check_sessions_and_events(&server, &document), described);
}

#[test]
fn stored_events_of_every_release_match_their_schemas() {
    for release in releases() {
        let database = Database::sqlite();
        fs::copy(release.join("on-sqlite.sqlite"), database.path()).unwrap();
        let server = Server::start_on(&database, &[]);
        let types = check_sessions_and_events(&server, &server.get("/openapi.json").expect(200));
        assert!(types.contains("job.started") && types.contains("outage.added"), "{types:?}");
    }
}
