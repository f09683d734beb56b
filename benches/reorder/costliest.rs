//! The costliest lists of 10,000 items that a search among random settings has found.

use cpu_time::ProcessTime;
use fastrand::Rng;
use packline::packing::{Config, Container, Fraction, Item, Packer, Refusal, Rotate, Rules, Stock};

use crate::common::{BenchResult, start_table, verify, with_commas};

pub const FLAG: &str = "--costliest";
const ITEMS: usize = 10_000;
const MAX_SECONDS: f64 = 15.0;
const PALLET: [u64; 3] = [1200, 800, 1600];
const HUGE_SIDE: u64 = 100_000;

struct Case {
    name: &'static str,
    config: Config,
    stock: Vec<Stock>,
    /// How many items the session holds before the list.
    earlier: usize,
    /// Creates the item with this number.
    make_item: fn(&mut Rng, usize) -> Item,
}

fn small(random: &mut Rng, _: usize) -> Item {
    Item::new([0; 3].map(|_| random.u64(10..=100)))
}

fn weak(random: &mut Rng, number: usize) -> Item {
    small(random, number).with_weight(random.u64(1..=20)).with_max_load(random.u64(50..=5000))
}

fn heavy_after_weak(random: &mut Rng, number: usize) -> Item {
    let item = weak(random, number);
    if number < 7000 { item } else { item.with_weight(2000) }
}

fn large(random: &mut Rng, _: usize) -> Item {
    Item::new([0; 3].map(|_| random.u64(100..=700)))
}

fn of_every_scale(random: &mut Rng, _: usize) -> Item {
    Item::new([0; 3].map(|_| (random.u64(1..=HUGE_SIDE / 3) >> random.u32(..15)).max(1)))
}

fn rod(random: &mut Rng, _: usize) -> Item {
    let mut size = [0; 3].map(|_| random.u64(1..=300));
    size[random.usize(..3)] = random.u64(HUGE_SIDE / 4..=HUGE_SIDE * 3 / 4);
    Item::new(size)
}

fn cases() -> Vec<Case> {
    let rotating = Rules::default().with_rotate(Rotate::Any);
    let stacked =
        |share| Fraction::new(share, 2).map_or(rotating, |share| rotating.with_support(share));
    let bins =
        |sides: [u64; 3], rules| Config::new(Container::Bins(sides.into())).with_rules(rules);
    let case =
        |name, config, make_item| Case { name, config, stock: Vec::new(), earlier: 0, make_item };
    let one_pallet = bins(PALLET, stacked(1).with_max_bins(1));
    let strip = Config::new(Container::Strip { base: [1200, 800], max_height: 1600 });
    let mut random = Rng::with_seed(3);
    let size = |_| Stock::new(PALLET.map(|side| random.u64(side / 2..=side))).with_count(20);
    vec![
        case("Small boxes with a `max_load`", bins(PALLET, stacked(1)), weak),
        case("… under `max_bins` 1", one_pallet, weak),
        Case {
            earlier: 7000,
            ..case("… heavy ones for the full bin", one_pallet, heavy_after_weak)
        },
        case("Small boxes in a strip", strip.with_rules(rotating), small),
        Case {
            stock: (0..64).map(size).collect(),
            ..case("A `stock` of 64 counted sizes", bins(PALLET, rotating), large)
        },
        case("Boxes of every scale, `support` 0", bins([HUGE_SIDE; 3], stacked(0)), of_every_scale),
        case("Thin rods under `max_bins` 1", bins([HUGE_SIDE; 3], rotating.with_max_bins(1)), rod),
        Case { earlier: 200_000, ..case("After 200,000 boxes", bins(PALLET, rotating), large) },
    ]
}

/// Fails if a list takes too long.
pub fn report() -> BenchResult<()> {
    start_table(
        "The costliest lists",
        "List | CPU, s | ns for a unit of work | Used | `no-room` | Out of work | Peak, MB",
    );
    (0..cases().len()).try_for_each(|case| crate::in_own_process(&[FLAG, &case.to_string()]))
}

pub fn run(case: usize) -> BenchResult<()> {
    let Case { name, config, stock, earlier, make_item } =
        cases().into_iter().nth(case).ok_or("there is no such case")?;
    let mut packer = match stock[..] {
        [] => Packer::new(config)?,
        _ => Packer::with_stock(&stock, config.rules)?,
    };
    let mut random = Rng::with_seed(1);
    let items: Vec<_> = (0..earlier + ITEMS).map(|number| make_item(&mut random, number)).collect();
    let (earlier_items, items) = items.split_at(earlier);
    let mut log: Vec<_> =
        earlier_items.iter().filter_map(|item| Some((*item, packer.place(item).ok()?))).collect();

    let (start, work_before) = (ProcessTime::now(), packer.work_done());
    let reordered = packer.reorder(items);
    let seconds = start.elapsed().as_secs_f64();
    let unit = 1e9 * seconds / (packer.work_done() - work_before) as f64;
    let peak = crate::peak_text();
    let count_refused = |refusal| {
        reordered.results().iter().filter(|&&result| result == Err(refusal)).count() as u64
    };
    let counts =
        [packer.stats().used, count_refused(Refusal::NoRoom), count_refused(Refusal::OutOfWork)];
    println!(
        "| {name} | {seconds:.1} | {unit:.1} | {} | {peak} |",
        counts.map(with_commas).join(" | ")
    );

    log.extend(reordered.placed().map(|(index, placement)| (items[index], placement)));
    verify(&packer, &log)?;
    if seconds > MAX_SECONDS { Err(format!("the limit is {MAX_SECONDS} s").into()) } else { Ok(()) }
}
