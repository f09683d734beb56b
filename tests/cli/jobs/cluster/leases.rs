//! What happens to work when a launcher, a supervisor, a host or the server goes away.

use rustix::process::{Signal, kill_process};
use serde_json::json;

use super::{ADMIN, Cluster};
use crate::jobs::site::{IGNORES_TERM, WAITS_FOR_GO, finish};

const ONE_HOST: &str = "--hosts a --per-host 2";
/// A script that fails if a process of the job `old` is still there.
const OLD_IS_GONE: &str = "for pid in $(cat pids-old); do ! kill -0 $pid || exit 1; done";

#[test]
fn a_host_has_one_launcher_which_a_new_one_replaces_once_it_is_dead() {
    let cluster = Cluster::new(ONE_HOST);
    let mut first = cluster.launch("--host a");
    finish(&mut cluster.launch_command("--host a"), 1).says("another launcher serves host a");
    cluster.submit("-n 1 --id a", WAITS_FOR_GO);
    cluster.site.await_log("a began");
    first.crash();
    let mut second = cluster.launch("--host a");
    second.says("job #0 still has its supervisor");
    cluster.site.touch("go");
    assert_eq!(cluster.ending(0), json!(["completed", 0, null]));
    assert_eq!(cluster.site.read("log"), "a began\n");

    second.signal(Signal::TERM);
    second.exits_with(0);
    assert_eq!(cluster.hosts()[0]["launcher"], json!(null));
    assert!(!cluster.site.path("state").exists());
}

#[test]
fn a_launcher_that_was_replaced_while_it_was_frozen_stops() {
    let cluster = Cluster::new(&format!("{ONE_HOST} --host-timeout 2s"));
    let mut first = cluster.launch("--host a");
    first.signal(Signal::STOP);
    cluster.await_host("a", "down");
    let _second = cluster.launch("--host a");
    first.signal(Signal::CONT);
    first.exits_with(1);
    first.says("another launcher serves host a");
    cluster.submit("-n 1", "true");
    assert_eq!(cluster.ending(0)[0], "completed");
}

#[test]
fn new_work_waits_for_the_cancelled_work_of_an_earlier_launcher() {
    let cluster = Cluster::new(ONE_HOST);
    let mut first = cluster.launch("--host a --grace 3s");
    cluster.submit("-n 2 --id old", IGNORES_TERM);
    cluster.submit("-n 1", OLD_IS_GONE);
    cluster.site.processes_of("old");
    first.crash();
    cluster.run("cancel old", 0);
    let _second = cluster.launch("--host a");
    assert_eq!(cluster.ending(1), json!(["completed", 0, null]));
}

#[test]
fn the_part_of_a_dead_supervisor_is_lost_and_runs_again_if_it_may() {
    let cluster = Cluster::new(ONE_HOST);
    let mut first = cluster.launch("--host a");
    let script = format!("echo attempt $JOB_ATTEMPT; [ $JOB_ATTEMPT = 2 ] && exit\n{IGNORES_TERM}");
    cluster.submit("-n 1 --id once", &script);
    cluster.submit("-n 1 --id again --requeue 1", &script);
    let work = ["once", "again"].map(|id| cluster.site.processes_of(id));
    first.crash();
    for work in work {
        kill_process(work.supervisor(), Signal::KILL).unwrap();
        work.kill_stray();
    }
    let _second = cluster.launch("--host a");
    assert_eq!([0, 1].map(|job| cluster.ending(job)[0].clone()), ["outage", "completed"]);
    assert_eq!(cluster.site.read("packline-again.out"), "attempt 1\nattempt 2\n");
}

#[test]
fn a_job_that_may_be_requeued_survives_the_stop_of_its_launcher() {
    let cluster = Cluster::new(ONE_HOST);
    let mut first = cluster.launch("--host a");
    cluster.submit(
        "-n 2 --id a --requeue 1",
        &format!("[ $JOB_ATTEMPT = 2 ] && exit; {WAITS_FOR_GO}"),
    );
    cluster.site.await_log("a began");
    first.signal(Signal::TERM);
    first.exits_with(0);
    let _second = cluster.launch("--host a");
    assert_eq!(
        (&cluster.ending(0)[0], &cluster.job(0)["attempt"]),
        (&json!("completed"), &json!(2))
    );
}

#[test]
fn a_host_that_returns_stops_its_old_work_before_it_starts_any() {
    let cluster = Cluster::new(&format!("{ONE_HOST} --host-timeout 4s"));
    let token = cluster.admin.create_token(json!({"name": "first", "role": "launcher"}));
    let mut first = cluster.launch_command("--host a --grace 1s");
    let mut first = cluster.site.spawn(first.env("PACKLINE_TOKEN", token));
    let script = format!("if [ $JOB_ATTEMPT = 2 ]; then {OLD_IS_GONE}; exit 0; fi\n{IGNORES_TERM}");
    cluster.submit("-n 2 --id old --requeue 1", &script);
    let work = cluster.site.processes_of("old");
    // Without its token, the old supervisor cannot learn from the server that it must stop.
    cluster.admin.delete("/v1/tokens/first").expect(204);
    first.exits_with(1);
    cluster.await_host("a", "down");
    assert_eq!((&cluster.job(0)["state"], work.alive()), (&json!("held"), [true; 3]));

    let _second = cluster.launch("--host a");
    assert_eq!(cluster.ending(0), json!(["completed", 0, null]));
}

#[test]
fn a_report_is_kept_while_the_server_is_away_past_the_end_of_the_job() {
    let mut cluster = Cluster::new("--hosts a --per-host 2");
    let _launch = cluster.launch("--host a");
    let start = |line: &str| {
        let mut command =
            cluster.command(&cluster.user_token, &format!("{line} -n 1 -t 6s -- sh -c"));
        cluster.site.spawn(command.arg(WAITS_FOR_GO))
    };
    start("submit --id stored").exits_with(0);
    let mut run = start("run --host a --id typed");
    ["stored began", "typed began"].into_iter().for_each(|words| cluster.site.await_log(words));
    cluster.submit("-n 2 --id next --after stored --after typed", "true");
    cluster.site.server.kill();
    cluster.site.touch("go");
    std::thread::sleep(std::time::Duration::from_secs(10));
    cluster.restart_server();
    run.exits_with(0);
    cluster.run("wait stored typed next", 0);
}

#[test]
fn a_launcher_stops_when_its_host_is_dropped() {
    let cluster = Cluster::new("--hosts a,b --per-host 2 --host-timeout 3s");
    let mut launch = cluster.launch("--host a");
    finish(&mut cluster.command(ADMIN, "session set pod --drop-host a"), 0);
    launch.exits_with(0);
    launch.says(r#"host a has been dropped from session "pod": stopping"#);
}
