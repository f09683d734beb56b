//! The commands that take a whole array.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::relay::relay;
use super::site::{Site, finish};
use crate::common::{Client, eventually};

#[test]
fn an_array_is_one_line_until_it_is_named() {
    let site = Site::with_clock("manual");
    let submit = "submit -n 1 -t 1m --array 0-9%2 --id sweep";
    let dry_run = site.run(&format!("{submit} --dry-run"), 0).out;
    assert!(dry_run.contains("its last task would end by 300"), "{dry_run}");
    let submitted = site.run(submit, 0);
    submitted.says("array #0-9 (sweep) has 10 tasks: 2 running, 8 waiting");
    assert_eq!(submitted.out, "sweep\n");
    site.run(submit, 0).says("this was submitted before");
    site.run("submit -n 1 -t 1m --id sum --after sweep", 0).says("a start by 300");

    let queue = site.run("queue", 0).out;
    assert_eq!(queue.lines().count(), 3, "{queue}");
    assert!(
        queue.contains("8 waiting; 2 at a time") && queue.contains("the array from #0"),
        "{queue}"
    );
    for (line, jobs) in
        [("queue sweep", 10), ("queue #0-9", 10), ("queue sweep_7", 1), ("queue -r", 11)]
    {
        assert_eq!(site.run(line, 0).out.lines().count(), 1 + jobs, "{line}");
    }
    site.run("finish sweep", 2).says("name a task, such as sweep_0");
    site.run("extend sweep --by 1m", 2).says("name a task");
}

#[test]
fn a_range_must_count_from_zero() {
    let site = Site::new();
    for (tasks, words) in [
        ("1-200", "give 0-199, and add 1 to JOB_TASK"),
        ("0,2,4", "without gaps"),
        ("0-8:2", "without gaps"),
        ("200", "as in 0-199"),
        ("5-2", "empty"),
        ("0-9%0", "max_running"),
        ("0-10000", "give 1 to 10000"),
    ] {
        site.run(&format!("submit -n 1 -t 1m --array {tasks}"), 2).says(words);
    }
    site.run("run -n 1 -t 1m --array 0-1 -- true", 2).says("--array");
}

#[test]
fn wait_and_cancel_need_few_requests_for_many_tasks() {
    let site = Site::with_clock("manual");
    let (server, requests) = (Client::new(&site.server.url), Arc::new(AtomicUsize::new(0)));
    let counter = requests.clone();
    let url = relay(move |request| {
        counter.fetch_add(1, Ordering::Relaxed);
        request.send_to(&server)
    });
    for id in ["done", "doomed"] {
        site.run(&format!("submit -n 1 -t 1s --array 0-199 --id {id} --label name={id}"), 0);
    }
    let mut wait = site.spawn(site.command("wait done").env("PACKLINE_SERVER", &url));
    eventually("it waits", || requests.load(Ordering::Relaxed) >= 5);
    site.server.post("pod/clock", json!({"now": 51})).expect(200);
    wait.exits_with(0);
    wait.says("200 tasks: 200 finished");

    let run = |line, code| finish(site.command(line).env("PACKLINE_SERVER", &url), code);
    run("cancel --label name=doomed", 0).says("196 cancelled, 4 finished");
    run("cancel doomed", 0).says("it was over already");
    let tasks: Vec<Value> = serde_json::from_str(&run("wait doomed --json", 4).out).unwrap();
    assert_eq!(tasks.len(), 200);
    assert!(requests.load(Ordering::Relaxed) < 50);
}

#[test]
fn retry_copies_an_array_whole_or_one_task_with_its_number() {
    let site = Site::with_clock("manual");
    site.run("submit -n 1 -t 1m --array 0-3%2 --id sweep -- true", 0);
    site.run("submit -n 1 -t 1m --id sum --after sweep", 0);
    site.run("fail sweep_1", 0);
    site.run("retry sweep", 1).says("it is not over: array #0-3");
    site.run("cancel sweep", 0);
    site.run("retry sum", 1).says("needs array #0-3 (sweep), which did not finish");

    assert_eq!(site.run("retry sweep sum", 0).out, "sweep-retry1\nsum-retry1\n");
    site.run("retry sweep", 0).says("this was retried before: array #5-8");
    assert_eq!(site.job(8)["array"]["max_running"], 2);
    assert_eq!(site.job(9)["after_arrays"], json!([5]));

    assert_eq!(site.run("retry sweep_1", 0).out, "sweep_1-retry1\n");
    let command = site.server.get("pod/jobs/10/command").expect(200);
    assert_eq!(command["environment"]["JOB_TASK"], "1");
}

#[test]
fn logs_prints_each_file_of_an_array_once() {
    let site = Site::with_clock("manual");
    site.run("submit -n 1 -t 1m --array 0-2 --id each -- true", 0);
    site.run("submit -n 1 -t 1m --array 0-2 --id all --output all.out -- true", 0);
    site.run("logs each", 0).says("there is no output yet");
    for (file, text) in
        [("packline-each_0.out", "a\n"), ("packline-each_2.out", "c\n"), ("all.out", "x\n")]
    {
        std::fs::write(site.path(file), text).unwrap();
    }
    site.server.post("pod/clock", json!({"now": 600})).expect(200);
    assert_eq!(site.run("logs -f each", 0).out, "==> each_0 <==\na\n==> each_2 <==\nc\n");
    assert_eq!(site.run("logs all", 0).out, "x\n");
}
