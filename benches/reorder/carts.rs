//! Packs random shopping carts, to see whether offering more sizes of carton, or limiting the
//! number of cartons, makes a reorder miss a packing.

use fastrand::Rng;
use packline::packing::{Config, Container, Item, Packer, Rotate, Rules, Stock};

use crate::common::{BenchResult, start_table};

pub const FLAG: &str = "--carts";
/// Each group's number of carts, and the least and the most items in a cart.
const CARTS: [(u64, [usize; 2]); 3] = [(400, [3, 14]), (60, [15, 40]), (20, [60, 200])];
/// Each size of carton with its cost.
#[rustfmt::skip]
const CARTONS: [([u64; 3], u64); 12] = [
    ([16, 12, 6], 25), ([20, 15, 10], 30), ([25, 18, 10], 35), ([30, 20, 10], 42),
    ([30, 20, 20], 52), ([35, 25, 20], 60), ([40, 30, 15], 68), ([40, 30, 30], 88),
    ([45, 35, 25], 95), ([60, 30, 20], 105), ([50, 40, 40], 150), ([60, 40, 40], 170),
];

pub fn report() -> BenchResult<()> {
    start_table("Carts", "Items | Carts | Cheaper with fewer sizes | Refused under `max_bins`");
    for (count, [least, most]) in CARTS {
        let (mut cheaper, mut refused) = (0, 0);
        for seed in 0..count {
            let random = &mut Rng::with_seed(seed + 1000 * least as u64);
            let length = random.u32(least as u32..=most as u32);
            let item = |_| Item::new([6..=30, 5..=20, 2..=13].map(|side| random.u64(side)));
            let items: Vec<_> = (0..length).map(item).collect();
            cheaper += u32::from(is_cheaper_with_fewer_sizes(&items, random)?);
            refused += u32::from(is_refused_under_a_limit(&items, random)?);
        }
        println!("| {least} to {most} | {count} | {cheaper} | {refused} |");
    }
    Ok(())
}

/// Whether a smaller stock costs less. It tries each carton alone, and six choices of two to four
/// cartons.
fn is_cheaper_with_fewer_sizes(items: &[Item], random: &mut Rng) -> BenchResult<bool> {
    let cost_with = |cartons: &[([u64; 3], u64)]| -> BenchResult<u64> {
        let stock = cartons.iter().map(|&(size, cost)| Stock::new(size).with_cost(cost));
        let packer = Packer::with_stock(&stock.collect::<Vec<_>>(), rotating())?;
        Ok(objective(packer, items).unwrap_or(u64::MAX))
    };
    let subsets = [2, 2, 3, 3, 4, 4].map(|count| random.choose_multiple(CARTONS, count));
    let choices = CARTONS.chunks(1).chain(subsets.iter().map(Vec::as_slice));
    let (cost_with_all, costs_with_fewer) =
        (cost_with(&CARTONS)?, choices.map(cost_with).collect::<BenchResult<Vec<_>>>()?);
    Ok(costs_with_fewer.into_iter().any(|cost| cost < cost_with_all))
}

/// Whether an item is refused when `max_bins` is the number of cartons that are used without that
/// limit.
fn is_refused_under_a_limit(items: &[Item], random: &mut Rng) -> BenchResult<bool> {
    let (carton, _) = CARTONS[random.u8(4..8) as usize];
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
