//! The items in open bins, by their indexes and encoded as bytes.
//!
//! A `PlacedItem` has room for every axis and option, and takes about 250 bytes. A typical encoded
//! item takes about 30 bytes plus its id.

use std::collections::BTreeMap;
use std::ops::Range;

use packline_core::packing::{Item, PlacedBy, Placement, Rotate, Sides};
use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::records::{ItemRecord, PlacedItem};
use crate::EventNumber;

/// The items are kept in chunks, because a single buffer would be copied whole each time it grew or
/// lost an item.
const INDEXES_PER_CHUNK: u64 = 1024;

#[derive(Clone, Debug, Default)]
pub struct ItemList {
    /// The chunks that hold any items, by the first index of their ranges.
    chunks: BTreeMap<u64, Chunk>,
    len: usize,
}

#[derive(Clone, Debug, Default)]
struct Chunk {
    /// Each item's index, less the chunk's first index, in ascending order.
    offsets: Vec<u16>,
    /// Where each item begins in `bytes`. Its texts are short, so a chunk is far under 4 GB.
    starts: Vec<u32>,
    bytes: Vec<u8>,
}

impl Chunk {
    fn slot_of(&self, offset: u16) -> Option<usize> {
        // Until an item leaves, each item is at its offset.
        match self.offsets.get(usize::from(offset)) {
            Some(&found) if found == offset => Some(offset.into()),
            _ => self.offsets.binary_search(&offset).ok(),
        }
    }

    fn push(&mut self, offset: u16, item: &Encoded) {
        self.offsets.push(offset);
        self.starts.push(self.bytes.len() as u32);
        let extended = postcard::to_extend(item, std::mem::take(&mut self.bytes));
        self.bytes = extended.expect("a Vec takes any item");
    }

    fn remove(&mut self, slot: usize) {
        self.offsets.remove(slot);
        let start = self.starts.remove(slot);
        let end = self.starts.get(slot).map_or(self.bytes.len() as u32, |&next| next);
        self.bytes.drain(start as usize..end as usize);
        self.starts[slot..].iter_mut().for_each(|later| *later -= end - start);
        if self.bytes.len() < self.bytes.capacity() / 4 {
            self.offsets.shrink_to_fit();
            self.starts.shrink_to_fit();
            self.bytes.shrink_to_fit();
        }
    }
}

/// Splits an index into the first index of its chunk and the rest.
fn split_index(index: u64) -> (u64, u16) {
    let offset = index % INDEXES_PER_CHUNK;
    (index - offset, offset as u16)
}

impl ItemList {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Adds an item, whose index must be above all others.
    pub(super) fn push(&mut self, index: u64, placed: &PlacedItem, placed_event: EventNumber) {
        let (first, offset) = split_index(index);
        let encoded = Encoded::new(placed, placed_event.0.wrapping_sub(index));
        match self.chunks.last_entry() {
            Some(mut last) if *last.key() == first => last.get_mut().push(offset, &encoded),
            last => {
                let last_bytes = last.map_or(0, |last| last.get().bytes.len());
                let chunk = self.chunks.entry(first).or_default();
                chunk.bytes.reserve(last_bytes + last_bytes / 8);
                chunk.push(offset, &encoded);
            }
        }
        self.len += 1;
    }

    pub(super) fn remove(&mut self, index: u64) {
        let (first, offset) = split_index(index);
        if let Some(chunk) = self.chunks.get_mut(&first)
            && let Some(slot) = chunk.slot_of(offset)
        {
            chunk.remove(slot);
            self.len -= 1;
            if chunk.offsets.is_empty() {
                self.chunks.remove(&first);
            }
        }
    }

    pub fn contains(&self, index: u64) -> bool {
        self.bytes(index).is_some()
    }

    /// The indexes in `range` that have an item, in ascending order.
    pub fn indexes(&self, range: Range<u64>) -> impl DoubleEndedIterator<Item = u64> {
        let chunks = self.chunks.range(split_index(range.start).0..range.end);
        let indexes = chunks.flat_map(|(first, chunk)| {
            chunk.offsets.iter().map(move |&offset| first + u64::from(offset))
        });
        indexes.filter(move |index| range.contains(index))
    }

    pub fn records(&self) -> impl Iterator<Item = ItemRecord> {
        self.indexes(0..u64::MAX).filter_map(|index| self.get(index))
    }

    pub fn get(&self, index: u64) -> Option<ItemRecord> {
        let encoded = self.encoded(index)?;
        let (id, group) = (encoded.id.map(Into::into), encoded.group.map(|(name, _)| name.into()));
        let placed = PlacedItem { id, group, item: encoded.item(), placement: encoded.placement() };
        let placed_event = EventNumber(index.wrapping_add(encoded.event_after_index));
        Some(ItemRecord::in_open_bin(index, placed, placed_event))
    }

    pub fn id(&self, index: u64) -> Option<&str> {
        // A search reads many ids, so the rest of the item is not decoded.
        postcard::from_bytes(self.bytes(index)?).expect("an item begins with its id")
    }

    pub fn placement(&self, index: u64) -> Option<Placement> {
        Some(self.encoded(index)?.placement())
    }

    fn encoded(&self, index: u64) -> Option<Encoded<'_>> {
        Some(postcard::from_bytes(self.bytes(index)?).expect("`push` wrote an item"))
    }

    /// The bytes from the start of an item to the end of its chunk.
    fn bytes(&self, index: u64) -> Option<&[u8]> {
        let (first, offset) = split_index(index);
        let chunk = self.chunks.get(&first)?;
        Some(&chunk.bytes[chunk.starts[chunk.slot_of(offset)?] as usize..])
    }
}

/// The encoded form of an item. It is never stored on disk, so it may change freely, but `id` must
/// stay first.
#[derive(Serialize, Deserialize)]
struct Encoded<'a> {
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
    stock: Option<usize>,
    /// The group's name and number.
    group: Option<(&'a str, u64)>,
    is_place_given: bool,
    closed_bin: Option<u64>,
    /// The number of the event that placed the item, less the item's index.
    event_after_index: u64,
}

impl<'a> Encoded<'a> {
    fn new(placed: &'a PlacedItem, event_after_index: u64) -> Self {
        let PlacedItem { id, group, item, placement } = placed;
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
            stock: placement.stock_index(),
            group: group.as_deref().map(|name| (name, item.group)),
            is_place_given: item.place.is_some(),
            closed_bin: placement.closed_bin,
            event_after_index,
        }
    }

    fn item(&self) -> Item {
        let mut item = Item::new(self.sides(self.sent_size));
        item.weight = self.weight;
        item.rotate = self.rotate.map(|position| Rotate::VARIANTS[position]);
        item.max_load = self.max_load;
        item.group = self.group.map_or(0, |(_, number)| number);
        if self.is_place_given { item.at(self.bin, self.sides(self.position)) } else { item }
    }

    fn placement(&self) -> Placement {
        let placed_by = if self.is_classic { PlacedBy::Classic } else { PlacedBy::Heuristic };
        Placement::new(self.bin, self.sides(self.position), self.sides(self.size), placed_by)
            .with_stock_index(self.stock)
            .with_closed_bin(self.closed_bin)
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
        let (bin, group) = (number(random), random.bool().then(|| "group".into()));
        item.group = if group.is_some() { number(random) } else { 0 };
        PlacedItem {
            group,
            id: random.bool().then(|| "é\0".repeat(random.usize(..100)).into()),
            item: if random.bool() { item.at(bin, position) } else { item },
            placement: Placement::new(bin, position, size, placed_by)
                .with_stock_index(random.bool().then(|| random.usize(..1000)))
                .with_closed_bin(random.bool().then(|| number(random))),
        }
    }

    #[test]
    fn every_item_is_decoded_unchanged_while_others_leave() {
        let (mut random, mut list) = (Rng::with_seed(1), ItemList::default());
        let mut records = Vec::new();
        for index in 0..3 * INDEXES_PER_CHUNK {
            let (placed, event) = (random_item(&mut random), EventNumber(number(&mut random)));
            list.push(index, &placed, event);
            records.push(ItemRecord::in_open_bin(index, placed, event));
        }
        while !records.is_empty() {
            assert_eq!((list.len(), &list.records().collect()), (records.len(), &records));
            let (kept, leaving): (_, Vec<_>) = records.into_iter().partition(|_| random.bool());
            leaving.iter().for_each(|record| list.remove(record.index));
            records = kept;
        }
        assert!(list.chunks.is_empty());
    }
}
