//! Chooses among the sizes of one thing: raw or finished, inner or outer.

use crate::columns::{Heading, SizeStage};
use crate::{Purpose, ReadOptions, Role};

/// Keeps one column for each side, and takes the role away from the side's other
/// [stages](SizeStage). Raw sizes, an item's outer sizes or a bin's inner sizes are kept if the file
/// has them for every side. Otherwise the column with the plainest name is kept.
pub fn keep_one_size_stage(headings: &mut [Heading], options: &ReadOptions) {
    let is_side = |heading: &Heading| heading.role.is_some_and(|role| role.kind() == Role::Size);
    let has_only_sizes =
        headings.iter().all(|side| !is_side(side) || side.role == Some(Role::Size));
    let count_sides = |heading: &Heading| {
        if heading.role == Some(Role::Size) && heading.stage != SizeStage::Plain && has_only_sizes {
            options.axes
        } else {
            1
        }
    };
    let sides_at_stage = |stage| {
        headings
            .iter()
            .filter(|side| is_side(side) && side.stage == stage)
            .map(count_sides)
            .sum::<usize>()
    };
    let complete_stage = [SizeStage::Raw, usable_and_unusable_stage(options).0, SizeStage::Plain]
        .into_iter()
        .find(|&stage| sides_at_stage(stage) >= options.axes);
    let rank = |heading: &Heading| {
        (Some(heading.stage) != complete_stage, heading.stage != SizeStage::Plain)
    };
    let mut best_ranks = std::collections::HashMap::new();
    for heading in &*headings {
        best_ranks
            .entry(heading.role)
            .and_modify(|best| *best = rank(heading).min(*best))
            .or_insert(rank(heading));
    }
    for heading in headings.iter_mut().filter(|heading| heading.role.is_some_and(Role::is_side)) {
        let is_spare =
            is_side(heading) && complete_stage.is_some_and(|stage| stage != heading.stage);
        if is_spare || rank(heading) > best_ranks[&heading.role] {
            (heading.role, heading.is_chosen) = (None, true);
        }
    }
}

/// The stage that says how much room an item takes or a bin has, and the stage that does not.
fn usable_and_unusable_stage(options: &ReadOptions) -> (SizeStage, SizeStage) {
    match options.purpose {
        Purpose::Items => (SizeStage::Outer, SizeStage::Inner),
        Purpose::Stock => (SizeStage::Inner, SizeStage::Outer),
    }
}

/// Takes the role away from an item's inner sides and a bin's outer sides. They are used only if
/// the user chooses them.
pub fn drop_unusable_stage(headings: &mut [Heading], options: &ReadOptions) {
    let (_, wrong) = usable_and_unusable_stage(options);
    for heading in headings.iter_mut().filter(|heading| heading.stage == wrong) {
        heading.role.take_if(|role| role.is_side());
    }
}
