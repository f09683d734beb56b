//! Calls from the pages of other origins. `tests/browser` makes them with a real browser.

use serde_json::json;

use crate::common::{Client, Reply, Server};

const APP: &str = "https://app.example";
const LISTED: &str = "--allowed-origins=http://localhost:5173, https://App.example:443/";
const ALLOW_ORIGIN: &str = "access-control-allow-origin";

fn preflight(server: &Client, origin: &str, path: &str) -> Reply {
    let browser = server
        .with_header("origin", origin)
        .with_header("access-control-request-method", "PATCH")
        .with_header("access-control-request-headers", "authorization,content-type");
    browser.send("OPTIONS", path, b"").unwrap()
}

#[test]
fn no_origin_is_allowed_unless_it_is_listed() {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=admin"]);
    assert_eq!(preflight(&server, APP, "s").header(ALLOW_ORIGIN), "");
    let reply = server.with_token("admin").with_header("origin", APP).get("/v1/sessions");
    assert_eq!((reply.status, reply.header(ALLOW_ORIGIN), reply.header("vary")), (200, "", ""));
}

#[test]
fn a_preflight_needs_no_token_and_a_request_still_does() {
    let server = Server::start_with(&[LISTED, "PACKLINE_WRITE_TOKENS=admin"]);
    for path in ["s", "/v1/nothing", "/openapi.json"] {
        let reply = preflight(&server, APP, path);
        assert_eq!((reply.status, reply.header(ALLOW_ORIGIN)), (204, APP));
        assert!(reply.header("access-control-allow-methods").contains("PATCH"));
        assert_eq!(reply.header("access-control-allow-headers"), "authorization,content-type");
    }
    let page = server.with_header("origin", APP);
    let disguised = page.with_header("access-control-request-method", "GET");
    disguised.get("/v1/sessions").refused(401, "unauthorized", "no token");
}

#[test]
fn a_listed_page_can_read_every_answer_and_every_refusal() {
    let server =
        Server::start_with(&[LISTED, "PACKLINE_WRITE_TOKENS=admin", "--max-body-bytes=1024"]);
    let stranger = server.with_header("origin", APP);
    let page = stranger.with_token("admin");
    for (reply, status) in [
        (page.post("/v1/sessions", json!({"id": "s", "container": [9, 9]})), 201),
        (page.post("s/items", "{"), 400),
        (stranger.get("s"), 401),
        (page.get("/v1/nothing"), 404),
        (page.delete("/v1/algorithms"), 405),
        (page.post("s/items", " ".repeat(2000)), 413),
        (page.get("/openapi.json"), 200),
    ] {
        assert_eq!((reply.status, reply.header(ALLOW_ORIGIN)), (status, APP));
        assert!(reply.header("access-control-expose-headers").contains("retry-after"));
        assert_eq!(reply.header("vary"), "origin");
    }
}

#[test]
fn a_server_without_tokens_lets_in_only_the_listed_pages() {
    let server = Server::start_with(&[LISTED]);
    let page = server.with_header("origin", APP);
    page.create(json!({"id": "s", "container": [9]}));
    page.with_header("host", "other.example").get("s").refused(
        403,
        "foreign-host",
        "allowed_hosts",
    );

    for origin in
        ["http://app.example", "https://app.example:8443", "https://app.example.net", "null"]
    {
        let write = server.with_header("origin", origin).post("s/close", "");
        for reply in [write, preflight(&server, origin, "s")] {
            reply.refused(403, "foreign-origin", "allowed_origins");
            assert_eq!((reply.header(ALLOW_ORIGIN), reply.header("vary")), ("", "origin"));
        }
    }
    assert_eq!(server.get("s").expect(200)["state"], "open");
}
