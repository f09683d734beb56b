//! What a release offers beyond its OpenAPI document, as a list of facts that are found by trying
//! the binary. Each must still be found in every later version.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::{api_facts, command_facts, new_fixture, releases};

pub type Facts = BTreeSet<String>;

/// Adds the type of every value in `value`.
pub fn add_shape(facts: &mut Facts, path: &str, value: &Value) {
    let kind = match value {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, it)| add_shape(facts, &format!("{path}.{name}"), it));
            return;
        }
        Value::Array(all) => {
            all.iter().for_each(|it| add_shape(facts, &format!("{path}[]"), it));
            return;
        }
        Value::Null => "null",
        Value::Bool(_) => "a boolean",
        Value::Number(_) => "a number",
        Value::String(_) => "text",
    };
    facts.insert(format!("{path} can be {kind}"));
}

/// A fact that is gone is a breaking change, and so is a new required argument.
fn breaking_changes(then: &Facts, now: &Facts) -> Vec<String> {
    let gone = then.difference(now).filter(|fact| !fact.contains(" requires "));
    let is_required_of_released = |fact: &&String| {
        fact.split_once(" requires ").is_some_and(|(command, _)| then.contains(command))
    };
    let new = now.difference(then).filter(is_required_of_released);
    gone.map(|fact| format!("no longer: {fact}"))
        .chain(new.map(|it| format!("now: {it}")))
        .collect()
}

fn assert_kept(name: &str, now: &Facts) {
    if let Some(file) = new_fixture(name) {
        fs::write(file, now.iter().flat_map(|fact| [fact, "\n"]).collect::<String>()).unwrap();
    }
    for release in releases() {
        let text = fs::read_to_string(release.join(name)).unwrap();
        let then: Facts = text.lines().map(str::to_owned).collect();
        assert!(!then.is_empty());
        let breaking_changes = breaking_changes(&then, now);
        assert!(
            breaking_changes.is_empty(),
            "since {}:\n{}",
            release.display(),
            breaking_changes.join("\n")
        );
    }
}

#[test]
fn every_released_error_event_metric_and_default_is_still_there() {
    assert_kept("api.txt", &api_facts::collect());
}

#[test]
fn every_released_command_flag_and_setting_is_still_there() {
    assert_kept("commands.txt", &command_facts::collect());
}

#[test]
fn a_narrowed_command_is_noticed_and_a_widened_one_is_not() {
    let help = "\
Usage: packline cut [OPTIONS] --mesh <SIDES> [FILE]

Arguments:
  [FILE]  The items

Options:
      --mesh <SIDES>  The sides
  -k, --kind <KIND>   The kind [env: KIND=] [default: bins]
                      [possible values: bins, strip]
      --json          Prints JSON
";
    let then = command_facts::of_help("cut", help);
    for (from, to, expected) in [
        (
            "      --json          Prints JSON\n",
            "",
            "no longer: packline cut --json takes no value",
        ),
        ("--json ", "--json <HOW>", "no longer: packline cut --json takes no value"),
        ("-k, ", "    ", "no longer: packline cut --kind is also -k"),
        ("bins, strip", "bins", "no longer: packline cut --kind accepts strip"),
        ("default: bins", "default: strip", "no longer: packline cut --kind defaults to bins"),
        ("[env: KIND=]", "", "no longer: packline cut --kind reads KIND"),
        ("[OPTIONS]", "[OPTIONS] --kind <KIND>", "now: packline cut requires --kind"),
        ("[FILE]", "<FILE>", "now: packline cut requires argument 1"),
        ("bins, strip", "bins, strip, mesh", ""),
        ("[OPTIONS] --mesh <SIDES>", "[OPTIONS]", ""),
        ("Options:\n", "Options:\n      --wrap  Wraps\n", ""),
    ] {
        let now = command_facts::of_help("cut", &help.replace(from, to));
        assert_eq!(breaking_changes(&then, &now).join("\n"), expected);
    }
}
