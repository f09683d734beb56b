//! Tests that the page is up to date, or says that it is not.

use rustix::process::Signal;
use serde_json::json;

use crate::common::Server;
use crate::driver::Browser;
use crate::mesh::{create_pod, fields};
use crate::{MESSAGE, visit};

fn preview(page: &Browser, position: &str, mode: &str) {
    page.click("Drain");
    page.fill("Position", position);
    page.fill("Size", "1");
    page.choose("Jobs in the way", mode);
}

#[test]
#[ignore = "needs Chromium"]
fn a_preview_stays_current_and_no_job_is_lost_unless_the_preview_named_it() {
    let server = Server::start();
    create_pod(&server, &[2], json!([]));
    let page = visit(&server, "pod");
    preview(&page, "0", "force");
    page.sees(".effect", "No job would be affected");
    let job = |id| json!({"id": id, "size": [2], "duration": 60});
    server.post("pod/jobs", job("early")).expect(201);
    page.sees(".effect", "1 job would fail.\n\nearly");

    // The page does not learn of the next job in time.
    page.intercept("return method === 'GET' ? new Promise(() => {}) : send()");
    server.post("pod/jobs", job("late")).expect(201);
    page.click("Add");
    page.sees(MESSAGE, "late would be lost");
    assert!(server.list("pod/outages").is_empty());
    page.click("Add");
    page.sees(".toast", "It changed 2 jobs");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_preview_says_what_becomes_of_each_job_and_the_queue_says_who_is_late() {
    let server = Server::start();
    let jobs = json!([
        {"id": "running", "size": [2], "duration": "1h"},
        {"id": "wide", "size": [2], "duration": "1h"},
        {"id": "narrow", "size": [1], "duration": "1h", "not_before": "+10h"},
    ]);
    create_pod(&server, &[2], jobs);
    let taken = server.get("pod/jobs/2").expect(200)["position"][0].to_string();
    let page = visit(&server, "pod");
    preview(&page, &taken, "drain");
    page.sees(".effect", "1 job would be held, with no start until room returns.\n\nwide");
    page.sees(".effect li", "narrow\nother processors, still at 36,000 s");
    page.sees(".effect li", "running\nuntil 3,600 s");

    page.fill("Start, in seconds", "1800");
    page.fill("End, in seconds", "10800");
    page.choose("Jobs in the way", "force");
    page.sees(".effect li", "running\nat 1,800 s, 30 min early|wide\n2 h later, at 10,800 s");
    page.click("Add");
    page.sees(".jobs-card td", "fails in 30 min, by an outage");
    page.sees(".jobs-card td", "starts in 3 h\n2 h late");
    page.sees(".tile", "1 late");
    page.click("running");
    page.sees(
        ".status",
        "An outage stops it in 30 min, 30 min before its time is up. It then fails",
    );
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn cancelling_names_the_jobs_that_are_cancelled_too() {
    let server = Server::start();
    let job = |id, kind: &str, after: &[&str]| json!({"id": id, "size": [1], "duration": 60, kind: after});
    let jobs =
        [job("a", "after", &[]), job("b", "after", &["a"]), job("tidy", "after_any", &["a"])];
    create_pod(&server, &[4], json!(jobs));
    let page = visit(&server, "pod/jobs/0");
    page.click("Cancel a");
    page.sees(".effect", "also cancels 1 job that cannot start unless it finishes: b.");
    server.post("pod/jobs", job("c", "after", &["b"])).expect(201);
    page.sees(".effect", "also cancels 2 jobs that cannot start unless it finishes: b, c.");
    page.click("Cancel job");
    page.sees(".toast", "a is cancelled");
    assert_eq!(fields(&server, "pod/jobs/3", ["state"]), json!(["cancelled"]));
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_server_that_hangs_is_noticed_wherever_the_page_is_scrolled() {
    let server = Server::start();
    create_pod(&server, &[2, 2], json!([]));
    let page = visit(&server, "pod");
    page.resize(1280, 500);
    page.sees("#connection", "Live");
    page.run("scrollTo(0, 10000)");
    server.signal(Signal::STOP);
    // The check comes before the read times out, which would show another message.
    page.sees("#outdated", "has not answered yet. What you see is as of 20");
    page.until(
        "const { top, height } = document.getElementById('outdated').getBoundingClientRect();
        return scrollY > 100 && top >= 0 && height > 0",
    );
    server.signal(Signal::CONT);
    page.sees("#connection", "Live");
    page.until("return !document.getElementById('outdated').checkVisibility()");
    page.close();
}
