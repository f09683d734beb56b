//! A save happens once, and the page says what the server did.

use fantoccini::key::Key;
use serde_json::json;

use crate::common::Server;
use crate::driver::Browser;
use crate::mesh::{LISTED, create_pod, fields};
use crate::{MESSAGE, visit};

const UNSURE: &str = "may or may not have been saved";

fn send_twice(page: &Browser, verb: &str) {
    page.lose_next_answer();
    page.click(verb);
    page.sees(MESSAGE, UNSURE);
    page.click(verb);
}

#[test]
#[ignore = "needs Chromium"]
fn an_entry_without_an_id_is_stored_once_when_its_answer_is_lost() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    page.fill("Container", "100 x 100");
    send_twice(&page, "Create");
    page.sees(".toast", "exists already");
    let sessions = server.list("/v1/sessions");
    assert_eq!(sessions.len(), 1);
    let items = format!("{}/items", sessions[0]["id"].as_str().unwrap());

    page.click("Send item");
    page.fill("Size", "10 x 20");
    send_twice(&page, "Place");
    page.sees(".toast", "The earlier try was saved: #0 is in bin 0");
    // Sending the same size again must add another item.
    page.click("Send item");
    page.fill("Size", &format!("10 x 20{}", Key::Enter));
    page.sees(".toast", "#1 is in bin 0");
    let ids: Vec<_> = server.list(&items).iter().map(|item| item["id"].clone()).collect();
    assert_eq!(json!(ids), json!([null, null]));

    create_pod(&server, &[4], json!([]));
    page.run("location.hash = '#/sessions/pod'");
    page.click("Send job");
    page.fill("Processors", "2");
    page.fill("Duration", "1h");
    send_twice(&page, "Book");
    page.sees(".toast", "The earlier try was saved as #0");
    assert_eq!(server.list("pod/jobs").len(), 1);

    page.click("Cancel #0");
    send_twice(&page, "Cancel job");
    page.sees(".toast", "#0 was already cancelled");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_form_says_that_its_first_try_was_saved_if_it_is_changed_after_a_lost_answer() {
    let server = Server::start();
    server.create(json!({"id": "bars", "container": [10]}));
    let page = visit(&server, "bars");
    page.click("Send item");
    page.fill("Size", "4");
    page.lose_next_answer();
    page.click("Place");
    page.sees(MESSAGE, UNSURE);
    page.click("Back");

    page.click("Send item");
    page.fill("Size", &format!("5{}", Key::Enter));
    page.sees(MESSAGE, "The earlier try, which got no answer, was saved");
    assert_eq!(server.list("bars/items").len(), 1);
    page.click("Place");
    page.sees(".toast", "#1 is in bin 0 at (4)");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_says_that_a_repeated_id_had_no_effect() {
    let server = Server::start();
    server.create(json!({"id": "bars", "container": [10]}));
    server.post("bars/items", json!({"id": "shelf", "size": [4]})).expect(201);
    create_pod(&server, &[4], json!([{"id": "sim", "processors": 2, "duration": 60}]));
    server.post("pod/jobs/0/fail", "{}").expect(200);
    let outage = json!({"position": [3], "size": [1], "drain": true, "reason": "fan"});
    server.post("pod/outages", outage).expect(201);

    let page = visit(&server, "bars");
    let repeat = |form: &str, typed: &[(&str, &str)], verb: &str, words: &str| {
        page.click(form);
        typed.iter().for_each(|(label, text)| page.fill(label, text));
        page.click(verb);
        page.sees(MESSAGE, words);
        assert_eq!(page.text(".toast"), "");
        page.click("Back");
    };
    repeat("Send item", &[("Size", "4"), ("Id", "shelf")], "Place", "shelf was already in bin 0");

    server.post("bars/close", "").expect(200);
    page.click("Sessions");
    let session = [("Id", "bars"), ("Container", "10")];
    repeat("New session", &session, "Create", "bars exists already, and is closed");

    page.click("pod");
    let job = [("Processors", "2"), ("Duration", "60"), ("Id", "sim")];
    repeat("Send job", &job, "Book", "nothing new was booked. Its state is failed");
    repeat("Drain", &[("Position", "3"), ("Size", "1")], "Add", "for “fan”. Nothing was added");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_says_that_a_failure_report_is_not_saved_if_the_job_has_just_expired() {
    let server = Server::start();
    create_pod(&server, &[4], json!([{"id": "sim", "processors": 2, "duration": 60}]));
    let page = visit(&server, "pod/jobs/0");
    page.click("Fail sim");
    page.fill("Message", "out of memory");
    page.fill("Exit code", "137");
    server.post("pod/clock", json!({"now": 60})).expect(200);
    page.sees(".effect", "sim is already over");
    page.click("Fail job");
    page.sees(MESSAGE, "no report. Your message and exit code could not be saved");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_refusal_is_shown_though_its_form_was_closed_while_it_saved() {
    let server = Server::start();
    server.create(json!({"id": "bars", "container": [10]}));
    let page = visit(&server, "bars");
    page.click("Send item");
    page.fill("Size", "11");
    page.intercept(
        "if (method === 'POST') await new Promise((resolve) => (window.release = resolve));
        return send();",
    );
    page.click("Place");
    page.click("Back");
    page.no_longer_sees("dialog", "|");
    page.run("release()");
    page.sees(".toast", "Size (x) is 11, larger than the container");
    page.click("Open the form");
    assert_eq!(page.run("return document.forms[0].size.value"), "11");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_button_acts_on_its_own_job_though_another_has_the_same_name() {
    let server = Server::start();
    let jobs = json!([{"size": [1], "duration": 60}, {"id": "#0", "size": [1], "duration": 60}]);
    create_pod(&server, &[2], jobs);
    let page = visit(&server, "pod/jobs/0");
    page.sees(".job-card .facts", "Index\n#0");
    page.run("location.hash = '#/sessions/pod/jobs/1'");
    page.sees(".job-card .facts", "Index\n#1");
    page.click_on(".job-card [aria-label='Cancel #0']");
    page.click("Cancel job");
    page.sees(".job-card .badge", "cancelled");
    assert_eq!(fields(&server, "pod/jobs/0", ["state"]), json!(["running"]));
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_double_click_opens_one_form_and_a_list_keeps_the_focus_when_a_row_is_removed() {
    let server = Server::start();
    let job = |id| json!({"id": id, "size": [1], "duration": 60});
    create_pod(&server, &[2], json!([job("first"), job("second")]));
    let page = Browser::open(&server.url);
    page.sees("td", "pod");
    page.intercept(
        "const answer = await send();
        if (!url.pathname.endsWith('algorithms')) return answer;
        const text = await answer.text();
        return { ok: true, text: async () => (setTimeout(() => window.answers++), text) };",
    );
    page.run("answers = 0; for (const _ of [1, 2]) document.querySelector('.primary').click()");
    page.until("return answers === 2");
    assert_eq!(page.text("dialog h2"), "New session|");
    page.click("Back");

    page.click("pod");
    page.click("Cancel first");
    page.click("Cancel job");
    page.no_longer_sees(LISTED, "first");
    page.until("return document.activeElement.textContent === 'second'");
    page.close();
}
