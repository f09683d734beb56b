//! `run`.

use std::fs::{self, File};

use rustix::process::{Signal, kill_process};
use serde_json::json;

use super::site::{IGNORES_TERM, Site, WAITS_FOR_GO, finish};
use crate::common::eventually;

const WHOLE: &str = "--size 2x2 --duration 1h";

#[test]
fn input_output_and_the_exit_code_pass_through() {
    let site = Site::new();
    fs::write(site.path("input"), "hello\n").unwrap();
    let mut command = site.script(&format!("run {WHOLE} --quiet"), "cat; echo oops >&2; exit 7");
    let ran = finish(command.stdin(File::open(site.path("input")).unwrap()), 7);
    assert_eq!((&*ran.out, &*ran.err), ("hello\n", "oops\n"));
    assert_eq!(site.ending(0), json!(["failed", 7, null]));

    site.run(&format!("run {WHOLE} true"), 0).says("runs on 2x2 at 0,0 until").says("finished");
    assert_eq!(site.ending(1), json!(["finished", 0, null]));
    finish(&mut site.script(&format!("run {WHOLE}"), "kill -USR2 $$"), 140);
    assert_eq!(site.ending(2), json!(["failed", 140, "ended by SIGUSR2"]));
}

#[test]
fn a_real_time_signal_has_its_exit_code() {
    let site = Site::new();
    finish(&mut site.script(&format!("run {WHOLE}"), "kill -40 $$"), 168);
    assert_eq!(site.ending(0), json!(["failed", 168, "ended by signal 40"]));
}

#[test]
fn no_job_is_booked_if_the_program_is_missing() {
    let site = Site::new();
    site.touch("my-work");
    site.run(&format!("run {WHOLE} -- no-such-program"), 127).says("not in PATH");
    site.run(&format!("run {WHOLE} -- my-work"), 127).says("put ./ before it");
    site.run(&format!("run {WHOLE} -- ./my-work"), 126).says("chmod +x");
    assert!(site.server.list("pod/jobs").is_empty());
}

#[test]
fn run_prints_its_promise_and_waits_for_its_start() {
    let site = Site::with_clock("manual");
    site.run(&format!("submit {WHOLE}"), 0);
    site.touch("go");
    let mut run = site.start(&format!("run {WHOLE} --id mine"), WAITS_FOR_GO);
    run.says("job #1 (mine) is promised a start by 3600 (in 1h)");
    assert_eq!(site.read("log"), "");
    finish(&mut site.script(&format!("run {WHOLE} --id mine"), WAITS_FOR_GO), 2).says("mine");
    site.run("cancel 0", 0);
    run.exits_with(0);
    assert_eq!(site.read("log"), "mine began\n");
}

#[test]
fn the_command_gets_sigterm_and_then_sigkill_before_the_job_ends() {
    let site = Site::new();
    let mut run = site.start("run --size 2x2 --duration 8s --grace 4s --id a", IGNORES_TERM);
    let work = site.processes_of("a");
    site.await_log("a term");
    assert_eq!(work.alive(), [true; 3]);
    assert_eq!(site.job(0)["state"], "running");
    assert_eq!(site.ending(0), json!(["failed", 137, "stopped at its time limit of 8s"]));
    run.exits_with(124);
    assert_eq!(work.alive(), [false; 3]);
}

#[test]
fn a_job_fails_even_if_its_command_exits_cleanly_on_sigterm() {
    let site = Site::new();
    let script = "trap 'exit 0' TERM; sleep 100 & wait";
    finish(&mut site.script("run --size 1x1 --duration 4s --grace 2s", script), 124);
    assert_eq!(site.ending(0), json!(["failed", 0, "stopped at its time limit of 4s"]));
}

#[test]
fn an_extended_job_runs_past_its_first_end() {
    let site = Site::new();
    let mut run = site.start("run --size 1x1 --duration 5s --id a", WAITS_FOR_GO);
    site.await_log("a began");
    let first_end = site.job(0)["end"].as_f64();
    site.run("extend a --by 1h", 0).says("has 1h in all");
    eventually("the first end has passed", || {
        site.server.get("pod").expect(200)["stats"]["now"].as_f64() > first_end
    });
    site.touch("go");
    run.exits_with(0);
    assert_eq!(site.ending(0), json!(["finished", 0, null]));
}

#[test]
fn cancelling_a_job_stops_its_command() {
    let site = Site::new();
    let mut run = site.start(&format!("run {WHOLE} --grace 1s --id a"), IGNORES_TERM);
    let work = site.processes_of("a");
    site.run("cancel a --reason mistake", 0);
    run.exits_with(1);
    run.says("job #0 (a) was cancelled: mistake");
    assert_eq!(site.read("log"), "a began\na term\n");
    assert_eq!(work.alive(), [false; 3]);
}

#[test]
fn a_signal_stops_the_command_and_then_cancels_the_job() {
    let site = Site::new();
    let mut run = site.start(&format!("run {WHOLE} --grace 1s --id a"), IGNORES_TERM);
    let work = site.processes_of("a");
    let mut waiting = site.start(&format!("run {WHOLE} --id b"), IGNORES_TERM);
    waiting.says("promised");
    waiting.signal(Signal::INT);
    waiting.exits_with(130);
    assert_eq!(site.ending(1), json!(["cancelled", null, "packline run got SIGINT"]));

    run.signal(Signal::TERM);
    run.exits_with(143);
    assert_eq!(site.ending(0), json!(["cancelled", 137, "packline run got SIGTERM"]));
    assert_eq!(site.read("log"), "a began\na term\n");
    assert_eq!(work.alive(), [false; 3]);
}

#[test]
fn a_second_interrupt_kills_at_once() {
    let site = Site::new();
    let mut run = site.start(&format!("run {WHOLE} --grace 20m --id a"), IGNORES_TERM);
    let work = site.processes_of("a");
    run.signal(Signal::INT);
    site.await_log("a term");
    assert_eq!((work.alive(), &site.job(0)["state"]), ([true; 3], &json!("running")));
    run.signal(Signal::INT);
    run.exits_with(130);
    assert_eq!(work.alive(), [false; 3]);
}

#[test]
fn leftover_processes_are_stopped_when_the_command_exits() {
    let site = Site::new();
    let script_that_leaves_children = IGNORES_TERM.rsplit_once('\n').unwrap().0;
    site.start(&format!("run {WHOLE} --grace 1s --id a"), script_that_leaves_children)
        .exits_with(0);
    assert_eq!(site.processes_of("a").alive(), [false; 3]);
    assert_eq!(site.ending(0), json!(["finished", 0, null]));
}

#[test]
fn killing_run_ends_its_command_and_its_job() {
    let site = Site::new();
    let mut run = site.start(&format!("run {WHOLE} --grace 1s --id a"), IGNORES_TERM);
    let work = site.processes_of("a");
    let mut waiting = site.start(&format!("run {WHOLE} --id b"), IGNORES_TERM);
    waiting.says("promised");
    waiting.crash();
    assert_eq!(site.ending(1), json!(["cancelled", null, "packline run was killed"]));
    run.crash();
    assert_eq!(site.ending(0), json!(["failed", 137, "packline run was killed"]));
    eventually("the work is gone", || work.alive() == [false; 3]);
}

#[test]
fn the_process_group_does_not_outlive_a_killed_supervisor() {
    let site = Site::new();
    let mut run = site.start(&format!("run {WHOLE} --id a"), IGNORES_TERM);
    let work = site.processes_of("a");
    kill_process(work.supervisor(), Signal::KILL).unwrap();
    run.exits_with(1);
    assert_eq!(site.ending(0)[0], "failed");
    eventually("the group is gone", || work.alive()[..2] == [false; 2]);
    work.kill_stray();
}

#[test]
fn run_and_wait_survive_a_server_restart() {
    let mut site = Site::new();
    let mut first = site.start(
        &format!("run {WHOLE} --id a"),
        &format!("trap 'echo done >> log' EXIT; {WAITS_FOR_GO}"),
    );
    site.await_log("a began");
    let mut second = site.start(&format!("run {WHOLE} --id b"), WAITS_FOR_GO);
    second.says("promised");
    site.server.kill();
    let mut wait = site.spawn(&mut site.command("wait a b --retry-for 1m"));
    let mut submit =
        site.spawn(&mut site.command(&format!("submit {WHOLE} --after b --retry-for 1m")));
    second.says("still trying");
    site.touch("go");
    site.await_log("done");
    site.restart_server();
    for command in [&mut first, &mut second, &mut wait, &mut submit] {
        command.exits_with(0);
    }
    assert_eq!([site.ending(0), site.ending(1)], [0, 1].map(|_| json!(["finished", 0, null])));
    assert_eq!(site.server.list("pod/jobs").len(), 3);
}

#[test]
fn the_command_is_stopped_in_time_while_the_server_is_silent() {
    let site = Site::new();
    let mut run = site.start("run --size 1x1 --duration 4s --id a", IGNORES_TERM);
    let work = site.processes_of("a");
    site.server.signal(Signal::STOP);
    run.exits_with(124);
    run.says("cannot report the end of job #0 (a)");
    assert_eq!(work.alive(), [false; 3]);
}
