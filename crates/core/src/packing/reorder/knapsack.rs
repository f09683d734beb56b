//! Solves a small knapsack problem exactly: it finds the most valuable set of lengths that fits in
//! one bin.

use crate::packing::work;

/// Only this many items, from the front of the list, are considered. That bounds the number of
/// subsets.
const MAX_ITEMS: usize = 12;
const _: () = assert!(MAX_ITEMS <= u32::BITS as usize, "a subset has a bit for each item");

#[derive(Clone, Copy, Default)]
struct Subset {
    members: u32,
    worth: f32,
}

/// Moves the best subset of `items` to the front. `length_and_worth` describes an item. Of equally
/// good subsets, it takes the subset with the earlier items.
pub fn put_best_first(
    items: &mut [usize],
    room: u64,
    length_and_worth: impl Fn(usize) -> (u64, f32),
) {
    let candidates: Vec<_> =
        items.iter().take(MAX_ITEMS).map(|&item| length_and_worth(item)).collect();
    let mut best = Subset::default();
    extend(Subset::default(), &candidates, 0, room, &mut best);
    let members = (0..candidates.len()).filter(|member| best.members >> member & 1 == 1);
    members.enumerate().for_each(|(front, member)| items[front..=member].rotate_right(1));
}

/// Tries `chosen`, and every way to extend it with the candidates from index `first` on.
fn extend(chosen: Subset, candidates: &[(u64, f32)], first: usize, room: u64, best: &mut Subset) {
    if chosen.worth > best.worth {
        *best = chosen;
    }
    work::add(3 + candidates.len() - first);
    for (next, &(length, worth)) in candidates.iter().enumerate().skip(first) {
        if length <= room {
            let larger =
                Subset { members: chosen.members | 1 << next, worth: chosen.worth + worth };
            extend(larger, candidates, next + 1, room - length, best);
        }
    }
}
