//! Searches, filters and pages.

use serde_json::json;

use crate::common::Server;
use crate::driver::Browser;
use crate::mesh::{LISTED, create_pod};
use crate::visit;

const ITEMS: &str = "td .link";

#[test]
#[ignore = "needs Chromium"]
fn items_are_paged_searched_and_listed_for_each_bin() {
    let server = Server::start();
    server.create(json!({"id": "bars", "container": [2]}));
    let items: Vec<_> = (0..25).map(|n| json!({"id": format!("Part-{n}"), "size": [1]})).collect();
    server.post("bars/items/batch", json!({"items": items})).expect(200);
    let page = visit(&server, "bars");
    page.sees(ITEMS, "Part-24|Part-23|");
    page.click("Next");
    page.sees(ITEMS, "Part-14|Part-13|");

    page.fill("Search by id", "part-2");
    let found = "Part-24|Part-23|Part-22|Part-21|Part-20|Part-2|";
    page.sees(ITEMS, found);
    page.reload();
    page.sees(ITEMS, found);
    page.click("Part-2");
    page.sees("dialog td .link", "Part-2|Part-3|");
    page.click("Part-3");
    page.sees("dialog .selection", "Part-3");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn searches_and_filters_survive_back_and_a_reload() {
    let server = Server::start();
    server.create(json!({"id": "other", "container": [1]}));
    let job = |id, owner| json!({"id": id, "owner": owner, "size": [1], "duration": 60});
    create_pod(&server, &[4], json!([job("a&b=1", "ana"), job("a&b=2", "bo"), job("c", "bo")]));
    let page = Browser::open(&server.url);
    page.fill("Search by id", "po");
    page.choose("Kind", "mesh");
    page.click("pod");
    page.fill("Search by id or owner", "a&b");
    page.choose("Owner shown", "bo");
    page.choose("Jobs shown", "all");
    page.until("return document.querySelector('.job-link')?.href.includes('state=all')");
    page.click("a&b=2");
    page.reload();
    page.sees(".job-card h2", "a&b=2");
    page.sees(LISTED, "a&b=2");
    assert_eq!(page.text(LISTED), "a&b=2|");

    page.back();
    page.back();
    page.sees(".row-link", "pod");
    let filters = "return [...document.querySelector('.filters').children].map((it) => it.value)";
    assert_eq!(page.run(filters), json!(["po", "mesh", ""]));
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn the_previous_page_is_shown_when_the_last_page_becomes_empty() {
    let server = Server::start();
    create_pod(&server, &[16], json!(vec![json!({"size": [1], "duration": 60}); 16]));
    let page = visit(&server, "pod");
    page.click("Next");
    page.click("Cancel #15");
    page.click("Cancel job");
    page.sees(LISTED, "#0|#1|");
    page.close();
}
