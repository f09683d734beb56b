//! Packs random shopping carts, to see what they cost, and whether offering more sizes of carton or
//! limiting the number of cartons makes a reorder miss a packing.

use std::time::{Duration, Instant};

use fastrand::Rng;
use packline::packing::{Config, Container, Item, Packer, Rotate, Rules, Stock};

use crate::cartons::{CARTONS, Carton};
use crate::common::{BenchResult, by_volume, start_table};

pub const FLAG: &str = "--carts";
/// Each group's number of carts, and the least and the most items in a cart.
const CARTS: [(u64, [u32; 2]); 4] =
    [(1000, [1, 10]), (100, [11, 20]), (30, [21, 40]), (10, [60, 200])];

pub fn report() -> BenchResult<()> {
    start_table(
        "Carts",
        "Items | Carts | Mean cost | Largest first, best one size | ms | Cheaper with one size | \
         With two to four | Refused under `max_bins`",
    );
    for (count, [least, most]) in CARTS {
        let (mut costs, mut time, mut misses) = ([0; 2], Duration::ZERO, [0; 3]);
        for seed in 0..count {
            let random = &mut Rng::with_seed(seed + 1000 * u64::from(least));
            let length = random.u32(least..=most);
            let item = |_| Item::new([6..=30, 5..=20, 2..=13].map(|side| random.u64(side)));
            let items: Vec<_> = (0..length).map(item).collect();

            let start = Instant::now();
            let cost = cost_with(&CARTONS, &items)?;
            time += start.elapsed();
            costs = [costs[0] + cost, costs[1] + simple_cost(&items)?];
            let subsets = [2, 3, 4].map(|count| random.choose_multiple(CARTONS, count));
            misses[0] += u32::from(least_cost(CARTONS.chunks(1), &items)? < cost);
            misses[1] += u32::from(least_cost(subsets.iter().map(Vec::as_slice), &items)? < cost);
            misses[2] += u32::from(is_refused_under_a_limit(&items, random)?);
        }
        let [cost, simple] = costs.map(|total| total as f64 / count as f64);
        let (ms, [one, few, refused]) = (1000.0 * time.as_secs_f64() / count as f64, misses);
        println!(
            "| {least} to {most} | {count} | {cost:.2} | {simple:.2} | {ms:.1} | {one} | {few} | {refused} |"
        );
    }
    Ok(())
}

type Cartons = [Carton];

fn new_packer(cartons: &Cartons) -> BenchResult<Packer> {
    let stock = cartons.iter().map(|&(size, cost, _)| Stock::new(size).with_cost(cost));
    Ok(Packer::with_stock(&stock.collect::<Vec<_>>(), rotating())?)
}

fn cost_with(cartons: &Cartons, items: &[Item]) -> BenchResult<u64> {
    Ok(objective(new_packer(cartons)?, items).unwrap_or(u64::MAX))
}

fn least_cost<'a>(choices: impl Iterator<Item = &'a Cartons>, items: &[Item]) -> BenchResult<u64> {
    choices
        .into_iter()
        .try_fold(u64::MAX, |least, cartons| Ok(least.min(cost_with(cartons, items)?)))
}

/// What a person would do: put the largest item in first, and try each size of carton.
fn simple_cost(items: &[Item]) -> BenchResult<u64> {
    let mut least = u64::MAX;
    for carton in CARTONS.chunks(1) {
        let mut packer = new_packer(carton)?;
        if by_volume(items).iter().all(|item| packer.place(item).is_ok()) {
            least = least.min(packer.stats().cost.unwrap_or(u64::MAX));
        }
    }
    Ok(least)
}

/// Whether an item is refused when `max_bins` is the number of cartons that are used without that
/// limit.
fn is_refused_under_a_limit(items: &[Item], random: &mut Rng) -> BenchResult<bool> {
    let (carton, ..) = CARTONS[random.u8(4..8) as usize];
    let new_packer =
        |rules| Packer::new(Config::new(Container::Bins(carton.into())).with_rules(rules));
    let needed = objective(new_packer(rotating())?, items).ok_or("an item fits no carton")?;
    Ok(objective(new_packer(rotating().with_max_bins(needed))?, items).is_none())
}

fn rotating() -> Rules {
    Rules::default().with_rotate(Rotate::Any)
}

/// Reorders the items, and returns the cost or else the number of bins. Returns `None` if an item
/// is refused.
fn objective(mut packer: Packer, items: &[Item]) -> Option<u64> {
    let placed_all = packer.reorder(items).order().len() == items.len();
    placed_all.then(|| packer.stats().cost.unwrap_or(packer.stats().used))
}
