//! Tests of trims, and of the offcuts that lie within them.

use fastrand::Rng;

use super::{Log, bins, new_packer, pack, random, run_checker, sides};
use crate::check::ViolationKind;
use crate::packing::{Item, Packer, PackerSettings, PlacedBy, Placement, Rotate, Rules, Stock};

fn trimmed_sheet(rules: Rules) -> PackerSettings {
    bins(&[100, 50]).with_rules(rules.with_trim(5)).into()
}

#[test]
fn items_stay_within_the_trim_and_are_measured_from_the_corner() {
    let (packer, log) = pack(trimmed_sheet(Rules::default()), [Item::new([90, 40])]);
    assert_eq!(log[0].1.position, sides(&[5, 5]));
    assert!(packer.decide(&Item::new([91, 40])).is_err());

    let (_, log) = pack(
        bins(&[20, 20, 20]).with_rules(Rules::default().with_trim(5)),
        [Item::new([10, 10, 20])],
    );
    assert_eq!(log[0].1.position, sides(&[5, 5, 0]));
}

#[test]
fn the_checker_and_the_packer_refuse_a_place_in_the_trim() {
    let (settings, item) = (trimmed_sheet(Rules::default()), Item::new([10, 10]));
    for position in [[4, 5], [5, 4], [86, 5], [5, 36]] {
        let placement = Placement::new(0, position.into(), item.size, PlacedBy::Heuristic);
        let violation = run_checker(&settings, &[(item, placement)]).unwrap_err();
        assert_eq!(violation.reason, ViolationKind::Outside);
        assert!(new_packer(settings.clone()).apply(&item, &placement).is_err());
    }
}

#[test]
fn a_trim_must_leave_something() {
    let with_trim =
        |trim| Packer::new(bins(&[100, 50]).with_rules(Rules::default().with_trim(trim)));
    assert!(with_trim(24).is_ok());
    assert!(with_trim(25).unwrap_err().to_string().contains("trim"));
    assert!(Packer::with_stock(&[Stock::new([100, 50]).with_trim(25)], Rules::default()).is_err());
}

#[test]
fn the_trim_of_a_size_replaces_the_rule() {
    let stock =
        [Stock::new([100, 50]).with_cost(9), Stock::new([40, 40]).with_cost(1).with_trim(0)];
    let mut packer = Packer::with_stock(&stock, Rules::default().with_trim(5)).unwrap();
    let [offcut, sheet] = [[40, 40], [90, 40]].map(|size| packer.place(&Item::new(size)).unwrap());
    assert_eq!((offcut.stock_index(), offcut.position), (Some(1), sides(&[0, 0])));
    assert_eq!((sheet.stock_index(), sheet.position), (Some(0), sides(&[5, 5])));
}

#[test]
fn every_offcut_could_be_added_as_an_item() {
    let mut offcut_count = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let rules = Rules::default().with_gap(random.u64(..4)).with_guillotine(seed % 2 == 0);
        let settings = trimmed_sheet(rules.with_rotate(Rotate::Any));
        let items = random::items(random, &settings, 12);
        let mut packer = new_packer(settings.clone());
        let placed = items.into_iter().filter_map(|item| Some((item, packer.place(&item).ok()?)));
        let mut log: Log = placed.filter(|(_, placement)| placement.bin == 0).collect();

        let offcuts =
            settings.offcuts(None, log.iter().map(|&(_, at)| at), sides(&[6, 3])).unwrap();
        for offcut in &offcuts {
            assert!(
                offcut.size[0].max(offcut.size[1]) >= 6 && offcut.size[0].min(offcut.size[1]) >= 3
            );
            log.push((
                Item::new(offcut.size),
                Placement::new(0, offcut.position, offcut.size, PlacedBy::Heuristic),
            ));
        }
        assert_eq!(run_checker(&settings, &log), Ok(()), "seed {seed}");
        offcut_count += offcuts.len();
    }
    assert!(offcut_count > 60, "only {offcut_count}");
}
