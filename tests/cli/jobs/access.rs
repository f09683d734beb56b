//! Tokens, and the errors that are printed when the server refuses a request or is out of reach.

use std::net::TcpListener;
use std::sync::atomic::Ordering;

use serde_json::json;

use super::lossy::lossy_proxy;
use super::site::{Site, finish};
use crate::common::Server;
use crate::run::Ran;

const ADMIN: &str = "a-token-for-this-test";
const EVERY_COMMAND: [&str; 11] = [
    "submit -n 1 -t 1h",
    "run -n 1 -t 1h true",
    "queue",
    "cancel 0",
    "wait 0",
    "extend 0 --by 1h",
    "launch true",
    "drain --at 0,0",
    "resume 0",
    "token list",
    "session list",
];

fn site_with_tokens() -> Site {
    let site = Site::on(Server::start_with(&[&format!("PACKLINE_WRITE_TOKENS={ADMIN}")]));
    run_with_token(&site, ADMIN, "session create --mesh 2x2", 0);
    site
}

#[track_caller]
fn run_with_token(site: &Site, token: &str, line: &str, code: i32) -> Ran {
    finish(site.command(line).env("PACKLINE_TOKEN", token), code)
}

fn create(site: &Site, name: &str, role: &str) -> String {
    run_with_token(site, ADMIN, &format!("token create {name} --role {role}"), 0).out.trim().into()
}

#[track_caller]
fn assert_one_line(ran: &Ran, words: &str) {
    assert_eq!((ran.says(words).err.lines().count(), &*ran.out), (1, ""), "{}", ran.err);
}

#[test]
fn tokens_are_created_listed_and_deleted() {
    let site = site_with_tokens();
    let line = "token create ana --role user --sessions pod,team-* --max-priority -5";
    let ana = run_with_token(&site, ADMIN, line, 0).out;
    run_with_token(&site, &ana, "queue", 0);
    run_with_token(&site, ADMIN, line, 1).says("delete it first");
    assert_eq!(
        run_with_token(&site, ADMIN, "token list", 0).out,
        "NAME  ROLE  MAX PRIORITY  SESSIONS\nana   user  -5            pod,team-*\n"
    );
    assert_eq!(run_with_token(&site, ADMIN, "token list --json", 0).json()[0]["max_priority"], -5);
    run_with_token(&site, ADMIN, "token delete ana/../ana", 1).says("there is no token");
    run_with_token(&site, ADMIN, "token delete ana", 0);
    run_with_token(&site, &ana, "queue", 1).says("does not know the token");
}

#[test]
fn a_token_is_created_and_deleted_though_the_first_answer_is_lost() {
    let site = site_with_tokens();
    let run_losing_first_answer = |line| {
        let (proxy, has_lost) = lossy_proxy(&site.server);
        let ran = run_with_token(&site, ADMIN, &format!("{line} --server {proxy}"), 0);
        assert!(has_lost.load(Ordering::SeqCst));
        ran
    };
    let ana = run_losing_first_answer("token create ana --role user").out;
    run_with_token(&site, &ana, "queue", 0);
    run_losing_first_answer("token delete ana").says("there is no token ana now");
    run_with_token(&site, &ana, "queue", 1).says("does not know the token");
}

#[test]
fn a_missing_or_wrong_token_gives_a_one_line_error_that_says_what_to_do() {
    let site = site_with_tokens();
    for line in EVERY_COMMAND {
        assert_one_line(&site.run(line, 1), "needs a token: give yours in PACKLINE_TOKEN");
        assert_one_line(
            &run_with_token(&site, "wrong", line, 1),
            "does not know the token: check PACKLINE_TOKEN",
        );
    }
}

#[test]
fn a_forbidden_action_gives_a_one_line_error() {
    let site = site_with_tokens();
    let [ana, ben, reader] = [("ana", "user"), ("ben", "user"), ("guest", "reader")]
        .map(|(name, role)| create(&site, name, role));
    run_with_token(&site, &ana, "submit -n 1 -t 1h", 0);
    for (token, line) in [
        (&reader, "submit -n 1 -t 1h"),
        (&reader, "run -n 1 -t 1h true"),
        (&reader, "launch true"),
        (&ben, "cancel 0"),
        (&ben, "extend 0 --by 1h"),
        (&ben, "drain --at 0,0"),
        (&ben, "resume 0"),
        (&ben, "token list"),
        (&ben, "session create other --mesh 2"),
    ] {
        assert_one_line(&run_with_token(&site, token, line, 1), "PACKLINE_TOKEN");
    }
}

#[test]
fn a_launcher_runs_the_jobs_that_its_token_may_report() {
    let site = site_with_tokens();
    let [ana, ben, launcher] = [("ana", "user"), ("ben", "user"), ("pod", "launcher")]
        .map(|(name, role)| create(&site, name, role));
    run_with_token(&site, &ben, "submit -n 1 -t 1h", 0);
    run_with_token(&site, &ana, "submit -n 1 -t 1h", 0);
    for (token, job, log) in [(&ana, 1, "ana\n"), (&launcher, 0, "ana\nben\n")] {
        let mut command = site.script("launch", "echo $JOB_OWNER >> log");
        let _launch = site.spawn(command.env("PACKLINE_TOKEN", token));
        run_with_token(&site, &ana, &format!("wait {job}"), 0);
        assert_eq!(site.read("log"), log);
    }
    let jobs = run_with_token(&site, &ana, "queue --all --json", 0).json();
    assert_eq!(json!([jobs[0]["outcome"], jobs[1]["outcome"]]), json!(["completed", "completed"]));
}

#[test]
fn a_proxy_is_used_only_where_curl_would_use_it() {
    let (site, listener) = (Site::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let broken_proxy = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    let queue = |variable, no_proxy, code| {
        let mut command = site.command("queue --retry-for 0s");
        for name in ["http_proxy", "all_proxy", "ALL_PROXY", "NO_PROXY"] {
            command.env_remove(name);
        }
        finish(command.env(variable, &broken_proxy).env("no_proxy", no_proxy), code)
    };
    queue("https_proxy", "", 0);
    queue("HTTP_PROXY", "", 0);
    queue("http_proxy", "localhost, 127.0.0.0/8", 0);
    queue("http_proxy", "localhost", 1).says("through the proxy in http_proxy");
}

#[test]
fn an_unreachable_server_gives_a_one_line_error() {
    let (site, listener) = (Site::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || listener.incoming().for_each(drop));
    for line in EVERY_COMMAND {
        let variables = [("PACKLINE_SERVER", &*address), ("PACKLINE_RETRY_FOR", "0.1s")];
        let ran = finish(site.command(line).envs(variables), 1);
        assert_one_line(ran.says(&format!("cannot reach http://{address}")), "check --server");
    }
}
