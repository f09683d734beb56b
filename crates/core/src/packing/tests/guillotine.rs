//! The rule `guillotine`, and the list of cuts.

use fastrand::Rng;

use super::reopening::reopen;
use super::reorder::{list, reorder};
use super::rules::fits_somewhere;
use super::{Log, assert_valid, bins, new_packer, pack, random, with_rules};
use crate::packing::{
    Config, CuttingError, CuttingPlan, Item, MAX_CUT_ITEMS, PackerSettings, Piece, PlacedBy,
    Placement, Rotate, Rules,
};

fn guillotine_config(sheet: [u64; 2], rules: Rules) -> Config {
    with_rules(bins(&sheet), rules.with_guillotine(true))
}

/// Follows each bin's cuts as a saw would, and asserts that they leave exactly the items and the
/// offcuts.
fn assert_cut_out(settings: &PackerSettings, log: &Log) {
    let to_pair = |sides: &[u64]| [sides[0], sides[1]];
    let (sheet, gap) = (to_pair(&settings.container.max_sides()), settings.rules.gap);
    for bin in 0..=log.iter().map(|(_, placed)| placed.bin).max().unwrap() {
        let in_bin = log.iter().map(|&(_, placed)| placed).filter(|placed| placed.bin == bin);
        let items: Vec<_> = in_bin
            .clone()
            .map(|at| Piece { position: to_pair(&at.position), size: to_pair(&at.size) })
            .collect();
        let plan = settings.cutting_plan(in_bin).unwrap();
        let mut loose_pieces = vec![Piece { position: [0, 0], size: sheet }];
        for cut in &plan.cuts {
            let found = loose_pieces.iter().position(|&piece| piece == cut.piece);
            loose_pieces.swap_remove(found.unwrap());
            let ([before, after], [from, to]) = (cut.halves(), cut.ends());
            assert_eq!(to[1 - cut.axis] - from[1 - cut.axis], cut.piece.size[1 - cut.axis]);
            let only_trims = before.area() == 0 || after.area() == 0;
            assert!(cut.width == gap || cut.width < gap && only_trims, "{cut:?}");
            loose_pieces.extend([before, after].into_iter().filter(|piece| piece.area() > 0));
        }
        let mut expected = [items, plan.offcuts].concat();
        [&mut expected, &mut loose_pieces]
            .into_iter()
            .for_each(|pieces| pieces.sort_by_key(|piece| piece.position));
        assert_eq!(loose_pieces, expected);
    }
}

#[test]
fn the_cuts_of_every_algorithm_free_every_item() {
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let mut container = random::container(random, 1);
        container.rules.guillotine = true;
        let mut all_settings = random::algorithms(random, &container);
        container.rules.gap = random.u64(1..=container.container.max_size()[0] / 5);
        container.rules.rotate = Rotate::Any;
        all_settings.push(container);
        for settings in all_settings {
            assert_cut_out(
                &settings,
                &pack(settings.clone(), random::items(random, &settings, 120)).1,
            );
        }
    }
}

#[test]
fn the_first_cut_leaves_the_largest_offcut() {
    let plan = |size| {
        CuttingPlan::new(Piece::new([0; 2], [2440, 1220]), 3, &[Piece { position: [0, 0], size }])
            .unwrap()
    };
    assert_eq!(plan([600, 400]).offcuts[0].size, [1837, 1220]);
    assert_eq!(plan([2000, 400]).offcuts[0].size, [2440, 817]);
    assert_eq!(plan([2440, 1220]).cuts, []);
}

#[test]
fn placements_that_have_no_cutting_plan_are_refused_with_the_cause() {
    use CuttingError::*;

    let settings = PackerSettings::from(guillotine_config([10, 10], Rules::default().with_gap(1)));
    let at = |bin, x| Placement::new(bin, [x, 0].into(), [4, 4].into(), PlacedBy::Heuristic);
    let error = |placements: &[Placement]| settings.cutting_plan(placements.to_vec()).err();
    assert_eq!(error(&[at(0, 0), at(0, 5)]), None);
    assert_eq!(error(&[at(0, 0), at(0, 4)]), Some(Inseparable));
    assert_eq!(error(&[at(0, 0); MAX_CUT_ITEMS + 1]), Some(TooManyItems));
    let of_stock = at(0, 0).with_stock(Some(0));
    for placements in [&[][..], &[at(0, 0), at(1, 5)], &[at(0, 7)], &[at(0, u64::MAX)], &[of_stock]]
    {
        assert_eq!(error(placements), Some(NotOneBin), "{placements:?}");
    }
    assert_eq!(PackerSettings::from(bins(&[10, 10])).cutting_plan([at(0, 0)]), Err(NotGuillotine));
}

#[test]
fn no_cut_is_decided_before_it_must_be() {
    // After the first item, one of these sizes needs the first cut along x, and the other needs it
    // along y.
    for second in [[10, 6], [6, 10]] {
        let items = [
            Item::new([4, 4]),
            Item::new(second),
            Item::new([second[0] - 4, second[1] - 4].map(|side| side.max(4))),
        ];
        assert_eq!(pack(guillotine_config([10, 10], Rules::default()), items).0.stats().used, 1);
    }
}

#[test]
fn a_pinwheel_takes_a_second_sheet_and_the_guarantee_stays() {
    let (rules, items) = (Rules::default().with_rotate(Rotate::Any), [Item::new([6, 4]); 4]);
    let (unconstrained, _) = pack(with_rules(bins(&[10, 10]), rules), items);
    let (cut, _) = pack(guillotine_config([10, 10], rules), items);
    assert_eq!((unconstrained.stats().used, cut.stats().used), (1, 2));
    assert!(cut.guarantee().is_some() && cut.guarantee() == unconstrained.guarantee());
}

#[test]
fn no_room_means_that_no_cuttable_place_exists() {
    for seed in 0..30 {
        let random = &mut Rng::with_seed(seed);
        let settings =
            PackerSettings::from(guillotine_config([14, 12], Rules::default().with_max_bins(1)));
        let (mut packer, mut log) = (new_packer(settings.clone()), Log::new());
        for _ in 0..30 {
            let item = Item::new([random.u64(1..=6), random.u64(1..=6)]);
            // Random places make more interlocked layouts than the heuristic's own places do.
            let guess = Placement::new(
                0,
                [random.u64(..14), random.u64(..12)].into(),
                item.size,
                PlacedBy::Heuristic,
            );
            match packer.apply(&item, &guess).map(|()| guess).or_else(|_| packer.place(&item)) {
                Ok(placement) => log.push((item, placement)),
                Err(_) => assert!(!fits_somewhere(&settings, &log, item), "seed {seed}"),
            }
        }
        assert_valid(&packer, &log);
    }
}

#[test]
fn a_sheet_of_many_panels_fills_and_reopens() {
    let random = &mut Rng::with_seed(0);
    let items: Vec<_> =
        (0..1200).map(|_| Item::new([random.u64(1..=20), random.u64(1..=20)])).collect();
    let (mut packer, mut log) =
        pack(guillotine_config([430, 430], Rules::default().with_gap(1)), items[..1000].to_vec());
    let mut reopened = reopen(&packer, &log);
    for item in &items[1000..] {
        log.push((*item, packer.place(item).unwrap()));
        assert_eq!(reopened.place(item).ok(), log.last().map(|last| last.1));
    }
    assert_valid(&packer, &log);
    assert_cut_out(packer.settings(), &log);
    assert_eq!(packer.stats().used, 1);
}

#[test]
fn a_whole_list_starts_each_item_at_an_edge_or_at_a_cut_that_ends_another() {
    for seed in 0..10 {
        let random = &mut Rng::with_seed(seed);
        let items: Vec<_> =
            (0..8).map(|_| Item::new([random.u64(10..=40), random.u64(10..=40)])).collect();
        let (mut packer, mut log) =
            (new_packer(guillotine_config([130, 100], Rules::default().with_gap(2))), Log::new());
        reorder(&mut packer, &mut log, &items);
        assert_cut_out(packer.settings(), &log);
        for axis in 0..2 {
            let ends: Vec<_> = log
                .iter()
                .map(|(_, at)| at.position[axis] + at.size[axis] + 2)
                .chain([0])
                .collect();
            assert!(log.iter().all(|(_, at)| ends.contains(&at.position[axis])), "seed {seed}");
        }
    }
}

#[test]
fn the_last_sheet_of_a_whole_list_keeps_one_large_offcut() {
    let items = list(&[(2, &[240, 122]), (3, &[188, 32]), (1, &[240, 32])]);
    let (mut packer, mut log) =
        (new_packer(guillotine_config([768, 384], Rules::default().with_gap(1))), Log::new());
    reorder(&mut packer, &mut log, &items);
    assert_eq!(log.iter().map(|(_, at)| at.position[0] + at.size[0]).max(), Some(240));
}

#[test]
fn a_whole_list_may_have_bins_of_many_panels() {
    let random = &mut Rng::with_seed(0);
    let mut items = vec![Item::new([60, 60]); 2];
    items.extend((0..150).map(|_| Item::new([random.u64(4..=14), random.u64(4..=14)])));
    let (mut packer, mut log) =
        (new_packer(guillotine_config([100, 100], Rules::default())), Log::new());
    assert!(reorder(&mut packer, &mut log, &items).iter().all(Result::is_ok));
    assert_cut_out(packer.settings(), &log);
}

#[test]
fn a_stored_placement_across_a_committed_cut_is_accepted_and_stops_further_use_of_its_bin() {
    let config = guillotine_config([100, 100], Rules::default());
    let unit = Item::new([1, 1]);
    let at =
        |item: Item, x, y| (item, Placement::new(0, [x, y].into(), item.size, PlacedBy::Heuristic));
    let mut log: Log = (0..64).map(|x| at(unit, x, 0)).collect();
    log.push(at(Item::new([100, 1]), 0, 1));
    let mut packer = reopen(&new_packer(config), &log);
    log.push((unit, packer.place(&unit).unwrap()));
    assert_valid(&packer, &log);
    assert_eq!(packer.stats().used, 2);
}
