//! Random orders of a shop, to see that neither more sizes of carton nor a limit on their number
//! loses a packing.

use fastrand::Rng;
use packline::packing::{Config, Container, Item, Packer, Rotate, Rules, Stock};

use crate::common::{Outcome, table};

pub const FLAG: &str = "--carts";
/// How many carts there are with how many items.
const CARTS: [(u64, [usize; 2]); 3] = [(400, [3, 14]), (60, [15, 40]), (20, [60, 200])];
/// Each with its cost.
#[rustfmt::skip]
const CARTONS: [([u64; 3], u64); 12] = [
    ([16, 12, 6], 25), ([20, 15, 10], 30), ([25, 18, 10], 35), ([30, 20, 10], 42),
    ([30, 20, 20], 52), ([35, 25, 20], 60), ([40, 30, 15], 68), ([40, 30, 30], 88),
    ([45, 35, 25], 95), ([60, 30, 20], 105), ([50, 40, 40], 150), ([60, 40, 40], 170),
];

pub fn report() -> Outcome<()> {
    table("Carts", "Items | Carts | Cheaper with fewer sizes | Refused under `max_bins`");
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

/// Tries each carton alone, and six choices of two to four.
fn is_cheaper_with_fewer_sizes(items: &[Item], random: &mut Rng) -> Outcome<bool> {
    let cost = |cartons: &[([u64; 3], u64)]| -> Outcome<u64> {
        let stock = cartons.iter().map(|&(size, cost)| Stock::new(size).with_cost(cost));
        let packer = Packer::with_stock(&stock.collect::<Vec<_>>(), turning())?;
        Ok(objective(packer, items).unwrap_or(u64::MAX))
    };
    let some = [2, 2, 3, 3, 4, 4].map(|count| random.choose_multiple(CARTONS, count));
    let choices = CARTONS.chunks(1).chain(some.iter().map(Vec::as_slice));
    let (of_all, of_fewer) = (cost(&CARTONS)?, choices.map(cost).collect::<Outcome<Vec<_>>>()?);
    Ok(of_fewer.into_iter().any(|cost| cost < of_all))
}

/// The limit is the number of cartons that are used without it.
fn is_refused_under_a_limit(items: &[Item], random: &mut Rng) -> Outcome<bool> {
    let (carton, _) = CARTONS[random.u8(4..8) as usize];
    let packer = |rules| Packer::new(Config::new(Container::Bins(carton.into())).with_rules(rules));
    let needed = objective(packer(turning())?, items).ok_or("an item fits no carton")?;
    Ok(objective(packer(turning().with_max_bins(needed))?, items).is_none())
}

fn turning() -> Rules {
    Rules::default().with_rotate(Rotate::Any)
}

/// The cost, or else the bins. Gives none if an item is refused.
fn objective(mut packer: Packer, items: &[Item]) -> Option<u64> {
    let is_whole = packer.reorder(items).order().len() == items.len();
    is_whole.then(|| packer.stats().cost.unwrap_or(packer.stats().used))
}
