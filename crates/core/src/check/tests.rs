//! Tests that each kind of violation is caught, and that an almost equal valid packing passes.

use super::{
    CheckedItem, CheckedRules, CheckedStock, Checker, Rotation, Violation, ViolationKind, is_less,
};

fn first_violation(mut checker: Checker, items: &[CheckedItem<'_>]) -> Option<ViolationKind> {
    let added = items.iter().try_for_each(|placed| checker.add(placed));
    added.and_then(|()| checker.finish()).err().map(|violation| violation.reason)
}

fn violation_in_cube(rules: CheckedRules, items: &[CheckedItem<'_>]) -> Option<ViolationKind> {
    first_violation(Checker::new(&[10; 3], false, rules), items)
}

fn at<'a>(position: &'a [u64], size: &'a [u64]) -> CheckedItem<'a> {
    CheckedItem { given: size, position, size, ..CheckedItem::default() }
}

fn no_rules() -> CheckedRules {
    CheckedRules::default()
}

#[test]
fn an_item_lies_within_its_container() {
    assert_eq!(violation_in_cube(no_rules(), &[at(&[5, 5, 5], &[5, 5, 5])]), None);
    assert_eq!(
        violation_in_cube(no_rules(), &[at(&[5, 5, 6], &[5, 5, 5])]),
        Some(ViolationKind::Outside)
    );
    assert_eq!(
        violation_in_cube(no_rules(), &[at(&[u64::MAX, 0, 0], &[5, 5, 5])]),
        Some(ViolationKind::Outside)
    );
    assert_eq!(
        violation_in_cube(no_rules(), &[at(&[0, 0], &[5, 5])]),
        Some(ViolationKind::Malformed)
    );
    assert_eq!(
        violation_in_cube(no_rules(), &[at(&[0, 0, 0], &[5, 0, 5])]),
        Some(ViolationKind::Malformed)
    );
    let strip = || Checker::new(&[10; 3], true, no_rules());
    assert_eq!(first_violation(strip(), &[at(&[0, 0, 500], &[5, 5, 10])]), None);
    assert_eq!(
        first_violation(strip(), &[at(&[0, 0, 0], &[5, 5, 11])]),
        Some(ViolationKind::Outside)
    );
}

#[test]
fn an_item_rotates_only_as_it_may() {
    let rotated = |rotation, size| {
        violation_in_cube(
            no_rules(),
            &[CheckedItem { given: &[1, 2, 3], rotation: Some(rotation), ..at(&[0, 0, 0], size) }],
        )
    };
    assert_eq!(rotated(Rotation::None, &[2, 1, 3]), Some(ViolationKind::WrongOrientation));
    assert_eq!(rotated(Rotation::Upright, &[2, 1, 3]), None);
    assert_eq!(rotated(Rotation::Upright, &[3, 2, 1]), Some(ViolationKind::WrongOrientation));
    assert_eq!(rotated(Rotation::Any, &[3, 2, 1]), None);
    assert_eq!(rotated(Rotation::Any, &[3, 2, 2]), Some(ViolationKind::WrongOrientation));
}

#[test]
fn bins_open_in_order_and_keep_their_limits() {
    let rules = CheckedRules { max_bins: Some(2), max_weight: Some(10), ..no_rules() };
    let item = |bin, position, weight| CheckedItem { bin, weight, ..at(position, &[1, 1, 1]) };
    let first = item(0, &[0, 0, 0], Some(6));
    assert_eq!(violation_in_cube(rules.clone(), &[first, item(0, &[1, 0, 0], Some(4))]), None);
    assert_eq!(
        violation_in_cube(rules.clone(), &[first, item(0, &[1, 0, 0], Some(5))]),
        Some(ViolationKind::Overweight)
    );
    assert_eq!(
        violation_in_cube(rules.clone(), &[first, item(0, &[1, 0, 0], None)]),
        Some(ViolationKind::Overweight)
    );
    let [second, third] = [1, 2].map(|bin| CheckedItem { bin, ..first });
    assert_eq!(violation_in_cube(rules.clone(), &[first, second]), None);
    assert_eq!(violation_in_cube(rules.clone(), &[second]), Some(ViolationKind::WrongBin));
    assert_eq!(
        violation_in_cube(rules.clone(), &[first, second, third]),
        Some(ViolationKind::WrongBin)
    );
}

#[test]
fn the_gap_is_kept_sideways_only() {
    let after_a_cube = |position| {
        violation_in_cube(
            CheckedRules { gap: 2, ..no_rules() },
            &[at(&[0, 0, 0], &[4; 3]), at(position, &[4; 3])],
        )
    };
    assert_eq!(after_a_cube(&[3, 3, 3]), Some(ViolationKind::Overlaps(0)));
    assert_eq!(after_a_cube(&[5, 5, 0]), Some(ViolationKind::TooClose(0)));
    assert_eq!(after_a_cube(&[6, 0, 0]), None);
    assert_eq!(after_a_cube(&[0, 0, 4]), None);
}

#[test]
fn a_box_comes_from_above_and_rests_on_earlier_ones() {
    let rules = CheckedRules { support: Some((3, 4)), ..no_rules() };
    let (pillar, roof) = (at(&[0, 0, 0], &[6, 4, 4]), at(&[0, 0, 4], &[8, 4, 1]));
    assert_eq!(violation_in_cube(rules.clone(), &[pillar, roof]), None);
    assert_eq!(violation_in_cube(rules.clone(), &[roof, pillar]), Some(ViolationKind::Unsupported));
    assert_eq!(
        violation_in_cube(rules.clone(), &[pillar, at(&[0, 0, 4], &[9, 4, 1])]),
        Some(ViolationKind::Unsupported)
    );
    assert_eq!(
        violation_in_cube(rules.clone(), &[pillar, roof, at(&[7, 0, 0], &[1; 3])]),
        Some(ViolationKind::Obstructed(1))
    );
    let any_share = CheckedRules { support: Some((0, 1)), ..no_rules() };
    assert_eq!(
        violation_in_cube(any_share, &[at(&[0, 0, 1], &[1; 3])]),
        Some(ViolationKind::Unsupported)
    );
}

#[test]
fn a_pinwheel_cannot_be_cut_and_neither_can_a_step_narrower_than_the_gap() {
    let on_a_sheet = |gap, items: &[CheckedItem<'_>]| {
        first_violation(
            Checker::new(&[10, 10], false, CheckedRules { guillotine: true, gap, ..no_rules() }),
            items,
        )
    };
    let wide_pinwheel =
        [at(&[0, 0], &[5, 3]), at(&[6, 0], &[4, 6]), at(&[5, 7], &[5, 3]), at(&[0, 4], &[4, 6])];
    assert_eq!(on_a_sheet(0, &wide_pinwheel), None);
    assert_eq!(on_a_sheet(1, &wide_pinwheel), Some(ViolationKind::Inseparable));
    let pinwheel =
        [at(&[0, 0], &[6, 4]), at(&[6, 0], &[4, 6]), at(&[4, 6], &[6, 4]), at(&[0, 4], &[4, 6])];
    assert_eq!(on_a_sheet(0, &pinwheel[..3]), None);
    assert_eq!(on_a_sheet(0, &pinwheel), Some(ViolationKind::Inseparable));
}

#[test]
fn a_bin_keeps_its_size_and_the_stock_runs_out() {
    let stock = vec![
        CheckedStock { size: vec![10; 3], count: None, ..CheckedStock::default() },
        CheckedStock { size: vec![4; 3], count: Some(1), ..CheckedStock::default() },
    ];
    let first_violation = |items: &[CheckedItem<'_>]| {
        violation_in_cube(CheckedRules { stock: stock.clone(), ..no_rules() }, items)
    };
    let item = |bin, stock, position| CheckedItem { bin, stock, ..at(position, &[2; 3]) };
    let first = item(0, Some(1), &[0; 3]);
    assert_eq!(
        first_violation(&[first, item(0, Some(1), &[2; 3]), item(1, Some(0), &[8; 3])]),
        None
    );
    assert_eq!(first_violation(&[first, item(0, Some(1), &[3; 3])]), Some(ViolationKind::Outside));
    for (bin, stock) in [(0, Some(0)), (1, Some(1)), (1, Some(2)), (1, None)] {
        assert_eq!(
            first_violation(&[first, item(bin, stock, &[2; 3])]),
            Some(ViolationKind::WrongStock)
        );
    }
    assert_eq!(violation_in_cube(no_rules(), &[first]), Some(ViolationKind::WrongStock));
}

#[test]
fn a_load_is_shared_by_contact_area_and_reaches_the_floor() {
    let violation_under = |max_load, top_weight| {
        let stack = [
            CheckedItem { max_load: Some(max_load), ..at(&[0, 0, 0], &[1, 1, 1]) },
            at(&[1, 0, 0], &[3, 1, 1]),
            CheckedItem { weight: Some(0), ..at(&[0, 0, 1], &[4, 1, 1]) },
            CheckedItem { weight: top_weight, ..at(&[3, 0, 2], &[1, 1, 1]) },
        ];
        violation_in_cube(CheckedRules { support: Some((1, 1)), ..no_rules() }, &stack)
    };
    assert_eq!(violation_under(3, Some(12)), None);
    for (max_load, top_weight) in [(3, Some(13)), (3, None), (0, Some(0))] {
        assert_eq!(violation_under(max_load, top_weight), Some(ViolationKind::Crushed));
    }
    let limited = CheckedItem { max_load: Some(1), ..at(&[0; 3], &[1; 3]) };
    assert_eq!(violation_in_cube(no_rules(), &[limited]), Some(ViolationKind::LimitWithoutSupport));
}

#[test]
fn one_overlap_among_thousands_is_found() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        let mut checker = Checker::new(&[100, 100], false, no_rules());
        let corner = |cell: u64| [cell % 50 * 2, cell / 50 * 2];
        (0..2500).for_each(|cell| checker.add(&at(&corner(cell), &[2, 2])).unwrap());
        let covered = random.u64(..2500);
        checker.add(&at(&corner(covered).map(|low| low + 1), &[1, 1])).unwrap();
        let violation =
            Violation { index: 2500, reason: ViolationKind::Overlaps(covered as usize) };
        assert_eq!(checker.finish(), Err(violation));
    }
}

#[test]
fn fractions_compare_as_their_cross_products() {
    for n in 0..8_u128.pow(4) {
        let (a, b, c, d) = (n % 8, n / 8 % 8 + 1, n / 64 % 8, n / 512 + 1);
        assert_eq!(is_less((a, b), (c, d)), a * d < c * b, "{a}/{b} and {c}/{d}");
    }
}
