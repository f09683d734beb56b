//! `submit` with a command, `logs`, `retry`, and choosing jobs by their labels.

use std::fs::{self, File};
use std::io::Write;
use std::process::Stdio;
use std::sync::atomic::Ordering;

use serde_json::{Value, json};

use super::hosts::site_with_hosts;
use super::lossy::lossy_proxy;
use super::site::{Site, finish};
use crate::common::eventually;

fn stored(site: &Site, index: u64) -> Value {
    site.server.get(&format!("pod/jobs/{index}/command")).expect(200)
}

#[test]
fn submit_stores_the_arguments_the_directory_and_the_variables_that_are_named() {
    let site = Site::new();
    let mut submit = site.command("submit -n 1 -t 1h -o log --export SEED,MODE=a=b ./train -t 3");
    finish(submit.arg("two words").envs([("PATH", "/bin"), ("SEED", "7"), ("OTHER", "x")]), 0);
    let expected = json!({
        "args": ["./train", "-t", "3", "two words"], "output": "log",
        "directory": site.path("").canonicalize().unwrap(),
        "environment": {"PATH": "/bin", "SEED": "7", "MODE": "a=b"},
    });
    assert_eq!(stored(&site, 0), expected);
    site.run("submit -n 1 -t 1h --export NEVER_SET true", 2).says("\"NEVER_SET\"");
    site.run("submit -n 1 -t 1h --output log", 2).says("COMMAND");
}

#[test]
fn no_token_is_stored_under_any_name() {
    let site = Site::new();
    let issued = format!("pkl_{}", "0a".repeat(32));
    let submit = |flags: &str, code| {
        let mut command = site.command(&format!("submit -n 1 -t 1h --token from-the-flag {flags}"));
        command.envs([
            ("PACKLINE_TOKEN", "from-the-variable"),
            ("PACKLINE_WRITE_TOKENS", "first-secret, second-secret"),
            ("HEADER", "Bearer from-the-flag"),
            ("COPY", "from-the-variable"),
            ("ADMIN", "second-secret"),
            ("COLLEAGUE", &issued),
            ("DATA", "/data/pkl_files"),
        ]);
        finish(&mut command, code)
    };
    submit("--export ALL true", 0).says("HEADER is not exported, because it holds a token");
    let command = stored(&site, 0);
    assert_eq!(command["environment"]["DATA"], "/data/pkl_files");
    for secret in ["from-the", "-secret", &issued, "PACKLINE_"] {
        assert!(!command.to_string().contains(secret), "{secret}");
    }
    for flags in ["--export PACKLINE_TOKEN true", "--export COPY true", "curl -u from-the-flag"] {
        assert!(!submit(flags, 2).says("holds a token").err.contains("from-the"));
    }
    assert_eq!(site.server.list("pod/jobs").len(), 1);
}

#[test]
fn logs_follows_the_output_until_the_job_is_over() {
    let site = Site::new();
    site.run("submit -n 4 -t 1h --id first", 0);
    site.run("submit -n 4 -t 1h --id a/b -- true", 0);
    site.run("logs first", 1).says("has no stored command");
    site.run("logs a/b", 0).says("there is no output yet");

    let mut follow = site.command("logs -f a/b");
    follow.stdout(File::create(site.path("seen")).unwrap()).stderr(Stdio::null());
    let mut follow = follow.spawn().unwrap();
    site.run("finish first", 0);
    let mut output = File::create(site.path("packline-a%2Fb.out")).unwrap();
    write!(output, "10%").unwrap();
    eventually("the first output is printed", || site.read("seen") == "10%");
    writeln!(output, " done").unwrap();
    site.run("cancel a/b", 0);
    assert!(follow.wait().unwrap().success());
    assert_eq!(site.read("seen"), "10% done\n");
    assert_eq!(site.run("logs a/b", 0).out, "10% done\n");

    fs::remove_file(site.path("packline-a%2Fb.out")).unwrap();
    site.run("logs a/b", 1).says("on this machine; job #1 (a/b) was cancelled");
    site.run("submit -n 1 -t 1h --id folder --output . true", 0);
    site.run("logs folder", 1).says("not a plain file");
}

#[test]
fn retry_copies_a_job_once_even_if_its_answer_is_lost() {
    let site = site_with_hosts();
    let flags =
        "-n 4 --parts 2 --mem 1Gi --host a,b --requeue 2 --priority 5 --owner ana --label k=v";
    site.run(&format!("submit --id train -t 1h {flags} -- ./train --fast"), 0);
    site.run("retry train", 1).says("it is not over");
    site.run("fail train", 0);
    let (proxy, has_lost) = lossy_proxy(&site.server);
    let retried = finish(site.command("retry train").env("PACKLINE_SERVER", proxy), 0);
    assert!(has_lost.load(Ordering::SeqCst));
    assert_eq!(retried.out, "train-retry1\n");
    assert_eq!(site.run("retry train", 0).says("retried before").out, "train-retry1\n");
    let (original, copy) = (site.job(0), site.job(1));
    let fields = "processors parts resources only_hosts requeue priority owner labels duration";
    for field in fields.split(' ') {
        assert!(!copy[field].is_null() && copy[field] == original[field], "{field}");
    }
    assert_eq!(stored(&site, 1), stored(&site, 0));

    site.run("fail train-retry1", 0);
    assert_eq!(site.run("retry train -t 2h", 0).out, "train-retry2\n");
    assert_eq!(site.run("retry train-retry1", 0).out, "train-retry2\n");
    assert_eq!((site.server.list("pod/jobs").len(), &site.job(2)["duration"]), (3, &json!(7200)));
}

#[test]
fn the_copies_of_a_pipeline_follow_each_other() {
    let site = Site::with_clock("manual");
    site.run("submit --size 2x1 -t 1h --id fetch", 0);
    site.run("submit -n 1 -t 1h --id train --after fetch", 0);
    site.run("submit -n 1 -t 1h --id test --after fetch,train", 0);
    site.run("finish fetch", 0);
    site.run("fail train", 0);
    site.run("retry test", 1).says("needs job #1 (train), which did not finish");
    assert_eq!(site.run("retry test train", 0).out, "train-retry1\ntest-retry1\n");
    assert_eq!([&site.job(3)["after"], &site.job(4)["after"]], [&json!([]), &json!([3])]);
    assert_eq!(site.run("retry fetch --json", 0).json()[0]["size"], json!([2, 1]));
}

#[test]
fn jobs_are_cancelled_and_awaited_by_label() {
    let site = Site::new();
    for (id, sweep) in [("a", 1), ("b", 1), ("c", 2)] {
        site.run(&format!("submit -n 1 -t 1h --id {id} --label sweep={sweep}"), 0);
    }
    site.run("finish a", 0);
    site.run("cancel --label sweep=1 --owner ana", 0).says("no job of \"ana\" with these labels");
    assert_eq!(site.run("cancel --label sweep=1", 0).err, "cancelled job #1 (b)\n");
    site.run("wait --label sweep=1", 4).says("(a) finished").says("(b) was cancelled");
    let mut wait = site.spawn(&mut site.command("wait --label sweep=2"));
    site.run("finish c", 0);
    wait.exits_with(0);
    site.run("wait --label sweep=3", 1).says("no job has these labels");
}
