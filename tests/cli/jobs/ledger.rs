//! `launch` and `run` with a server of version 0.2.0, which has no leases and no claims.

use std::fs;

use rustix::process::{Signal, kill_process};
use serde_json::json;

use super::relay::relay;
use super::site::{IGNORES_TERM, Site, WAITS_FOR_GO, finish};
use crate::common::{Client, eventually};

/// Returns the flag for a server that lacks the routes of leases and claims.
fn released_server(site: &Site) -> String {
    let server = Client::new(&site.server.url);
    let url = relay(move |request| {
        if request.path.contains("/leases/") || request.path.ends_with("/claims") {
            return (404, json!({"code": "no-route", "detail": "there is no such route"}));
        }
        request.send_to(&server)
    });
    format!("--server {url}")
}

#[test]
fn the_ledger_keeps_a_second_launcher_away_and_a_command_from_running_twice() {
    let site = Site::new();
    let launch = format!("launch {}", released_server(&site));
    site.run("submit --id a -n 1 -t 1h", 0);
    let mut first = site.start(&launch, WAITS_FOR_GO);
    site.await_log("a began");
    finish(&mut site.script(&launch, "true"), 1).says("another launcher serves session \"pod\"");
    first.crash();
    site.run("submit --id b -n 1 -t 1h", 0);
    let mut second = site.start(&launch, WAITS_FOR_GO);
    site.await_log("b began");
    site.touch("go");
    site.run("wait a b", 0);
    second.signal(Signal::TERM);
    second.exits_with(0);
    assert_eq!(site.read("log"), "a began\nb began\n");
    let folder = fs::read_dir(site.path("state")).unwrap().next().unwrap().unwrap().path();
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1, "only the lock is left");
}

#[test]
fn the_ledger_shows_that_a_supervisor_died() {
    let site = Site::new();
    site.run("submit --id a -n 1 -t 1h", 0);
    let _launch = site.start(&format!("launch {}", released_server(&site)), IGNORES_TERM);
    let work = site.processes_of("a");
    kill_process(work.supervisor(), Signal::KILL).unwrap();
    work.kill_stray();
    let died = "its supervisor died, and its command is not run a second time";
    assert_eq!(site.ending(0), json!(["failed", null, died]));
}

#[test]
fn work_from_before_an_upgrade_of_the_server_is_not_started_again() {
    let site = Site::new();
    site.run("submit --id a -n 1 -t 1h", 0);
    let mut old = site.start(&format!("launch {}", released_server(&site)), WAITS_FOR_GO);
    site.await_log("a began");
    finish(&mut site.script("launch", "true"), 1).says("another launcher");
    old.crash();
    let _new = site.start("launch", WAITS_FOR_GO);
    eventually("the job is claimed", || site.job(0)["begun"] == true);
    site.touch("go");
    assert_eq!(site.ending(0), json!(["finished", 0, null]));
    assert_eq!(site.read("log"), "a began\n");
}

#[test]
fn run_needs_no_claim() {
    let site = Site::new();
    site.run(&format!("run {} -n 1 -t 1h true", released_server(&site)), 0);
    assert_eq!(site.ending(0), json!(["finished", 0, null]));
}
