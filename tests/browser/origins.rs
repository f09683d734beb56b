//! A web app on another origin.

use serde_json::{Value, json};

use crate::common::Server;
use crate::driver::Browser;

const MANUAL: &str = include_str!("../../docs/clients.md");

/// A script that sends a request. It returns the status, two headers and the problem's code, or the
/// reason why the request failed.
const CALL: &str = "
    window.call = async (method, path, token, body) => {
        const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
        try {
            const answer = await fetch(api + path, { method, headers, body: JSON.stringify(body) });
            const { code } = answer.ok ? {} : await answer.json();
            return [answer.status, answer.headers.get('location') ?? code ?? null, answer.headers.has('x-request-id')];
        } catch (error) {
            return error.name;
        }
    };";

/// Opens a document from `site`, so that scripts run with its origin. That document has no policy
/// against calls to other origins.
fn open_app(site: &Server, api: &Server) -> Browser {
    let page = Browser::open(&format!("{}/healthz", site.url));
    page.run(&format!("window.api = '{}/v1/sessions'; {CALL}", api.url));
    page
}

fn call(page: &Browser, arguments: &str) -> Value {
    page.run(&format!("return call({arguments})"))
}

#[test]
#[ignore = "needs Chromium"]
fn a_listed_page_can_write_and_read_refusals_and_follow_events_with_a_token() {
    let site = Server::start();
    let listed = format!("--allowed-origins={}", site.url);
    let api = Server::start_with(&[&listed, "PACKLINE_WRITE_TOKENS=admin"]);
    let page = open_app(&site, &api);
    for (arguments, answer) in [
        ("'POST', '', 'admin', {id: 's', container: [9]}", json!([201, "/v1/sessions/s", true])),
        ("'GET', '/s', 'guess'", json!([401, "unauthorized", true])),
        ("'PATCH', '/s', 'admin', {slack: 5}", json!([409, "wrong-kind", true])),
    ] {
        assert_eq!(call(&page, arguments), answer, "{arguments}");
    }

    let from_the_manual = MANUAL.split("```js\n").nth(1).unwrap().split("```").next().unwrap();
    page.run(&format!(
        "{from_the_manual}
        const show = (event, number) => document.body.append(`${{number}} ${{event.item?.id ?? event.type}};`);
        window.following = follow(`${{api}}/s/events`, 'admin', show);"
    ));
    call(&page, "'POST', '/s/items', 'admin', {id: 'größe', size: [1]}");
    page.sees("body", "1 größe;");
    assert_eq!(call(&page, "'DELETE', '/s', 'admin'"), json!([204, null, true]));
    page.run("return following");
    page.sees("body", "session.deleted;");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn any_other_page_gets_nothing_and_changes_nothing() {
    let site = Server::start();
    let api = Server::start_with(&["--allowed-origins=https://app.example"]);
    api.create(json!({"id": "s", "container": [9]}));
    let page = open_app(&site, &api);
    assert_eq!(call(&page, "'GET', '/s', 'none'"), "TypeError");
    // A browser sends this request without a preflight.
    page.run("return fetch(`${api}/s/close`, { method: 'POST', mode: 'no-cors' }).then(() => {})");
    assert_eq!(api.get("s").expect(200)["state"], "open");
    page.close();
}
