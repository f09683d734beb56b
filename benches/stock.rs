//! Packs with saw cuts, several sizes of bin and load limits, and compares that with the simple
//! rules that a person would use.
//!
//! ```sh
//! cargo bench --no-default-features --bench stock -- FOLDER [--hold]
//! ```
//!
//! FOLDER holds `2d-classes.jsonl` and `stock/2d-stock.jsonl`. Every placement is checked. With
//! `--hold` the benchmark fails if a result is over its limit.

#[path = "packing_common/mod.rs"]
#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod common;
#[path = "packing_common/instances.rs"]
mod instances;

use std::cmp::Reverse;
use std::path::Path;

use common::{BenchResult, by_volume, peers, start_table, with_commas};
use fastrand::Rng;
use instances::{Instance, read_folder, stacked};
use packline::packing::{Algorithm, Config, Container, Item, Rotate, Rules, Stats, Tuning};

/// The limits on the number of sheets, and on the cost above the best known. Each pair has the
/// limit for placing items one at a time, and then the limit for `reorder`.
const MAX_SHEETS: [u64; 2] = [7_890, 7_480];
const MAX_EXCESS: [f64; 2] = [0.20, 0.07];
const PALLET_ORDERS: usize = 20;

fn main() -> BenchResult<()> {
    let (folder, hold) = match common::arguments().as_deref() {
        None | Some([]) => return Ok(()),
        Some([folder]) => (Path::new(folder).to_owned(), false),
        Some([folder, flag]) if flag == "--hold" => (Path::new(folder).to_owned(), true),
        Some(_) => return Err("give a folder of instances, and perhaps --hold".into()),
    };
    let sheets = measure_saw_cuts(read_set(&folder, "2d-classes")?)?;
    let excess = measure_stock(&read_set(&folder.join("stock"), "2d-stock")?)?;
    measure_load_limits()?;
    if hold
        && (0..2).any(|method| {
            sheets[method] > MAX_SHEETS[method] || excess[method] > MAX_EXCESS[method]
        })
    {
        return Err(format!(
            "the limits are {MAX_SHEETS:?} sheets and {MAX_EXCESS:?} over the best cost"
        )
        .into());
    }
    Ok(())
}

fn read_set(folder: &Path, name: &str) -> BenchResult<Vec<Instance>> {
    let found = read_folder(folder)?.into_iter().find(|set| set.name == name);
    Ok(found.ok_or_else(|| format!("{} has no {name}", folder.display()))?.instances)
}

fn on_line(instance: &Instance) -> BenchResult<Stats> {
    instance.pack_with(&Tuning::default(), instance.config)
}

fn largest_first(instance: &Instance) -> BenchResult<Stats> {
    on_line(&Instance { items: by_volume(&instance.items), ..instance.clone() })
}

fn total_bins(
    instances: &[Instance],
    pack: impl Fn(&Instance) -> BenchResult<Stats>,
) -> BenchResult<u64> {
    instances.iter().map(|instance| Ok(pack(instance)?.used)).sum()
}

/// Prints the table for `guillotine`, and returns the number of sheets for single items and for
/// `reorder`.
fn measure_saw_cuts(mut instances: Vec<Instance>) -> BenchResult<[u64; 2]> {
    instances.iter_mut().for_each(|instance| instance.config.rules.guillotine = true);
    let shelves = |instance: &Instance| {
        instance.pack_with(&Tuning::default(), instance.config.with_algorithm(Algorithm::LevelsX))
    };
    let peer = instances.iter().map(|instance| match instance.config.container {
        Container::Bins(sides) => peers::guillotiere(&sides, &instance.items),
        _ => 0,
    });
    let adaptive = [total_bins(&instances, on_line)?, total_bins(&instances, Instance::reorder)?];
    let row = [
        total_bins(&instances, shelves)?,
        peer.sum(),
        adaptive[0],
        total_bins(&instances, largest_first)?,
        adaptive[1],
    ];
    start_table(
        "Sheets with edge-to-edge cuts",
        "Set | Shelves | guillotiere | One at a time | Sorted by area | `reorder`",
    );
    println!("| `2d-classes` | {} |", row.map(with_commas).join(" | "));
    Ok(adaptive)
}

/// Prints the table for `stock`, and returns the mean cost above the best known, for single items
/// and for `reorder`.
fn measure_stock(instances: &[Instance]) -> BenchResult<[f64; 2]> {
    let mut without_forecast = Tuning::default();
    let weights = without_forecast.weights("stock").into_iter().flatten();
    weights.filter(|(name, _)| *name == "horizon").for_each(|(_, horizon)| *horizon = 0.0);
    let largest_only = |instance: &Instance| {
        let largest = instance.stock.iter().max_by_key(|size| size.size().iter().product::<u64>());
        on_line(&Instance {
            stock: largest.into_iter().cloned().collect(),
            best_known: None,
            ..instance.clone()
        })
    };
    let excesses = |instance: &Instance| -> BenchResult<[f64; 5]> {
        let cheapest_fit = instance.pack_with(&without_forecast, instance.config)?;
        let results = [
            largest_only(instance)?,
            cheapest_fit,
            on_line(instance)?,
            largest_first(instance)?,
            instance.reorder()?,
        ];
        let best = instance.best_known.ok_or("an instance has no best_known")? as f64;
        Ok(results.map(|stats| stats.cost.unwrap_or_default() as f64 / best - 1.0))
    };
    let rows = instances.iter().map(excesses).collect::<BenchResult<Vec<_>>>()?;
    let print_means = |name: &str, rows: Vec<&[f64; 5]>| {
        let means: [f64; 5] = std::array::from_fn(|method| {
            rows.iter().map(|row| row[method]).sum::<f64>() / rows.len() as f64
        });
        println!("| {name} | {} |", means.map(|mean| format!("{:.1}%", 100.0 * mean)).join(" | "));
        means
    };
    start_table(
        "Cost over the best known",
        "Set | The largest size only | The cheapest that fits | One at a time | Sorted by area | `reorder`",
    );
    let [_, _, one_at_a_time, _, reordered] = print_means("`2d-stock`", rows.iter().collect());
    print_means("… the half not tuned on", rows.iter().skip(1).step_by(2).collect());
    Ok([one_at_a_time, reordered])
}

/// Prints the table for customers' orders, each with 300 cases of 25 kinds, on pallets of 120 × 80
/// × 140.
fn measure_load_limits() -> BenchResult<()> {
    type Limit = fn(&mut Rng, u64) -> Option<u64>;
    let limits: [(&str, Limit); 3] = [
        ("none", |_, _| None),
        ("a fifth bear nothing", |random, _| (random.u8(..5) == 0).then_some(0)),
        ("each bears 0 to 6 times its base", |random, base| Some(base * random.u64(0..=6))),
    ];
    let rules = stacked(Rules::default().with_rotate(Rotate::Upright));
    let config = Config::new(Container::Bins([120, 80, 140].into())).with_rules(rules);
    let strongest_first = |instance: &Instance| {
        let mut items = by_volume(&instance.items);
        items.sort_by_key(|item| Reverse(item.max_load.unwrap_or(u64::MAX)));
        on_line(&Instance { items, ..instance.clone() })
    };
    start_table(
        "Pallets with load limits",
        "Limits | One at a time | The strongest first | `reorder`",
    );
    for (name, limit) in limits {
        let (mut case_rng, mut strength_rng) = (Rng::with_seed(7), Rng::with_seed(8));
        let order = |_| {
            let kinds = [(); 25].map(|()| {
                let [x, y, z] = [case_rng.u64(2..=6), case_rng.u64(2..=4), case_rng.u64(1..=4)]
                    .map(|side| 10 * side);
                let mut case =
                    Item::new([x, y, z]).with_weight(x * y * z * case_rng.u64(1..=5) / 50);
                case.max_load = limit(&mut strength_rng, x * y);
                case
            });
            Instance::new(
                name,
                config,
                (0..300).map(|_| kinds[case_rng.usize(..kinds.len())]).collect(),
            )
        };
        let orders: Vec<_> = (0..PALLET_ORDERS).map(order).collect();
        let row = [
            total_bins(&orders, on_line)?,
            total_bins(&orders, strongest_first)?,
            total_bins(&orders, Instance::reorder)?,
        ];
        println!("| {name} | {} |", row.map(with_commas).join(" | "));
    }
    Ok(())
}
