//! `session`, `submit`, `queue`, `wait`, and the commands that end jobs.

use std::sync::atomic::Ordering;

use serde_json::json;

use super::lossy::lossy_proxy;
use super::site::{Site, finish};
use crate::common::Server;

#[test]
fn a_session_is_created_changed_and_shown() {
    let site = Site::on(Server::start());
    site.run("queue", 1).says("packline session create");
    let line =
        "session create --mesh 4x4x2 --wrap=true,false,true --clock manual --max-duration 2d";
    site.run(line, 0).says("created the mesh pod");
    site.run(line, 0).says("there is already");
    site.run("session create --mesh 2", 1).says("exists with");
    site.run("submit -n 4 -t 3d", 1).says("max_duration");
    site.run("session set --max-duration none --max-processors 8 --slack 10m", 0);
    site.run("submit -n 4 -t 3d", 0);
    assert_eq!(
        site.run("session show", 0).out,
        "session      pod, open\n\
         mesh         4x4x2, wrapped in x, z\n\
         algorithm    flexible, with 10m of slack\n\
         on expiry    fail\n\
         host timeout 1m\n\
         shares       none\n\
         borrowing    by jobs that ask, with a notice of 30s\n\
         limits       max-processors 8\n\
         time         0, by a manual clock\n\
         processors   4 of 32 busy\n\
         jobs         1 running, 0 waiting\n"
    );
    site.server.create(json!({"id": "bins", "container": [2.5]}));
    assert_eq!(
        site.run("session list", 0).out,
        "SESSION  KIND  SIZE   JOBS\nbins     bins  2.5\npod      mesh  4x4x2  1 running, 0 waiting\n"
    );
    site.run("queue --session bins", 2).says("name one that is a mesh");
    finish(site.command("queue").env_remove("PACKLINE_SESSION"), 2).says("set PACKLINE_SESSION");
}

#[test]
fn submit_sends_every_flag_and_prints_the_id() {
    let site = Site::with_clock("manual");
    let first = site.run("submit --size 2x1 --time 01:30:00", 0).says("runs on 2x1").out.clone();
    assert_eq!(site.job(0)["id"], first.trim());
    site.run("submit --size 2x2 -t 1m --dry-run", 0);
    site.run("submit --size 1x2 --rotate -t 1m --id b", 0);
    let line = format!(
        "submit -n 3 -t 90s --id c --after {first} --after-any 1 --begin +2h --deadline +1d \
         --priority -3 --movable=false --scattered --label k=v=w --owner ana"
    );
    let job = site.run(&format!("{line} --json"), 0).json();
    let expected = json!({
        "index": 2, "processors": 3, "duration": 90, "after": [0], "after_any": [1], "start": 7200,
        "deadline": 86400, "priority": -3, "movable": false, "scattered": true,
        "labels": {"k": "v=w"}, "owner": "ana",
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&job[field], value, "{field}");
    }
    assert_eq!(site.job(1)["size"], json!([2, 1]));
    site.run(&line, 0).says("this was submitted before");
    site.run("submit -n 1 -t 1h --id c", 2).says("\"c\"");
    assert_eq!(
        site.run("submit -n 1 -t 1h --after b,2 --dry-run --json", 0).json()["after"],
        json!([1, 2])
    );
    site.run("submit -n 1 -t 90", 2).says("not a duration");
    site.run("submit -n 1 -t 1h --after nobody", 1).says("there is no job \"nobody\"");
    assert_eq!(site.server.list("pod/jobs").len(), 3);
}

#[test]
fn a_second_run_with_the_same_id_is_told_that_the_id_is_taken() {
    let site = Site::new();
    site.run("run -n 1 -t 1h --id once true", 0);
    site.run("run -n 1 -t 1h --id once true", 2).says("choose another --id");
}

#[test]
fn a_lost_answer_books_nothing_twice() {
    let site = Site::new();
    for line in ["submit -n 1 -t 1h", "run -n 1 -t 1h true", "drain --at 1,1 --start +1h --end +2h"]
    {
        let (proxy, has_lost) = lossy_proxy(&site.server);
        finish(site.command(line).env("PACKLINE_SERVER", proxy), 0);
        assert!(has_lost.load(Ordering::SeqCst), "{line}");
    }
    assert_eq!((site.server.list("pod/jobs").len(), site.server.list("pod/outages").len()), (2, 1));
}

#[test]
fn the_queue_is_in_order_of_start_and_escapes_control_characters() {
    let site = Site::with_clock("manual");
    site.run("submit --id first --size 2x1 -t 100s --owner ana", 0);
    site.run("submit --id big --size 2x2 -t 50s --owner ben --after first", 0);
    let odd = json!({"id": "\u{1b}[2J\n", "owner": "名前", "size": [2, 1], "duration": 10, "labels": {"k": "&"}});
    site.server.post("pod/jobs", odd).expect(201);
    assert_eq!(
        site.run("queue", 0).out,
        "JOB  ID           OWNER  STATE    SIZE  AT   START  END  NOTE\n\
         #0   first        ana    running  2x1   0,0  0      100  1m40s left\n\
         #2   \\u{1b}[2J\\n  名前   running  2x1   0,1  0      10   10s left\n\
         #1   big          ben    waiting  2x2   0,0  100    150  after #0\n"
    );
    assert!(site.run("queue big", 0).out.contains("waits for its dependencies: #0"));
    site.server.post("pod/clock", json!({"now": 60})).expect(200);
    for (flags, expected) in [
        ("", vec![0, 1]),
        ("--all", vec![0, 2, 1]),
        ("--since 55s", vec![0, 2, 1]),
        ("--since 45s", vec![0, 1]),
        ("--owner ben", vec![1]),
        ("--state finished,waiting", vec![2, 1]),
        ("--all --label k=&", vec![2]),
        ("--search irs", vec![0]),
    ] {
        let jobs = site.run(&format!("queue --json {flags}"), 0).json();
        let indexes: Vec<_> = jobs.as_array().unwrap().iter().map(|job| &job["index"]).collect();
        assert_eq!(json!(indexes), json!(expected), "{flags}");
    }
}

#[test]
fn a_long_queue_is_listed_whole() {
    let site = Site::with_clock("manual");
    let jobs = vec![json!({"size": [2, 2], "duration": 1}); 1_050];
    site.server.post("pod/jobs/batch", json!({"jobs": jobs})).expect(200);
    assert_eq!(site.run("queue", 0).out.lines().count(), 1_051);
}

#[test]
fn times_are_read_and_shown_in_the_local_zone() {
    let site = Site::new();
    let run_in_zone = |zone, line| finish(site.command(line).env("TZ", zone), 0).out;
    run_in_zone("JST-9", "submit -n 1 -t 1h --begin 2100-01-31T18:00");
    assert!(run_in_zone("UTC0", "queue").contains("2100-01-31 09:00  2100-01-31 10:00"));
    assert!(run_in_zone("EST5", "queue").contains("2100-01-31 04:00  2100-01-31 05:00"));
    let mut late = site.command("submit -n 1 -t 1h --after 0 --deadline 2100-01-31T05:30");
    finish(late.env("TZ", "EST5"), 1).says("2100-01-31 06:00");
}

#[test]
fn slurm_time_formats_are_accepted_or_refused_but_never_misread() {
    let site = Site::new();
    for begin in ["013127", "0131", "01.31"] {
        site.run(&format!("submit -n 1 -t 1h --begin {begin}"), 2).says("decades ago");
    }
    site.run("drain --all --start 2200", 2).says("--start");
    let job = site.run("submit -n 1 -t 1-12:30 --begin now+1hour --json", 0).json();
    let wait = job["start"].as_f64().unwrap() - job["submitted"].as_f64().unwrap();
    assert_eq!((wait.round(), &job["duration"]), (3600.0, &json!(131_400)));
    for (begin, hour) in [("tomorrow", 0), ("midnight", 0), ("4PM", 16)] {
        let mut submit = site.command(&format!("submit -n 1 -t 1h --json --begin {begin}"));
        let job = finish(submit.env("TZ", "UTC0"), 0).json();
        assert_eq!(job["not_before"].as_u64().unwrap() % 86_400, hour * 3600);
    }
    Site::with_clock("manual").run("submit -n 1 -t 1h --begin 13127", 0).says("13127");
}

#[test]
fn an_unknown_time_zone_is_not_taken_for_utc() {
    let site = Site::new();
    let run_in_mistyped_zone =
        |line, code| finish(site.command(line).env("TZ", "Europe/Berln"), code);
    run_in_mistyped_zone("submit -n 1 -t 1h --begin 18:00", 2).says("TZ is \"Europe/Berln\"");
    run_in_mistyped_zone("submit -n 1 -t 1h --begin 2100-01-31T18:00+01:00", 0)
        .says("2100-01-31 17:00 UTC");
}

#[test]
fn a_refusal_names_jobs_by_their_ids_and_leaves_a_users_numbers_alone() {
    let site = Site::new();
    site.run("submit --size 2x2 -t 1h --id first", 0);
    site.run("submit --size 2x2 -t 1h --id second", 0);
    site.run("extend first --by 1h", 1).says("would run into job #1 (second)");
    let reason = "ticket 1801386000 s, open";
    let drain = json!({"position": [0, 0], "size": [2, 2], "drain": true, "reason": reason});
    site.server.post("pod/outages", drain).expect(201);
    site.run("submit --size 2x2 -t 1h", 1).says(reason);
}

#[test]
fn cancel_takes_ids_and_indexes_and_goes_on_past_a_wrong_one() {
    let site = Site::with_clock("manual");
    for flags in ["--id a", "--id 0", "--id c", "--id d --owner ana", "--id e --owner ana"] {
        site.run(&format!("submit --size 2x2 -t 1h {flags}"), 0);
    }
    site.run("cancel 0", 0).says("cancelled job #1 (0)");
    site.run("cancel #0 nobody 2", 1).says("no job \"nobody\"").says("#0 (a)").says("#2 (c)");
    site.run("cancel a", 0).says("it was over already");
    assert_eq!(site.run("cancel --owner ana --json", 0).json().as_array().unwrap().len(), 2);
    assert_eq!(site.run("queue --json", 0).json(), json!([]));
    let events =
        site.server.events("pod/events").take_while(|event| event.kind != "session.closed");
    site.server.post("pod/close", "").expect(200);
    let started: Vec<_> = events.filter(|event| event.kind == "job.started").collect();
    assert!(
        started
            .iter()
            .all(|event| event.data["job"]["id"] != "c" && event.data["job"]["id"] != "e")
    );
    assert_eq!(site.run("wait a --json", 4).json()[0]["state"], "cancelled");
}

#[test]
fn a_running_job_is_finished_or_failed_by_hand() {
    let site = Site::with_clock("manual");
    for flags in ["--id a", "--id b", "--id c --after b"] {
        site.run(&format!("submit -n 1 -t 1h {flags}"), 0);
    }
    site.run("finish c a", 1).says("cancel it instead").says("finished job #0 (a)");
    site.run("finish a", 0).says("it was over already");
    site.run("fail a", 1).says("it was over already: job #0 (a) finished");
    site.run("fail b --exit-code 3 --reason memory", 0).says("failed job #1 (b)");
    assert_eq!(site.ending(1), json!(["failed", 3, "memory"]));
    assert_eq!(site.job(2)["outcome"], "dependency");
}

#[test]
fn a_session_is_deleted_only_by_its_name() {
    let site = Site::new();
    site.run("session create pod --mesh 4", 1).says("delete it first");
    site.run("session delete", 2);
    site.run("session delete pod", 0).says("deleted the session pod");
    site.run("session delete pod", 1).says("there is no session");
    site.run("session create pod --mesh 4", 0);
}
