//! Orders changes so that no job is shown on processors that another job has not left yet.

use std::collections::BTreeSet;

use crate::scheduling::topology::Topology;
use crate::scheduling::{ChangeKind, Job};

/// The most pairs of regions that are compared. A comparison costs about one step of the timeline,
/// so ordering the changes costs less than the rebooking that made them.
const MAX_COMPARISONS: usize = 10_000_000;

/// A job before and after a draft.
pub(super) struct Revision {
    pub kind: ChangeKind,
    pub before: Option<Job>,
    pub after: Job,
}

/// Orders revisions, and pairs each with the value for `Change::with_next`. A revision must come
/// after those that free the room it takes, and otherwise the given order is kept. Revisions that
/// depend on each other in a cycle, and the revisions that depend on those, come last as one group.
pub(super) fn in_safe_order(revisions: Vec<Revision>, mesh: &Topology) -> Vec<(Revision, bool)> {
    let order = match revisions.len() {
        0 | 1 => return revisions.into_iter().map(|revision| (revision, false)).collect(),
        _ => {
            find_takers(&revisions, mesh).map_or_else(Vec::new, |takers| topological_order(&takers))
        }
    };
    let mut remaining: Vec<_> = revisions.into_iter().map(Some).collect();
    let independent = order.into_iter().filter_map(|position| remaining[position].take());
    let mut ordered: Vec<_> = independent.map(|revision| (revision, false)).collect();
    ordered.extend(remaining.into_iter().flatten().map(|revision| (revision, true)));
    if let Some((_, with_next)) = ordered.last_mut() {
        *with_next = false;
    }
    ordered
}

/// Returns for each revision the other revisions that take some of its old room, or `None` if
/// finding them is too much work.
fn find_takers(revisions: &[Revision], mesh: &Topology) -> Option<Vec<Vec<usize>>> {
    let mut reservations: Vec<(&Job, usize, bool)> = Vec::new();
    for (position, Revision { before, after, .. }) in revisions.iter().enumerate() {
        reservations.extend(before.iter().map(|before| (before, position, false)));
        reservations.push((after, position, true));
    }
    reservations.retain(|(job, ..)| job.has_reservation());
    reservations.sort_by_key(|(job, ..)| job.start);

    let mut takers = vec![Vec::new(); revisions.len()];
    // The old reservations and the new reservations that have begun by the sweep's current time.
    let mut begun: [Vec<(&Job, usize)>; 2] = Default::default();
    let mut comparisons = 0;
    for (job, position, is_new) in reservations {
        let others = &mut begun[usize::from(!is_new)];
        others.retain(|(other, _)| other.end > job.start);
        for &(other, other_position) in others.iter().filter(|other| other.1 != position) {
            comparisons += job.areas.len() * other.areas.len();
            if comparisons > MAX_COMPARISONS {
                return None;
            }
            if mesh.any_overlap(&job.areas, &other.areas) {
                let (leaver, taker) =
                    if is_new { (other_position, position) } else { (position, other_position) };
                takers[leaver].push(taker);
            }
        }
        begun[usize::from(is_new)].push((job, position));
    }
    Some(takers)
}

/// Sorts topologically, always taking the lowest position that is ready. Positions in or after a
/// cycle are left out.
fn topological_order(takers: &[Vec<usize>]) -> Vec<usize> {
    let mut leavers_awaited = vec![0_usize; takers.len()];
    takers.iter().flatten().for_each(|&taker| leavers_awaited[taker] += 1);
    let mut ready: BTreeSet<_> =
        (0..takers.len()).filter(|&position| leavers_awaited[position] == 0).collect();
    let mut order = Vec::new();
    while let Some(position) = ready.pop_first() {
        order.push(position);
        for &taker in &takers[position] {
            leavers_awaited[taker] -= 1;
            if leavers_awaited[taker] == 0 {
                ready.insert(taker);
            }
        }
    }
    order
}
