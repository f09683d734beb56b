//! Placed items in arrival order, encoded as bytes.
//!
//! A `PlacedItem` has room for every axis and option, and takes 168 bytes. A typical encoded item
//! takes about 25 bytes plus its id.

use std::sync::Arc;

use packline_core::packing::{Item, PlacedBy, Placement, Rotate, Sides};
use serde::{Deserialize, Serialize};
use strum::VariantArray;

/// The items are kept in chunks, because a single buffer would be copied whole each time it grew.
const ITEMS_PER_CHUNK: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlacedItem {
    pub id: Option<Arc<str>>,
    /// The item as it was sent, before any rotation.
    pub item: Item,
    pub placement: Placement,
}

#[derive(Debug, Default)]
pub struct ItemList {
    chunks: Vec<Vec<u8>>,
    /// Where each item's record begins in its chunk. An id is short, so a chunk is far under 4 GB.
    starts: Vec<u32>,
}

impl ItemList {
    pub fn len(&self) -> usize {
        self.starts.len()
    }

    pub fn push(&mut self, placed: &PlacedItem) {
        let chunk_index = self.len() / ITEMS_PER_CHUNK;
        if chunk_index == self.chunks.len() {
            let likely_bytes = self.chunks.last().map_or(0, |last| last.len() + last.len() / 8);
            self.chunks.push(Vec::with_capacity(likely_bytes));
        }
        let chunk = &mut self.chunks[chunk_index];
        self.starts.push(chunk.len() as u32);
        let extended = postcard::to_extend(&Record::new(placed), std::mem::take(chunk));
        *chunk = extended.expect("a Vec takes any record");
    }

    pub fn get(&self, index: usize) -> PlacedItem {
        let record = self.record(index);
        let (item, placement) = (record.item(), record.placement());
        PlacedItem { id: record.id.map(Into::into), item, placement }
    }

    pub fn id(&self, index: usize) -> Option<&str> {
        // A search reads many ids, so the rest of the record is not decoded.
        postcard::from_bytes(self.bytes(index)).expect("a record begins with its id")
    }

    pub fn placement(&self, index: usize) -> Placement {
        self.record(index).placement()
    }

    fn record(&self, index: usize) -> Record<'_> {
        postcard::from_bytes(self.bytes(index)).expect("`push` wrote a record")
    }

    /// The bytes from the start of an item's record to the end of its chunk.
    fn bytes(&self, index: usize) -> &[u8] {
        &self.chunks[index / ITEMS_PER_CHUNK][self.starts[index] as usize..]
    }
}

/// The encoded form of an item. It is never stored on disk, so it may change freely, but `id` must
/// stay first.
#[derive(Serialize, Deserialize)]
struct Record<'a> {
    id: Option<&'a str>,
    axes: usize,
    sent_size: [u64; 3],
    weight: Option<u64>,
    /// A position in `Rotate::VARIANTS`.
    rotate: Option<usize>,
    max_load: Option<u64>,
    bin: u64,
    position: [u64; 3],
    size: [u64; 3],
    is_classic: bool,
    stock: Option<u8>,
}

impl<'a> Record<'a> {
    fn new(PlacedItem { id, item, placement }: &'a PlacedItem) -> Self {
        let Item { size, weight, rotate, max_load, .. } = *item;
        Self {
            id: id.as_deref(),
            axes: size.len(),
            sent_size: pad_to_3d(&size),
            weight,
            rotate: Rotate::VARIANTS.iter().position(|&variant| Some(variant) == rotate),
            max_load,
            bin: placement.bin,
            position: pad_to_3d(&placement.position),
            size: pad_to_3d(&placement.size),
            is_classic: placement.placed_by == PlacedBy::Classic,
            stock: placement.stock,
        }
    }

    fn item(&self) -> Item {
        let mut item = Item::new(self.sides(self.sent_size));
        item.weight = self.weight;
        item.rotate = self.rotate.map(|position| Rotate::VARIANTS[position]);
        item.max_load = self.max_load;
        item
    }

    fn placement(&self) -> Placement {
        let placed_by = if self.is_classic { PlacedBy::Classic } else { PlacedBy::Heuristic };
        Placement::new(self.bin, self.sides(self.position), self.sides(self.size), placed_by)
            .with_stock(self.stock)
    }

    fn sides(&self, values: [u64; 3]) -> Sides {
        Sides::new(&values[..self.axes]).expect("`axes` is the length of a `Sides`")
    }
}

/// Returns three sides, with 0 on the axes that `sides` lacks.
pub fn pad_to_3d(sides: &[u64]) -> [u64; 3] {
    [0, 1, 2].map(|axis| sides.get(axis).copied().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn number(random: &mut Rng) -> u64 {
        random.u64(..) >> random.u32(..64)
    }

    fn random_item(random: &mut Rng) -> PlacedItem {
        let axes = random.usize(1..=3);
        let [sent, position, size] =
            [(); 3].map(|()| Sides::new(&[(); 3].map(|()| number(random))[..axes]).unwrap());
        let [weight, max_load] = [(); 2].map(|()| random.bool().then(|| number(random)));
        let rotate = Rotate::VARIANTS.get(random.usize(..=Rotate::VARIANTS.len())).copied();
        let placed_by = random.choice([PlacedBy::Heuristic, PlacedBy::Classic]).unwrap();
        let mut item = Item::new(sent);
        (item.weight, item.rotate, item.max_load) = (weight, rotate, max_load);
        PlacedItem {
            id: random.bool().then(|| "é\0".repeat(random.usize(..100)).into()),
            item,
            placement: Placement::new(number(random), position, size, placed_by)
                .with_stock(random.bool().then(|| random.u8(..))),
        }
    }

    #[test]
    fn every_item_is_decoded_unchanged() {
        let (mut random, mut list) = (Rng::with_seed(1), ItemList::default());
        let items: Vec<_> = (0..3 * ITEMS_PER_CHUNK).map(|_| random_item(&mut random)).collect();
        items.iter().for_each(|placed| list.push(placed));
        assert_eq!((0..list.len()).map(|index| list.get(index)).collect::<Vec<_>>(), items);
    }
}
