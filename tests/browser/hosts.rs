//! The views of a session of hosts.

use serde_json::{Value, json};

use crate::common::{Client, Server};
use crate::driver::Browser;
use crate::mesh::{LISTED, fields};
use crate::{MARKUP, MESSAGE, visit};

const HOST_ROWS: &str = ".hosts-card td";

/// Creates `pod` with hosts of these names, each of 8 processors.
fn create_cluster(api: &Client, names: impl IntoIterator<Item: ToString>, clock: &str) {
    let host =
        |name: String| json!({"name": name, "processors": 8, "resources": {"memory": "64Gi"}});
    let hosts: Value = names.into_iter().map(|name| host(name.to_string())).collect();
    api.create(json!({"id": "pod", "hosts": hosts, "clock": clock}));
}

#[test]
#[ignore = "needs Chromium"]
fn hosts_are_created_given_a_job_added_and_dropped() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    page.fill("Id", "pod");
    page.choose("Kind", "hosts");
    page.fill("Hosts", "a, b, c:4");
    page.fill("Resources", "memory=64Gi");
    page.fill("Host timeout", "2m");
    page.click("Create");
    page.sees(MESSAGE, "how many processors a has");
    page.fill("Processors per host", "8");
    page.click("Create");
    page.sees(".chips li", "3 hosts");
    page.sees(".chips li", "host timeout 2 min");

    page.click("Send job");
    for (label, text) in [
        ("Processors", "12"),
        ("Duration", "1h"),
        ("Id", "train"),
        ("Parts", "2"),
        ("Resources", "disk=1"),
        ("Only on", "a, b"),
        ("Requeue", "1"),
        ("Command", "./train > log"),
    ] {
        page.fill(label, text);
    }
    page.click("Book");
    page.sees(MESSAGE, "disk");
    page.until("return document.activeElement.name === 'resources'");
    page.fill("Resources", "memory=1.5Gi");
    page.click("Book");
    page.sees(HOST_ROWS, "6 of 8 busy");
    page.sees(HOST_ROWS, "memory 1.5Gi of 64Gi");
    page.sees(".tile", "on 12 of 20 processors");
    page.click("train");
    page.sees(".job-card dd", "a: 0–5; b: 0–5");
    assert_eq!(fields(&server, "pod/jobs/0", ["only_hosts", "requeue"]), json!([["a", "b"], 1]));
    assert_eq!(
        fields(&server, "pod/jobs/0/command", ["args"]),
        json!([["sh", "-c", "./train > log"]])
    );

    page.click("Add hosts");
    page.fill("Hosts", "a");
    page.click("Add");
    page.sees(MESSAGE, "There is a host a already");
    page.fill("Hosts", "d");
    page.click("Add");
    page.sees(".chips li", "4 hosts");
    let added = &server.get("pod").expect(200)["hosts"][3];
    assert_eq!(
        *added,
        json!({"name": "d", "processors": 4, "resources": {"memory": 64_u64 << 30}})
    );
    page.click("Drop host a");
    page.click("Drop host");
    page.sees(MESSAGE, "train");
    page.click("Back");
    page.click("Drop host c");
    page.click("Drop host");
    page.no_longer_sees(".hosts-card strong", "c|");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_host_is_taken_out_and_resumed_and_its_job_gets_another_attempt() {
    let server = Server::start();
    create_cluster(&server, ["a", "b"], "manual");
    let job = json!({"id": "train", "processors": 8, "duration": "1h", "requeue": 1});
    server.post("pod/jobs", job).expect(201);
    server.post("pod/clock", json!({"now": 60})).expect(200);
    let page = visit(&server, "pod/jobs/0");
    page.click("Drain host a");
    page.sees(".effect", "1 job would go on running there");
    page.choose("Jobs in the way", "force");
    page.sees(".effect", "1 job would be stopped, and wait for another attempt");
    page.fill("Reason", MARKUP);
    page.click("Add");
    page.sees(".hosts-card .badge", "down|up|");
    page.sees(HOST_ROWS, MARKUP);
    page.sees(".outages strong", "Host a");
    page.sees(".jobs-card td", "attempt 2");
    page.sees(".history", "Started, with 8 processors on b");

    page.click("Resume host a");
    page.click("Resume host");
    page.sees(".hosts-card .badge", "up|up|");

    page.click("Add outage");
    page.choose("Host", "*");
    page.sees(".effect", "would go on running");
    page.click("Add");
    page.sees(".outages strong", "Every host");
    page.sees(".hosts-card .badge", "draining|draining|");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_host_whose_launcher_is_gone_is_down_and_cannot_be_resumed() {
    let server = Server::start();
    create_cluster(&server, ["a"], "wall");
    server.patch("pod", json!({"host_timeout": 1})).expect(200);
    let page = visit(&server, "pod");
    page.sees(HOST_ROWS, "never");
    let lease = json!({"host": "a", "process": "test", "needs_command": true});
    server
        .send("PUT", "pod/leases/0123456789abcdef", lease.to_string().as_bytes())
        .unwrap()
        .expect_accepted();
    page.sees(".hosts-card .badge", "down");
    page.sees(HOST_ROWS, " s ago");
    page.sees(".outages", "until its launcher returns");
    assert_eq!(page.text(".outages button, .hosts-card td button"), "Drain|Drop|");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_command_is_read_only_on_request_and_only_by_those_who_may() {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=maker"]);
    let admin = server.with_token("maker");
    create_cluster(&admin, ["a"], "manual");
    let [ana, ben] =
        ["ana", "ben"].map(|name| admin.create_token(json!({"name": name, "role": "user"})));
    let command = json!({"args": ["echo", MARKUP], "environment": {"KEY": "hidden words"}});
    let job = json!({"id": "train", "processors": 1, "duration": 60, "command": command});
    server.with_token(&ana).post("pod/jobs", job).expect(201);

    let page = Browser::open(&server.url);
    let open_job_as = |token| {
        page.sign_in(token);
        page.click("pod");
        page.sees(LISTED, "train");
        page.click("train");
    };
    open_job_as(&ben);
    page.sees(".job-card dd", "not shown to you");
    assert_eq!(page.text(".hosts-card button"), "");
    page.click("Sign out");
    open_job_as(&ana);
    page.sees(".job-card button", "Show command");
    assert_eq!(
        page.run("return performance.getEntries().some((e) => e.name.endsWith('/command'))"),
        false
    );
    page.click("Show command");
    page.sees("dialog pre", &format!("echo '{MARKUP}'|KEY='hidden words'|"));
    page.click("Dismiss");
    page.until("return !document.body.innerHTML.includes('hidden words')");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn thousands_of_hosts_are_paged_and_searched_on_a_phone() {
    let server = Server::start();
    create_cluster(&server, (0..4096).map(|number| format!("node-{number}")), "manual");
    server.post("pod/outages", json!({"host": "node-4000", "drain": true})).expect(201);
    let page = Browser::open_on_phone(&format!("{}/#/sessions/pod", server.url));
    page.sees(".hosts-card footer", "4,095 up, 1 draining");
    page.sees(".snapshot-card text", "4,096 hosts");
    page.click("Next");
    page.sees(".hosts-card strong", "node-15|");
    page.choose("Hosts shown", "draining");
    page.until("return document.querySelector('.hosts-card strong').textContent === 'node-4000'");
    page.until(
        "const table = document.querySelector('.hosts-card .table');
        return table.scrollWidth === table.clientWidth",
    );
    page.fill("Search by name", "node-1");
    page.sees(".hosts-card", "No host matches");
    assert_eq!(page.run("return document.documentElement.scrollWidth"), 360);
    page.close();
}
