//! Jobs on a cluster of hosts.

use super::builders::{TestScheduler, on_hosts, resources};
use crate::scheduling::topology::{Demand, Host};
use crate::scheduling::{
    JobIndex, JobRequest, JobState, OutageMode, OutageRequest, SchedulerRefusal,
};

fn with_memory(host: Host, memory: u64) -> Host {
    Host { resources: resources(&[("memory", memory)]), ..host }
}

fn needing(memory: u64, request: JobRequest) -> JobRequest {
    JobRequest { resources: resources(&[("memory", memory)]), ..request }
}

fn eights(names: &[&str]) -> Vec<Host> {
    names.iter().map(|&name| with_memory(Host::new(name, 8), 100)).collect()
}

/// Returns a job's parts, written as `a:0-1 b:0-3,6-7`.
fn parts(test: &mut TestScheduler, index: JobIndex) -> String {
    let parts = test.job(index).areas.parts().iter().map(|part| {
        let runs = part.processors.iter().map(|run| format!("{}-{}", run.start, run.end - 1));
        format!("{}:{}", part.host, runs.collect::<Vec<_>>().join(","))
    });
    parts.collect::<Vec<_>>().join(" ")
}

#[test]
fn small_jobs_fill_a_host_that_is_in_use_and_are_never_split() {
    let mut test = TestScheduler::with_hosts(eights(&["a", "b", "c"]));
    let jobs = [5, 6, 2, 2, 8, 3].map(|processors| test.submit(on_hosts(processors, 100)));
    let expected = ["a:0-4", "b:0-5", "b:6-7", "a:5-6", "c:0-7", "a:0-2"];
    assert_eq!(jobs.map(|index| parts(&mut test, index)), expected);
    assert_eq!(test.starts(jobs), [0, 0, 0, 0, 0, 100]);
}

#[test]
fn a_job_larger_than_any_host_takes_whole_hosts_with_little_to_spare() {
    let hosts = [("a", 8), ("b", 6), ("c", 6), ("d", 2)].map(|(name, size)| Host::new(name, size));
    for (processors, expected) in
        [(12, "b:0-5 c:0-5"), (9, "a:0-7 d:0-1"), (21, "a:0-7 b:0-5 c:0-5 d:0-1")]
    {
        let mut test = TestScheduler::with_hosts(hosts.to_vec());
        let index = test.submit(on_hosts(processors, 100));
        assert_eq!(parts(&mut test, index), expected);
    }
}

#[test]
fn parts_share_a_host_as_far_as_its_resources_allow() {
    let mut test = TestScheduler::with_hosts(eights(&["a", "b"]));
    let spread = test.submit(JobRequest { parts: Some(3), ..needing(40, on_hosts(6, 100)) });
    assert_eq!(parts(&mut test, spread), "a:0-1 a:2-3 b:0-1");
    let jobs = [60, 21].map(|memory| test.submit(needing(memory, on_hosts(1, 100))));
    assert_eq!(test.starts(jobs), [0, 100]);
}

#[test]
fn an_extension_stops_where_the_memory_is_promised_to_another_job() {
    let mut test = TestScheduler::with_hosts(eights(&["a"]));
    let first = test.submit(needing(60, on_hosts(1, 100)));
    test.submit(on_hosts(7, 150));
    let fixed = test.submit(needing(60, on_hosts(7, 100)));
    let refusal = test.mesh.extend(first, 200);
    let blocked =
        SchedulerRefusal::ExtensionBlocked { jobs: vec![fixed], outages: Vec::new(), longest: 150 };
    assert_eq!(refusal, Err(blocked));
}

#[test]
fn a_job_that_only_a_drained_host_could_hold_is_held_until_the_host_returns() {
    let mut test = TestScheduler::with_hosts(vec![Host::new("big", 8), Host::new("small", 2)]);
    let drain = test.mesh.add_outage(&OutageRequest::of_host("big", OutageMode::Drain)).unwrap();
    let first = test.submit(on_hosts(4, 100));
    let second = test.submit(on_hosts(1, 100).after(first));
    assert!(
        [first, second]
            .map(|index| test.job(index).clone())
            .iter()
            .all(|job| job.state == JobState::Held && !job.has_promise())
    );
    test.advance(30);
    test.remove_outage(&drain);
    assert_eq!(test.promised_starts([first, second]), [30, 130]);
    assert!(test.take_job_changes().iter().all(|&(.., promise_broken)| !promise_broken));
}

#[test]
fn a_dropped_host_gives_its_row_to_the_next_and_its_waiting_jobs_to_others() {
    let mut test = TestScheduler::with_hosts(eights(&["a", "b"]));
    let running = test.submit(on_hosts(8, 100));
    let waiting = test
        .submit(JobRequest { only_hosts: vec!["b*".into()], ..on_hosts(8, 100).not_before(50) });
    let refusal = test.mesh.set_hosts(eights(&["b"])).unwrap_err().to_string();
    assert!(refusal.starts_with(r#"host "a" still runs job 0"#), "{refusal}");
    let smaller = test.mesh.set_hosts(vec![Host::new("a", 7)]).unwrap_err().to_string();
    assert!(smaller.starts_with(r#"host "a" would be too small"#), "{smaller}");

    test.mesh.set_hosts(eights(&["c", "a"])).unwrap();
    assert_eq!(test.job(waiting).state, JobState::Held);
    test.mesh.set_hosts(eights(&["b2", "c", "a"])).unwrap();
    let rows = test.mesh.topology().hosts().unwrap().iter().map(|(_, host)| host.name.to_string());
    assert_eq!(rows.collect::<Vec<_>>(), ["a", "c", "b2"]);
    assert_eq!([running, waiting].map(|index| parts(&mut test, index)), ["a:0-7", "b2:0-7"]);
}

#[test]
fn a_new_host_counts_towards_the_utilization_only_from_then_on() {
    let mut test = TestScheduler::with_hosts(eights(&["a"]));
    test.submit(on_hosts(8, 200));
    test.advance(100);
    test.mesh.set_hosts(eights(&["a", "b", "c"])).unwrap();
    assert_eq!(test.mesh.totals().utilization(24, 200), 0.5);
}

#[test]
fn a_job_that_no_host_could_hold_is_refused_with_the_cause() {
    let mut test = TestScheduler::with_hosts(vec![
        with_memory(Host::new("a", 8), 10),
        with_memory(Host::new("b", 2), 90),
    ]);
    let in_parts = |parts, processors| JobRequest { parts: Some(parts), ..on_hosts(processors, 1) };
    let only_on = |name: &str| JobRequest { only_hosts: vec![name.into()], ..on_hosts(1, 1) };
    for (request, cause) in [
        (JobRequest::new(Demand::block([1, 1]), 1), "size is not possible on hosts"),
        (in_parts(3, 8), "8 processors do not divide into 3 equal parts"),
        (in_parts(0, 8), "0 parts are not possible"),
        (in_parts(1, 9), "a part of 9 processors, since the largest that the job may use has 8"),
        (in_parts(2, 10), "could never hold its 10 processors: ask"),
        (on_hosts(11, 1), "could never hold its 11 processors: ask"),
        (
            needing(91, on_hosts(1, 1)),
            r#"a part with 0.091 of "memory", since the most on a host that the job may use is 0.09"#,
        ),
        (needing(1_536_000 << 20, on_hosts(1, 1)), "a part with 1536Mi of"),
        (needing(2_000 << 30, on_hosts(1, 1)), "a part with 2Gi of"),
        (needing(50, on_hosts(4, 1)), "its 4 processors together with its resources"),
        (
            JobRequest { resources: resources(&[("disk", 1)]), ..on_hosts(1, 1) },
            r#"no host has the resource "disk""#,
        ),
        (only_on("c"), r#"only_hosts names "c", which is not one of the hosts"#),
        (only_on("c*"), "only_hosts matches no host"),
    ] {
        let refusal = test.refusal(request);
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert!(TestScheduler::with_hosts(Vec::new()).refusal(on_hosts(1, 1)).contains("no hosts yet"));
    assert!(TestScheduler::on(2, 2).refusal(in_parts(2, 2)).contains("parts needs hosts"));
    let twice = test.mesh.set_hosts(eights(&["a", "a"])).unwrap_err().to_string();
    assert!(twice.contains(r#"the name "a" is used twice"#), "{twice}");
}

/// So many jobs are booked again in levels, and not each by an exact search.
#[test]
fn a_drain_of_most_of_a_large_cluster_books_a_long_queue_again() {
    let hosts = (0..400).map(|number| with_memory(Host::new(format!("h{number}"), 2), 100));
    let mut test = TestScheduler::with_hosts(hosts.collect());
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..2_400 {
        test.mesh
            .submit(
                &needing(rng.u64(..100), on_hosts(rng.u32(1..=3), rng.u64(50..100))).not_before(1),
            )
            .unwrap();
    }
    let most = test.mesh.topology().region(&[0, 0], &[2, 350]).unwrap();
    test.mesh.add_outage(&OutageRequest::new(most, OutageMode::Drain)).unwrap();
    test.mesh.check();
    assert_eq!(test.mesh.totals().waiting, 2_400);
}

#[test]
fn jobs_of_many_parts_have_a_limit_that_leaves_room_for_ordinary_jobs() {
    let mut test = TestScheduler::with_hosts(vec![Host::new("a", 100)]);
    test.mesh.set_max_waiting(5);
    let wide = JobRequest { parts: Some(100), ..on_hosts(100, 10) };
    let [first, _] = [(); 2].map(|()| test.submit(wide.clone()));
    assert!(test.refusal(wide.clone()).starts_with("the limit of 250 parts"));
    test.submit(on_hosts(100, 10));
    test.cancel(first);
    test.submit(wide);
}
