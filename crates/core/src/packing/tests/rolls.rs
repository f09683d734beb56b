//! Tests of rolls. The random tests of the other files cover them too.

use super::reorder::{list, reorder};
use super::{Log, new_packer, pack, sides};
use crate::packing::{Container, Item, MAX_SIDE, PackerSettings, Rotate, Rules};

fn roll(rules: Rules) -> PackerSettings {
    PackerSettings::new(Container::Roll { width: 1500, max_length: MAX_SIDE }).with_rules(rules)
}

#[test]
fn the_gap_holds_along_the_roll_and_the_length_ends_with_the_last_item() {
    let (packer, log) =
        pack(roll(Rules::default().with_gap(5).with_trim(10)), list(&[(2, &[1480, 100])]));
    assert_eq!([log[0].1.position, log[1].1.position], [sides(&[10, 10]), sides(&[10, 115])]);
    assert_eq!(packer.stats().used, 215);
}

#[test]
fn equal_items_turn_so_that_their_rows_fill_the_width() {
    // Five fit across when they stand, and only three when they lie.
    let (packer, _) =
        pack(roll(Rules::default().with_rotate(Rotate::Any)), list(&[(101, &[380, 300])]));
    assert!(packer.stats().used <= 21 * 380, "{}", packer.stats().used);
}

#[test]
fn a_reorder_puts_the_parts_of_a_piece_of_roll_together_again() {
    let parts = [
        [400, 700],
        [1100, 300],
        [500, 400],
        [600, 150],
        [600, 250],
        [900, 300],
        [350, 300],
        [250, 300],
    ];
    for guillotine in [false, true] {
        let mut packer = new_packer(roll(Rules::default().with_guillotine(guillotine)));
        reorder(&mut packer, &mut Log::new(), &parts.map(Item::new));
        assert_eq!(packer.stats().used, 1000);
    }
}

#[test]
fn a_roll_has_a_proved_ratio_unless_it_is_cut_edge_to_edge() {
    assert!(new_packer(roll(Rules::default())).guarantee().is_some_and(|it| it.ratio < 3.0));
    assert_eq!(new_packer(roll(Rules::default().with_guillotine(true))).guarantee(), None);
}
