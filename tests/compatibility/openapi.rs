//! Every route, parameter and field in a release's OpenAPI document is still in today's.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::common::{Database, Server};
use crate::schema::{Direction, Schemas};
use crate::{elements, fields, fixtures, new_fixture, read_json, releases};

/// Renamed query parameters: the operation, the released name, and today's name.
/// `a_renamed_parameter_works_under_both_names` checks that the server takes both.
const RENAMED: [[&str; 3]; 2] = [["list_items", "id", "item_id"], ["list_jobs", "id", "job_id"]];

/// These enums must gain no value, because the commands of version 0.2.0 cannot read an unknown
/// value.
const CLOSED_ENUMS: [&str; 9] = [
    "ClockKind",
    "JobState",
    "Kind",
    "OnExpiry",
    "OutageState",
    "Outcome",
    "Role",
    "Rotate",
    "WaitReason",
];

/// A release's document, with today's names and the error codes that the release answered with.
fn released_document(release: &Path) -> Value {
    let mut document = read_json(&release.join("openapi.json"));
    for methods in document["paths"].as_object_mut().unwrap().values_mut() {
        for [id, then, now] in RENAMED {
            let Some(get) = methods.get_mut("get").filter(|it| it["operationId"] == id) else {
                continue;
            };
            let parameters = get["parameters"].as_array_mut().unwrap().iter_mut();
            for parameter in parameters.filter(|it| it["in"] == "query" && it["name"] == then) {
                parameter["name"] = now.into();
            }
        }
    }
    let code = &mut document["components"]["schemas"]["Problem"]["properties"]["code"];
    if code["type"] == "string" {
        let facts = fs::read_to_string(release.join("api.txt")).unwrap();
        let codes = facts
            .lines()
            .filter_map(|it| it.strip_prefix("error ")?.strip_suffix(".code can be text"));
        code["enum"] = codes.collect();
    }
    document
}

fn breaking_changes(then: &Value, now: &Value) -> Vec<String> {
    let mut breaking_changes = Vec::new();
    for (path, methods) in fields(&then["paths"]) {
        for (method, old) in fields(methods) {
            let found = match now["paths"][path].get(method) {
                Some(new) => breaking_changes_in_operation(Schemas { then, now }, old, new),
                None => vec!["the route is gone".into()],
            };
            breaking_changes.extend(found.iter().map(|found| format!("{method} {path}: {found}")));
        }
    }
    breaking_changes
}

fn breaking_changes_in_operation(schemas: Schemas, old: &Value, new: &Value) -> Vec<String> {
    let mut breaking_changes = Vec::new();
    if old["operationId"] != new["operationId"] {
        breaking_changes.push(format!("the operation id {} is gone", old["operationId"]));
    }

    let find = |operation: &Value, like: &Value| {
        let is_same = |it: &&Value| it["name"] == like["name"] && it["in"] == like["in"];
        elements(&operation["parameters"]).iter().find(is_same).cloned()
    };
    for then in elements(&old["parameters"]) {
        let name = format!("parameter {}", then["name"]);
        breaking_changes.extend(match find(new, then) {
            Some(now) => schemas.breaking_changes(
                &then["schema"],
                &now["schema"],
                &name,
                Direction::Parameter,
            ),
            None => vec![format!("{name} is gone")],
        });
    }
    for now in elements(&new["parameters"]).iter().filter(|it| it["required"] == true) {
        if find(old, now).is_none_or(|then| then["required"] != true) {
            breaking_changes.push(format!("parameter {} is now required", now["name"]));
        }
    }

    let (then, now) = (&old["requestBody"], &new["requestBody"]);
    if now["required"] == true && then["required"] != true {
        breaking_changes.push("a body is now required".into());
    }
    breaking_changes.extend(breaking_changes_in_content(
        schemas,
        then,
        now,
        "request",
        Direction::Request,
    ));

    for (status, then) in fields(&old["responses"]) {
        let Some(now) = new["responses"].get(status) else {
            breaking_changes.push(format!("the answer {status} is gone"));
            continue;
        };
        let gone = fields(&then["headers"]).filter(|(name, _)| now["headers"][name].is_null());
        breaking_changes.extend(gone.map(|(name, _)| format!("the header {name} is gone")));
        breaking_changes.extend(breaking_changes_in_content(
            schemas,
            then,
            now,
            status,
            Direction::Response,
        ));
    }
    breaking_changes
}

fn breaking_changes_in_content(
    schemas: Schemas,
    old: &Value,
    new: &Value,
    name: &str,
    direction: Direction,
) -> Vec<String> {
    let of_type = |(media_type, then): (&String, &Value)| match new["content"].get(media_type) {
        Some(now) => schemas.breaking_changes(&then["schema"], &now["schema"], name, direction),
        None => vec![format!("{name} is no longer {media_type}")],
    };
    fields(&old["content"]).flat_map(of_type).collect()
}

#[test]
fn every_released_route_parameter_and_field_is_still_there() {
    let now = Server::start_on(&Database::sqlite(), &[]).get("/openapi.json").expect(200);
    if let Some(file) = new_fixture("openapi.json") {
        fs::write(file, format!("{now}\n")).unwrap();
    }
    for release in releases() {
        let breaking_changes = breaking_changes(&released_document(&release), &now);
        assert!(
            breaking_changes.is_empty(),
            "since {}:\n{}",
            release.display(),
            breaking_changes.join("\n")
        );
    }
}

#[test]
fn no_closed_enum_gains_a_value() {
    let now = Server::start_on(&Database::sqlite(), &[]).get("/openapi.json").expect(200);
    let then = read_json(&fixtures().join("0.2.0/openapi.json"));
    for name in CLOSED_ENUMS {
        let values = |document: &Value| document["components"]["schemas"][name]["enum"].clone();
        assert!(values(&then).is_array(), "{name}");
        assert_eq!(values(&now), values(&then), "{name}");
    }
}

#[test]
fn a_renamed_parameter_works_under_both_names() {
    let server = Server::start();
    server.create(json!({"id": "items", "container": [9]}));
    server.create(json!({"id": "jobs", "kind": "mesh", "container": [9]}));
    for id in ["a", "b"] {
        server.post("items/items", json!({"id": id, "size": [1]})).expect(201);
        server.post("jobs/jobs", json!({"id": id, "size": [1], "duration": 60})).expect(201);
    }
    for [operation, names @ ..] in RENAMED {
        let list = operation.strip_prefix("list_").unwrap();
        for name in names {
            let found = server.list(&format!("{list}/{list}?{name}=b"));
            assert_eq!(found.iter().map(|it| &it["id"]).collect::<Vec<_>>(), ["b"], "{name}");
        }
    }
}

/// Applies some edits to the first release's document, and returns the breaking changes that they
/// cause. An edit is a location, written as `Schema/…` or `jobs/…`, and its new value. Null removes
/// the value.
fn breaking_changes_after(edits: &[(&str, Value)]) -> String {
    let then = released_document(&fixtures().join("0.1.0"));
    let mut now = then.clone();
    for (place, value) in edits {
        let pointer = match place.strip_prefix("jobs/") {
            Some(rest) => format!("/paths/~1v1~1sessions~1{{id}}~1jobs/{rest}"),
            None => format!("/components/schemas/{place}"),
        };
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        let parent = now.pointer_mut(parent).unwrap().as_object_mut().unwrap();
        match value {
            Value::Null => drop(parent.remove(key).unwrap()),
            value => drop(parent.insert(key.into(), value.clone())),
        }
    }
    breaking_changes(&then, &now).join("\n")
}

#[test]
fn removing_or_narrowing_is_a_breaking_change() {
    let body = json!({"required": true, "content": {}});
    for (place, value, words) in [
        ("jobs/get", json!(null), "the route is gone"),
        ("jobs/get/operationId", json!("find_jobs"), "operation id \"list_jobs\" is gone"),
        ("jobs/get/parameters/1/name", json!("states"), "parameter \"state\" is gone"),
        ("jobs/get/parameters/1/required", json!(true), "\"state\" is now required"),
        ("jobs/get/parameters/1/schema/enum", json!(["waiting"]), "no longer be \"failed\""),
        ("jobs/get/parameters/5/schema/maximum", json!(1000), "tighter maximum"),
        ("jobs/get/requestBody", body, "a body is now required"),
        ("jobs/post/responses/200", json!(null), "the answer 200 is gone"),
        ("JobRequest/properties/rotate", json!(null), "request.rotate is gone"),
        ("JobRequest/required", json!(["duration", "id"]), "request.id is now required"),
        ("JobRequest/properties/id/type", json!("string"), "id can no longer be \"null\""),
        ("JobRequest/properties/id/maxLength", json!(64), "tighter maxLength"),
        ("JobRequest/properties/id/pattern", json!("^a"), "tighter pattern"),
        ("JobRequest/properties/duration", json!({"type": "integer"}), "no longer be \"number\""),
        ("JobRequest/properties/duration/multipleOf", json!(5), "tighter multipleOf"),
        ("JobRequest/properties/size/items/minimum", json!(2), "size[] has a tighter minimum"),
        ("JobState/enum", json!(["waiting", "running"]), "state can no longer be \"failed\""),
        ("Job/properties/movable", json!(null), "201.movable is gone"),
        ("Job/required", json!(["index"]), "201.start can now be absent"),
        ("Job/properties/index/type", json!("string"), "index can now be \"string\""),
        ("Job/properties/start", json!({"type": ["number", "null"]}), "start can now be \"null\""),
        ("MeshStats/properties/mean_wait", json!(null), "stats.mean_wait is gone"),
        ("Problem/properties/jobs", json!(null), "409.jobs is gone"),
        ("Problem/properties/code/enum", json!(["invalid"]), "can no longer be \"no-room\""),
    ] {
        let found = breaking_changes_after(&[(place, value)]);
        assert!(found.contains(words), "{place}: no {words:?} in {found:?}");
    }
}

#[test]
fn adding_or_rewording_is_not_a_breaking_change() {
    let reference_to = |name: &str| json!({"$ref": format!("#/components/schemas/{name}")});
    let states = json!(["waiting", "held", "running", "finished", "cancelled", "failed"]);
    let or_null = json!({"oneOf": [{"type": "null"}, reference_to("Decimal")]});
    let mut edits = vec![
        (
            "Duration",
            json!({"oneOf": [reference_to("Decimal"), {"type": "string", "pattern": "h"}]}),
        ),
        ("JobRequest/properties/duration", reference_to("Duration")),
        ("JobRequest/properties/owner", json!({"type": "string"})),
        ("JobRequest/properties/rotate", json!({"anyOf": [{"type": "boolean"}, {"type": "null"}]})),
        ("JobRequest/properties/size/minItems", json!(1)),
        ("JobRequest/properties/size/maxItems", json!(3)),
        ("SessionRequest/required", json!([])),
        ("Job/properties/size/maxItems", json!(3)),
        ("Job/properties/state", json!({"allOf": [reference_to("JobState")]})),
        ("JobState/enum", states),
        ("Job/properties/start", or_null.clone()),
        (
            "jobs/get/parameters/1/schema",
            json!({"type": "array", "items": reference_to("JobState")}),
        ),
    ];
    assert_eq!(breaking_changes_after(&edits), "");
    edits.push(("Job/properties/submitted", or_null));
    assert!(breaking_changes_after(&edits).contains("submitted can now be \"null\""));
}

#[test]
fn a_schema_that_is_split_by_a_tag_is_compared_as_a_whole() {
    let job = &released_document(&fixtures().join("0.1.0"))["components"]["schemas"]["Job"];
    let split = |parts: [&Value; 2]| {
        breaking_changes_after(&[(
            "Job",
            json!({"oneOf": parts, "discriminator": {"propertyName": "state"}}),
        )])
    };
    assert_eq!(split([job, job]), "");

    let mut other = job.clone();
    other["properties"]["index"] = json!({"type": "string"});
    assert!(split([job, &other]).contains("index can now be \"string\""));
    other["properties"].as_object_mut().unwrap().remove("movable");
    other["required"].as_array_mut().unwrap().retain(|name| name != "movable");
    assert!(split([job, &other]).contains("movable can now be absent"));
    assert!(split([&other, &other]).contains("movable is gone"));
}
