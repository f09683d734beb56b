//! Every flaw is caught, and its nearest valid neighbour passes.

use super::{Checker, Fault, Flaw, Placed, Setup, Turning, is_less};

fn flaw(setup: Setup<'_>, items: &[Placed<'_>]) -> Option<Flaw> {
    let mut checker = Checker::new(setup);
    let added = items.iter().try_for_each(|placed| checker.add(placed));
    added.and_then(|()| checker.finish()).err().map(|fault| fault.flaw)
}

fn at<'a>(position: &'a [u64], size: &'a [u64]) -> Placed<'a> {
    Placed { given: size, position, size, ..Placed::default() }
}

fn cube() -> Setup<'static> {
    Setup { container: &[10, 10, 10], ..Setup::default() }
}

#[test]
fn an_item_lies_within_its_container() {
    assert_eq!(flaw(cube(), &[at(&[5, 5, 5], &[5, 5, 5])]), None);
    assert_eq!(flaw(cube(), &[at(&[5, 5, 6], &[5, 5, 5])]), Some(Flaw::Outside));
    assert_eq!(flaw(cube(), &[at(&[u64::MAX, 0, 0], &[5, 5, 5])]), Some(Flaw::Outside));
    assert_eq!(flaw(cube(), &[at(&[0, 0], &[5, 5])]), Some(Flaw::Malformed));
    assert_eq!(flaw(cube(), &[at(&[0, 0, 0], &[5, 0, 5])]), Some(Flaw::Malformed));
    let strip = Setup { strip: true, ..cube() };
    assert_eq!(flaw(strip, &[at(&[0, 0, 500], &[5, 5, 10])]), None);
    assert_eq!(flaw(strip, &[at(&[0, 0, 0], &[5, 5, 11])]), Some(Flaw::Outside));
}

#[test]
fn an_item_turns_only_as_it_may() {
    let turned = |turning, size| {
        flaw(cube(), &[Placed { given: &[1, 2, 3], turning, ..at(&[0, 0, 0], size) }])
    };
    assert_eq!(turned(Turning::None, &[2, 1, 3]), Some(Flaw::Turned));
    assert_eq!(turned(Turning::Upright, &[2, 1, 3]), None);
    assert_eq!(turned(Turning::Upright, &[3, 2, 1]), Some(Flaw::Turned));
    assert_eq!(turned(Turning::Any, &[3, 2, 1]), None);
    assert_eq!(turned(Turning::Any, &[3, 2, 2]), Some(Flaw::Turned));
}

#[test]
fn bins_open_in_order_and_keep_their_limits() {
    let setup = Setup { max_bins: Some(2), max_weight: Some(10), ..cube() };
    let item = |bin, position, weight| Placed { bin, weight, ..at(position, &[1, 1, 1]) };
    let first = item(0, &[0, 0, 0], Some(6));
    assert_eq!(flaw(setup, &[first, item(0, &[1, 0, 0], Some(4))]), None);
    assert_eq!(flaw(setup, &[first, item(0, &[1, 0, 0], Some(5))]), Some(Flaw::Overweight));
    assert_eq!(flaw(setup, &[first, item(0, &[1, 0, 0], None)]), Some(Flaw::Overweight));
    let [second, third] = [1, 2].map(|bin| Placed { bin, ..first });
    assert_eq!(flaw(setup, &[first, second]), None);
    assert_eq!(flaw(setup, &[second]), Some(Flaw::WrongBin));
    assert_eq!(flaw(setup, &[first, second, third]), Some(Flaw::WrongBin));
}

#[test]
fn the_gap_is_kept_sideways_only() {
    let after_a_cube = |position| {
        flaw(Setup { gap: 2, ..cube() }, &[at(&[0, 0, 0], &[4; 3]), at(position, &[4; 3])])
    };
    assert_eq!(after_a_cube(&[3, 3, 3]), Some(Flaw::Overlaps(0)));
    assert_eq!(after_a_cube(&[5, 5, 0]), Some(Flaw::TooClose(0)));
    assert_eq!(after_a_cube(&[6, 0, 0]), None);
    assert_eq!(after_a_cube(&[0, 0, 4]), None);
}

#[test]
fn a_box_comes_from_above_and_rests_on_earlier_ones() {
    let setup = Setup { support: Some((3, 4)), ..cube() };
    let (pillar, roof) = (at(&[0, 0, 0], &[6, 4, 4]), at(&[0, 0, 4], &[8, 4, 1]));
    assert_eq!(flaw(setup, &[pillar, roof]), None);
    assert_eq!(flaw(setup, &[roof, pillar]), Some(Flaw::Unsupported));
    assert_eq!(flaw(setup, &[pillar, at(&[0, 0, 4], &[9, 4, 1])]), Some(Flaw::Unsupported));
    assert_eq!(flaw(setup, &[pillar, roof, at(&[7, 0, 0], &[1; 3])]), Some(Flaw::Obstructed(1)));
    let any_share = Setup { support: Some((0, 1)), ..cube() };
    assert_eq!(flaw(any_share, &[at(&[0, 0, 1], &[1; 3])]), Some(Flaw::Unsupported));
}

#[test]
fn one_overlap_among_thousands_is_found() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        let mut checker = Checker::new(Setup { container: &[100, 100], ..Setup::default() });
        let corner = |cell: u64| [cell % 50 * 2, cell / 50 * 2];
        (0..2500).for_each(|cell| checker.add(&at(&corner(cell), &[2, 2])).unwrap());
        let victim = random.u64(..2500);
        checker.add(&at(&corner(victim).map(|low| low + 1), &[1, 1])).unwrap();
        let fault = Fault { index: 2500, flaw: Flaw::Overlaps(victim as usize) };
        assert_eq!(checker.finish(), Err(fault));
    }
}

#[test]
fn fractions_compare_as_their_cross_products() {
    for n in 0..8_u128.pow(4) {
        let (a, b, c, d) = (n % 8, n / 8 % 8 + 1, n / 64 % 8, n / 512 + 1);
        assert_eq!(is_less((a, b), (c, d)), a * d < c * b, "{a}/{b} and {c}/{d}");
    }
}
