//! Bad settings and bad items are refused with an error that names the cause.

use super::{bins, sides, strip, with_rotate, with_rules};
use crate::packing::{Algorithm, Config, Fraction, Item, MAX_SIDE, Packer, Refusal, Rotate, Rules};

#[test]
fn the_error_for_a_bad_setting_names_it_with_its_value_or_a_remedy() {
    let (line, sheet, tower) = (bins(&[10]), bins(&[10, 10]), strip([10, 10], 10));
    let (o2d, no_rules) = (Config { algorithm: Algorithm::O2d, ..sheet }, Rules::default());
    let harmonic = Config { algorithm: Algorithm::Harmonic, ..sheet };
    for (config, message_start) in [
        (bins(&[10, 0]), "container has a side of 0"),
        (bins(&[MAX_SIDE + 1]), "container has a side of 1000000000001"),
        (strip([10, 10], 0), "max_height is 0"),
        (Config { m: 0, ..sheet }, "m is 0: give a value from 1 to 100"),
        (Config { m: u32::MAX, ..harmonic }, "m is 4294967295"),
        (Config { m: 11, ..sheet }, "m is 11, but no item"),
        (Config { algorithm: Algorithm::O3d, ..sheet }, "algorithm o3d does not pack 2D bins: use"),
        (Config { p: Fraction::new(1, 2), ..o2d }, "p is 0.5, but o2d does not use it"),
        (Config { p: Fraction::new(1, 1), ..tower }, "p is 1: give a value from 0.1 to 0.99"),
        (Config { classes: Some(12), ..line }, "classes is 12, but adaptive does not use it"),
        (Config { classes: Some(2), ..harmonic }, "classes is 2: give a value from 3 to 1000"),
        (with_rotate(line, Rotate::Any), "rotate has no meaning for 1D bins"),
        (with_rotate(o2d, Rotate::Any), "rotate is not honoured by o2d"),
        (with_rules(o2d, Rules { gap: 1, ..no_rules }), "gap is not honoured by o2d"),
        (with_rules(sheet, Rules { gap: u64::MAX, ..no_rules }), "gap is 18446744073709551615"),
        (with_rules(sheet, Rules { max_weight: Some(0), ..no_rules }), "max_weight is 0"),
        (with_rules(tower, Rules { max_weight: Some(1), ..no_rules }), "max_weight has no meaning"),
        (with_rules(sheet, Rules { max_bins: Some(0), ..no_rules }), "max_bins is 0"),
        (with_rules(tower, Rules { max_bins: Some(1), ..no_rules }), "max_bins has no meaning"),
        (
            with_rules(sheet, Rules { support: Fraction::new(1, 2), ..no_rules }),
            "support has no meaning",
        ),
        (
            with_rules(bins(&[9; 3]), Rules { support: Fraction::new(3, 2), ..no_rules }),
            "support is 1.5",
        ),
    ] {
        let error = Packer::new(config).unwrap_err();
        assert!(error.to_string().starts_with(message_start), "{error}");
        assert_eq!(message_start.split(' ').next(), Some(error.setting()));
    }
}

#[test]
fn defaults_are_filled_in_only_where_they_are_used() {
    let filled = |config| Packer::new(config).map(|packer| *packer.config()).unwrap();
    let harmonic = filled(Config { algorithm: Algorithm::Harmonic, m: 20, ..bins(&[50, 50]) });
    assert_eq!((harmonic.p, harmonic.classes), (Fraction::new(8, 10), Some(22)));
    assert_eq!(filled(harmonic), harmonic);
    assert_eq!(filled(bins(&[50, 50])), bins(&[50, 50]));
}

#[test]
fn a_bad_item_is_refused_for_its_cause() {
    let refusal = |config, item| Packer::new(config).unwrap().decide(&item).unwrap_err();
    let sheet = bins(&[10, 20]);
    assert_eq!(refusal(sheet, Item::new([1])), Refusal::WrongSides { given: 1, expected: 2 });
    assert_eq!(refusal(sheet, Item::new([1, u64::MAX])), Refusal::TooLarge { axis: 1, limit: 20 });
    let too_tall = refusal(strip([5, 5], 7), Item::new([1, 1, 8]));
    assert_eq!(too_tall, Refusal::TooLarge { axis: 2, limit: 7 });
    let broken = refusal(Config { m: 3, ..sheet }, Item::new([3, 7]));
    assert_eq!(broken, Refusal::BreaksPromise { axis: 1, limit: 6 });
    assert_eq!(
        refusal(with_rotate(sheet, Rotate::Any), Item::new([11, 11])),
        Refusal::FitsInNoTurn { rotate: Rotate::Any, limit: sides(&[10, 20]) }
    );
    let freely_rotating = Item { rotate: Some(Rotate::Any), ..Item::new([1, 2]) };
    assert_eq!(
        refusal(Config { algorithm: Algorithm::O2d, ..sheet }, freely_rotating),
        Refusal::CannotRotate
    );
    let limited = with_rules(sheet, Rules { max_weight: Some(5), ..Rules::default() });
    assert_eq!(refusal(limited, Item::new([1, 1])), Refusal::MissingWeight);
    let heavy = Item { weight: Some(6), ..Item::new([1, 1]) };
    assert_eq!(refusal(limited, heavy), Refusal::TooHeavy { limit: 5 });
}

#[test]
fn names_are_read_back_and_unknown_ones_list_the_choices() {
    assert!(Algorithm::ALL.iter().all(|&algorithm| algorithm.name().parse() == Ok(algorithm)));
    let names: Vec<_> = Algorithm::ALL.iter().map(Algorithm::to_string).collect();
    assert_eq!(
        names.join(" "),
        "adaptive next-fit first-fit best-fit modified-next-fit harmonic levels-x levels-y o2d otp h3d o3d"
    );
    assert_eq!(format!("{:>5}|{:<5}|", Algorithm::O2d, Rotate::Any), "  o2d|any  |");
    let error = "sideways".parse::<Rotate>().unwrap_err();
    assert_eq!(error.to_string(), r#""sideways" is not known: use one of none, upright, any"#);
}
