//! The controller and both servers go away, and nothing is booked twice or missed.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use packline_api::{HostState, JobRequest, JobState, Kind, Outcome, ReportRequest, SessionRequest};
use serde_json::json;

use crate::support::*;

#[test]
#[ignore = "needs a control plane"]
fn each_pod_runs_once_under_two_controllers_with_kills_and_lost_answers() {
    let mut cluster = Cluster::start(&["a", "b"]);
    let _second = Process(cluster.controller_command(&cluster.to_kubernetes).spawn().unwrap());
    cluster.to_server.lose_answers();
    let mut random = fastrand::Rng::with_seed(33);
    for number in 0..10 {
        cluster.create(pod(&format!("single-{number}"), random.u32(1..=8)));
        let (group, gpus) = (format!("group-{number}"), random.u32(1..=8));
        for part in 0..2 {
            cluster.create(in_group(pod(&format!("{group}-{part}"), gpus), &group, 2));
        }
    }

    let mut ended = 0;
    while ended < 30 {
        let bound = wait_for("a bound pod", || {
            cluster.pods_where("spec.nodeName!=,status.phase=Pending").pop()
        });
        cluster.exit(name_of(&bound), 0);
        ended += 1;
        std::thread::sleep(Duration::from_millis(random.u64(0..150)));
        match ended % 6 {
            1 | 3 => cluster.start_controller(&[]),
            2 => cluster.to_kubernetes.redirect(Some(cluster.address)),
            5 => {
                cluster.kill_server();
                cluster.start_server();
            }
            _ => {}
        }
    }
    wait_until("all jobs to end", || cluster.jobs().iter().all(|job| job.is_over()));
    let jobs = cluster.jobs();
    assert_eq!(jobs.len(), 20);
    assert!(jobs.iter().all(|job| job.outcome == Some(Outcome::Completed.into())), "{jobs:#?}");
    for pod in cluster.pods() {
        let number = |name| annotation(&pod, name).unwrap().parse::<usize>().unwrap();
        assert_eq!(pod["spec"]["nodeName"], *jobs[number("job")].hosts()[number("part")].name);
        let events = cluster.events(&pod);
        assert_eq!(events.len(), BTreeSet::from_iter(&events).len());
    }
}

#[test]
#[ignore = "needs a control plane"]
fn a_new_controller_catches_up_and_books_a_missed_start_again() {
    let mut cluster = Cluster::start(&["a"]);
    let ends = cluster.run(pod("ends", 8));
    let missed = cluster.book(lasting(pod("missed", 8), 5));
    let (deleted, cancelled) = (cluster.book(pod("deleted", 8)), cluster.book(pod("cancelled", 8)));
    let by_hand = JobRequest::for_processors(8, packline_api::Duration::from_secs(60));
    let by_hand = JobRequest { not_before: Some("+1d".parse().unwrap()), ..by_hand };
    let by_hand = cluster.session.submit_job(&by_hand).unwrap();

    let mut controller = cluster.controller.take().unwrap();
    kill(Pid::from_raw(controller.0.id().cast_signed()), Signal::SIGTERM).unwrap();
    assert!(controller.0.wait().unwrap().success());
    cluster.exit("ends", 0);
    cluster.session.cancel_job(cancelled.index, &ReportRequest::default()).unwrap();
    cluster.session.finish_job(ends.index, &ReportRequest::default()).unwrap();
    cluster.delete_pod("deleted", 0);
    cluster.wait_for_state(&missed, JobState::Failed);

    cluster.start_controller(&[]);
    cluster.wait_for_state(&deleted, JobState::Cancelled);
    cluster.wait_for_deletion("cancelled");
    wait_until("a new job", || cluster.job_of("missed").index > by_hand.index);
    assert_eq!(cluster.job_of("missed").duration, missed.duration);
    assert_eq!(cluster.session.job(by_hand.index).unwrap().state, JobState::Waiting);
}

#[test]
#[ignore = "needs a control plane"]
fn pods_keep_their_promises_through_an_outage_of_either_server() {
    let mut cluster = Cluster::start(&["a"]);
    let first = cluster.run(pod("first", 8));
    let second = cluster.book(pod("second", 8));
    let promise = cluster.pod("second")["metadata"]["annotations"].clone();

    cluster.kill_server();
    cluster.exit("first", 0);
    cluster.create(pod("third", 8));
    cluster.wait_for_problem("third", "cannot reach");
    assert_eq!(cluster.pod("second")["metadata"]["annotations"], promise);
    cluster.start_server();
    cluster.wait_for_state(&first, JobState::Finished);
    cluster.node_of("second");
    cluster.job_of("third");

    cluster.to_kubernetes.redirect(None);
    cluster.delete_pod("second", 0);
    cluster.create(pod("fourth", 8));
    cluster.settle();
    assert_eq!(cluster.jobs().len(), 3);
    cluster.to_kubernetes.redirect(Some(cluster.address));
    cluster.wait_for_state(&second, JobState::Cancelled);
    cluster.node_of("third");
    assert_eq!(cluster.job_of("fourth").index, 3);
}

#[test]
#[ignore = "needs a control plane"]
fn a_controller_whose_watches_lag_undoes_nothing() {
    let cluster = Cluster::start(&["a"]);
    cluster.settle();
    cluster.to_kubernetes.stall();
    let relay = Relay::to(Some(cluster.address));
    let current = Process(cluster.controller_command(&relay).spawn().unwrap());
    cluster.create(node("b", 8));
    let on_b = json!({"spec": {"nodeSelector": {HOSTNAME: "b"}}});
    let job = cluster.run(pod("unseen", 8).with(on_b));
    cluster.kubectl(&["cordon", "a"]);
    cluster.wait_for_host("a", |host| host.state == HostState::Draining);
    drop(current);
    (0..2).for_each(|_| cluster.settle());
    assert_eq!((cluster.hosts().len(), cluster.session.outages().count()), (2, 1));
    assert_eq!(cluster.hosts()[0].state, HostState::Draining);
    assert_eq!(cluster.session.job(job.index).unwrap().state, JobState::Running);
}

#[test]
#[ignore = "needs a control plane"]
fn a_controller_whose_watches_lag_brings_back_no_host_or_job_and_adds_no_false_event() {
    let cluster = Cluster::start(&["a", "b"]);
    cluster.run(pod("on-a", 4).with(json!({"spec": {"nodeSelector": {HOSTNAME: "a"}}})));
    let job = cluster.book(pod("gone", 5).with(json!({"spec": {"nodeSelector": {HOSTNAME: "a"}}})));
    let gone = cluster.pod("gone");
    cluster.settle();
    cluster.to_kubernetes.stall();
    cluster.delete_pod("gone", 0);
    cluster.kubectl(&["delete", "node", "b"]);
    cluster.create(ungated(pod("foreign", 3)).with(json!({"spec": {"nodeName": "a"}})));

    let relay = Relay::to(Some(cluster.address));
    let current = Process(cluster.controller_command(&relay).spawn().unwrap());
    cluster.wait_for_state(&job, JobState::Cancelled);
    cluster.wait_for_hosts(&["a"]);
    cluster.wait_for_host("a", |host| host.processors == 5);
    drop(current);
    (0..2).for_each(|_| cluster.settle());
    assert_eq!(Vec::from_iter(cluster.hosts().iter().map(|host| host.processors)), [5]);
    assert_eq!(cluster.jobs().len(), 2);
    assert_eq!(cluster.events(&gone).len(), 1, "{:?}", cluster.events(&gone));
}

#[test]
#[ignore = "needs a control plane"]
fn a_watch_that_goes_silent_is_opened_again() {
    let cluster = Cluster::start(&["a"]);
    let first = cluster.run(pod("first", 8));
    cluster.to_kubernetes.stall();
    cluster.delete_pod("first", 0);
    cluster.create(pod("second", 8));
    cluster.create(node("b", 4));
    cluster.wait_for_state(&first, JobState::Cancelled);
    cluster.wait_for_hosts(&["a", "b"]);
    assert_eq!(cluster.node_of("second"), "a");
    assert_eq!(cluster.jobs().len(), 2);
}

#[test]
#[ignore = "needs a control plane"]
fn changes_that_a_restarted_api_server_cannot_replay_are_not_missed() {
    let cluster = Cluster::start(&["a"]);
    let first = cluster.run(pod("first", 8));
    let second = cluster.book(pod("second", 8));
    cluster.to_kubernetes.redirect(None);
    cluster.delete_pod("first", 0);
    cluster.create(pod("third", 8));
    cluster.restart_api_server();
    cluster.to_kubernetes.redirect(Some(cluster.address));

    cluster.wait_for_state(&first, JobState::Cancelled);
    assert!(cluster.log().contains("too old resource version"));
    cluster.node_of("second");
    cluster.create(node("b", 8));
    assert_eq!(cluster.node_of("third"), "b");
    assert_eq!((cluster.job_of("second").index, cluster.jobs().len()), (second.index, 3));
}

#[test]
#[ignore = "needs a control plane"]
fn running_pods_outlive_their_session_and_nothing_is_booked_over_them() {
    let cluster = Cluster::start(&["a"]);
    cluster.run(pod("running", 6));
    cluster.book(pod("waiting", 4));
    cluster.session.delete().unwrap();
    cluster.wait_for_problem("running", "its job was lost");
    cluster.wait_for_host("a", |host| host.processors == 2);
    cluster.settle();
    assert!(cluster.is_gated("waiting"));
    assert!(cluster.pod("running")["metadata"]["deletionTimestamp"].is_null());
    cluster.exit("running", 0);
    cluster.node_of("waiting");
}

#[test]
#[ignore = "needs a control plane"]
fn after_a_restore_running_pods_run_on_and_forgotten_pods_are_booked_again() {
    let mut cluster = Cluster::start(&["a"]);
    let copy_database = |cluster: &mut Cluster, from: &str, to: &str| {
        cluster.kill_server();
        for suffix in ["", "-wal"] {
            let file = |name| cluster.folder.path().join(format!("{name}{suffix}"));
            std::fs::copy(file(from), file(to)).unwrap();
        }
        cluster.start_server();
    };
    cluster.run(pod("first", 8));
    let second = cluster.book(pod("second", 8));
    copy_database(&mut cluster, "packline.db", "backup.db");
    cluster.exit("first", 0);
    cluster.node_of("second");
    cluster.book(pod("third", 8));

    copy_database(&mut cluster, "backup.db", "packline.db");
    cluster.wait_for_problem("second", "its job was lost");
    cluster.wait_for_state(&second, JobState::Cancelled);
    wait_until("a job for the third pod", || cluster.jobs().len() == 3);
    cluster.settle();
    assert!(cluster.is_gated("third"));
    assert!(cluster.pod("second")["metadata"]["deletionTimestamp"].is_null());
    cluster.exit("second", 0);
    cluster.node_of("third");
}

#[test]
#[ignore = "needs a control plane"]
fn a_wrong_token_or_session_stops_the_controller_with_the_reason() {
    let cluster = Cluster::without_controller(&[]);
    let complaint = |token: &str| {
        let mut command = cluster.controller_command(&cluster.to_kubernetes);
        let output = command.env("PACKLINE_TOKEN", token).stderr(Stdio::piped()).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(complaint("wrong").contains("401"));
    let client = packline_client::Client::without_proxy(&cluster.to_server.address.to_string());
    let client = client.unwrap().with_token(&cluster.token).unwrap();
    client.create_session(&SessionRequest::new(SESSION, Kind::Mesh, [8, 8])).unwrap();
    assert!(complaint(&cluster.token).contains("must have hosts"));
}
