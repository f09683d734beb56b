//! Compares a JSON schema of a release with today's, by what they allow and not how they say it.

use serde_json::{Value, json};

use crate::{elements, fields};

/// The fields that are null for a `held` job. No client of the first release can cause that state.
const NULL_WHEN_HELD: [&str; 4] = ["start", "end", "promised_start", "position"];

/// The keywords that restrict nothing, or that are compared separately.
const NOT_BOUNDS: &str = "description title example examples deprecated default format \
    type const properties required items additionalProperties";

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    /// A request: everything that could be sent must still be accepted.
    Request,
    /// A query parameter: like a request, but a single value also counts as a list of one.
    Parameter,
    /// An answer: every field must still be there, with the same type. New enum values and lengths
    /// are allowed, because only new kinds of request cause them.
    Response,
}

/// Two OpenAPI documents.
#[derive(Clone, Copy)]
pub struct Schemas<'a> {
    pub then: &'a Value,
    pub now: &'a Value,
}

impl Schemas<'_> {
    pub fn breaking_changes(
        self,
        then: &Value,
        now: &Value,
        path: &str,
        direction: Direction,
    ) -> Vec<String> {
        self.breaking_changes_among(&cases(self.then, then), cases(self.now, now), path, direction)
    }

    fn breaking_changes_among(
        self,
        then: &[Value],
        mut now: Vec<Value>,
        path: &str,
        direction: Direction,
    ) -> Vec<String> {
        if direction == Direction::Parameter {
            let lists = now.iter().filter(|case| case["type"] == "array");
            let items: Vec<_> = lists.flat_map(|list| cases(self.now, &list["items"])).collect();
            now.extend(items);
        }
        let mut breaking_changes = Vec::new();
        for old in then {
            // It is not a breaking change if a field of an answer can no longer be null.
            if direction == Direction::Response && old["type"] == "null" {
                continue;
            }
            let candidates = now.iter().filter(|new| covers(new, old, direction));
            let closest = candidates
                .map(|new| self.breaking_changes_in_case(old, new, path, direction))
                .min_by_key(Vec::len);
            let what = old.get("const").unwrap_or(&old["type"]);
            breaking_changes
                .extend(closest.unwrap_or_else(|| vec![format!("{path} can no longer be {what}")]));
        }
        for new in now.iter().filter(|_| direction == Direction::Response) {
            let mut same_type = then.iter().filter(|old| old["type"] == new["type"]).peekable();
            if same_type.peek().is_none() {
                breaking_changes.push(format!("{path} can now be {}", new["type"]));
            } else if breaking_changes.is_empty() && new["type"] == "object" {
                let all =
                    same_type.map(|old| self.breaking_changes_in_case(old, new, path, direction));
                breaking_changes.extend(all.min_by_key(Vec::len).unwrap_or_default());
            }
        }
        breaking_changes
    }

    fn breaking_changes_in_case(
        self,
        old: &Value,
        new: &Value,
        path: &str,
        direction: Direction,
    ) -> Vec<String> {
        let mut breaking_changes = Vec::new();
        let is_required =
            |case: &Value, name: &str| elements(&case["required"]).contains(&name.into());
        let states = cases(self.now, &new["properties"]["state"]);
        let can_be_held = states.iter().any(|state| state["const"] == "held");
        for (name, then) in fields(&old["properties"]) {
            let path = format!("{path}.{name}");
            let Some(now) = new["properties"].get(name) else {
                breaking_changes.push(format!("{path} is gone"));
                continue;
            };
            let mut now = cases(self.now, now);
            if direction == Direction::Response {
                if is_required(old, name) && !is_required(new, name) {
                    breaking_changes.push(format!("{path} can now be absent"));
                }
                if can_be_held && NULL_WHEN_HELD.contains(&name.as_str()) {
                    now.retain(|case| case["type"] != "null");
                }
            }
            breaking_changes.extend(self.breaking_changes_among(
                &cases(self.then, then),
                now,
                &path,
                direction,
            ));
        }
        if old["type"] == "array" {
            breaking_changes.extend(self.breaking_changes(
                &old["items"],
                &new["items"],
                &format!("{path}[]"),
                direction,
            ));
        }
        if old.get("default").is_some_and(|default| *default != new["default"]) {
            breaking_changes.push(format!("{path} has another default"));
        }
        let (wide, narrow) = if direction == Direction::Response { (new, old) } else { (old, new) };
        if wide["format"] == "int64" && narrow["format"] == "int32" {
            breaking_changes.push(format!("{path} has another width"));
        }
        if direction != Direction::Response {
            let required = elements(&new["required"]).iter().filter_map(Value::as_str);
            let required = required.filter(|name| !is_required(old, name));
            breaking_changes.extend(required.map(|name| format!("{path}.{name} is now required")));
            let tighter = fields(new).filter(|(keyword, bound)| is_tighter(keyword, bound, old));
            breaking_changes
                .extend(tighter.map(|(keyword, _)| format!("{path} has a tighter {keyword}")));
        }
        breaking_changes
    }
}

/// Whether the new case allows every type and value that the old case allowed.
fn covers(new: &Value, old: &Value, direction: Direction) -> bool {
    let is_wider = new["type"].is_null() || (old["type"] == "integer" && new["type"] == "number");
    (new["type"] == old["type"] || (is_wider && direction != Direction::Response))
        && new.get("const").is_none_or(|value| *value == old["const"])
}

/// Whether a keyword's bound is tighter than before. Any change to an unknown keyword counts as
/// tighter.
fn is_tighter(keyword: &str, bound: &Value, old: &Value) -> bool {
    let (now, then) = (bound.as_f64(), old[keyword].as_f64());
    match keyword {
        _ if NOT_BOUNDS.split_whitespace().any(|known| known == keyword) => false,
        _ if old["type"] == "null" || *bound == old[keyword] => false,
        "minimum" => then.is_none() || now > then,
        "minItems" | "minLength" => now > then.or(Some(0.0)),
        "maximum" | "maxItems" | "maxLength" => then.is_none() || now < then,
        // An enum that became a list of its values, separated by commas.
        "pattern" => old["const"].as_str().is_none_or(|word| !bound.to_string().contains(word)),
        _ => true,
    }
}

/// The alternatives that a schema allows, each with one type and at most one value, in `const`.
fn cases(document: &Value, schema: &Value) -> Vec<Value> {
    let mut rest = schema.as_object().cloned().unwrap_or_default();
    let mut factors: Vec<Vec<Value>> = Vec::new();
    if let Some(Value::String(reference)) = rest.remove("$ref") {
        factors.push(cases(document, document.pointer(&reference[1..]).unwrap()));
    }
    let parts = rest.remove("allOf").unwrap_or_default();
    factors.extend(elements(&parts).iter().map(|part| cases(document, part)));
    let is_tagged = rest.remove("discriminator").is_some();
    for choices in ["oneOf", "anyOf"].into_iter().filter_map(|keyword| rest.remove(keyword)) {
        let choices = elements(&choices).iter().flat_map(|it| cases(document, it)).collect();
        factors.push(if is_tagged { vec![as_one_object(choices)] } else { choices });
    }
    if let Some(Value::Array(types)) = rest.get("type") {
        factors.push(types.iter().map(|name| json!({"type": name})).collect());
    }
    if let Some(Value::Array(values)) = rest.remove("enum") {
        factors.push(values.iter().map(|value| json!({"const": value})).collect());
    }
    factors.iter().fold(vec![rest.into()], |so_far, factor| {
        so_far.iter().flat_map(|case| factor.iter().map(move |more| merged(case, more))).collect()
    })
}

/// Merges the variants of a tagged union into one object. A field has every type that it has in any
/// variant, and is required only if all variants require it.
fn as_one_object(objects: Vec<Value>) -> Value {
    let mut properties = json!({});
    for (name, _) in objects.iter().flat_map(|object| fields(&object["properties"])) {
        let types = objects.iter().filter_map(|object| object["properties"].get(name));
        properties[name] = json!({"oneOf": types.collect::<Vec<_>>()});
    }
    let is_required = |name: &&String| {
        objects.iter().all(|object| elements(&object["required"]).contains(&json!(name)))
    };
    let required: Vec<_> = fields(&properties).map(|(name, _)| name).filter(is_required).collect();
    json!({"type": "object", "properties": properties, "required": required})
}

fn merged(case: &Value, more: &Value) -> Value {
    let mut case = case.clone();
    for (keyword, value) in fields(more) {
        match (keyword.as_str(), &mut case[keyword], value.clone()) {
            ("properties", Value::Object(all), Value::Object(more)) => all.extend(more),
            ("required", Value::Array(all), Value::Array(more)) => all.extend(more),
            (_, slot, value) => *slot = value,
        }
    }
    if case["type"] == "null" {
        return json!({"type": "null"});
    }
    case
}
