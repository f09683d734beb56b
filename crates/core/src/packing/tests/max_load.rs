//! Boxes with a `max_load`.

use fastrand::Rng;

use super::reopening::reopen;
use super::reorder::reorder;
use super::{Log, bins, new_packer, pack, with_rotate, with_rules};
use crate::packing::{
    Config, Fraction, Item, MAX_SIDE, PlacedBy, Placement, Refusal, Rotate, Rules,
};

fn stacking_config(bin: [u64; 3]) -> Config {
    with_rules(bins(&bin), Rules { support: Fraction::new(3, 4), ..Rules::default() })
}

fn carton(size: [u64; 3], weight: u64, max_load: Option<u64>) -> Item {
    Item { weight: Some(weight), max_load, ..Item::new(size) }
}

fn stored(item: Item, position: [u64; 3]) -> (Item, Placement) {
    (item, Placement::new(0, position.into(), item.size, PlacedBy::Heuristic))
}

#[test]
fn a_limit_counts_every_box_above() {
    let bins_for = |max_load| {
        let items =
            [carton([1; 3], 9, Some(max_load)), carton([1; 3], 4, None), carton([1; 3], 6, None)];
        pack(stacking_config([1, 1, 9]), items)
            .1
            .iter()
            .map(|(_, placed)| placed.bin)
            .collect::<Vec<_>>()
    };
    assert_eq!([10, 9, 3].map(bins_for), [[0, 0, 0], [0, 0, 1], [0, 1, 1]]);
}

#[test]
fn nothing_touches_the_top_of_a_box_that_bears_nothing() {
    let items = [carton([1; 3], 1, Some(0)), carton([1; 3], 0, None)];
    assert_eq!(pack(stacking_config([1, 1, 9]), items).0.stats().used, 2);
}

#[test]
fn a_bridge_shares_its_weight_by_contact_area_exactly() {
    for step in [1, MAX_SIDE / 37] {
        let can_bridge_carry = |weight| {
            let pillar = |x, width, max_load| {
                stored(carton([width * step, step, 1], 1, Some(max_load)), [x * step, 0, 0])
            };
            let pillars = [pillar(0, 17, 17_000_000), pillar(17, 20, 30_000_000)];
            let packer = reopen(&new_packer(stacking_config([37 * step, step, 2])), &pillars);
            packer.decide(&carton([37 * step, step, 1], weight, None)).unwrap().bin == 0
        };
        assert_eq!([37_000_000, 37_000_001].map(can_bridge_carry), [true, false]);
    }
}

#[test]
fn weight_that_spreads_and_meets_again_is_counted_once() {
    let mut log = vec![stored(carton([17, 1, 1], 1, Some(1)), [0; 3])];
    log.extend((0..17).map(|x| stored(carton([1; 3], 0, None), [x, 0, 1])));
    let packer = reopen(&new_packer(stacking_config([17, 1, 3])), &log);
    assert_eq!(
        [1, 2].map(|weight| packer.decide(&carton([17, 1, 1], weight, None)).unwrap().bin),
        [0, 1]
    );
}

#[test]
fn a_max_load_needs_support_and_makes_every_later_item_need_a_weight() {
    let (limited, unweighed) = (carton([1; 3], 1, Some(5)), Item::new([1; 3]));
    assert_eq!(new_packer(bins(&[9; 3])).decide(&limited), Err(Refusal::MaxLoadWithoutSupport));
    let (mut packer, mut log) = pack(stacking_config([9; 3]), [unweighed]);
    assert_eq!(
        packer.decide(&Item { weight: None, ..limited }),
        Err(Refusal::MaxLoadWithoutWeight)
    );
    let results = reorder(&mut packer, &mut log, &[unweighed, limited]);
    assert_eq!(results, [Err(Refusal::MaxLoadWithoutWeight), Ok(())]);
    assert_eq!(packer.decide(&unweighed), Err(Refusal::MaxLoadWithoutWeight));
}

#[test]
fn equal_cases_are_stacked_as_high_as_they_bear_in_a_pallet_and_in_a_container() {
    for (bin, in_a_layer) in [([12, 8, 20], 8), ([60, 8, 20], 40)] {
        let items = vec![carton([3, 4, 2], 10, Some(30)); 2 * 4 * in_a_layer];
        assert_eq!(pack(stacking_config(bin), items).0.stats().used, 2, "{bin:?}");
    }
}

#[test]
fn a_whole_list_has_the_strong_boxes_at_the_bottom() {
    let items = [0, 10, 20, 30].map(|max_load| carton([4, 4, 1], 10, Some(max_load)));
    assert_eq!(pack(stacking_config([4; 3]), items).0.stats().used, 3);
    let (mut packer, mut log) = (new_packer(stacking_config([4; 3])), Log::new());
    reorder(&mut packer, &mut log, &items);
    assert_eq!(
        log.iter().map(|(item, _)| item.max_load.unwrap()).collect::<Vec<_>>(),
        [30, 20, 10, 0]
    );
    assert_eq!(packer.stats().used, 1);
}

#[test]
fn a_list_that_fits_one_pallet_in_whole_layers_takes_one_pallet() {
    let kinds = [
        (9, [80, 53, 60], 184, 1200),
        (8, [80, 60, 40], 152, 900),
        (12, [80, 40, 40], 115, 1500),
        (4, [120, 80, 50], 120, 600),
        (8, [60, 40, 50], 42, 150),
        (2, [120, 60, 40], 75, 0),
        (3, [80, 60, 50], 16, 0),
    ];
    let items = kinds
        .map(|(count, size, weight, max_load)| vec![carton(size, weight, Some(max_load)); count]);
    let mut packer = new_packer(with_rotate(stacking_config([240, 160, 280]), Rotate::Upright));
    reorder(&mut packer, &mut Log::new(), &items.concat());
    assert_eq!(packer.stats().used, 1);
}

#[test]
fn tops_that_bear_too_little_do_not_hide_those_that_bear_enough() {
    let random = &mut Rng::with_seed(0);
    let weak = (0..300).map(|_| carton([10, 10, random.u64(1..=5)], 50, Some(1)));
    let items: Vec<_> =
        weak.chain([carton([10, 10, 1], 50, None), carton([9, 9, 1], 50, None)]).collect();
    assert_eq!(pack(stacking_config([10; 3]), items).0.stats().used, 301);
}

#[test]
fn only_the_newest_512_bins_are_searched_unless_the_bins_are_limited() {
    let (half, whole) = (carton([10, 10, 5], 1, Some(9)), carton([10; 3], 1, Some(9)));
    let bin_of_last = |config: Config, later_bins: usize| {
        let (_, log) = pack(config, [vec![half], vec![whole; later_bins], vec![half]].concat());
        log[later_bins + 1].1.bin
    };
    let config = stacking_config([10; 3]);
    assert_eq!(bin_of_last(config, 511), 0);
    assert_eq!(bin_of_last(config, 512), 513);
    assert_eq!(bin_of_last(with_rules(config, config.rules.with_max_bins(513)), 512), 0);
}

#[test]
fn a_late_first_limit_also_leaves_only_the_newest_512_bins() {
    let (half, whole) = (carton([10, 10, 5], 1, None), carton([10; 3], 1, None));
    let bin_of_last = |max_load| {
        let items = [vec![half], vec![whole; 600], vec![Item { max_load, ..whole }, half]];
        pack(stacking_config([10; 3]), items.concat()).1[602].1.bin
    };
    assert_eq!([None, Some(9)].map(bin_of_last), [0, 602]);
}
