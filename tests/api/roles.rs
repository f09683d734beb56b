//! Every route with every role, inside and outside the token's sessions.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::common::{Client, Server};

/// Each row has the method, the path, the roles that may use the route, the session that it needs,
/// and a body.
///
/// The roles are `open`, or the initials of reader, user, launcher and admin. With `!` the token
/// must also see all sessions. A path that starts with `~` is under `/v1/sessions/{id}`.
const ROUTES: &str = r#"
    GET    /healthz                open  -
    GET    /readyz                 open  -
    GET    /metrics                rula! -
    GET    /v1/access              rula  -
    GET    /v1/algorithms          rula  -
    POST   /v1/pack                ua    -    {"container": [9], "items": [{"size": [1]}]}
    POST   /v1/plan                ua    -    {"list": {"text": "12,8"}, "container": "20x20"}
    POST   /v1/read                ua    -    12,8
    GET    /v1/tokens              a!    -
    POST   /v1/tokens              a!    -    {"name": "new-{name}", "role": "admin"}
    DELETE /v1/tokens/{name}       a!    -
    GET    /v1/sessions            rula  -
    POST   /v1/sessions            a     new  {"id": "{id}", "container": [9]}
    GET    ~                       rula  bins
    PATCH  ~                       a     mesh {"on_expiry": "fail"}
    DELETE ~                       a     bins
    POST   ~/close                 a     bins
    POST   ~/prune                 a     mesh {"before": 0}
    GET    ~/events                rula  bins
    POST   ~/items                 ua    bins {"size": [1, 1]}
    POST   ~/items/batch           ua    bins {"items": [{"size": [1, 1]}]}
    GET    ~/items                 rula  bins
    GET    ~/items/{index}         rula  bins
    DELETE ~/items/{index}         ua    bins
    POST   ~/items/remove          ua    bins {"items": [0]}
    POST   ~/bins/{n}/close        ua    bins
    GET    ~/bins                  rula  bins
    GET    ~/bins/{n}              rula  bins
    GET    ~/bins/{n}/cuts         rula  bins
    GET    ~/bins/{n}/offcuts      rula  bins
    GET    ~/bins/{n}/picture.svg  rula  bins
    GET    ~/history               rula  bins
    POST   ~/jobs                  ua    mesh {"size": [1, 1], "duration": 9}
    POST   ~/jobs/batch            ua    mesh {"jobs": [{"size": [1, 1], "duration": 9}]}
    GET    ~/jobs                  rula  mesh
    GET    ~/jobs/{index}          rula  mesh
    GET    ~/jobs/{index}/events   rula  mesh
    POST   ~/jobs/{index}/finish   ula   mesh
    POST   ~/jobs/{index}/fail     ula   mesh
    POST   ~/jobs/{index}/cancel   ua    mesh
    POST   ~/jobs/{index}/extend   ua    mesh {"duration": 20}
    GET    ~/jobs/{index}/command  la    hosts
    POST   ~/jobs/{index}/claims   ula   mesh {"attempt": 1, "start": 0, "part": 0, "key": "{key}", "process": "p"}
    GET    ~/arrays                rula  mesh
    GET    ~/arrays/{first}        rula  mesh
    POST   ~/arrays/{first}/cancel ua    mesh
    GET    ~/usage                 rula  mesh
    GET    ~/hosts                 rula  hosts
    PUT    ~/leases/{key}          ula   mesh {"process": "p"}
    DELETE ~/leases/{key}          ula   mesh
    POST   ~/clock                 a     mesh {"now": 1}
    POST   ~/outages               a     mesh {"position": [8, 8], "size": [1, 1], "start": 900}
    GET    ~/outages               rula  mesh
    DELETE ~/outages/{index}       a     mesh
    GET    ~/picture.svg           rula  mesh
    GET    ~/schedule.svg          rula  mesh
"#;

struct Route {
    method: &'static str,
    path: String,
    who: &'static str,
    session: &'static str,
    body: String,
}

fn routes() -> impl Iterator<Item = Route> {
    ROUTES.trim().lines().map(|line| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let (path, body) = (words[1].replace('~', "/v1/sessions/{id}"), words[4..].join(" "));
        Route { method: words[0], path, who: words[2], session: words[3], body }
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum VisibleSessions {
    All,
    ThisSession,
    OtherSessions,
}

impl Route {
    /// Returns the code of the expected refusal, or `None` if the request must succeed.
    fn expected_refusal(&self, role: &str, sees: VisibleSessions) -> Option<&'static str> {
        let has_role = self.who.contains(&role[..1])
            && (sees == VisibleSessions::All || !self.who.contains('!'));
        match sees {
            _ if self.who == "open" => None,
            VisibleSessions::OtherSessions if self.path.contains("{id}") => Some("not-found"),
            _ if role == "reader" && self.method != "GET" => Some("read-only"),
            VisibleSessions::OtherSessions if self.session == "new" => Some("forbidden"),
            _ => (!has_role).then_some("forbidden"),
        }
    }

    /// Creates what the request needs, with `owner` sending the job.
    fn prepare(&self, admin: &Client, owner: &Client, id: &str) {
        if self.session == "bins" {
            admin.create(json!({"id": id, "container": [9, 9], "guillotine": true}));
            admin.post(&format!("{id}/items"), json!({"size": [1, 1]})).expect(201);
        } else if self.session == "mesh" {
            admin.create(json!({"id": id, "kind": "mesh", "container": [9, 9], "clock": "manual"}));
            let job = json!({"size": [1, 1], "duration": 9, "array": {"count": 1}});
            owner.post(&format!("{id}/jobs"), job).expect(201);
            let outage = json!({"position": [0, 0], "size": [1, 1], "start": 500});
            admin.post(&format!("{id}/outages"), outage).expect(201);
        } else if self.session == "hosts" {
            admin.create(
                json!({"id": id, "clock": "manual", "hosts": [{"name": "a", "processors": 1}]}),
            );
            let job = json!({"processors": 1, "duration": 9, "command": {"args": ["true"]}});
            admin.post(&format!("{id}/jobs"), job).expect(201);
        } else if self.path.contains("{name}") {
            admin.create_token(json!({"name": id, "role": "reader"}));
        }
    }

    fn filled_in(&self, id: &str) -> (String, String) {
        let fill = |text: &str| {
            text.replace("{id}", id)
                .replace("{first}", "0")
                .replace("{name}", id)
                .replace("{index}", "0")
                .replace("{n}", "0")
                .replace("{key}", "0123456789abcdef")
        };
        (fill(&self.path), fill(&self.body))
    }
}

#[test]
fn every_route_is_in_the_table_of_roles() {
    let document = Server::start().get("/openapi.json").expect(200);
    let mut documented = BTreeSet::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        let methods = methods.as_object().unwrap().keys();
        documented.extend(methods.map(|method| format!("{} {path}", method.to_uppercase())));
    }
    let listed: BTreeSet<_> = routes().map(|it| format!("{} {}", it.method, it.path)).collect();
    let differing: Vec<_> = documented.symmetric_difference(&listed).collect();
    assert!(differing.is_empty(), "add or remove the rows of ROUTES for {differing:?}");
}

#[test]
fn every_route_obeys_the_role_and_the_list_of_sessions() {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=root", "PACKLINE_READ_TOKENS=guest"]);
    let admin = server.with_token("root");
    let mut callers = vec![
        ("admin", VisibleSessions::All, admin.clone()),
        ("reader", VisibleSessions::All, server.with_token("guest")),
    ];
    for role in ["reader", "user", "launcher", "admin"] {
        for (sees, sessions) in [
            (VisibleSessions::All, Value::Null),
            (VisibleSessions::ThisSession, json!(["pod", "ours-*"])),
            (VisibleSessions::OtherSessions, json!(["ours", "Ours-*", "theirs-*"])),
        ] {
            let token =
                json!({"name": format!("{role}-{sees:?}"), "role": role, "sessions": sessions});
            callers.push((role, sees, server.with_token(&admin.create_token(token))));
        }
    }

    for (row, route) in routes().enumerate() {
        for (column, (role, sees, caller)) in callers.iter().enumerate() {
            // Reads can share a session.
            let is_read = route.method == "GET";
            let id = format!("ours-{row}-{}", if is_read { 0 } else { column });
            if !is_read || column == 0 {
                let can_submit = *role == "user" && *sees != VisibleSessions::OtherSessions;
                route.prepare(&admin, if can_submit { caller } else { &admin }, &id);
            }
            let (path, body) = route.filled_in(&id);
            let case = format!("{} {path} as {role} who sees {sees:?}", route.method);
            let Some(code) = route.expected_refusal(role, *sees) else {
                let status = caller.status(route.method, &path, &body);
                assert!((200..300).contains(&status), "{case}: {status}");
                continue;
            };

            let stored = || (admin.get(&id).text, admin.get("/v1/tokens").text);
            let before = stored();
            let status = if code == "not-found" { 404 } else { 403 };
            if is_read {
                assert_eq!(caller.status("HEAD", &path, ""), status, "{case}");
            }
            let reply = caller.send(route.method, &path, body.as_bytes()).unwrap();
            assert_eq!(reply.status, status, "{case}: {}", reply.text);
            reply.refused(status, code, "");
            assert_eq!(stored(), before, "{case}");
            if code == "not-found" {
                assert_eq!(reply.text, admin.get("missing").text.replace("missing", &id));
            }
        }
        let (path, body) = route.filled_in("ours-0-0");
        let expected = if route.who == "open" { 200 } else { 401 };
        assert_eq!(server.status(route.method, &path, &body), expected, "{path} with no token");
    }
}
