//! Borrowers, jobs that overrun, and arrays, under `launch` and `run`.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;
use serde_json::json;

use super::Cluster;
use crate::common::eventually;
use crate::jobs::site::{Background, IGNORES_TERM, WAITS_FOR_GO, finish};

const MESH: &str = "--mesh 2 --eviction-notice 2s";
const ONE_HOST: &str = "--hosts a --per-host 2 --eviction-notice 2s";
/// Fails if a process of the job `low` is still there.
const FINDS_LOW_GONE: &str = r#"
    for pid in $(cat pids-low); do ! grep -qs ') [^Z]' /proc/$pid/stat || exit 7; done
    echo "$JOB_ID began" >> log"#;

/// Returns a script whose first attempt has to be killed, and whose second succeeds.
fn killed_once() -> String {
    format!(r#"[ $JOB_ATTEMPT = 1 ] || {{ echo "$JOB_ID again" >> log; exit; }}; {IGNORES_TERM}"#)
}

impl Cluster {
    /// Books the whole machine for an hour from half an hour on, so that a job of an hour can start
    /// now only by borrowing.
    fn with_short_gap(flags: &str) -> Self {
        let cluster = Self::new(flags);
        cluster.submit("--id later -n 2 --begin +30m --movable=false", "true");
        cluster
    }

    /// Submits a short job that needs the whole machine.
    fn submit_urgent(&self, script: &str) {
        let line = "submit --id urgent -n 2 -t 10m -- sh -c";
        finish(self.command(&self.user_token, line).arg(script), 0);
    }

    fn start_run(&self, flags: &str, script: &str) -> Background {
        // The jobs of a launcher may have another account, and write to the same log.
        self.site.touch("log");
        fs::set_permissions(self.site.path("log"), Permissions::from_mode(0o666)).unwrap();
        let mut run = self.command(&self.user_token, &format!("run {flags} -- sh -c"));
        self.site.spawn(run.arg(script))
    }

    /// Returns the types of a job's events that are among those given.
    fn history(&self, index: u64, types: &[&str]) -> Vec<String> {
        let events = self.admin.list(&format!("pod/jobs/{index}/events"));
        let all = events.iter().map(|entry| entry["event"]["type"].as_str().unwrap().to_owned());
        all.filter(|kind| types.contains(&&**kind)).collect()
    }
}

#[test]
fn a_borrower_is_gone_before_the_job_that_evicts_it_starts_and_then_runs_again() {
    for (session, launch) in [(MESH, ""), (ONE_HOST, "--host a")] {
        let cluster = Cluster::with_short_gap(session);
        let _launch = cluster.launch(launch);
        cluster.submit("--id low -n 2 --preemptible", &killed_once());
        let processes = cluster.site.processes_of("low");
        assert_eq!(cluster.job(1)["borrowed"], true);

        cluster.submit_urgent(FINDS_LOW_GONE);
        cluster.site.await_log("low term");
        assert_eq!(cluster.ending(2), json!(["completed", 0, null]));
        assert_eq!(cluster.job(2)["start"], cluster.job(2)["first_promised_start"]);
        assert_eq!(cluster.ending(1), json!(["completed", 0, null]));
        assert_eq!(processes.alive(), [false; 3]);
        assert_eq!(cluster.site.read("log"), "low began\nlow term\nurgent began\nlow again\n");
    }
}

#[test]
fn term_comes_with_the_notice_and_an_exit_after_it_is_not_reported() {
    let cluster = Cluster::with_short_gap("--hosts a,b --per-host 1 --eviction-notice 5m");
    let mut launchers = ["--host a", "--host b"].map(|flags| cluster.launch(flags));
    let script = r#"trap 'echo "$JOB_PART saved" >> log; exit 0' TERM
        echo "$JOB_PART began" >> log; sleep 100 & wait"#;
    cluster.submit("--id low -n 2 --preemptible", script);
    ["0 began", "1 began"].into_iter().for_each(|words| cluster.site.await_log(words));
    cluster.submit_urgent("true");
    ["0 saved", "1 saved"].into_iter().for_each(|words| cluster.site.await_log(words));

    // A new launcher finds that the claim's process is gone, and must not take the part for lost.
    launchers[0].signal(Signal::TERM);
    launchers[0].exits_with(0);
    let _next = cluster.launch("--host a");
    std::thread::sleep(std::time::Duration::from_secs(1));
    let low = cluster.job(1);
    assert_eq!((&low["state"], &low["attempt"]), (&json!("running"), &json!(1)));
    assert_eq!(cluster.history(1, &["job.part-finished", "job.evicted"]), [""; 0]);
}

#[test]
fn a_borrower_that_is_secured_is_not_disturbed() {
    let cluster = Cluster::with_short_gap(MESH);
    let _launch = cluster.launch("");
    cluster.submit("--id low -n 2 --preemptible", WAITS_FOR_GO);
    cluster.site.await_log("low began");
    cluster.run("cancel later", 0);
    eventually("it is secured", || cluster.job(1)["borrowed"] == false);
    cluster.submit_urgent("true");
    cluster.site.touch("go");
    assert_eq!(cluster.ending(1), json!(["completed", 0, null]));
    assert_eq!(cluster.site.read("log"), "low began\n");
}

#[test]
fn a_borrower_waits_again_when_its_launcher_is_stopped() {
    let cluster = Cluster::with_short_gap(ONE_HOST);
    let mut launch = cluster.launch("--host a --grace 0s");
    cluster.submit("--id low -n 2 --preemptible", &killed_once());
    cluster.site.await_log("low began");
    launch.signal(Signal::TERM);
    launch.exits_with(0);
    let _next = cluster.launch("--host a");
    assert_eq!(cluster.ending(1), json!(["completed", 0, null]));
}

#[test]
fn run_goes_on_after_an_eviction() {
    for (session, host) in [(MESH, ""), (ONE_HOST, "--host a")] {
        let cluster = Cluster::with_short_gap(session);
        let _launch = cluster.launch(host);
        let flags = format!("--id low -n 2 -t 1h --preemptible {host}");
        let mut run = cluster.start_run(&flags, &killed_once());
        cluster.site.await_log("low began");
        cluster.submit_urgent(FINDS_LOW_GONE);
        run.exits_with(0);
        ["is to be evicted", "will be run again"].into_iter().for_each(|words| run.says(words));
        assert_eq!(cluster.ending(2), json!(["completed", 0, null]));
        assert_eq!(cluster.site.read("log"), "low began\nlow term\nurgent began\nlow again\n");
    }
}

#[test]
fn run_can_be_ended_during_a_notice() {
    for is_interrupted in [true, false] {
        let cluster = Cluster::with_short_gap("--mesh 2 --eviction-notice 5m");
        let script = "echo began >> log; exec sleep 100";
        let mut run = cluster.start_run("--id low -n 2 -t 1h --preemptible", script);
        cluster.site.await_log("began");
        cluster.submit_urgent("true");
        run.says("will be run again");
        if is_interrupted {
            run.signal(Signal::INT);
        } else {
            cluster.run("cancel low", 0);
        }
        run.exits_with(if is_interrupted { 130 } else { 1 });
        assert_eq!(cluster.ending(1)[0], "cancelled");
    }
}

#[test]
fn under_a_manual_clock_the_notice_brings_term_and_the_eviction_kill() {
    let cluster = Cluster::with_short_gap("--mesh 2 --clock manual");
    let _run = cluster.start_run("--id low -n 2 -t 1h --preemptible --grace 30m", &killed_once());
    let processes = cluster.site.processes_of("low");
    cluster.submit_urgent("true");
    cluster.site.await_log("low term");
    assert_eq!(processes.alive(), [true; 3]);
    cluster.admin.post("pod/clock", json!({"now": 30})).expect(200);
    eventually("it is killed", || processes.alive() == [false; 3]);
}

#[test]
fn a_job_that_overruns_goes_on_until_it_is_evicted_and_has_then_expired() {
    let cluster = Cluster::new(&format!("{ONE_HOST} --host-timeout 1h"));
    let _launch = cluster.launch("--host a");
    let line = "submit --id low -n 2 -t 3s --overrun -- sh -c";
    finish(cluster.command(&cluster.user_token, line).arg(IGNORES_TERM), 0);
    let processes = cluster.site.processes_of("low");
    eventually("it overruns", || cluster.job(0)["borrowed"] == true);
    assert_eq!((processes.alive(), &*cluster.site.read("log")), ([true; 3], "low began\n"));

    cluster.submit_urgent(FINDS_LOW_GONE);
    assert_eq!(cluster.ending(1), json!(["completed", 0, null]));
    assert_eq!(cluster.ending(0), json!(["expired", null, null]));
    assert_eq!(cluster.site.read("log"), "low began\nlow term\nurgent began\n");
}

#[test]
fn run_lets_a_job_overrun_up_to_the_longest_duration() {
    let cluster = Cluster::new("--mesh 2 --max-duration 5s");
    cluster.run("run -n 1 -t 2s --overrun -- sleep 2.5", 0);
    cluster.run("run -n 1 -t 2s --overrun -- sleep 100", 124).says("time limit of 5s");
}

#[test]
fn a_job_that_has_no_room_to_overrun_is_stopped_at_its_time_limit() {
    let cluster = Cluster::new("--mesh 2 --eviction-notice 2s --host-timeout 1h");
    let mut run = cluster.start_run("-n 2 -t 9s --overrun", "echo began >> log; exec sleep 100");
    cluster.site.await_log("began");
    cluster.submit("-n 2", "true");
    run.exits_with(124);
    assert_eq!(cluster.ending(0), json!(["error", 143, "stopped at its time limit of 9s"]));
}

#[test]
fn a_notice_takes_no_time_from_a_job_that_does_not_overrun_yet() {
    let cluster = Cluster::new("--mesh 2 --eviction-notice 5m");
    let _launch = cluster.launch("");
    let line = "submit --id low -n 2 -t 1m --overrun -- sh -c";
    finish(cluster.command(&cluster.user_token, line).arg(WAITS_FOR_GO), 0);
    cluster.site.await_log("low began");
    cluster.submit_urgent("true");
    assert!(cluster.job(0)["evict_at"].is_number());
    // A TERM that came too early needs some time to show that.
    std::thread::sleep(std::time::Duration::from_millis(500));
    cluster.site.touch("go");
    assert_eq!(cluster.ending(0), json!(["completed", 0, null]));
}

#[test]
fn each_task_is_told_its_number_and_has_an_output_file() {
    let cluster = Cluster::new(ONE_HOST);
    let _launch = cluster.launch("--host a");
    cluster.submit("--id sweep -n 1 --array 0-2", "echo task $JOB_TASK");
    cluster.submit("--id named -n 1 --array 0-1 -o named-%a.txt", "echo task $JOB_TASK");
    cluster.submit("--id single -n 1", "echo task ${JOB_TASK-none}");
    cluster.run("wait sweep named single", 0);
    for (file, task) in
        [("packline-sweep_2.out", "2"), ("named-1.txt", "1"), ("packline-single.out", "none")]
    {
        assert_eq!(cluster.site.read(file), format!("task {task}\n"));
    }
}

#[test]
fn a_job_that_starts_behind_the_events_of_a_large_array_is_run() {
    let cluster = Cluster::new(ONE_HOST);
    let _launch = cluster.launch("--host a");
    cluster.submit("--id sweep -n 1 --array 0-1999 --begin +2h", "true");
    cluster.submit("--id next -n 1", "true");
    assert_eq!(cluster.ending(2000), json!(["completed", 0, null]));
}
