//! Shares, borrowers, arrays, reservations and usage on the page.

use serde_json::json;

use crate::common::Server;
use crate::driver::Browser;
use crate::mesh::fields;
use crate::{MARKUP, MESSAGE, visit};

const JOB_CELLS: &str = ".jobs-card td";

fn open_mesh(server: &Server) -> Browser {
    server.create(json!({
        "id": "pod", "kind": "mesh", "container": [4], "algorithm": "flexible", "clock": "manual",
    }));
    visit(server, "pod")
}

#[test]
#[ignore = "needs Chromium"]
fn a_borrower_is_followed_from_its_share_to_its_eviction() {
    let server = Server::start();
    let page = open_mesh(&server);
    page.click("Settings");
    page.fill("Shares", "ana");
    page.click("Save");
    page.sees(MESSAGE, "as in vision=16");
    page.fill("Shares", "*=2");
    page.fill("Eviction notice", "30m");
    page.click_on("input[name=preemptible]");
    page.click("Save");
    page.sees(".chips li", "preemptible jobs");

    let submit = |id: &str, owner: &str| {
        let job = json!({"id": id, "owner": owner, "processors": 2, "duration": "4h"});
        server.post("pod/jobs", job).expect(201);
    };
    submit("firm", "ana");
    submit("extra", "ana");
    page.sees(JOB_CELLS, "borrowing");
    page.until("return document.querySelector('[data-index=\"1\"] [fill*=borrowed]') !== null");
    submit("new", MARKUP);
    page.sees(JOB_CELLS, "is evicted in 30 min");
    page.click("extra");
    page.sees(".job-card .status", "After an eviction it waits again");

    server.post("pod/clock", json!({"now": 3600})).expect(200);
    page.sees(".history", "Evicted, and booked for");
    page.sees(JOB_CELLS, "attempt 2");
    page.sees(".usage-card td", "3 h");
    page.sees(".usage-card td", MARKUP);
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn an_array_is_booked_opened_and_cancelled_as_one() {
    let server = Server::start();
    let page = open_mesh(&server);
    page.click("Send job");
    for (label, text) in
        [("Processors", "1"), ("Duration", "1h"), ("Id", "sweep"), ("Tasks at a time", "2")]
    {
        page.fill(label, text);
    }
    page.click("Book");
    page.sees(MESSAGE, "how many tasks");
    page.fill("Tasks", "40");
    page.click("Book");
    page.sees(JOB_CELLS, "2 running, 38 waiting");
    page.until("return document.querySelectorAll('.jobs-card tbody tr').length === 1");

    page.click("sweep");
    page.sees(".opened-array", "It runs up to 2 at a time");
    page.click("sweep_7");
    page.sees(".job-card dd", "7 of the array sweep");
    page.click("Back to all jobs");
    page.sees(JOB_CELLS, "an array of 40 tasks");
    page.click("Cancel all");
    page.click("Cancel tasks");
    page.sees(".jobs-card", "No jobs here.");
    assert_eq!(fields(&server, "pod/jobs/39", ["state"]), json!(["cancelled"]));
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn an_outage_with_owners_is_a_reservation() {
    let server = Server::start();
    server.create(json!({"id": "pod", "hosts": [{"name": "a", "processors": 8}]}));
    let page = visit(&server, "pod");
    page.click("Drain host a");
    page.fill("Reserve for", "ana, student-*");
    page.click("Add");
    page.sees(".outages li", "Reserved for ana, student-*.");
    page.until("return document.querySelector('.snapshot-card [fill*=reserved]') !== null");
    page.close();
}
