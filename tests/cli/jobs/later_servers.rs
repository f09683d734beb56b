//! What a later version of the server may answer: new values and fields, short pages, and 503.

use std::collections::HashSet;
use std::sync::Mutex;

use serde_json::{Value, json};

use super::relay::relay;
use super::site::{Site, WAITS_FOR_GO, finish};
use crate::common::Client;
use crate::run::Ran;

/// A server that has one more field in every object, and shows other values for some fields. Each
/// replacement is a field, its old value and its new value.
fn server_with_new_values(site: &Site, replacements: &'static [(&str, &str, &str)]) -> String {
    fn replace_values(value: &mut Value, replacements: &[(&str, &str, &str)]) {
        match value {
            Value::Array(entries) => {
                entries.iter_mut().for_each(|entry| replace_values(entry, replacements))
            }
            Value::Object(fields) => {
                // The keys of these maps are the users' own.
                let others =
                    fields.iter_mut().filter(|(name, _)| *name != "labels" && *name != "shares");
                others.for_each(|(_, value)| replace_values(value, replacements));
                for &(field, old, new) in replacements {
                    if let Some(value) = fields.get_mut(field).filter(|value| *value == old) {
                        *value = new.into();
                    }
                }
                fields.insert("added_later".into(), json!(["a", {"b": 1}]));
            }
            _ => {}
        }
    }
    let server = Client::new(&site.server.url);
    relay(move |request| {
        let (status, mut body) = request.send_to(&server);
        replace_values(&mut body, replacements);
        (status, body)
    })
}

#[track_caller]
fn run_against(site: &Site, url: &str, line: &str, code: i32) -> Ran {
    finish(&mut site.command(&format!("{line} --server {url}")), code)
}

#[test]
fn unknown_values_are_shown_as_they_are() {
    let site = Site::with_clock("manual");
    let replacements = &[
        ("state", "waiting", "parked"),
        ("state", "cancelled", "evicted"),
        ("state", "planned", "pencilled"),
        ("outcome", "cancelled", "preempted"),
        ("reason", "room", "licence"),
        ("clock", "manual", "lunar"),
        ("on_expiry", "finish", "requeue"),
    ];
    let url = server_with_new_values(&site, replacements);
    let run = |line, code| run_against(&site, &url, line, code);
    run("submit --size 2x2 -t 1h", 0);
    assert_eq!(run("submit --size 2x2 -t 1h --dry-run", 0).out, "it would be parked\n");
    run("submit --size 2x2 -t 1h --id next", 0).says("job #1 (next) is parked");
    assert!(run("queue next", 0).out.contains(" parked "));
    assert!(run("drain --all --start 3600 --end 4000 --dry-run", 0).out.ends_with("parked\n"));
    run("drain --all --start 9000", 0);
    let shown = run("session show", 0).out;
    assert!(
        ["lunar", "requeue", "pencilled", "added-later"].iter().all(|word| shown.contains(word))
    );
    run("cancel next", 0).says("is evicted: preempted");
    run("wait next", 4).says("is evicted: preempted");

    let url =
        server_with_new_values(&site, &[("reason", "room", "licence"), ("kind", "mesh", "cloud")]);
    assert!(run_against(&site, &url, "session list", 0).out.contains("cloud"));
    let url = server_with_new_values(&site, &[("reason", "room", "licence")]);
    site.run("submit --size 2x2 -t 1h --id last", 0);
    assert!(run_against(&site, &url, "queue last", 0).out.contains("licence: #0"));
}

#[test]
fn run_and_wait_keep_waiting_while_a_job_is_in_an_unknown_state() {
    let site = Site::new();
    let url = server_with_new_values(&site, &[("state", "waiting", "parked")]);
    site.run("submit --size 2x2 -t 1h", 0);
    let mut run = site.start(&format!("run --server {url} --id a --size 2x2 -t 1h"), WAITS_FOR_GO);
    run.says("job #1 (a) is parked");
    let mut wait = site.spawn(&mut site.command(&format!("wait a --server {url}")));
    assert_eq!(site.read("log"), "");
    site.run("cancel 0", 0);
    site.touch("go");
    run.exits_with(0);
    wait.exits_with(0);
}

#[test]
fn a_command_keeps_running_when_its_job_enters_an_unknown_state() {
    let site = Site::new();
    let (server, log) = (Client::new(&site.server.url), site.path("log"));
    let (go, readings) = (site.path("go"), Mutex::new(0));
    let url = relay(move |request| {
        let (status, mut body) = request.send_to(&server);
        if body["state"] == "running" && log.exists() {
            (body["state"], body["end"]) = (json!("borrowing"), Value::Null);
            // The supervisor reads the job a second time only after it has passed on the first
            // answer. So the command may end now, since it has run in the unknown state.
            let mut readings = readings.lock().unwrap();
            *readings += 1;
            if *readings == 2 {
                std::fs::write(&go, "").unwrap();
            }
        }
        (status, body)
    });
    site.run("submit --size 2x2 -t 1h", 0);
    let _launch = site.start(&format!("launch --server {url}"), WAITS_FOR_GO);
    assert_eq!(site.ending(0), json!(["finished", 0, null]));
}

#[test]
fn pack_accepts_unknown_fields() {
    let site = Site::new();
    site.server.create(json!({"id": "shop", "stock": [{"size": [10, 10]}]}));
    std::fs::write(site.path("parts.csv"), "width,height\n3,4\n").unwrap();
    run_against(&site, &server_with_new_values(&site, &[]), "pack parts.csv --session shop", 0);
    assert_eq!(site.server.list("shop/items").len(), 1);
}

#[test]
fn a_list_goes_on_after_an_empty_page() {
    let site = Site::new();
    site.run("submit -n 1 -t 1h --id train", 0);
    let server = Client::new(&site.server.url);
    let url = relay(move |request| match request.path.split_once("&after=a%26b") {
        Some((path, _)) => (200, server.get(path).expect(200)),
        None if request.path.contains("limit=") => (200, json!({"data": [], "next": "a&b"})),
        None => request.send_to(&server),
    });
    for line in ["queue", "queue train", "session list"] {
        assert_eq!(run_against(&site, &url, line, 0).out.lines().count(), 2, "{line}");
    }
    std::fs::write(site.path("parts.csv"), "width,height\n3,4\n").unwrap();
    let pack = "pack parts.csv --container 9x9 --session shop";
    run_against(&site, &url, pack, 0);
    run_against(&site, &url, pack, 0).says("it had 1 of these already");
}

#[test]
fn a_write_that_a_busy_server_refuses_is_sent_again() {
    let site = Site::new();
    let (server, refused) = (Client::new(&site.server.url), Mutex::new(HashSet::new()));
    let url = relay(move |request| {
        match request.method != "GET" && refused.lock().unwrap().insert(request.path.clone()) {
            true => (503, json!({"code": "overloaded", "detail": "your share is used up"})),
            false => request.send_to(&server),
        }
    });
    finish(&mut site.script(&format!("run -n 1 -t 1h --server {url}"), "true"), 0);
    assert_eq!(site.ending(0)[0], "finished");
    run_against(&site, &url, "drain --all --retry-for 0s", 1).says("your share is used up");
    // The retry after the 503 must report the missing session, because a 503 shows that the first
    // try did not delete it.
    run_against(&site, &url, "session delete nothing", 1).says("there is no session");
}
