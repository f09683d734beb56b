//! The model test for hosts: seeded random calls on clusters with resources, launchers, hosts that
//! die or change, and a server that is away. Each call is also made on a twin that is reopened from
//! stored data.

mod calls;
mod invariants;
mod ledger;

use std::collections::BTreeSet;

use fastrand::Rng;
use strum::VariantArray;

use self::calls::{Call, NAMES, TICK, random_host};
use self::ledger::Ledger;
use super::builders::seed_count;
use crate::scheduling::topology::Topology;
use crate::scheduling::{
    Algorithm, ChangeKind, Job, JobLimits, JobState, Launcher, OnExpiry, Outcome, Scheduler,
    SchedulerSettings, Subject, Totals,
};

fn random_ledger(rng: &mut Rng, algorithm: Algorithm) -> Ledger {
    let rows = NAMES[..rng.usize(2..5)].iter().map(|name| Some(random_host(rng, name))).collect();
    let settings = SchedulerSettings {
        algorithm,
        slack: if algorithm == Algorithm::Flexible && rng.bool() {
            TICK * rng.u64(..30)
        } else {
            0
        },
        on_expiry: if rng.bool() { OnExpiry::Fail } else { OnExpiry::Finish },
        limits: JobLimits {
            max_processors_per_owner: (rng.u32(..4) == 0).then(|| rng.u32(6..12)),
            ..JobLimits::default()
        },
        ..SchedulerSettings::default()
    };
    let launchers = NAMES[rng.usize(..6)..].iter().map(|&name| Launcher {
        host: Some(name.into()),
        needs_command: rng.bool(),
        ..Launcher::default()
    });
    let (jobs, outages, begun) = Default::default();
    Ledger {
        cluster: Topology::of_hosts(rows).expect("a cluster"),
        settings,
        launchers: launchers.collect(),
        timeout: TICK * 10,
        reachable_since: 0,
        now: 0,
        jobs,
        outages,
        totals: Totals::since(0),
        begun,
    }
}

/// Checks that a new job gets the earliest start that has room, or an earlier one if others may move.
fn check_submit(ledger: &Ledger, job: &Job) {
    let request = &job.request;
    let is_large =
        |(_, host)| !ledger::allows(request, host) || host.processors < request.demand.processors();
    assert_eq!(
        job.terms.takes_whole_hosts,
        request.parts.is_none() && ledger.hosts().iter().all(is_large)
    );
    if ledger.settings.limits.max_processors_per_owner.is_some() || request.force {
        return;
    }
    let earliest = ledger.earliest(request, job.terms.takes_whole_hosts, 0);
    let start = (job.state != JobState::Held).then_some(job.start);
    let has_displaced =
        ledger.settings.algorithm == Algorithm::Flexible && start.is_some() && start < earliest;
    assert!(start == earliest || has_displaced, "{job:?} could start at {earliest:?}");
}

fn play(call: &Call, scheduler: &mut Scheduler, ledger: &mut Ledger, seen: &mut BTreeSet<String>) {
    let mut twin = ledger.reopen();
    let answer = call.apply_to(scheduler, ledger);
    let changes = scheduler.take_changes();
    assert_eq!((&call.apply_to(&mut twin, ledger), &twin.take_changes()), (&answer, &changes));
    assert!(answer.is_ok() || changes.is_empty());
    if let &Call::Return(now) = call {
        ledger.reachable_since = now;
    }
    if let (Call::Submit(_), Ok(Some(job))) = (call, &answer) {
        let first = changes.iter().find_map(|change| match &change.subject {
            Subject::Job(first) if first.index == job.index => Some(first),
            _ => None,
        });
        check_submit(ledger, first.expect("its submit"));
    }
    for change in &changes {
        assert!(change.at >= std::mem::replace(&mut ledger.now, change.at), "{change:?}");
        seen.insert(change.kind.to_string());
        match &change.subject {
            Subject::Outage(outage) => _ = ledger.outages.insert(outage.index, outage.clone()),
            Subject::Job(job) => {
                if change.kind != ChangeKind::Submitted {
                    ledger.check_change(call, change, job);
                }
                seen.extend(job.outcome.map(|outcome| format!("outcome {outcome}")));
                seen.extend((job.attempt > 1).then(|| "a requeue".to_owned()));
                ledger.jobs.insert(job.index, job.clone());
            }
        }
    }
    (ledger.cluster, ledger.now, ledger.totals) =
        (scheduler.topology().clone(), scheduler.now(), scheduler.totals());
    scheduler.check();
    assert!(
        scheduler.jobs().eq(ledger.live_jobs()) && scheduler.outages().eq(ledger.live_outages())
    );
    ledger.check();
}

fn play_histories(algorithm: Algorithm) {
    let mut seen = BTreeSet::new();
    for seed in 0..seed_count() {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let mut ledger = random_ledger(&mut rng, algorithm);
        let mut scheduler = ledger.reopen();
        for _ in 0..200 {
            let call = Call::random(&mut rng, &ledger);
            play(&call, &mut scheduler, &mut ledger, &mut seen);
        }
    }
    assert_eq!(seen.len(), ChangeKind::VARIANTS.len() + Outcome::VARIANTS.len() + 1, "{seen:?}");
}

#[test]
fn backfill_on_hosts_is_sound() {
    play_histories(Algorithm::Backfill);
}

#[test]
fn flexible_on_hosts_is_sound() {
    play_histories(Algorithm::Flexible);
}
