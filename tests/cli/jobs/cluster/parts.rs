//! Jobs of several parts, and `run` on a host.

use rustix::process::Signal;
use serde_json::json;

use super::Cluster;
use crate::common::eventually;
use crate::jobs::site::WAITS_FOR_GO;

const TWO_HOSTS: &str = "--hosts a,b --per-host 2";

#[test]
fn a_job_finishes_when_all_its_parts_have_and_they_share_one_output() {
    let cluster = Cluster::new(TWO_HOSTS);
    let _launchers = ["--host a", "--host b"].map(|flags| cluster.launch(flags));
    let script = format!(
        r#"for line in $(seq 200); do echo "$JOB_PART of $JOB_HOSTS on $JOB_HOST:$JOB_PROCESSORS"; done
        [ $JOB_PART = 3 ] || exit 0; {WAITS_FOR_GO}"#
    );
    cluster.submit("-n 4 --parts 4 --id wide", &script);
    eventually("three parts have finished", || {
        let claims = cluster.job(0)["claims"].as_array().cloned().unwrap_or_default();
        claims.iter().filter(|claim| claim["finished"] == true).count() == 3
    });
    assert_eq!(cluster.job(0)["state"], "running");
    cluster.site.touch("go");
    assert_eq!(cluster.ending(0), json!(["completed", 0, null]));

    let output = cluster.site.read("packline-wide.out");
    for (part, place) in ["a:0", "a:1", "b:0", "b:1"].into_iter().enumerate() {
        let expected = format!("{part} of a,a,b,b on {place}");
        assert_eq!(output.lines().filter(|line| *line == expected).count(), 200, "{expected}");
    }
}

#[test]
fn no_part_starts_before_all_are_claimed() {
    let cluster = Cluster::new(TWO_HOSTS);
    let [_a, b] = ["--host a", "--host b"].map(|flags| cluster.launch(flags));
    b.signal(Signal::STOP);
    cluster.submit("-n 4", r#"[ -e thawed ]"#);
    eventually("a has claimed its part", || cluster.job(0)["claims"].is_array());
    // A part that started too early needs some time to show that.
    std::thread::sleep(std::time::Duration::from_millis(500));
    cluster.site.touch("thawed");
    b.signal(Signal::CONT);
    assert_eq!(cluster.ending(0), json!(["completed", 0, null]));
}

#[test]
fn one_failure_stops_all_parts() {
    let cluster = Cluster::new(TWO_HOSTS);
    let _launchers = ["--host a", "--host b"].map(|flags| cluster.launch(flags));
    let script = r#"
        if [ $JOB_PART = 1 ]; then until [ -e ready ]; do sleep 0.05; done; exit 3; fi
        trap 'echo stopped >> log; exit 0' TERM; touch ready; sleep 100 & wait"#;
    cluster.submit("-n 4", script);
    assert_eq!(cluster.ending(0), json!(["error", 3, null]));
    cluster.site.await_log("stopped");
}

#[test]
fn the_command_of_a_launcher_has_an_output_file_for_each_part() {
    let cluster = Cluster::new(TWO_HOSTS);
    let _launchers = ["a", "b"]
        .map(|host| cluster.launch(&format!("--host {host} -o logs -- printenv JOB_HOST")));
    cluster.run("submit -n 4 -t 1h", 0);
    assert_eq!(cluster.ending(0)[0], "completed");
    assert_eq!(
        [0, 1].map(|part| cluster.site.read(&format!("logs/job-0-{part}.out"))),
        ["a\n", "b\n"]
    );
}

#[test]
fn run_claims_a_job_on_the_host_where_it_is_typed() {
    let machine = nix::unistd::gethostname().unwrap().into_string().unwrap();
    let cluster = Cluster::new(&format!("--hosts other,{machine} --per-host 2"));
    let launch = cluster.launch("");
    launch.says(&format!("on host {machine}"));
    let shown = cluster.run("run -n 2 -t 1h -- printenv JOB_HOST JOB_PROCESSORS PACKLINE_TOKEN", 0);
    assert_eq!(shown.out, format!("{machine}\n0,1\n{}\n", cluster.user_token));
    let events = cluster.admin.list("pod/jobs/0/events");
    assert!(events.iter().any(|entry| entry["event"]["type"] == "job.claimed"));
    assert_eq!(cluster.run("run --host other -n 1 -t 1h -- printenv JOB_HOST", 0).out, "other\n");

    for flags in ["--parts 2", "--requeue 1", "--host other,another"] {
        cluster.run(&format!("run -n 2 -t 1h {flags} -- true"), 2).says("use `packline submit`");
    }
    cluster.run("run -n 1 -t 1h --host o* -- true", 2).says("has no host");
    assert_eq!(cluster.admin.list("pod/jobs").len(), 2);
}
