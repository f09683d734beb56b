//! The model test for hosts: seeded random calls on clusters with resources, launchers, hosts that
//! die or change, and a server that is away. Some histories also have shares and loans, on hosts or on
//! a mesh. Each call is also made on a twin that is reopened from
//! stored data.

mod calls;
mod invariants;
mod ledger;
mod sharing;

use std::collections::BTreeSet;

use fastrand::Rng;
use strum::VariantArray;

use self::calls::{Call, NAMES, TICK, random_host};
use self::ledger::Ledger;
use super::builders::seed_count;
use crate::scheduling::topology::Topology;
use crate::scheduling::{
    Algorithm, ChangeKind, Job, JobLimits, JobState, Launcher, OnExpiry, Outcome, Scheduler,
    SchedulerSettings, Shares, Subject, Totals,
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
    let (jobs, outages, begun, is_sharing, recent_use, spans_of_runs) = Default::default();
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
        is_sharing,
        recent_use,
        spans_of_runs,
    }
}

fn sharing_ledger(rng: &mut Rng) -> Ledger {
    let ledger = random_ledger(rng, Algorithm::Flexible);
    let shares =
        [("ada", rng.u32(1..6)), ("*", rng.u32(2..8))].map(|(name, share)| (name.into(), share));
    let limits =
        JobLimits { max_duration: rng.bool().then_some(100 * TICK), ..ledger.settings.limits };
    let (shares, eviction_notice) =
        (Shares::new(shares.into_iter().take(rng.usize(..4))), TICK * rng.u64(1..4));
    let settings = SchedulerSettings { shares, eviction_notice, limits, ..ledger.settings };
    Ledger { settings, is_sharing: true, ..ledger }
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
    let dry_run = match call {
        Call::Submit(request) => {
            Some(scheduler.dry_run_with_ended(request, &ledger.ended()).map(Some))
        }
        _ => None,
    };
    let answer = call.apply_to(scheduler, ledger);
    let changes = scheduler.take_changes();
    assert_eq!((&call.apply_to(&mut twin, ledger), &twin.take_changes()), (&answer, &changes));
    assert!(answer.is_ok() || changes.is_empty());
    assert!(dry_run.is_none_or(|dry_run| dry_run == answer), "{answer:?}");
    if let &Call::Return(now) = call {
        ledger.reachable_since = now;
    }
    if let (Call::Submit(_), Ok(Some(job)), false) = (call, &answer, ledger.is_sharing) {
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
                ledger.recent_use.extend(
                    scheduler
                        .recent_use(&job.request.owner)
                        .map(|used| (job.request.owner.clone(), used)),
                );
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
    if ledger.is_sharing { ledger.check_sharing() } else { ledger.check() }
}

/// Plays histories, and returns the kinds of change and the outcomes that none of them had.
fn play_histories(new_ledger: fn(&mut Rng) -> Ledger) -> Vec<String> {
    let mut seen = BTreeSet::new();
    for seed in 0..seed_count() {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let mut ledger = new_ledger(&mut rng);
        let mut scheduler = ledger.reopen();
        for _ in 0..200 {
            let call = Call::random(&mut rng, &ledger);
            play(&call, &mut scheduler, &mut ledger, &mut seen);
        }
    }
    let outcomes = Outcome::VARIANTS.iter().map(|outcome| format!("outcome {outcome}"));
    let all = ChangeKind::VARIANTS.iter().map(ToString::to_string).chain(outcomes);
    all.chain(["a requeue".to_owned()]).filter(|name| !seen.contains(name)).collect()
}

const CHANGES_OF_LOANS: [&str; 4] = ["evicting", "evicted", "secured", "overrun"];

#[test]
fn backfill_on_hosts_is_sound() {
    assert_eq!(play_histories(|rng| random_ledger(rng, Algorithm::Backfill)), CHANGES_OF_LOANS);
}

#[test]
fn flexible_on_hosts_is_sound() {
    assert_eq!(play_histories(|rng| random_ledger(rng, Algorithm::Flexible)), CHANGES_OF_LOANS);
}

#[test]
fn borrowing_on_hosts_is_sound() {
    assert_eq!(play_histories(sharing_ledger), [""; 0]);
}

#[test]
fn borrowing_on_a_mesh_is_sound() {
    let on_a_mesh = |rng: &mut Rng| {
        let cluster = Topology::open(&[rng.u32(3..=5), rng.u32(3..=4)]).expect("a mesh");
        Ledger {
            cluster,
            launchers: Vec::from_iter(rng.bool().then(Launcher::default)),
            ..sharing_ledger(rng)
        }
    };
    assert_eq!(play_histories(on_a_mesh), ["part-finished"]);
}
