//! The tokens in the settings, and the protection of a server that has no tokens.

use serde_json::json;

use crate::common::{Database, Server, packline, stderr};

#[test]
fn tokens_control_reads_and_writes_and_are_never_logged() {
    let server = Server::start_with(&[
        "PACKLINE_WRITE_TOKENS=secret-old, secret-new",
        "PACKLINE_READ_TOKENS=secret-reader",
        "--log-level=debug",
    ]);
    let (writer, reader) = (server.with_token("secret-new"), server.with_token("secret-reader"));
    writer.create(json!({"id": "s", "container": [10]}));
    let access = writer.get("/v1/access").expect(200);
    assert_eq!(json!([access["write"], access["anonymous"]]), json!([true, false]));
    assert_eq!(reader.get("/v1/access").expect(200)["write"], false);
    reader.get("s").expect(200);
    reader.post("s/items", json!({"size": [1]})).refused(403, "read-only", "write token");
    reader.delete("s").refused(403, "read-only", "write token");

    for path in ["s", "s/events", "/metrics", "s?token=secret-new"] {
        let anonymous = server.get(path);
        anonymous.refused(401, "unauthorized", "no token");
        assert_eq!(anonymous.header("www-authenticate"), "Bearer");
    }
    for wrong in ["secret-ne", "secret-new2", "secret-old,"] {
        server.with_token(wrong).get("s").refused(401, "unauthorized", "not known");
    }
    for path in ["/healthz", "/readyz", "/openapi.json"] {
        server.get(path).expect(200);
    }
    server.wait_for_log("/openapi.json");
    assert!(!server.log().contains("secret"));
}

#[test]
fn a_server_without_tokens_does_not_listen_beyond_loopback() {
    let database = Database::sqlite();
    let serve = ["serve", "--listen", "0.0.0.0:0", "--database", &database.location];
    let output = packline(&serve).env("PACKLINE_WRITE_TOKENS", " , ").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(stderr(&output).contains("--allow-anonymous"), "{output:?}");
    assert!(!database.path().exists());
}

#[test]
fn a_server_without_tokens_refuses_pages_of_other_sites() {
    let server = Server::start_with(&["--allowed-hosts=packline.example"]);
    server.create(json!({"id": "s", "container": [10]}));
    for origin in ["https://evil.example", "null", "http://127.0.0.1:1"] {
        let page = server.with_header("origin", origin);
        page.post("s/close", "").refused(403, "foreign-origin", origin);
    }
    let rebound =
        server.with_header("host", "evil.example").with_header("origin", "http://evil.example");
    rebound.get("s").refused(403, "foreign-host", "allowed_hosts");
    rebound.get("/healthz").expect(200);

    for (header, value) in [
        ("origin", server.url.as_str()),
        ("origin", "https://packline.example"),
        ("host", "Packline.example:8443"),
        ("host", "localhost:8080"),
        ("host", "[::1]:8080"),
    ] {
        assert_eq!(server.with_header(header, value).get("s").expect(200)["state"], "open");
    }
}
