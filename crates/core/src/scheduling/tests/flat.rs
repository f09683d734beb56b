//! The flat scheduler of `mesh` agrees with the scheduler that it wraps, and reopens from its own
//! types.

use std::collections::{BTreeMap, HashSet};

use fastrand::Rng;

use super::cases::{job, mesh, outage};
use crate::mesh::{ChangeKind, JobRequest, JobState, Refusal, Scheduler, Subject};

fn random_call(rng: &mut Rng, mesh: &mut Scheduler) -> Result<(), Refusal> {
    let (now, live) = (mesh.now(), Vec::from_iter(mesh.jobs().map(|job| job.index)));
    let index = rng.choice(live).unwrap_or(0);
    match rng.u32(..12) {
        0..4 => {
            let request = job(rng.u32(1..=3), rng.u32(1..=2), rng.u64(1..30));
            mesh.submit(&JobRequest { movable: rng.bool(), ..request }).map(drop)
        }
        4 => mesh.finish(index).map(drop),
        5 => mesh.cancel(index).map(drop),
        6 => mesh.extend(index, rng.u64(1..40)).map(drop),
        7 => mesh
            .add_outage(&outage(Some(now + rng.u64(..9)), Some(now + rng.u64(..30)), rng.bool()))
            .map(drop),
        8 => mesh.remove_outage(mesh.totals().outages.saturating_sub(1)).map(drop),
        _ => mesh.advance(now + rng.u64(..15)),
    }
}

#[test]
fn a_schedule_that_is_reopened_from_its_changes_goes_on_the_same() {
    let (mut mesh, mut kinds) = (mesh(3, 2), HashSet::new());
    let (mut jobs, mut outages) = (BTreeMap::new(), BTreeMap::new());
    for seed in 0..1_000 {
        let stored = (jobs.values().copied(), outages.values().copied());
        let mut twin =
            Scheduler::restore(mesh.size(), mesh.now(), mesh.totals(), stored.0, stored.1).unwrap();
        let [answer, twin_answer] = [&mut mesh, &mut twin].map(|scheduler| {
            (random_call(&mut Rng::with_seed(seed), scheduler), scheduler.take_changes())
        });
        assert_eq!(answer, twin_answer);
        mesh.check();
        for change in answer.1 {
            assert_eq!(change.kind.name().parse(), Ok(change.kind));
            kinds.insert(change.kind);
            match change.what {
                Subject::Job(job) => _ = jobs.insert(job.index, job),
                Subject::Outage(outage) => _ = outages.insert(outage.index, outage),
            }
        }
        jobs.retain(|_, job| job.state.is_live());
    }
    assert_eq!(kinds.len(), 12, "every kind of change was met: {kinds:?}");
}

#[test]
fn the_released_names_stay() {
    let states = r#""held" is not one of waiting, running, finished, cancelled, failed"#;
    assert_eq!("held".parse::<JobState>().unwrap_err().to_string(), states);
    let kinds = "\"\" is not one of submitted, started, finished, cancelled, extended, moved, rebooked, \
                 promise-broken, cut-short, failed, outage-added, outage-removed";
    assert_eq!("".parse::<ChangeKind>().unwrap_err().to_string(), kinds);
}
