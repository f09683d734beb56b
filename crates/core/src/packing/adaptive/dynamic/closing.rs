//! Rates the open bins when one must close under `max_open_bins`.

use crate::packing::adaptive::boxes::Boxes;
use crate::packing::item::AdmittedItem;

pub fn usefulness<const D: usize>(boxes: &Boxes<D>, bin: usize, _sample: &[AdmittedItem]) -> f32 {
    1.0 - boxes.layout.bin(bin).fill()
}
