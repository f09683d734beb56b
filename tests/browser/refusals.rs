//! Refusals are in the user's words, and mark the field at fault.

use fantoccini::key::Key;
use serde_json::json;

use crate::common::Server;
use crate::driver::Browser;
use crate::mesh::fields;
use crate::{MESSAGE, visit};

#[track_caller]
fn assert_refused(page: &Browser, verb: &str, field: &str, words: &str) {
    page.click(verb);
    page.sees(MESSAGE, words);
    let marked = "return [...document.querySelectorAll('[aria-invalid]')]
        .map((input) => [input.name, input === document.activeElement])";
    assert_eq!(page.run(marked), json!([[field, true]]));
}

#[test]
#[ignore = "needs Chromium"]
fn a_field_is_named_by_its_label_and_marked() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    page.fill("Container", "2440 x 1 220");
    assert_refused(&page, "Create", "container", "Container: “1 220” is not a number");
    page.fill("Container", "2440 1 220");
    assert_refused(&page, "Create", "container", "can be read in two ways");
    page.fill("Container", "2440 x 1220");
    page.fill("Weight limit", "0");
    assert_refused(&page, "Create", "max_weight", "Weight limit is 0");
    page.fill("Weight limit", &format!("30{}", Key::Enter));

    page.click("Send item");
    page.fill("Size", "600 x 1300");
    page.fill("Weight", "3 kg");
    assert_refused(&page, "Place", "weight", "Weight: “3 kg” is not a number");
    page.fill("Weight", "31");
    assert_refused(&page, "Place", "size", "Size (y) is 1300, larger than the container");
    page.fill("Size", "600 x 300");
    assert_refused(&page, "Place", "weight", "Weight is 31, over the session's “Weight limit”");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_stock_needs_a_cost_for_every_size_or_for_none() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    page.click("Add a size");
    page.click("Add a size");
    let fill = |name: &str, values: [&str; 2]| {
        page.run(&format!(
            "document.getElementsByName('{name}').forEach((input, at) => input.value = {values:?}[at])"
        ))
    };
    fill("size", ["2440 x 1220", "1200 x 600"]);
    fill("cost", ["54", ""]);
    assert_refused(&page, "Create", "cost", "Give every size a cost, or none");
    fill("cost", ["54", "-1"]);
    assert_refused(&page, "Create", "cost", "Cost of size 2 is -1");
    fill("cost", ["54", "0"]);
    page.fill("Name", &format!("Birch plywood 18 mm{}", Key::Enter));
    page.sees("td", "Birch plywood 18 mm");
    let overflows = "return [...document.querySelectorAll('td')]
        .some((cell) => cell.scrollWidth > cell.clientWidth)";
    assert_eq!(page.run(overflows), false);
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_refused_extension_says_what_would_help_and_the_settings_can_be_changed() {
    let server = Server::start();
    server.create(json!({
        "id": "pod", "kind": "mesh", "container": [2], "clock": "manual", "algorithm": "flexible",
        "slack": "30m", "limits": {"max_processors": 2, "max_waiting_per_owner": 5},
    }));
    for id in ["train", "eval"] {
        server.post("pod/jobs", json!({"id": id, "size": [2], "duration": "1h"})).expect(201);
    }
    let page = visit(&server, "pod/jobs/0");
    page.click("Extend train");
    page.fill("Duration in all", "2h");
    let refusal = "run into job “eval”: the longest duration possible is 1 h 30 min";
    assert_refused(&page, "Extend", "duration", refusal);
    page.sees(MESSAGE, "eval would start later than promised. With more slack");
    page.click("Extend to 1 h 30 min");
    page.sees(".toast", "train has 1 h 30 min");

    page.click("Settings");
    page.fill("Processors for one owner", "0");
    assert_refused(&page, "Save", "limits.max_processors_per_owner", "for one owner is 0");
    page.fill("Processors for one owner", "");
    page.fill("Slack", "2h");
    page.fill("Longest job", "1 d 12 h");
    page.fill("Processors for one job", "");
    server.patch("pod", json!({"limits": {"max_waiting_per_owner": 9}})).expect(200);
    page.click("Save");
    page.sees(".chips", "slack 2 h");
    let limits = json!({
        "max_duration": 129_600, "max_processors": null,
        "max_waiting_per_owner": 9, "max_processors_per_owner": null,
    });
    assert_eq!(fields(&server, "pod", ["slack", "limits"]), json!([7200, limits]));
    page.close();
}
