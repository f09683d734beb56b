//! Items are removed, bins are closed and history is deleted, on the page or behind its back.

use serde_json::json;

use crate::common::Server;
use crate::driver::Browser;
use crate::{DRAWN, MARKUP, MESSAGE, visit};

#[test]
#[ignore = "needs Chromium"]
fn a_pallet_is_loaded_corrected_and_closed() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    for (field, value) in [
        ("Id", "dock"),
        ("Container", "4 x 4 x 4"),
        ("Support", "1"),
        ("Open bins", "1"),
        ("Keep history for", "90d"),
    ] {
        page.fill(field, value);
    }
    page.click("Create");
    page.sees(".chips", "max open bins 1");
    page.sees(".chips", "history kept for 90 d");
    for id in ["lower", "upper"] {
        server.post("dock/items", json!({"id": id, "size": [4, 4, 2]})).expect(201);
    }

    page.click("lower");
    page.click("Remove");
    page.click("Remove item");
    page.sees(MESSAGE, "First remove what is above it: upper.");
    page.click("Back");
    page.click("upper");
    page.sees(".selection", "upper");
    page.click("Remove");
    page.lose_next_answer();
    page.click("Remove item");
    page.sees(MESSAGE, "may or may not");
    page.click("Remove item");
    page.sees("dialog", "1 item · 50.0% full");
    page.no_longer_sees("dialog", "upper");
    page.click("Dismiss");

    page.click("Send item");
    for (field, value) in [("Size", "2 x 2 x 1"), ("Bin", "0"), ("Position", "0.5, 0, 0")] {
        page.fill(field, value);
    }
    page.click("Place");
    page.sees(MESSAGE, "In the way at that position: lower.");
    page.fill("Position", "(0.5, 0, 2)");
    page.click("Place");
    page.sees(".toasts", "#2 is in bin 0 at (0.5, 0, 2).");

    page.click("Send item");
    page.fill("Size", "1 x 1 x 1");
    page.fill("Group", MARKUP);
    page.click("Place");
    page.sees(".toasts", "Bin 0 was closed for it.");
    page.sees(".thumbnail .badge", "closed");
    page.sees(".thumbnail .group", MARKUP);
    page.choose("Which bins", "false");
    page.no_longer_sees(".gallery", "Bin 0");
    page.click("Bin 1");
    page.click("Close bin");
    page.sees("dialog h2", "Close bin 1?");
    page.click("Close bin");
    page.sees("dialog .badge", "closed");
    assert_eq!(server.get("dock/bins/1").expect(200)["closed"], true);
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn an_item_that_takes_the_place_of_an_equal_one_is_shown() {
    let server = Server::start();
    server.create(json!({"id": "cache", "container": [8, 8]}));
    server.create(json!({"id": "tower", "kind": "strip", "container": [8, 8]}));
    for (session, size) in [("cache", json!([8, 8])), ("tower", json!([8, 8, 8]))] {
        let items = format!("{session}/items");
        server.post(&items, json!({"id": "first", "size": size})).expect(201);
        let page = visit(&server, session);
        page.sees(DRAWN, "first");
        // The page reads nothing in between, so it sees the same count of items before and after.
        page.intercept("await window.resumed; return send();");
        page.run("window.resumed = new Promise((resume) => (window.resume = resume))");
        server.delete(&format!("{items}/0")).expect(204);
        server.post(&items, json!({"id": "second", "size": size})).expect(201);
        page.run("resume()");
        page.sees(DRAWN, "second");
        page.no_longer_sees("td", "first");

        page.click("second");
        page.sees(".selection", "second");
        server.delete(&format!("{items}/1")).expect(204);
        page.no_longer_sees("main", "second");
        page.sees("main", "It holds no items.");
        page.sees("#connection", "Live");
        page.close();
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_newest_bins_are_shown_after_old_ones_are_pruned() {
    let server = Server::start();
    server.create(json!({"id": "bars", "container": [10], "max_open_bins": 1}));
    server.post("bars/items/batch", json!({"items": vec![json!({"size": [9]}); 30]})).expect(200);
    let page = visit(&server, "bars");
    page.sees(".card", "29 to 18");
    page.click("Older");
    page.sees(".card", "17 to 6");

    page.click("Settings");
    page.fill("Keep history for", "10s");
    page.click("Save");
    page.sees(MESSAGE, "Keep history for");
    page.fill("Keep history for", "1d");
    page.click("Save");
    page.sees(".chips", "history kept for 1 d");

    server.post("bars/prune", json!({"before": "+0s"})).expect(200);
    page.no_longer_sees(".gallery", "Bin 17");
    page.sees(".gallery", "Bin 29");
    page.fill("Search by id", "#3");
    page.sees("main", "No item's id has this in it.");
    server.post("bars/items", json!({"id": "late", "size": [9]})).expect(201);
    page.sees(DRAWN, "late");
    page.sees("#connection", "Live");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_job_is_shown_after_the_one_that_it_followed_is_pruned() {
    let server = Server::start();
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2, 2], "clock": "manual"}));
    server.post("pod/jobs", json!({"id": "fetch", "size": [2, 2], "duration": 10})).expect(201);
    let train = json!({"id": "train", "size": [2, 2], "duration": 500, "after": ["fetch"]});
    server.post("pod/jobs", train).expect(201);
    server.post("pod/clock", json!({"now": 100})).expect(200);

    let page = visit(&server, "pod/jobs/0");
    page.sees("h2", "fetch");
    page.click("Prune");
    page.fill("Before, in seconds", "50");
    page.click("Prune history");
    page.sees("h2", "No such job");
    page.click("train");
    page.reload();
    page.sees(".facts", "jobs that were deleted");
    page.sees("#connection", "Live");
    page.close();
}
