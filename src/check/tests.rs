//! Every kind of violation is caught, and the nearest valid packing passes.

use super::{Checker, Placed, Reason, Rotation, Rules, Violation, is_less};

fn verdict(mut checker: Checker, items: &[Placed<'_>]) -> Option<Reason> {
    let added = items.iter().try_for_each(|placed| checker.add(placed));
    added.and_then(|()| checker.finish()).err().map(|violation| violation.reason)
}

fn in_cube(rules: Rules, items: &[Placed<'_>]) -> Option<Reason> {
    verdict(Checker::new(&[10; 3], false, rules), items)
}

fn at<'a>(position: &'a [u64], size: &'a [u64]) -> Placed<'a> {
    Placed { given: size, position, size, ..Placed::default() }
}

fn no_rules() -> Rules {
    Rules::default()
}

#[test]
fn an_item_lies_within_its_container() {
    assert_eq!(in_cube(no_rules(), &[at(&[5, 5, 5], &[5, 5, 5])]), None);
    assert_eq!(in_cube(no_rules(), &[at(&[5, 5, 6], &[5, 5, 5])]), Some(Reason::Outside));
    assert_eq!(in_cube(no_rules(), &[at(&[u64::MAX, 0, 0], &[5, 5, 5])]), Some(Reason::Outside));
    assert_eq!(in_cube(no_rules(), &[at(&[0, 0], &[5, 5])]), Some(Reason::Malformed));
    assert_eq!(in_cube(no_rules(), &[at(&[0, 0, 0], &[5, 0, 5])]), Some(Reason::Malformed));
    let strip = || Checker::new(&[10; 3], true, no_rules());
    assert_eq!(verdict(strip(), &[at(&[0, 0, 500], &[5, 5, 10])]), None);
    assert_eq!(verdict(strip(), &[at(&[0, 0, 0], &[5, 5, 11])]), Some(Reason::Outside));
}

#[test]
fn an_item_rotates_only_as_it_may() {
    let rotated = |rotation, size| {
        in_cube(
            no_rules(),
            &[Placed { given: &[1, 2, 3], rotation: Some(rotation), ..at(&[0, 0, 0], size) }],
        )
    };
    assert_eq!(rotated(Rotation::None, &[2, 1, 3]), Some(Reason::WrongOrientation));
    assert_eq!(rotated(Rotation::Upright, &[2, 1, 3]), None);
    assert_eq!(rotated(Rotation::Upright, &[3, 2, 1]), Some(Reason::WrongOrientation));
    assert_eq!(rotated(Rotation::Any, &[3, 2, 1]), None);
    assert_eq!(rotated(Rotation::Any, &[3, 2, 2]), Some(Reason::WrongOrientation));
}

#[test]
fn bins_open_in_order_and_keep_their_limits() {
    let rules = Rules { max_bins: Some(2), max_weight: Some(10), ..no_rules() };
    let item = |bin, position, weight| Placed { bin, weight, ..at(position, &[1, 1, 1]) };
    let first = item(0, &[0, 0, 0], Some(6));
    assert_eq!(in_cube(rules, &[first, item(0, &[1, 0, 0], Some(4))]), None);
    assert_eq!(in_cube(rules, &[first, item(0, &[1, 0, 0], Some(5))]), Some(Reason::Overweight));
    assert_eq!(in_cube(rules, &[first, item(0, &[1, 0, 0], None)]), Some(Reason::Overweight));
    let [second, third] = [1, 2].map(|bin| Placed { bin, ..first });
    assert_eq!(in_cube(rules, &[first, second]), None);
    assert_eq!(in_cube(rules, &[second]), Some(Reason::WrongBin));
    assert_eq!(in_cube(rules, &[first, second, third]), Some(Reason::WrongBin));
}

#[test]
fn the_gap_is_kept_sideways_only() {
    let after_a_cube = |position| {
        in_cube(Rules { gap: 2, ..no_rules() }, &[at(&[0, 0, 0], &[4; 3]), at(position, &[4; 3])])
    };
    assert_eq!(after_a_cube(&[3, 3, 3]), Some(Reason::Overlaps(0)));
    assert_eq!(after_a_cube(&[5, 5, 0]), Some(Reason::TooClose(0)));
    assert_eq!(after_a_cube(&[6, 0, 0]), None);
    assert_eq!(after_a_cube(&[0, 0, 4]), None);
}

#[test]
fn a_box_comes_from_above_and_rests_on_earlier_ones() {
    let rules = Rules { support: Some((3, 4)), ..no_rules() };
    let (pillar, roof) = (at(&[0, 0, 0], &[6, 4, 4]), at(&[0, 0, 4], &[8, 4, 1]));
    assert_eq!(in_cube(rules, &[pillar, roof]), None);
    assert_eq!(in_cube(rules, &[roof, pillar]), Some(Reason::Unsupported));
    assert_eq!(in_cube(rules, &[pillar, at(&[0, 0, 4], &[9, 4, 1])]), Some(Reason::Unsupported));
    assert_eq!(
        in_cube(rules, &[pillar, roof, at(&[7, 0, 0], &[1; 3])]),
        Some(Reason::Obstructed(1))
    );
    let any_share = Rules { support: Some((0, 1)), ..no_rules() };
    assert_eq!(in_cube(any_share, &[at(&[0, 0, 1], &[1; 3])]), Some(Reason::Unsupported));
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
        let violation = Violation { index: 2500, reason: Reason::Overlaps(covered as usize) };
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
