//! Packs under `max_open_bins`, beside the simple rule: an item goes into the fullest open bin that
//! takes it, and otherwise the fullest bin is closed. Within a bin the simple rule uses our own
//! packer, so only the choice of bins differs.

use fastrand::Rng;
use packline::packing::{Config, Container, Item, Packer, Rotate, Rules, Sides, Tuning};

use crate::common::{BenchResult, start_table, with_commas};
use crate::instances::{Instance, Set, stacked};

const OPEN_BINS: [u64; 4] = [1, 2, 3, 10];
const STANDARD_SETS: [&str; 6] = [
    "1d-falkenauer u500",
    "1d-falkenauer u1000",
    "1d-weibull",
    "2d-classes",
    "2d-uniform",
    "3d-grocery",
];
const STREAMS: usize = 10;

/// Prints the table, and describes each family in which the simple rule takes fewer bins.
pub fn compare(sets: &[Set], seed: u64) -> BenchResult<Vec<String>> {
    start_table(
        "Bins with few open: the simple rule's, and ours",
        "items | 1 open | 2 | 3 | 10 | all open",
    );
    let (generated, mut failures) = (generated_sets(&mut Rng::with_seed(seed)), Vec::new());
    let standard = sets.iter().filter(|set| STANDARD_SETS.contains(&&*set.name));
    for Set { name, instances } in standard.chain(&generated) {
        let total = |pack: &dyn Fn(&Instance) -> BenchResult<u64>| -> BenchResult<u64> {
            instances.iter().map(pack).sum()
        };
        print!("| {name} |");
        for open_bins in OPEN_BINS {
            let simple = total(&|instance| simple_rule(instance, open_bins))?;
            let ours = total(&|instance| our_bins(instance, Some(open_bins)))?;
            print!(" {}, {} |", with_commas(simple), with_commas(ours));
            if ours > simple {
                failures.push(format!("{name}, {open_bins} open: {ours} bins against {simple}"));
            }
        }
        println!(" {} |", with_commas(total(&|instance| our_bins(instance, None))?));
    }
    Ok(failures)
}

fn our_bins(instance: &Instance, max_open_bins: Option<u64>) -> BenchResult<u64> {
    let mut config = instance.config;
    config.rules.max_open_bins = max_open_bins;
    Ok(instance.pack_with(&Tuning::default(), config)?.used)
}

fn simple_rule(instance: &Instance, max_open_bins: u64) -> BenchResult<u64> {
    let one_bin = instance.config.with_rules(instance.config.rules.with_max_bins(1));
    let (mut fullest_first, mut bins) = (Vec::<Packer>::new(), 0);
    for item in &instance.items {
        if !fullest_first.iter_mut().any(|bin| bin.place(item).is_ok()) {
            if fullest_first.len() as u64 == max_open_bins {
                fullest_first.remove(0);
            }
            let mut bin = Packer::new(one_bin)?;
            bin.place(item)?;
            fullest_first.push(bin);
            bins += 1;
        }
        fullest_first.sort_by(|a, b| b.stats().fill.total_cmp(&a.stats().fill));
    }
    Ok(bins)
}

fn generated_sets(random: &mut Rng) -> Vec<Set> {
    let (free, upright) = (Rules::default(), Rules::default().with_rotate(Rotate::Upright));
    let (bar, sheet, pallet) = (&[6000][..], &[2440, 1220][..], &[1200, 800, 1500][..]);
    let (small_cartons, cartons) =
        (&[(150, 400), (100, 300), (100, 300)], &[(250, 600), (200, 400), (150, 400)]);
    // A name, the container, the rules, the range of each side, the number of distinct sizes if
    // that is limited, and the length of a stream.
    let families: [(_, _, _, &[(u64, u64)], _, _); 11] = [
        ("lengths up to a bar", bar, free, &[(1, 6000)], None, 2000),
        ("lengths up to half a bar", bar, free, &[(300, 3000)], None, 2000),
        ("6 lengths", bar, free, &[(400, 3500)], Some(6), 2000),
        ("large parts", sheet, free, &[(200, 1600), (100, 900)], None, 1000),
        ("small parts, rotated", sheet, upright, &[(100, 700), (50, 500)], None, 2000),
        ("8 parts, rotated", sheet, upright, &[(200, 1000), (100, 700)], Some(8), 1000),
        (
            "parts under `guillotine`",
            sheet,
            upright.with_guillotine(true),
            &[(100, 1000), (100, 700)],
            None,
            1000,
        ),
        ("cartons", pallet, stacked(upright), cartons, None, 1000),
        ("8 cartons", pallet, stacked(upright), cartons, Some(8), 1000),
        ("small cartons", pallet, stacked(upright), small_cartons, None, 1500),
        (
            "boxes without `support`",
            pallet,
            free,
            &[(200, 800), (200, 600), (200, 900)],
            None,
            1000,
        ),
    ];
    let to_set =
        |(name, container, rules, ranges, kinds, count): (&str, &[u64], _, &[(u64, u64)], _, _)| {
            let config = Config::new(Container::Bins(Sides::new(container)?)).with_rules(rules);
            let instance =
                |_| Some(Instance::new(name, config, stream(random, ranges, kinds, count)?));
            Some(Set {
                name: name.to_owned(),
                instances: (0..STREAMS).map(instance).collect::<Option<_>>()?,
            })
        };
    families.into_iter().filter_map(to_set).collect()
}

fn stream(
    random: &mut Rng,
    ranges: &[(u64, u64)],
    kinds: Option<usize>,
    count: usize,
) -> Option<Vec<Item>> {
    let mut draw = |_| {
        let sides: Vec<_> = ranges.iter().map(|&(least, most)| random.u64(least..=most)).collect();
        Sides::new(&sides).map(Item::new)
    };
    let drawn: Vec<_> = (0..kinds.unwrap_or(count)).map(&mut draw).collect::<Option<_>>()?;
    Some(
        kinds.map_or(drawn.clone(), |kinds| {
            (0..count).map(|_| drawn[random.usize(..kinds)]).collect()
        }),
    )
}
