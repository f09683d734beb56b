//! Answers that the API allows, though this server seldom or never gives them.

use serde_json::json;

use crate::common::Server;
use crate::driver::Browser;
use crate::mesh::{LISTED, create_pod};

#[test]
#[ignore = "needs Chromium"]
fn unknown_states_outcomes_and_events_are_shown_as_they_are() {
    let server = Server::start();
    let job = |id| json!({"id": id, "size": [1], "duration": 60});
    create_pod(&server, &[2], json!([job("over"), job("napping")]));
    server.post("pod/jobs/0/finish", "{}").expect(200);
    let page = Browser::open(&server.url);
    page.intercept(
        r#"const answer = await send();
        if (!url.pathname.includes('/jobs')) return answer;
        return new Response((await answer.text())
            .replaceAll('"running"', '"suspended"')
            .replaceAll('"completed"', '"superseded"')
            .replaceAll('job.started', 'job.thawed'));"#,
    );
    page.click("pod");
    page.click("napping");
    page.sees(".jobs-card .badge", "suspended");
    page.sees(".job-card .badge", "suspended");
    page.sees(".status", "It ends in 1 min.");
    page.sees(".history", "job.thawed");
    assert_eq!(page.text(".job-card button"), "Cancel|");
    page.run("location.hash = '#/sessions/pod/jobs/0'");
    page.sees(".status", "Its outcome is “superseded”");
    page.sees("#connection", "Live");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn short_and_empty_pages_are_followed_and_a_busy_server_is_asked_again() {
    let server = Server::start();
    let job = |id| json!({"id": id, "size": [1], "duration": 60});
    create_pod(&server, &[3], json!([job("a"), job("b"), job("c")]));
    for (reason, start) in [("fan", 100), ("cable", 200)] {
        let outage = json!({"position": [0], "size": [1], "start": start, "reason": reason});
        server.post("pod/outages", outage).expect(201);
    }
    let page = Browser::open(&server.url);
    // The first request to each URL gets a 503. A list begins with an empty page, and then has one
    // entry on each page.
    page.intercept(
        "window.refused ??= new Set();
        if (!refused.has(url.pathname) && refused.add(url.pathname))
            return new Response('{}', { status: 503, headers: { 'Retry-After': '1' } });
        const query = url.searchParams;
        if (!query.has('limit')) return send();
        if (!query.has('after')) return Response.json({ data: [], next: 'start' });
        if (query.get('after') === 'start') query.delete('after');
        query.set('limit', 1);
        return send();",
    );
    page.click("pod");
    page.sees(LISTED, "a|b|c|");
    page.sees(".outages p", "fan|cable|");
    page.click("b");
    page.sees(".history span", "Submitted, and booked for 0 s.|Started.|");
    page.sees("#connection", "Live");
    page.close();
}
