//! Launchers, their claims, lost hosts, and a server that is away.

use super::builders::{TestScheduler, on_hosts};
use crate::scheduling::JobState::{Cancelled, Failed, Finished, Held, Running, Waiting};
use crate::scheduling::topology::Host;
use crate::scheduling::{
    ClaimRequest, JobIndex, JobRequest, Launcher, Millis, OnExpiry, OutageMode, OutageRequest,
    Outcome, PartEnd, Report, SchedulerRefusal, SchedulerSettings, Work,
};

const SECOND: Millis = 1_000;

/// Two hosts of two processors, each with a launcher. Reports are awaited for a minute.
fn cluster() -> TestScheduler {
    let mut test = TestScheduler::with_hosts(vec![Host::new("a", 2), Host::new("b", 2)]);
    test.set_settings(SchedulerSettings { on_expiry: OnExpiry::Fail, ..Default::default() });
    let launcher = |host: &str| Launcher { host: Some(host.into()), ..Launcher::default() };
    test.mesh.set_launchers(vec![launcher("a"), launcher("b")]);
    test.mesh.set_host_timeout(Some(60 * SECOND));
    test
}

impl TestScheduler {
    fn claim(&mut self, index: JobIndex, part: u32) -> Result<bool, SchedulerRefusal> {
        let job = self.job(index);
        let claim =
            ClaimRequest { attempt: job.attempt, start: job.start, part, ..Default::default() };
        self.mesh.claim(index, &claim).map(|job| job.launch.has_begun())
    }

    fn begin(&mut self, request: JobRequest) -> JobIndex {
        let index = self.submit(request);
        assert_eq!(self.claim(index, 0), Ok(true));
        index
    }

    fn report(&mut self, index: JobIndex, part: u32, end: PartEnd) {
        let attempt = self.job(index).attempt;
        self.mesh.report_part(index, attempt, part, end, Report::default()).unwrap();
    }

    fn come_back_at(&mut self, now: Millis) {
        self.mesh.set_reachable_since(now);
        self.advance(now);
    }

    fn lose(&mut self, host: &str) {
        self.mesh.add_outage(&OutageRequest::of_host(host, OutageMode::Down)).unwrap();
    }
}

#[test]
fn a_job_begins_when_all_its_parts_are_claimed_and_finishes_when_all_have() {
    let mut test = cluster();
    let index = test.submit(on_hosts(4, 10 * SECOND));
    assert_eq!([0, 0, 1].map(|part| test.claim(index, part)), [Ok(false), Ok(false), Ok(true)]);
    test.report(index, 1, PartEnd::Finished);
    assert_eq!(test.job(index).state, Running);
    test.report(index, 0, PartEnd::Finished);
    assert_eq!(test.ending_of(index), (Finished, Outcome::Completed, 0));
}

#[test]
fn a_report_after_the_servers_absence_decides_the_job_and_its_dependents() {
    for (end, first_state, second_state) in
        [(PartEnd::Finished, Finished, Running), (PartEnd::Failed, Failed, Cancelled)]
    {
        let mut test = cluster();
        let first = test.begin(on_hosts(2, 5 * SECOND));
        let second = test.submit(on_hosts(2, 5 * SECOND).after(first));
        test.come_back_at(600 * SECOND);
        test.advance(659 * SECOND);
        assert_eq!([first, second].map(|index| test.job(index).state), [Running, Held]);
        test.report(first, 0, end);
        assert_eq!([first, second].map(|index| test.job(index).state), [first_state, second_state]);
        assert_eq!(test.job(first).end, 5 * SECOND);
    }
}

#[test]
fn a_report_is_awaited_for_the_timeout_and_holds_no_processors() {
    let mut test = cluster();
    let silent = test.begin(on_hosts(2, 5 * SECOND));
    test.advance(64 * SECOND);
    let whole_cluster = test.submit(on_hosts(4, 5 * SECOND));
    assert_eq!([silent, whole_cluster].map(|index| test.job(index).state), [Running; 2]);
    test.advance(65 * SECOND);
    assert_eq!(test.ending_of(silent), (Failed, Outcome::Expired, 5 * SECOND));
}

#[test]
fn jobs_whose_starts_pass_unclaimed_are_booked_again_in_their_order() {
    let mut test = cluster();
    let jobs = [(); 3].map(|()| test.submit(on_hosts(4, 10 * SECOND)));
    test.come_back_at(100 * SECOND);
    assert_eq!(test.starts(jobs), [100, 110, 120].map(|start| start * SECOND));
    assert_eq!(jobs.map(|index| test.job(index).attempt), [1; 3]);
    assert_eq!(test.mesh.totals().mean_wait(), 100_000.0);
}

#[test]
fn a_long_job_does_not_lose_its_place_to_a_short_absence() {
    for (has_follower, start) in [(true, SECOND), (false, 11 * SECOND)] {
        let mut test = cluster();
        let long = test.submit(on_hosts(4, 3_600 * SECOND).not_before(SECOND));
        if has_follower {
            test.submit(on_hosts(4, 3_600 * SECOND));
        }
        test.come_back_at(11 * SECOND);
        assert_eq!((test.job(long).state, test.job(long).start), (Running, start));
    }
}

#[test]
fn a_lost_host_fails_only_the_work_that_had_begun_there() {
    let mut test = cluster();
    let long = 3_600 * SECOND;
    let failing = test.begin(on_hosts(1, long));
    let requeued = test.begin(JobRequest { requeue: 1, ..on_hosts(1, long) });
    let elsewhere = test.begin(on_hosts(1, long));
    let unclaimed = test.submit(on_hosts(1, long));
    test.lose("a");
    assert_eq!(test.ending_of(failing), (Failed, Outcome::Outage, 0));
    assert_eq!((test.job(requeued).state, test.job(requeued).attempt), (Waiting, 2));
    assert_eq!(test.job(elsewhere).state, Running);

    test.lose("b");
    assert_eq!(test.job(elsewhere).state, Failed);
    assert_eq!(
        [requeued, unclaimed].map(|index| (test.job(index).state, test.job(index).attempt)),
        [(Held, 2), (Held, 1)]
    );
    let stale = test.mesh.report_part(requeued, 1, 0, PartEnd::Failed, Report::default());
    assert_eq!(stale, Err(SchedulerRefusal::OtherBooking { index: requeued }));
}

#[test]
fn a_command_on_a_new_host_keeps_its_time_until_the_hosts_launcher_comes() {
    let mut test = cluster();
    test.mesh.set_hosts(["a", "b", "c"].map(|name| Host::new(name, 2)).into()).unwrap();
    let on_new_host = JobRequest { only_hosts: vec!["c".into()], ..on_hosts(1, 5 * SECOND) };
    let [booking, command] = [Work::Unspecified, Work::Command]
        .map(|work| test.submit(JobRequest { work, ..on_new_host.clone() }));
    test.advance(20 * SECOND);
    assert_eq!(test.job(booking).outcome, Some(Outcome::Expired));
    assert_eq!((test.job(command).state, test.job(command).start), (Running, 20 * SECOND));
}
