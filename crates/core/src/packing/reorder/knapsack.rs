//! The most worth that fits in one length. Lengths alone need no geometry, so this can be exact.

use crate::packing::work;

/// Only the first this many items are chosen among, which bounds the subsets to look at.
const MAX_ITEMS: usize = 12;
const _: () = assert!(MAX_ITEMS <= u32::BITS as usize, "a subset has a bit for each item");

#[derive(Clone, Copy, Default)]
struct Subset {
    members: u32,
    worth: f32,
}

/// Moves the best subset of `items` to the front. `offer` gives an item's length and worth.
/// Of equal subsets it takes the one with the earlier items.
pub fn put_best_first(items: &mut [usize], room: u64, offer: impl Fn(usize) -> (u64, f32)) {
    let offers: Vec<_> = items.iter().take(MAX_ITEMS).map(|&item| offer(item)).collect();
    let mut best = Subset::default();
    extend(Subset::default(), &offers, 0, room, &mut best);
    let members = (0..offers.len()).filter(|member| best.members >> member & 1 == 1);
    members.enumerate().for_each(|(front, member)| items[front..=member].rotate_right(1));
}

/// Tries `chosen`, and all that the offers from `first` on can add to it.
fn extend(chosen: Subset, offers: &[(u64, f32)], first: usize, room: u64, best: &mut Subset) {
    if chosen.worth > best.worth {
        *best = chosen;
    }
    work::add(3 + offers.len() - first);
    for (next, &(length, worth)) in offers.iter().enumerate().skip(first) {
        if length <= room {
            let larger =
                Subset { members: chosen.members | 1 << next, worth: chosen.worth + worth };
            extend(larger, offers, next + 1, room - length, best);
        }
    }
}
