//! Small inputs that other packers get wrong.

use super::{bins, new_packer, pack, sides, with_rotate, with_rules};
use crate::packing::{Config, Fraction, Item, Refusal, Rotate, Rules, Stats};

fn packed_stats<const N: usize>(config: Config, sizes: &[[u64; N]]) -> Stats {
    pack(config, sizes.iter().map(|size| Item::new(sides(size)))).0.stats()
}

fn bins_and_x_positions(config: Config, items: Vec<Item>) -> Vec<(u64, u64)> {
    let mut positions: Vec<_> =
        pack(config, items).1.iter().map(|(_, placed)| (placed.bin, placed.position[0])).collect();
    positions.sort_unstable();
    positions
}

#[test]
fn the_last_row_of_a_bin_is_used() {
    assert_eq!(packed_stats(bins(&[10, 10]), &[[10, 6], [10, 4]]).used, 1);
}

#[test]
fn refusals_leave_no_trace() {
    let mut packer = new_packer(bins(&[10, 10]));
    assert_eq!(packer.place(&Item::new([11, 1])), Err(Refusal::TooLarge { axis: 0, limit: 10 }));
    assert_eq!(packer.place(&Item::new([0, 5])), Err(Refusal::ZeroSide { axis: 0 }));
    assert_eq!(packer.stats(), Stats::default());
    let placement = packer.place(&Item::new([10, 10])).unwrap();
    assert_eq!((placement.bin, placement.position), (0, sides(&[0, 0])));
}

#[test]
fn a_full_height_item_leaves_the_rest_usable() {
    assert_eq!(packed_stats(bins(&[1000, 1000]), &[[100, 1000], [900, 200]]).used, 1);
}

#[test]
fn three_thirds_fill_a_bin_on_the_finest_grid() {
    let tenth = 100_000_000_000;
    let placed = bins_and_x_positions(
        bins(&[3 * tenth, 10 * tenth]),
        vec![Item::new([tenth, 10 * tenth]); 3],
    );
    assert_eq!(placed, [(0, 0), (0, tenth), (0, 2 * tenth)]);
}

#[test]
fn boxes_fill_a_cube_exactly() {
    let stats = packed_stats(bins(&[3; 3]), &[[3, 3, 2], [3, 2, 1], [3, 1, 1]]);
    assert_eq!((stats.used, stats.fill), (1, 1.0));
}

#[test]
fn equal_boxes_tile() {
    assert_eq!(packed_stats(bins(&[4500, 1250, 900]), &[[2250, 625, 450]; 8]).used, 1);
}

#[test]
fn a_large_volume_does_not_overflow() {
    assert_eq!(packed_stats(bins(&[2000; 3]), &[[2000, 2000, 1000]]).fill, 0.5);
}

#[test]
fn the_first_orientation_does_not_spoil_the_tiling() {
    assert_eq!(
        packed_stats(with_rotate(bins(&[90, 40, 30]), Rotate::Any), &[[40, 30, 30]; 3]).used,
        1
    );
}

#[test]
fn a_rotated_item_is_reported_as_placed() {
    let (sheet, plank) = (bins(&[200, 900]), Item::new([210, 70]));
    let (_, log) = pack(with_rotate(sheet, Rotate::Any), [plank; 4]);
    assert!(log.iter().all(|(_, placed)| (placed.bin, placed.size) == (0, sides(&[70, 210]))));
    let refusal = new_packer(sheet).decide(&plank);
    assert_eq!(refusal, Err(Refusal::TooLarge { axis: 0, limit: 200 }));
}

#[test]
fn the_gap_counts_once() {
    let config = with_rules(bins(&[21, 10]), Rules { gap: 1, ..Rules::default() });
    assert_eq!(bins_and_x_positions(config, vec![Item::new([10, 10]); 2]), [(0, 0), (0, 11)]);
}

#[test]
fn weight_opens_a_second_bin() {
    let config = with_rules(bins(&[10; 3]), Rules { max_weight: Some(10), ..Rules::default() });
    assert_eq!(pack(config, [Item { weight: Some(6), ..Item::new([1; 3]) }; 2]).0.stats().used, 2);
}

#[test]
fn nothing_floats_or_slides_underneath() {
    let config =
        with_rules(bins(&[10; 3]), Rules { support: Fraction::new(3, 4), ..Rules::default() });
    assert_eq!(packed_stats(config, &[[2, 2, 5], [10, 10, 2]]).used, 2);
}

#[test]
fn a_smaller_item_may_follow_one_with_no_room() {
    let config = with_rules(bins(&[10, 10]), Rules { max_bins: Some(1), ..Rules::default() });
    let mut packer = new_packer(config);
    let refusals = [[10, 9], [5, 5], [10, 1]].map(|size| packer.place(&Item::new(size)).err());
    assert_eq!(refusals, [None, Some(Refusal::NoRoom), None]);
}

#[test]
fn a_few_lengths_share_a_bin_even_if_that_leaves_a_sliver() {
    assert_eq!(packed_stats(bins(&[100]), &[[50], [40], [45], [48]]).used, 2);
}
