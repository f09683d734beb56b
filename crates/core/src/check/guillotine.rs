//! Checks that edge-to-edge cuts separate the items of a bin.
//!
//! The check looks for a cut from all four edges at once, and so finds a cut in a time that depends
//! only on the smaller of the two parts. That makes O(n log² n) in all.

use std::collections::BTreeSet;

use super::hierarchy::Block;

/// The blocks of one piece, sorted as seen from each of the four edges. An entry is a block's
/// start, its end, and its index in the slice of blocks.
type SortedBlocks = [BTreeSet<(i128, i128, usize)>; 4];

/// Looks for a group of items that no cut as wide as `gap` separates, and returns the largest
/// `Block::index` in that group.
pub fn find_inseparable(blocks: &[Block], gap: u64) -> Option<usize> {
    let seen_from = |edge: usize, slice_index: usize| {
        let block = &blocks[slice_index];
        let [low, high] = [block.low, block.high].map(|corner| i128::from(corner[edge / 2]));
        if edge.is_multiple_of(2) { (low, high, slice_index) } else { (-high, -low, slice_index) }
    };
    let piece_of = |slice_indexes: &[usize]| -> SortedBlocks {
        [0, 1, 2, 3].map(|edge| {
            slice_indexes.iter().map(|&slice_index| seen_from(edge, slice_index)).collect()
        })
    };
    let mut pieces = vec![piece_of(&Vec::from_iter(0..blocks.len()))];
    while let Some(mut piece) = pieces.pop() {
        if piece[0].len() < 2 {
            continue;
        }
        let Some(cut_off) = smallest_cut_off(&piece, gap) else {
            return piece[0].iter().map(|&(.., slice_index)| blocks[slice_index].index).max();
        };
        for (edge, order) in piece.iter_mut().enumerate() {
            cut_off.iter().for_each(|&slice_index| _ = order.remove(&seen_from(edge, slice_index)));
        }
        pieces.extend([piece, piece_of(&cut_off)]);
    }
    None
}

/// Finds the cut that takes the fewest blocks off `piece`, and returns their indexes in the slice
/// of blocks.
fn smallest_cut_off(piece: &SortedBlocks, gap: u64) -> Option<Vec<usize>> {
    let mut walks = piece.each_ref().map(|order| (order.iter(), i128::MIN));
    for count in 0..piece[0].len() {
        for (edge, (order, reach)) in walks.iter_mut().enumerate() {
            let &(start, end, _) = order.next()?;
            if count > 0 && start >= *reach + i128::from(gap) {
                return Some(
                    piece[edge].iter().take(count).map(|&(.., slice_index)| slice_index).collect(),
                );
            }
            *reach = end.max(*reach);
        }
    }
    None
}
