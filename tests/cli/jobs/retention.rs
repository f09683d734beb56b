//! Deleting old history, and the commands that meet a deleted job.

use rustix::process::Signal;
use serde_json::json;

use super::site::{Site, WAITS_FOR_GO};
use crate::common::eventually;

#[test]
fn prune_takes_an_age_on_the_mesh_clock_and_refuses_an_unclear_time() {
    let site = Site::with_clock("manual");
    for (id, duration) in [("old", "1h"), ("new", "30h")] {
        site.run(&format!("submit --id {id} --processors 1 --duration {duration}"), 0);
    }
    site.server.post("pod/clock", json!({"now": "+2d"})).expect(200);
    assert!(site.run("prune --before 90d", 0).err.contains("deleted 0 jobs and 0 outages"));
    assert!(site.run("prune --before 1d", 0).err.contains("deleted 1 job and 0 outages"));
    assert!(site.run("queue 0", 1).err.contains("deleted with the old history"));
    let cancel = site.run("cancel 0 new", 1).err;
    assert!(cancel.contains("deleted with the old history") && cancel.contains("over already"));
    for (before, words) in
        [("+2h", "give an age"), ("18:00", "give an age"), ("2027-01-31", "manual")]
    {
        assert!(site.run(&format!("prune --before {before}"), 2).err.contains(words), "{before}");
    }
    assert_eq!(site.job(1)["id"], "new");
}

#[test]
fn keep_for_is_set_and_lifted_on_any_session() {
    let site = Site::new();
    site.run("session create other --mesh 4 --keep-for 90d", 0);
    site.server.create(json!({"id": "bins", "container": [9]}));
    assert!(site.run("session show other", 0).out.contains("kept for 90d"));
    for id in ["other", "bins"] {
        assert!(
            site.run(&format!("session set {id} --keep-for 2h"), 0).out.contains("kept for 2h")
        );
        assert!(site.run(&format!("session set {id} --keep-for 5s"), 2).err.contains("a minute"));
        assert!(!site.run(&format!("session set {id} --keep-for none"), 0).out.contains("kept"));
        assert!(site.run(&format!("prune --session {id} --before 90"), 2).err.contains("decades"));
    }
    assert!(site.run("prune --session bins --before 2026-01-01", 0).err.contains("0 items"));
}

#[test]
fn wait_goes_on_to_the_other_jobs_when_one_was_deleted() {
    let site = Site::new();
    for id in ["a", "b", "c"] {
        site.run(&format!("submit --id {id} --processors 1 --duration 1h"), 0);
    }
    let mut wait = site.spawn(&mut site.command("wait a b c"));
    eventually("it waits", || site.server.metric("long_polls") == 1.0);
    site.run("finish b", 0);
    site.server.post("pod/prune", json!({"before": "+1s"})).expect(200);
    site.run("finish a c", 0);
    wait.exits_with(1);
    assert!(wait.said().contains("how it ended is not known"), "{}", wait.said());
    assert_eq!(wait.said().lines().count(), 3, "{}", wait.said());
}

#[test]
fn a_command_is_stopped_if_its_job_was_cancelled_and_deleted_unseen() {
    let site = Site::new();
    let script =
        format!("echo $PPID > supervisor; trap 'echo stopped >> log; exit' TERM; {WAITS_FOR_GO}");
    let _launcher = site.start("launch", &script);
    site.run("submit --id first --processors 1 --duration 1h", 0);
    site.await_log("first began");
    let supervisor = site.read("supervisor").trim().parse().unwrap();
    let signal = |signal| {
        rustix::process::kill_process(rustix::process::Pid::from_raw(supervisor).unwrap(), signal)
    };
    signal(Signal::STOP).unwrap();
    eventually("its long poll has run out", || site.server.metric("long_polls") == 0.0);
    site.run("cancel first", 0);
    site.server.post("pod/prune", json!({"before": "+1s"})).expect(200);
    signal(Signal::CONT).unwrap();
    site.await_log("stopped");

    site.run("submit --id second --processors 4 --duration 1h", 0);
    site.await_log("second began");
}
