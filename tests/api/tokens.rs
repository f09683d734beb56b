//! Named tokens.

use std::io::{Read, Write};

use serde_json::{Value, json};

use crate::common::{Client, Database, Server, eventually, stderr};

const ROOT: &str = "PACKLINE_WRITE_TOKENS=unused,root";

fn start() -> (Server, Client) {
    let server = Server::start_with(&[ROOT, "--log-format=json"]);
    let admin = server.with_token("root");
    (server, admin)
}

fn column(entries: &[Value], field: &str) -> Value {
    entries.iter().map(|entry| entry[field].clone()).collect()
}

#[test]
fn a_token_is_shown_once_works_at_once_and_outlives_a_restart() {
    let (mut server, admin) = start();
    let request =
        json!({"name": "ana@lab", "role": "user", "sessions": ["pod", "a-*"], "max_priority": 5});
    let reply = admin.post("/v1/tokens", request);
    assert_eq!(reply.header("cache-control"), "no-store");
    let mut created = reply.expect(201);
    let secret = created.as_object_mut().unwrap().remove("token").unwrap();
    let secret = secret.as_str().unwrap();
    let access = json!({"name": "ana@lab", "role": "user", "sessions": ["pod", "a-*"],
        "max_priority": 5, "write": true, "anonymous": false, "own_jobs_only": true,
        "may": ["read", "submit", "finish-jobs", "cancel-jobs"]});
    assert_eq!(server.with_token(secret).get("/v1/access").expect(200), access);
    assert_eq!(admin.list("/v1/tokens"), [created]);

    server.stop();
    assert!(!server.log().contains(&secret[4..]));
    let holding_it = format!("SELECT count(*) FROM tokens WHERE digest LIKE '%{}%'", &secret[4..]);
    assert_eq!(server.database.number(holding_it.leak()), 0);
    server.restart();
    assert_eq!(server.with_token(secret).get("/v1/access").expect(200), access);
    let wrong =
        format!("{}{}", &secret[..secret.len() - 1], if secret.ends_with('0') { 1 } else { 0 });
    server.with_token(&wrong).get("/v1/access").refused(401, "unauthorized", "not known");
}

#[test]
fn omitted_fields_get_defaults_and_tokens_are_listed_in_pages() {
    let (_server, admin) = start();
    for (name, role) in [("b", "user"), ("a", "admin"), ("Z", "launcher")] {
        admin.create_token(json!({"name": name, "role": role}));
    }
    let all = admin.list("/v1/tokens");
    assert_eq!(column(&all, "name"), json!(["Z", "a", "b"]));
    assert_eq!(column(&all, "max_priority"), json!([0, 100, 0]));
    assert_eq!(all[0]["sessions"], json!(["*"]));
    let page = admin.get("/v1/tokens?limit=1&after=Z").expect(200);
    assert_eq!(page, json!({"data": [all[1]], "next": "a"}));
    let root = admin.get("/v1/access").expect(200);
    assert_eq!(
        json!([root["name"], root["role"], root["max_priority"]]),
        json!([null, "admin", 100])
    );
}

#[test]
fn a_bad_token_is_refused_with_its_cause_and_changes_nothing() {
    let (server, admin) = start();
    let first = admin.create_token(json!({"name": "taken", "role": "reader"}));
    let before = admin.list("/v1/tokens");
    for (field, value, words) in [
        ("name", json!(""), "name is \"\""),
        ("name", json!("x".repeat(65)), "1 to 64"),
        ("name", json!("a/b"), "letters, digits"),
        ("name", json!(".."), "starting with"),
        ("name", json!("a\n\u{0}<b>"), "letters, digits"),
        ("role", json!("root"), "reader, user, launcher, admin"),
        ("sessions", json!([]), "sessions has 0 entries"),
        ("sessions", json!(vec!["s"; 65]), "sessions has 65 entries"),
        ("sessions", json!(["pod", "a b"]), "sessions[1]"),
        ("sessions", json!([""]), "sessions[0]"),
        ("sessions", json!(["a%"]), "sessions[0]"),
        ("sessions", json!("pod"), "sessions"),
        ("max_priority", json!(101), "max_priority is 101"),
        ("max_priority", json!(0.5), "whole number"),
        ("token", json!("chosen"), "unknown field `token`"),
    ] {
        let mut token = json!({"name": "new", "role": "user"});
        token[field] = value;
        admin.post("/v1/tokens", token).refused(422, "invalid", words);
    }
    admin.post("/v1/tokens", json!({"name": "new"})).refused(422, "invalid", "role");
    let again = admin.post("/v1/tokens", json!({"name": "taken", "role": "admin"}));
    again.refused(409, "token-exists", "taken");
    admin.delete("/v1/tokens/new").refused(404, "not-found", "no token \"new\"");
    assert_eq!(admin.list("/v1/tokens"), before);
    assert_eq!(server.with_token(&first).get("/v1/access").expect(200)["role"], "reader");
}

#[test]
fn there_are_at_most_ten_thousand_tokens() {
    let (server, admin) = start();
    server.database.execute(
        "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 9999) \
         INSERT INTO tokens (name, digest, role, sessions, max_priority, created_at_ms, tag) \
         SELECT 't' || n, 'd' || n, 'reader', '*', 0, 0, 281474976710655 FROM numbers",
    );
    let last = admin.create_token(json!({"name": "last", "role": "user"}));
    let one_more = admin.post("/v1/tokens", json!({"name": "more", "role": "user"}));
    one_more.refused(409, "limit-reached", "10000 tokens");
    // On a busy machine a request may time out while the server first reads all the tokens.
    let last = server.with_token(&last);
    eventually("the last token works", || last.get("/v1/access").status == 200);
}

#[test]
fn named_tokens_are_ignored_with_a_warning_if_the_server_has_no_write_token() {
    let (mut before, admin) = start();
    let reader = admin.create_token(json!({"name": "a", "role": "reader"}));
    before.stop();
    let server = Server::start_on(&before.database, &[]);
    server.wait_for_log("everyone is an admin");
    for reply in [
        server.post("/v1/tokens", json!({"name": "a", "role": "user"})),
        server.get("/v1/tokens"),
        server.delete("/v1/tokens/a"),
    ] {
        reply.refused(409, "no-write-token", "PACKLINE_WRITE_TOKENS");
    }
    let access = server.with_token(&reader).get("/v1/access").expect(200);
    assert_eq!(json!([access["anonymous"], access["role"]]), json!([true, "admin"]));
}

#[test]
fn a_token_lists_only_its_own_sessions_and_gets_full_pages() {
    let (server, admin) = start();
    let seen = ["a_1", "a_2", "b-x-dev", "pod", "z-dev"];
    for id in seen.iter().chain(&["A_1", "a-1", "a", "b", "b-dev2", "pod2", "x-pod", "zz"]) {
        admin.create(json!({"id": id, "container": [9]}));
    }
    let token = json!({"name": "t", "role": "reader", "sessions": ["pod", "a_*", "*-dev"]});
    let reader = server.with_token(&admin.create_token(token));
    let ids = |query: &str| {
        let page = reader.get(&format!("/v1/sessions?{query}")).expect(200);
        json!([column(page["data"].as_array().unwrap(), "id"), page["next"]])
    };
    assert_eq!(ids(""), json!([seen, null]));
    assert_eq!(ids("limit=3"), json!([seen[..3], "b-x-dev"]));
    assert_eq!(ids("limit=2&after=b-x-dev"), json!([seen[3..], null]));
    assert_eq!(ids("search=POD"), json!([["pod"], null]));
    for session in admin.list("/v1/sessions") {
        let id = session["id"].as_str().unwrap();
        assert_eq!(reader.get(id).status, if seen.contains(&id) { 200 } else { 404 }, "{id}");
    }
    // The token's list of sessions applies to the decoded id, however the path spells it.
    assert_eq!(
        ["%70od", "%7Az", "zz%2F..%2Fz-dev"].map(|id| reader.get(id).status),
        [200, 404, 404]
    );
}

#[test]
fn an_admin_of_some_sessions_creates_only_those_and_learns_nothing_of_others() {
    let (server, admin) = start();
    admin.create(json!({"id": "theirs", "container": [9]}));
    let token = json!({"name": "t", "role": "admin", "sessions": ["ours-*"]});
    let ours = server.with_token(&admin.create_token(token));
    let create = |client: &Client, id: Value| {
        client.post("/v1/sessions", json!({"id": id, "container": [9]}))
    };
    create(&ours, json!("ours-1")).expect(201);
    let refusal = create(&ours, json!("theirs")).refused(403, "forbidden", "ours-*");
    assert_eq!(create(&ours, json!("unused")).expect(403), refusal);
    assert_eq!(create(&ours, json!(null)).expect(403), refusal);
    create(&ours.with_header("idempotency-key", "theirs"), json!(null)).expect(403);
    assert_eq!(column(&admin.list("/v1/sessions"), "id"), json!(["ours-1", "theirs"]));
}

#[test]
fn deleting_a_token_ends_its_stream_and_its_unfinished_request_and_frees_its_name() {
    let (server, admin) = start();
    admin.create(json!({"id": "s", "container": [9]}));
    let [gone, kept] =
        ["gone", "kept"].map(|name| admin.create_token(json!({"name": name, "role": "user"})));
    let [mut ended, mut going] = [&gone, &kept].map(|it| server.with_token(it).events("s/events"));
    let mut slow = server.connect();
    let headers = "content-type: application/json\r\ncontent-length: 12\r\nconnection: close";
    let head = format!("POST /v1/sessions/s/items HTTP/1.1\r\n{headers}\r\nexpect: 100-continue");
    write!(slow, "{head}\r\nauthorization: Bearer {gone}\r\n\r\n").unwrap();
    // The server asks for the body once it has accepted the token.
    let mut asked = [0; 25];
    slow.read_exact(&mut asked).unwrap();
    assert!(asked.starts_with(b"HTTP/1.1 100"));

    admin.delete("/v1/tokens/gone").expect(204);
    server.with_token(&gone).get("s").refused(401, "unauthorized", "not known");
    let mut answer = String::new();
    slow.write_all(br#"{"size":[1]}"#).unwrap();
    slow.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 401") && answer.contains("deleted"), "{answer}");
    let item = admin.post("s/items", json!({"size": [2]})).expect(201);
    assert_eq!(going.next().unwrap().data["item"], item);
    assert_eq!(ended.next(), None);

    let again = admin.create_token(json!({"name": "gone", "role": "reader"}));
    assert_eq!([&again, &gone].map(|it| server.with_token(it).get("s").status), [200, 401]);
}

#[test]
fn the_log_says_who_acted_and_who_was_refused() {
    let (server, admin) = start();
    let ana = server.with_token(&admin.create_token(json!({"name": "ana", "role": "admin"})));
    let bob = server.with_token(&ana.create_token(json!({"name": "bob", "role": "user"})));
    ana.create(json!({"id": "s", "container": [9]}));
    bob.delete("s").refused(403, "forbidden", "the token bob may not");
    ana.delete("s").expect(204);
    for (words, by) in [
        ("/v1/tokens/ana", "write_tokens[1]"),
        ("/v1/tokens/bob", "ana"),
        (r#""location":"/v1/sessions/s""#, "ana"),
        (r#""status":403"#, "bob"),
        (r#""status":204"#, "ana"),
    ] {
        let line: Value = server.wait_for_log(words).parse().unwrap();
        assert_eq!(json!([line["level"], line["by"]]), json!(["INFO", by]), "{line}");
    }
}

#[test]
fn copy_carries_the_tokens_into_a_database_that_has_none() {
    let mut old = Server::start_on(&Database::sqlite(), &[ROOT]);
    let token =
        json!({"name": "t", "role": "launcher", "sessions": ["a*", "b"], "max_priority": -3});
    let secret = old.with_token("root").create_token(token);
    let listed = old.with_token("root").list("/v1/tokens");
    old.stop();

    let target = Database::fresh();
    assert!(old.database.run(&["copy", &target.location]).status.success());
    assert!(stderr(&old.database.run(&["copy", &target.location])).contains("has tokens"));
    let new = Server::start_on(&target, &[ROOT]);
    assert_eq!(new.with_token("root").list("/v1/tokens"), listed);
    assert_eq!(new.with_token(&secret).get("/v1/access").expect(200)["name"], "t");
}

#[test]
fn verify_finds_a_damaged_token() {
    let (server, admin) = start();
    admin.create_token(json!({"name": "t", "role": "user"}));
    server.database.assert_sound();
    server.database.execute("UPDATE tokens SET role = 'root'");
    let output = server.database.run(&["verify"]);
    assert!(
        output.status.code() == Some(3) && stderr(&output).contains("tokens.role"),
        "{output:?}"
    );
}

#[test]
fn a_retry_with_the_same_key_gets_the_same_secret() {
    let (mut server, admin) = start();
    let request = |role, key| json!({"name": "ana", "role": role, "retry_key": key});
    let (key, other_key) = ("the-key-of-the-first-try", "the-key-of-someone-else");
    let created = admin.post("/v1/tokens", request("user", key)).expect(201);
    server.restart();
    let admin = server.with_token("root");
    assert_eq!(admin.post("/v1/tokens", request("user", key)).expect(200), created);
    for other in [request("admin", key), request("user", other_key)] {
        admin.post("/v1/tokens", other).refused(409, "token-exists", "ana");
    }
    admin.post("/v1/tokens", request("user", "short")).refused(422, "invalid", "retry_key");

    admin.delete("/v1/tokens/ana").expect(204);
    let again = admin.post("/v1/tokens", request("user", key)).expect(201);
    assert_ne!(again["token"], created["token"]);
    assert!(!server.log().contains(key));
}
