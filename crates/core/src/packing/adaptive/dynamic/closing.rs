//! Rates the open bins when one must close under `max_open_bins`.
//!
//! The fullest bin may still have one space that many items fit, while an emptier bin has only
//! slivers, is at its `max_weight`, or holds a group that has stopped coming. So a bin is rated by
//! the recent items that it would still take.

use crate::packing::adaptive::boxes::Boxes;
use crate::packing::item::AdmittedItem;
use crate::packing::space::first_axes;

/// How many recent items serve as a sample of the next items. The number is not tuned.
pub const SAMPLE_SIZE: usize = 32;
/// The sample says little about rare items, so this much is added to the share of it that a bin
/// would take.
const UNCERTAINTY: f32 = 0.5;
/// This is added instead if the bin would take no item of a full sample.
const UNCERTAINTY_IF_NONE_FITS: f32 = 0.05;

/// Rates how much a bin could still take of items like `sample`. The bin with the lowest rating
/// closes.
pub fn usefulness<const D: usize>(boxes: &Boxes<D>, bin: usize, sample: &[AdmittedItem]) -> f32 {
    let volume = |item: &AdmittedItem| boxes.layout.scale().volume(first_axes(item.size()));
    let fitting: f32 = sample.iter().filter(|item| boxes.has_room_in(bin, item)).map(volume).sum();
    let share = match fitting {
        0.0 if sample.len() == SAMPLE_SIZE => UNCERTAINTY_IF_NONE_FITS,
        _ => UNCERTAINTY + fitting / sample.iter().map(volume).sum::<f32>().max(f32::MIN_POSITIVE),
    };
    share * (1.0 - boxes.layout.bin(bin).fill())
}
