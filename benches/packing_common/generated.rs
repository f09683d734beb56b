//! Generated streams that are unlike the standard sets.

use std::array::from_fn;

use fastrand::Rng;
use packline::packing::{Config, Container, Fraction, Item, MAX_SIDE, Rotate, Rules, Sides};

use crate::common::{stream, uniform};
use crate::instances::{Instance, Set};

/// The length of a stream. Each kind of stream has five streams.
const LENGTH: usize = 2000;
const ITEMS: usize = 5 * LENGTH;

/// Returns one set of each kind, for bins of `N` sides.
pub fn sets<const N: usize>() -> Vec<Set>
where
    Sides: From<[u64; N]>,
{
    let new_set = |name: &str, container: [u64; N], items: Vec<Item>| {
        let config = Config::new(Container::Bins(container.into()));
        let of_items = |items: &[Item]| Instance::new(name, config, items.to_vec());
        Set { name: name.to_owned(), instances: items.chunks(LENGTH).map(of_items).collect() }
    };
    // Each stream draws its own sizes, since a single draw of so few sizes would not be typical.
    let repeated = |size_count| {
        let (mut sizes, mut drawn) = (Vec::<[u64; N]>::new(), 0);
        stream(ITEMS, |random| {
            if drawn % LENGTH == 0 {
                sizes = (0..size_count).map(|_| from_fn(|_| random.u64(100..=550))).collect();
            }
            drawn += 1;
            sizes[random.usize(..size_count)]
        })
    };
    let skewed = |random: &mut Rng| {
        let scale = 20.0 + 880.0 * random.f64().powi(4);
        from_fn(|_| (scale * (0.5 + 0.6 * random.f64())) as u64)
    };
    let plank = |random: &mut Rng| {
        let long = random.usize(..N);
        from_fn(|axis| if axis == long { random.u64(400..=950) } else { random.u64(30..=200) })
    };
    let mut growing = uniform(ITEMS, [600; N]);
    for stream in growing.chunks_mut(LENGTH) {
        stream.sort_by_key(|item| item.size.iter().product::<u64>());
    }
    let shrinking = growing.iter().rev().copied().collect();
    let oblong: [u64; N] = from_fn(|axis| [6000, 800, 300][axis]);
    vec![
        new_set("3 repeated sizes", [1000; N], repeated(3)),
        new_set("10 repeated sizes", [1000; N], repeated(10)),
        new_set("many small, few large", [1000; N], stream(ITEMS, skewed)),
        new_set("long thin planks", [1000; N], stream(ITEMS, plank)),
        new_set("sorted, growing", [1000; N], growing),
        new_set("sorted, shrinking", [1000; N], shrinking),
        new_set("any size up to the bin's", [1000; N], uniform(ITEMS, [1000; N])),
        new_set(
            "a long, low container",
            oblong,
            uniform(ITEMS, oblong.map(|s| s.min(2000) * 2 / 3)),
        ),
        new_set("the finest grid", [MAX_SIDE; N], uniform(ITEMS, [MAX_SIDE / 2; N])),
    ]
}

/// Returns streams of upright boxes for one cubic bin, where over half of each base must be
/// supported. The two sets are the two experiments of Zhao, Yu and Xu (ICLR 2022) that require
/// stable stacks.
#[allow(dead_code, reason = "benches/density does not pack these")]
pub fn stable_stacks(random: &mut Rng, streams: usize) -> [Set; 2] {
    /// More boxes than ever fit in the cube.
    const BOXES: usize = 150;
    let mut rules = Rules::default().with_rotate(Rotate::Upright).with_max_bins(1);
    rules.support = Fraction::new(51, 100);
    let mut new_set = |name: &str, side: u64| {
        let config = Config::new(Container::Bins([side; 3].into())).with_rules(rules);
        let mut new_item = |_| {
            let [x, y] = [(); 2].map(|()| random.u64(side / 10..=side / 2));
            Item::new([x, y, random.u64(1..=5) * side / 10])
        };
        let new_instance = |_| Instance::new(name, config, (0..BOXES).map(&mut new_item).collect());
        Set { name: name.to_owned(), instances: (0..streams).map(new_instance).collect() }
    };
    [new_set("sides 1 to 5 in 10", 10), new_set("sides 100 to 500 in 1000, five heights", 1000)]
}
