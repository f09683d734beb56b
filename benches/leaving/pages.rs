//! One page of a texture cache, beside two allocators that are made for that.
//!
//! Item k gets the key k plus an exponential number with mean 1,000. While an item is refused, the
//! item with the least key is removed. The figure is the mean fill over the second half.

use std::collections::BTreeMap;
use std::time::Instant;

use fastrand::Rng;
use packline::packing::{Container, Item, Packer, PackerSettings, Placement, Rules};

use crate::common::{BenchResult, start_table};
use crate::instances::Set;

const SIDE: u64 = 1024;
const ITEMS: usize = 30_000;
const MEAN_EXTRA_LIFE: f64 = 1000.0;

/// An item's size, and its key.
type Arrival = ([u64; 2], u64);

trait Page {
    type Handle: Copy;

    fn place(&mut self, size: [u64; 2]) -> Option<Self::Handle>;

    fn remove(&mut self, handle: Self::Handle);
}

impl Page for Packer {
    type Handle = Placement;

    fn place(&mut self, size: [u64; 2]) -> Option<Placement> {
        Packer::place(self, &Item::new(size)).ok()
    }

    fn remove(&mut self, placement: Placement) {
        Packer::remove(self, &placement).expect("the item is there");
    }
}

macro_rules! page_of_peer {
    ($peer:ident) => {
        impl Page for $peer::AtlasAllocator {
            type Handle = $peer::AllocId;

            fn place(&mut self, [x, y]: [u64; 2]) -> Option<Self::Handle> {
                Some(self.allocate($peer::size2(x as i32, y as i32))?.id)
            }

            fn remove(&mut self, id: Self::Handle) {
                self.deallocate(id);
            }
        }
    };
}

page_of_peer!(etagere);
page_of_peer!(guillotiere);

struct Outcome<Handle> {
    fill: f64,
    microseconds: f64,
    /// The items that are left.
    left: Vec<([u64; 2], Handle)>,
}

fn run<P: Page>(page: &mut P, arrivals: &[Arrival]) -> Outcome<P::Handle> {
    let (mut by_key, mut area, mut total_area) = (BTreeMap::new(), 0, 0);
    let began = Instant::now();
    for (index, &(size, key)) in arrivals.iter().enumerate() {
        let handle = loop {
            if let Some(handle) = page.place(size) {
                break handle;
            }
            let (_, ([x, y], handle)): (_, ([u64; 2], _)) =
                by_key.pop_first().expect("an empty page takes any item");
            page.remove(handle);
            area -= x * y;
        };
        by_key.insert((key, index), (size, handle));
        area += size[0] * size[1];
        total_area += if index >= ITEMS / 2 { area } else { 0 };
    }
    Outcome {
        fill: total_area as f64 / (ITEMS as u64 / 2 * SIDE * SIDE) as f64,
        microseconds: began.elapsed().as_secs_f64() * 1e6 / ITEMS as f64,
        left: by_key.into_values().collect(),
    }
}

fn run_ours(arrivals: &[Arrival]) -> BenchResult<Outcome<Placement>> {
    let settings = PackerSettings::new(Container::Bins([SIDE; 2].into())).with_dynamic(true);
    let mut packer = Packer::with_settings(settings.with_rules(Rules::default().with_max_bins(1)))?;
    let outcome = run(&mut packer, arrivals);
    let log = outcome.left.iter().map(|&(size, placement)| (Item::new(size), placement));
    crate::common::verify(&packer, &Vec::from_iter(log))?;
    Ok(outcome)
}

/// Returns the best of 1, 2 and 4 columns.
fn run_etagere(arrivals: &[Arrival]) -> Outcome<etagere::AllocId> {
    let with_columns = |num_columns| {
        let options = etagere::AllocatorOptions { num_columns, ..Default::default() };
        let size = etagere::size2(SIDE as i32, SIDE as i32);
        run(&mut etagere::AtlasAllocator::with_options(size, &options), arrivals)
    };
    let better = |a: Outcome<_>, b: Outcome<_>| if b.fill > a.fill { b } else { a };
    [2, 4].map(with_columns).into_iter().fold(with_columns(1), better)
}

/// Prints the table, and describes each limit that is missed.
pub fn compare(sets: &[Set], seed: u64) -> BenchResult<Vec<String>> {
    let glyph_sets = sets.iter().filter(|set| set.name == "2d-glyphs");
    let glyphs: Vec<_> =
        glyph_sets.flat_map(|set| &set.instances).flat_map(|one| &one.items).collect();
    let glyph = |random: &mut Rng| glyphs[random.usize(..glyphs.len())].size[..].try_into().ok();
    let image = |random: &mut Rng| Some([(); 2].map(|()| random.u64(8..=128)));
    let mixed = |random: &mut Rng| {
        let sides = if random.u8(..20) == 0 { 64..=200 } else { 8..=48 };
        Some([(); 2].map(|()| random.u64(sides.clone())))
    };
    type Draw<'a> = &'a dyn Fn(&mut Rng) -> Option<[u64; 2]>;
    let families: [(&str, Draw, f64); 3] =
        [("glyphs", &glyph, 0.72), ("images", &image, 0.68), ("mixed", &mixed, 0.56)];

    start_table(
        "A page whose items come and go",
        "items | etagere's fill | guillotiere's | ours | etagere's µs | guillotiere's | ours",
    );
    let mut failures = Vec::new();
    for (name, draw, least_fill) in families.into_iter().skip(usize::from(glyphs.is_empty())) {
        let random = &mut Rng::with_seed(seed);
        let arrival = |index| {
            let key = index as f64 - MEAN_EXTRA_LIFE * (1.0 - random.f64()).ln();
            Some((draw(random)?, key as u64))
        };
        let arrivals: Vec<_> =
            (0..ITEMS).map(arrival).collect::<Option<_>>().ok_or("a glyph is not 2D")?;
        let (shelves, ours) = (run_etagere(&arrivals), run_ours(&arrivals)?);
        let size = guillotiere::size2(SIDE as i32, SIDE as i32);
        let cuts = run(&mut guillotiere::AtlasAllocator::new(size), &arrivals);
        println!(
            "| {name} | {:.3} | {:.3} | {:.3} | {:.1} | {:.1} | {:.1} |",
            shelves.fill,
            cuts.fill,
            ours.fill,
            shelves.microseconds,
            cuts.microseconds,
            ours.microseconds
        );
        if ours.fill < least_fill {
            failures
                .push(format!("{name}: fills {:.3} of the page, under {least_fill}", ours.fill));
        }
    }
    Ok(failures)
}
