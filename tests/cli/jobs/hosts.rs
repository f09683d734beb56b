//! Sessions of hosts: `session`, `hosts`, `drain`, `resume`, and the jobs' hosts in `queue`.

use serde_json::{Value, json};

use super::relay::relay;
use super::site::{Site, finish};
use crate::common::{Client, Server};

const GIBIBYTE: u64 = 1 << 30;

/// Creates `pod` on a manual clock, with two hosts of 8 processors and one of 4.
pub fn site_with_hosts() -> Site {
    let site = Site::on(Server::start());
    site.run("session create --hosts a,b,c:4 --per-host 8 --mem 64Gi --clock manual", 0);
    site
}

fn hosts(site: &Site) -> Value {
    let describe = |host: &Value| json!([host["name"], host["processors"], host["resources"]]);
    site.server.get("pod/hosts").expect(200)["data"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn hosts_and_queue_show_where_jobs_run() {
    let site = site_with_hosts();
    site.run("submit --id wide -n 12 --parts 2 --mem 1.5Gi -t 1h", 0)
        .says("on a[0-5] b[0-5] until");
    site.run("submit --id small -n 1 --host c* -t 1h -- true", 0)
        .says("c has never had a launcher");
    assert_eq!(
        site.run("hosts", 0).out,
        "HOST  STATE  BUSY  JOBS  RESOURCES          LAUNCHER SEEN  REASON\n\
         a     up     6/8   1     memory 1.5Gi/64Gi  never\n\
         b     up     6/8   1     memory 1.5Gi/64Gi  never\n\
         c     up     1/4   1     memory 0/64Gi      never\n"
    );
    assert_eq!(
        site.run("queue --host c", 0).out,
        "JOB  ID     OWNER  STATE    SIZE  AT    START  END   NOTE\n\
         #1   small  -      running  1     c[0]  0      3600  no launcher has started it; 1h left\n"
    );
    assert_eq!(site.run("hosts b --json", 0).json()[0]["busy"], 6);
    let shown = site.run("session show", 0).out;
    assert!(shown.contains("hosts        3 up\n") && shown.contains("13 of 20 busy"), "{shown}");
    assert!(site.run("session list", 0).out.contains("3 hosts"));
}

#[test]
fn an_added_host_gets_the_resources_of_the_hosts_of_its_size() {
    let site = site_with_hosts();
    site.run("session set --add-host d:8", 0).says("added host d: 8 processors, memory 64Gi");
    site.run("session set --add-host e", 2).says("how many processors e has");
    site.run("session set --add-host e:2", 2).says("give --resource memory=AMOUNT");
    site.run("session set --add-host b --mem 1Gi --drop-host a --host-timeout 5m", 0);
    site.run("session set --add-host e:8", 2).says("give --resource memory=AMOUNT");
    site.run("session set --drop-host a", 1).says("there is no host \"a\"");
    let host = |name, count, size| json!([name, count, {"memory": size * GIBIBYTE}]);
    assert_eq!(hosts(&site), json!([host("b", 8, 1), host("c", 4, 64), host("d", 8, 64)]));
    assert!(site.run("session show", 0).out.contains("host timeout 5m\n"));
}

#[test]
fn a_host_that_another_operator_adds_meanwhile_stays() {
    let site = Site::on(Server::start());
    site.run("session create --hosts=", 0);
    site.run("hosts", 0).says("no hosts yet");
    let server = Client::new(&site.server.url);
    let url = relay(move |request| {
        if request.method == "PATCH" {
            server.patch("pod", json!({"add_hosts": [{"name": "a", "processors": 1}]})).expect(200);
        }
        request.send_to(&server)
    });
    site.run(&format!("session set --add-host b:2 --server {url}"), 0);
    assert_eq!(hosts(&site), json!([["a", 1, {}], ["b", 2, {}]]));
}

#[test]
fn a_host_is_drained_resumed_and_dropped_by_its_name() {
    let site = site_with_hosts();
    site.run("submit -n 4 --host c -t 1h", 0);
    site.run("session set --drop-host c", 1).says("still runs job 0");
    site.run("drain --host c --reason fan", 0).says("takes out host c from 0");
    site.run("drain --host c --start 7200 --end 9000 --force", 0);
    assert!(site.run("hosts c", 0).out.contains("draining"));
    site.run("submit -n 4 --host c -t 1h", 0).says("is held");
    site.run("resume --host c,x", 1).says("there is no host \"x\"");
    site.run("resume --host c", 0).says("outage 0 is over\nhost c is up");
    assert_eq!(site.job(1)["start"], 3600);
    assert!(site.run("session show", 0).out.contains("planned  host c"));

    site.run("drain --all", 0).says("takes out every host");
    site.run("resume --host a", 1).says("which `packline resume 2` ends");
}

#[test]
fn wait_follows_a_job_through_its_attempts() {
    let site = site_with_hosts();
    site.run("submit --id train -n 8 --requeue 1 -t 1h", 0);
    let mut wait = site.spawn(&mut site.command("wait train"));
    site.server.post("pod/clock", json!({"now": 60})).expect(200);
    site.run("drain --host a --force", 0).says("stopped, and starts again at 60");
    let queue = site.run("queue", 0).out;
    assert!(queue.contains("b[0-7]") && queue.contains("attempt 2"), "{queue}");
    site.run("finish train", 0);
    wait.exits_with(0);
    wait.says("job #0 (train), attempt 2, finished");
}

#[test]
fn bad_input_about_hosts_names_its_cause() {
    let site = site_with_hosts();
    site.run("session create flat --mesh 4", 0);
    for (line, code, words) in [
        ("session create x --hosts a,a --per-host 1", 2, "used twice"),
        ("session create x --hosts a:1,b", 2, "how many processors b has"),
        ("session create x --hosts a:many", 2, "as in d:8"),
        ("session create x --mesh 4 --per-host 2", 2, "need names in --hosts"),
        ("session set --mem 1Gi", 2, "--add-host"),
        ("session set flat --add-host a:1", 2, "not made of hosts"),
        ("hosts --session flat", 2, "not made of hosts"),
        ("submit -t 1h -n 1 --mem 4096", 2, "4096 bytes: give a unit"),
        ("submit -t 1h -n 1 --mem 1Gi --resource memory=2Gi", 2, "given twice"),
        ("submit -t 1h -n 1 --resource disk=1", 2, "disk"),
        ("submit -t 1h -n 1 --host z", 2, "\"z\""),
        ("submit -t 1h -n 5 --parts 2", 2, "parts"),
    ] {
        site.run(line, code).says(words);
    }
}

#[test]
fn a_server_without_hosts_or_shares_is_said_to_be_older() {
    let site = Site::new();
    let server = Client::new(&site.server.url);
    const NEW_FIELDS: &str = "array arrays command eviction_notice host host_timeout hosts only_hosts \
        overrun owners preemptible requeue set_shares shares";
    let problem = |status: u16, code: &str, detail: &str| {
        (
            status,
            json!({"type": "about:blank", "title": "", "status": status, "code": code, "detail": detail}),
        )
    };
    // The answers of version 0.2.0 to the routes and fields that it does not know.
    let url = relay(move |request| {
        let body: Value = serde_json::from_slice(&request.body).unwrap_or_default();
        if ["/arrays", "/usage"].iter().any(|route| request.path.contains(route)) {
            return problem(404, "no-route", "there is no such route");
        }
        let is_sent =
            |field: &&str| body.get(field).is_some() || request.path.contains(&format!("{field}="));
        let Some(field) = NEW_FIELDS.split(' ').find(is_sent) else {
            return request.send_to(&server);
        };
        problem(422, "invalid", &format!("unknown field `{field}`, expected one of `id`, `size`"))
    });
    let run = |line, code| finish(site.command(line).env("PACKLINE_SERVER", &url), code);
    for line in
        ["submit -n 1 -t 1h", "cancel 0", "retry 0", "queue", "session set --max-duration 1d"]
    {
        run(line, 0);
    }
    run("wait nothing", 1).says("there is no job");
    run("usage", 1).says("older version");
    for (line, field) in [
        ("submit -n 1 -t 1h -- true", "command"),
        ("submit -n 1 -t 1h --requeue 1", "requeue"),
        ("session create x --hosts a:1", "hosts"),
        ("session set --host-timeout 1m", "host_timeout"),
        ("drain --host a", "host"),
        ("submit -n 1 -t 1h --array 0-1", "array"),
        ("submit -n 1 -t 1h --preemptible", "preemptible"),
        ("session set --share ana=1", "set_shares"),
        ("reserve ana --all", "owners"),
    ] {
        run(line, 2).says(&format!("is of an older version, which does not know `{field}`"));
    }
}
