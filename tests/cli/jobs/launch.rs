//! `launch`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rustix::process::{Signal, kill_process};
use serde_json::{Value, json};

use super::site::{IGNORES_TERM, Site, WAITS_FOR_GO, finish};
use crate::common::eventually;

fn submit(site: &Site, id: &str, size: &str) {
    site.run(&format!("submit --id {id} --size {size} --duration 1h"), 0);
}

fn sorted_log(site: &Site) -> Vec<String> {
    let mut lines: Vec<_> = site.read("log").lines().map(String::from).collect();
    lines.sort();
    lines
}

#[test]
fn each_job_runs_the_command_and_ends_with_its_result() {
    let site = Site::new();
    submit(&site, "early", "2x2");
    submit(&site, "broken", "2x2");
    site.run("submit --id needs-it --size 1x1 --duration 1h --after broken", 0);
    let script = r#"echo "out $JOB_ID"; echo err >&2; [ "$JOB_ID" != broken ] || exit 3"#;
    let _launch = site.start("launch --output logs", script);
    submit(&site, "late", "2x2");
    site.run("wait early late", 0);
    site.run("wait broken needs-it", 4).says("failed: exit code 3").says("did not finish");
    assert_eq!(site.ending(1), json!(["failed", 3, null]));
    assert_eq!(site.read("logs/job-3.out"), "out late\nerr\n");
    assert!(!site.path("logs/job-2.out").exists());
}

#[test]
fn a_job_is_passed_to_its_command_only_in_environment_variables() {
    let site = Site::with_clock("manual");
    let (id, text) = ("a; $(touch hit) 'b'", "`touch hit`\n\"");
    submit(&site, "first", "2x1");
    let labels = json!({"model": text, "no name": "x"});
    let job =
        json!({"id": id, "owner": "$USER", "labels": labels, "size": [2, 1], "duration": 60.5});
    let job = site.server.post("pod/jobs", job).expect(201);
    let mut command = site.script("launch", r#"env -0 > "env-$JOB_INDEX""#);
    let _launch = site.spawn(command.envs([("PACKLINE_TOKEN", "secret"), ("JOB_LABEL_old", "x")]));
    site.run("wait 1", 0);

    let env = site.read("env-1");
    assert!(!env.contains("secret") && !site.path("hit").exists());
    let mut variables: Vec<_> =
        env.split('\0').filter(|variable| variable.starts_with("JOB_")).collect();
    variables.sort_unstable();
    assert_eq!(
        variables.join("|"),
        format!(
            "JOB_ATTEMPT=1|JOB_DEPTH=1|JOB_END=60|JOB_HEIGHT=1|JOB_ID={id}|JOB_INDEX=1|\
             JOB_LABEL_model={text}|JOB_OWNER=$USER|JOB_WIDTH=2|JOB_X=0|JOB_Y=1|JOB_Z=0"
        )
    );
    let whole = env.split('\0').find_map(|variable| variable.strip_prefix("JOB=")).unwrap();
    let mut whole: Value = serde_json::from_str(whole).unwrap();
    assert_eq!(whole.as_object_mut().unwrap().remove("begun"), Some(json!(true)));
    whole.as_object_mut().unwrap().remove("claims");
    assert_eq!(whole, job);
}

#[test]
fn a_program_that_cannot_start_harms_no_job() {
    let site = Site::new();
    for id in ["a", "b", "c"] {
        submit(&site, id, "2x1");
    }
    let before = site.server.list("pod/jobs");
    site.run("launch -- no-such-program", 1).says("cannot start \"no-such-program\"");
    fs::write(site.path("job"), "#!/no/such/shell\n").unwrap();
    fs::set_permissions(site.path("job"), fs::Permissions::from_mode(0o755)).unwrap();
    site.run("launch -- ./job", 1).says("check its #! line").says("no job was changed");
    assert_eq!(site.server.list("pod/jobs"), before);

    site.touch("go");
    let _launch = site.start("launch", WAITS_FOR_GO);
    site.run("wait a b c", 0);
    assert_eq!(sorted_log(&site), ["a began", "b began", "c began"]);
}

#[test]
fn the_next_command_waits_until_the_processes_of_a_cancelled_job_are_gone() {
    let site = Site::new();
    submit(&site, "a", "2x2");
    submit(&site, "b", "1x1");
    let second = r#"for pid in $(cat pids-a); do ! kill -0 $pid || exit 1; done; exit 0"#;
    let _launch = site.start(
        "launch --grace 2s",
        &format!("if [ $JOB_ID = b ]; then {second}; fi\n{IGNORES_TERM}"),
    );
    site.processes_of("a");
    site.run("cancel a", 0);
    site.run("wait b", 0);
    assert_eq!(site.read("log"), "a began\na term\n");
}

#[test]
fn a_long_grace_period_does_not_use_up_the_time_of_the_next_job() {
    let site = Site::new();
    submit(&site, "a", "2x2");
    site.run("submit --id b --size 1x1 --duration 10s", 0);
    let _launch =
        site.start("launch --grace 20m", &format!("[ $JOB_ID = b ] && exit\n{IGNORES_TERM}"));
    let work = site.processes_of("a");
    site.run("cancel a", 0);
    assert_eq!(site.ending(1), json!(["finished", 0, null]));
    assert_eq!(work.alive(), [false; 3]);
}

#[test]
fn stopping_the_launcher_stops_running_commands_and_leaves_the_queue() {
    let site = Site::new();
    submit(&site, "a", "2x2");
    submit(&site, "b", "2x2");
    let mut launch = site.start("launch --grace 1s", IGNORES_TERM);
    let work = site.processes_of("a");
    launch.signal(Signal::TERM);
    launch.exits_with(0);
    assert_eq!(work.alive(), [false; 3]);
    assert_eq!(site.ending(0), json!(["failed", 137, "packline launch got SIGTERM"]));

    site.touch("go");
    let _launch = site.start("launch", WAITS_FOR_GO);
    site.run("wait b", 0);
    assert_eq!(site.read("log"), "a began\na term\nb began\n");
}

/// A service manager sends TERM to the supervisor and the command at once.
#[test]
fn a_job_fails_despite_a_clean_exit_if_every_process_got_sigterm() {
    let site = Site::new();
    for round in 0..3 {
        submit(&site, &format!("job{round}"), "2x2");
        site.run(&format!("submit -n 1 -t 1h --after job{round}"), 0);
        // The script suspends the supervisor until the command has exited, as may happen on a busy
        // machine.
        let script = r#"trap 'exit 0' TERM
            (while [ "$(cut -d' ' -f3 /proc/$$/stat)" != Z ]; do sleep 0.01; done
             kill -CONT $PPID) &
            kill -STOP $PPID; kill -TERM $PPID $$"#;
        let _launch = site.start("launch", script);
        assert_eq!(site.ending(2 * round), json!(["failed", 0, "packline launch got SIGTERM"]));
        assert_eq!(site.job(2 * round + 1)["outcome"], "dependency");
    }
}

/// The supervisor is the last to get TERM, and gets it only after it has collected the command.
#[test]
fn a_job_fails_despite_a_clean_exit_if_its_supervisor_gets_sigterm_last() {
    let site = Site::new();
    // Nothing here but `sh` itself takes time, so a busy machine does not delay the signal much.
    let signal_supervisor = "(trap '' TERM; while kill -0 $$; do :; done; kill -TERM $PPID) &";
    let scripts = [
        format!("trap 'exit 0' TERM; {signal_supervisor} kill -TERM $$"),
        format!(r#"{signal_supervisor} sh -c 'trap "exit 0" TERM; kill -TERM $$'; exit"#),
    ];
    for (index, script) in (0..).zip(scripts) {
        submit(&site, &format!("job{index}"), "2x2");
        let _launch = site.start("launch", &script);
        assert_eq!(site.ending(index), json!(["failed", 0, "packline launch got SIGTERM"]));
    }
}

#[test]
fn a_session_that_is_made_again_has_output_files_of_its_own() {
    let site = Site::new();
    for word in ["first", "second", "third"] {
        submit(&site, word, "2x2");
        let mut launch = site.start("launch --output logs", "echo $JOB_ID");
        site.run("wait 0", 0);
        site.server.delete("pod").expect(204);
        launch.exits_with(0);
        site.run("session create pod --mesh 2x2", 0);
    }
    let files = ["job-0.out.1", "job-0.out.2", "job-0.out"];
    assert_eq!(
        files.map(|file| site.read(&format!("logs/{file}"))),
        ["first\n", "second\n", "third\n"]
    );
}

#[test]
fn commands_keep_running_after_a_crash_and_none_runs_twice() {
    let site = Site::new();
    submit(&site, "a", "1x1");
    let mut launch = site.start("launch", WAITS_FOR_GO);
    site.await_log("a began");
    launch.crash();
    submit(&site, "b", "1x1");
    let mut launch = site.start("launch", WAITS_FOR_GO);
    site.await_log("b began");
    site.touch("go");
    site.run("wait a b", 0);
    launch.signal(Signal::TERM);
    launch.exits_with(0);
    assert_eq!(site.read("log"), "a began\nb began\n");
}

#[test]
fn an_orphaned_command_still_ends_with_its_job_or_with_the_next_launcher() {
    let site = Site::new();
    submit(&site, "a", "1x1");
    submit(&site, "b", "1x1");
    let mut launch = site.start("launch --grace 1s", IGNORES_TERM);
    let (a, b) = (site.processes_of("a"), site.processes_of("b"));
    launch.crash();
    site.run("cancel a", 0);
    eventually("the cancelled work is gone", || a.alive() == [false; 3]);
    assert_eq!(b.alive(), [true; 3]);

    let mut launch = site.start("launch", IGNORES_TERM);
    launch.says("job #1 still has its supervisor");
    launch.signal(Signal::TERM);
    launch.exits_with(0);
    assert_eq!(b.alive(), [false; 3]);
    assert_eq!(site.ending(1), json!(["failed", 137, "packline launch got SIGTERM"]));
}

#[test]
fn a_job_fails_and_is_not_run_again_if_its_supervisor_dies() {
    let site = Site::new();
    submit(&site, "a", "1x1");
    submit(&site, "b", "1x1");
    let mut launch = site.start("launch", IGNORES_TERM);
    let (a, b) = (site.processes_of("a"), site.processes_of("b"));
    let died =
        json!(["failed", null, "its supervisor died, and its command is not run a second time"]);
    kill_process(a.supervisor(), Signal::KILL).unwrap();
    assert_eq!(site.ending(0), died);

    launch.crash();
    kill_process(b.supervisor(), Signal::KILL).unwrap();
    for work in [a, b] {
        eventually("the group is gone", || work.alive()[..2] == [false; 2]);
        work.kill_stray();
    }
    let _launch = site.start("launch", IGNORES_TERM);
    assert_eq!(site.ending(1), died);
    assert_eq!(sorted_log(&site), ["a began", "b began"]);
}

#[test]
fn a_second_launcher_is_refused_and_the_jobs_of_run_are_left_alone() {
    let site = Site::new();
    let launch = site.start("launch", r#"echo "$JOB_ID launched" >> log"#);
    launch.says("launching");
    finish(&mut site.script("launch", "true"), 1).says("another launcher serves session \"pod\"");
    let mut run = site.start("run --id mine --size 1x1 --duration 1h", WAITS_FOR_GO);
    site.await_log("mine began");
    submit(&site, "other", "1x1");
    site.run("wait other", 0);
    site.touch("go");
    run.exits_with(0);
    assert_eq!(site.read("log"), "mine began\nother launched\n");
}

#[test]
fn launch_survives_a_server_restart() {
    let mut site = Site::new();
    submit(&site, "a", "2x2");
    submit(&site, "b", "2x2");
    let launch = site.start("launch", WAITS_FOR_GO);
    site.await_log("a began");
    site.server.stop();
    launch.says("still trying");
    site.touch("go");
    site.restart_server();
    site.run("wait a b", 0);
    assert_eq!(site.read("log"), "a began\nb began\n");
}

#[test]
fn a_command_is_stopped_by_a_manual_clock_an_outage_or_a_deleted_session() {
    let site = Site::with_clock("manual");
    site.run("submit --id expires --size 2x1 --duration 10s", 0);
    submit(&site, "hit", "1x1");
    submit(&site, "last", "1x1");
    let mut launch = site.start("launch --grace 0.5s", IGNORES_TERM);
    let [expires, hit, last] = ["expires", "hit", "last"].map(|id| site.processes_of(id));
    site.server.post("pod/clock", json!({"now": 10})).expect(200);
    eventually("the expired work is gone", || expires.alive() == [false; 3]);
    let at = &site.job(1)["position"];
    site.run(&format!("drain --force --at {},{}", at[0], at[1]), 0);
    eventually("the work under the outage is gone", || hit.alive() == [false; 3]);
    assert_eq!(last.alive(), [true; 3]);
    site.server.delete("pod").expect(204);
    launch.exits_with(0);
    assert_eq!(last.alive(), [false; 3]);
}
