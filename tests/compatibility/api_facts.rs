//! Facts about the API that its OpenAPI document does not hold.

use std::io::{Read, Write};

use serde_json::{Value, json};

use crate::common::{Client, Database, Server};
use crate::surface::{Facts, add_shape};
use crate::{elements, fields, sample, second_sample};

/// Requests to the sample sessions, most of them refused.
const REQUESTS: &str = r#"
    GET /v1/nothing
    GET nothing
    DELETE /v1/algorithms
    GET line?typo=1
    GET line/events?incarnation=999
    GET line/items?limit=10001
    GET ends/jobs?state=waiting&from=0&to=1e3&limit=10000&after=0
    GET ends/picture.svg?at=1.5&width=160
    GET ends/schedule.svg?from=0&to=9&width=1600
    GET pallet/bins/0/picture.svg?first=2&below=5&highlight=0
    GET /
    GET /docs/
    POST /v1/sessions {
    POST /v1/sessions {"id": "line", "container": [10]}
    POST /v1/sessions {"id": "line", "container": [11]}
    POST /v1/sessions {"id": "one-bin", "container": [1], "max_bins": 1}
    POST /v1/sessions {"id": "widest", "kind": "mesh", "container": [256, 256]}
    POST one-bin/items {"size": [1]}
    POST one-bin/items {"size": [0.5]}
    POST line/items {"size": [0]}
    POST line/items {"size": [11]}
    POST line/items {"size": [1], "id": null, "weight": null, "rotate": null}
    POST line/items?dry_run=true {"size": [1]}
    POST line/items {"size": [9], "id": "first-0"}
    POST line/jobs {"size": [1, 1], "duration": 1}
    POST sheet/items {"size": [1.01, 1]}
    POST pallet/items {"size": [1, 1, 1], "weight": 21}
    POST harmonic/items {"size": [1]}
    POST ends/jobs {"size": [9, 9], "duration": 1, "deadline": 60}
    POST ends/outages {"position": [0, 0], "size": [12, 12]}
    POST ends/clock {"now": 1}
    POST pod/clock {"now": 1}
    POST pod/jobs/0/finish
    POST pod/jobs/1/cancel {}
    GET cuts/bins/0/cuts
    GET sheet/bins/0/cuts
    GET teams/jobs?state=held,waiting&owner=speech&label=run=r1&search=e&sort=start
    GET teams/jobs/0?wait=ended&timeout=1
    GET teams/jobs/0/events
    POST cuts/items?dry_run=True {"size": [30, 30]}
    POST teams/jobs {"size": [1, 1, 1], "duration": "2d"}
    POST teams/jobs {"size": [1, 1, 1], "duration": "01:30:00", "not_before": "+2h"}
    POST /v1/tokens {"name": "first", "role": "reader"}
"#;

pub fn collect() -> Facts {
    let facts = &mut Facts::new();
    let server = Server::start_on(&Database::sqlite(), &[]);
    sample::create(&server);
    second_sample::create(&server);
    add_contents(facts, &server);
    for request in REQUESTS.trim().lines().map(str::trim) {
        add_answer(facts, &server, "", request);
    }
    for (header, value) in
        [("content-type", "text/plain"), ("origin", "http://a.example"), ("host", "a.example")]
    {
        let client = server.with_header(header, value);
        add_answer(facts, &client, &format!("with {header} {value}, "), "POST line/items {}");
    }
    add_defaults(facts, &server);
    add_algorithms(facts, &server);
    add_metrics(facts, &server);
    add_failures(facts, server);
    add_limits(facts);
    std::mem::take(facts)
}

/// `request` is a method, a path and a body.
fn add_answer(facts: &mut Facts, client: &Client, case: &str, request: &str) {
    let mut parts = request.splitn(3, ' ');
    let [method, path, body] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let reply = client.send(method, path, body.as_bytes()).unwrap();
    let request = request.trim_end();
    if reply.status < 400 {
        facts.insert(format!("{case}{request} gets {}", reply.status));
    } else {
        add_problem(facts, &format!("{case}{request}"), &reply.problem());
    }
}

fn add_problem(facts: &mut Facts, request: &str, problem: &Value) {
    let code = problem["code"].as_str().unwrap();
    facts.insert(format!("{request} gets {} {code}", problem["status"]));
    add_shape(facts, &format!("error {code}"), problem);
}

fn add_contents(facts: &mut Facts, server: &Client) {
    for session in elements(&server.contents()) {
        // OpenAPI cannot say that a job has times and a place in every released state, so that is
        // recorded here.
        for job in elements(&session["jobs"]) {
            add_shape(facts, &format!("{} {}", session["id"], job["id"]), &times_and_place(job));
        }
        for event in elements(&session["events"]) {
            add_shape(facts, &format!("event {} data", event["type"].as_str().unwrap()), event);
        }
    }
    let mut events = server.events("empty/events");
    server.delete("empty").expect(204);
    let last = events.next().unwrap();
    add_shape(facts, &format!("event {} data", last.kind), &last.data);
}

fn times_and_place(job: &Value) -> Value {
    json!([job["start"], job["end"], job["promised_start"], job["position"][1]])
}

fn add_defaults(facts: &mut Facts, server: &Client) {
    let mut add = |case: &str, answer: Value| {
        let varying = ["id", "created_at", "incarnation", "stats", "guarantee"];
        for (name, value) in fields(&answer).filter(|(name, _)| !varying.contains(&name.as_str())) {
            facts.insert(format!("{case} has {name} {value}"));
        }
    };
    for settings in [
        json!({"container": [9, 9]}),
        json!({"container": [9, 9], "algorithm": "harmonic"}),
        json!({"container": [9, 9], "kind": "strip"}),
        json!({"container": [9, 9], "kind": "mesh"}),
        json!({"container": [9, 9], "kind": "mesh", "clock": "manual", "id": "plain"}),
    ] {
        add(&format!("session {settings}"), server.create(&settings));
    }
    let job = json!({"size": [9, 9], "duration": 5});
    add(&format!("job {job}"), server.post("plain/jobs", &job).expect(201));
    let outage = json!({"position": [0, 0], "size": [1, 1], "start": 5});
    add(&format!("outage {outage}"), server.post("plain/outages", &outage).expect(201));

    server.post("line/items/batch", json!({"items": vec![json!({"size": [1]}); 200]})).expect(200);
    let page = server.get("line/items").expect(200);
    facts.insert(format!("a page has {} entries", elements(&page["data"]).len()));
}

fn add_algorithms(facts: &mut Facts, server: &Client) {
    for algorithm in server.list("/v1/algorithms") {
        for it in elements(&algorithm["sessions"]) {
            let name =
                format!("algorithm {} for {} of {}", algorithm["name"], it["kind"], it["sides"]);
            facts.insert(format!("{name} has default {}", it["default"]));
            facts.extend(elements(&it["settings"]).iter().map(|it| format!("{name} takes {it}")));
        }
    }
}

fn add_metrics(facts: &mut Facts, server: &Client) {
    for line in server.get("/metrics").text.lines() {
        if let Some(name_and_type) = line.strip_prefix("# TYPE ") {
            facts.insert(format!("metric {name_and_type}"));
        } else if !line.starts_with('#') {
            let name = line.split(['{', ' ']).next().unwrap();
            let labels = line[name.len()..].split(['{', ',']).filter_map(|it| it.split_once("=\""));
            let labels: Vec<&str> = labels.map(|(label, _)| label).collect();
            facts.insert(format!("metric {name} has the labels {labels:?}"));
        }
    }
}

fn add_failures(facts: &mut Facts, mut server: Server) {
    server.database.execute("UPDATE sessions SET algorithm = 'unheard-of' WHERE id = 'o2d'");
    server.restart();
    add_answer(facts, &server, "with damaged data, ", r#"POST o2d/items {"size": [1, 1]}"#);

    let other = server.database.connect_to_sqlite();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    add_answer(facts, &server, "with the database locked, ", r#"POST line/items {"size": [1]}"#);
}

fn add_limits(facts: &mut Facts) {
    let settings = "PACKLINE_WRITE_TOKENS=writer PACKLINE_READ_TOKENS=reader --max-items=1 \
                    --max-subscribers=1 --max-body-bytes=1024 --body-timeout=1";
    let settings: Vec<&str> = settings.split_whitespace().collect();
    let server = Server::start_on(&Database::sqlite(), &settings);
    let (writer, reader) = (server.with_token("writer"), server.with_token("reader"));
    writer.create(json!({"id": "s", "container": [9]}));
    writer.post("s/items", json!({"size": [1]})).expect(201);
    let _subscriber = reader.events("s/events");

    add_answer(facts, &server, "with no token, ", "GET s");
    for request in ["GET s", "GET /metrics", "DELETE s", "POST s/items {}", "POST /v1/nothing"] {
        add_answer(facts, &reader, "with a read token, ", request);
    }
    add_answer(facts, &writer, "past max_items, ", r#"POST s/items {"size": [1]}"#);
    add_answer(facts, &writer, "past max_subscribers, ", "GET s/events");
    add_answer(facts, &writer, "past max_body_bytes, ", &format!("POST s/items {:2000}", ""));

    let (mut connection, mut answer) = (server.connect(), String::new());
    let head =
        "authorization: Bearer writer\r\ncontent-type: application/json\r\ncontent-length: 9";
    write!(connection, "POST /v1/sessions HTTP/1.1\r\n{head}\r\n\r\n").unwrap();
    connection.read_to_string(&mut answer).unwrap();
    let problem = answer.split_once("\r\n\r\n").unwrap().1.parse().unwrap();
    add_problem(facts, "past body_timeout, POST /v1/sessions", &problem);
}
