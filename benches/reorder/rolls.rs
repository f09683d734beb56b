//! The length of a roll, one item at a time and with the whole list, beside shelves.

use std::cmp::Reverse;
use std::time::Instant;

use fastrand::Rng;
use packline::packing::{Container, Item, MAX_SIDE, Packer, PackerSettings, Rotate, Rules};

use crate::common::{BenchResult, start_table, verify, with_commas};

pub const FLAG: &str = "--rolls";
/// Prints the lists as JSON in place of the table, for another program to pack.
pub const PRINT_FLAG: &str = "--print";
const WIDTH: u64 = 1500;
const LISTS: u64 = 10;

/// Each family's name, and how a list is drawn.
type Family = (&'static str, fn(&mut Rng) -> Vec<[u64; 2]>);

const FAMILIES: [Family; 6] = [
    ("15 posters", |random| uniform(random, 15, 200, 900)),
    ("60 signs", |random| uniform(random, 60, 100, 700)),
    ("300 labels", |random| uniform(random, 300, 30, 300)),
    ("200 of any width", |random| uniform(random, 200, 10, WIDTH)),
    ("8 orders of 5 to 30", |random| {
        let sizes = uniform(random, 8, 80, 600).into_iter();
        sizes.flat_map(|size| vec![size; random.usize(5..=30)]).collect()
    }),
    ("100 equal", |random| uniform(random, 1, 150, 650).repeat(100)),
];

fn uniform(random: &mut Rng, count: usize, least: u64, most: u64) -> Vec<[u64; 2]> {
    (0..count).map(|_| [(); 2].map(|()| random.u64(least..=most))).collect()
}

fn lists((_, draw): Family) -> impl Iterator<Item = Vec<[u64; 2]>> {
    (0..LISTS).map(move |seed| draw(&mut Rng::with_seed(seed)))
}

pub fn print_lists() {
    for family in FAMILIES {
        let lists: Vec<_> = lists(family).collect();
        println!(r#"{{"name": "{}", "width": {WIDTH}, "lists": {lists:?}}}"#, family.0);
    }
}

pub fn report() -> BenchResult<()> {
    start_table(
        "The length of a roll",
        "Family | Rules | Sorted shelves | One at a time | `reorder` | ms | Lower bound",
    );
    let turning = Rules::default().with_rotate(Rotate::Any);
    let rule_sets = [
        ("none", Rules::default()),
        ("rotate", turning),
        ("rotate, guillotine", turning.with_guillotine(true)),
    ];
    for (family, (rule_names, rules)) in
        FAMILIES.into_iter().flat_map(|f| rule_sets.map(|r| (f, r)))
    {
        let roll = Container::Roll { width: WIDTH, max_length: MAX_SIDE };
        let empty = Packer::with_settings(PackerSettings::new(roll).with_rules(rules))?;
        let (mut totals, mut seconds) = ([0; 4], 0.0);
        for sizes in lists(family) {
            let items: Vec<_> = sizes.iter().map(|&size| Item::new(size)).collect();
            let (mut on_line, mut packer) = (empty.clone(), empty.clone());
            items.iter().try_for_each(|item| on_line.place(item).map(drop))?;
            let start = Instant::now();
            let reordered = packer.reorder(&items);
            seconds += start.elapsed().as_secs_f64();
            verify(
                &packer,
                &Vec::from_iter(reordered.placed().map(|(index, at)| (items[index], at))),
            )?;
            let stats = packer.stats();
            let lengths = [on_shelves(sizes), on_line.stats().used, stats.used, stats.lower_bound];
            totals = std::array::from_fn(|column| totals[column] + lengths[column]);
        }
        let ([shelves, on_line, whole, bound], ms) =
            (totals.map(with_commas), 1000.0 * seconds / LISTS as f64);
        println!(
            "| {} | {rule_names} | {shelves} | {on_line} | {whole} | {ms:.0} | {bound} |",
            family.0
        );
    }
    Ok(())
}

/// What a person would do: the longest first, each into the first row that has room.
fn on_shelves(mut sizes: Vec<[u64; 2]>) -> u64 {
    sizes.sort_by_key(|&[_, length]| Reverse(length));
    let (mut rooms, mut total) = (Vec::new(), 0);
    for [width, length] in sizes {
        match rooms.iter_mut().find(|room| **room >= width) {
            Some(room) => *room -= width,
            None => {
                rooms.push(WIDTH - width);
                total += length;
            }
        }
    }
    total
}
