//! Packs the sets of a folder, and compares the standard sets with their limits.

use packline::packing::{Algorithm, Config, Container, Rotate, Rules, Stats, Tuning};

use crate::common::{BenchResult, peers, start_table, with_commas};
use crate::instances::Set;

/// A published or separately measured on-line result, and the name of its packer.
type Peer = Option<(u64, &'static str)>;

/// Each standard set, the most bins or height that it may take, and the best known result of
/// another on-line packer. No limit is above what the classic algorithm takes, which in 1D is plain
/// best fit.
const LIMITS: [(&str, u64, Peer); 11] = [
    ("1d-falkenauer u120", 1038, Some((1033, "FunSearch"))),
    ("1d-falkenauer u250", 2140, Some((2116, "FunSearch"))),
    ("1d-falkenauer u500", 4180, Some((4149, "FunSearch"))),
    ("1d-falkenauer u1000", 8220, Some((8209, "FunSearch"))),
    ("1d-weibull", 10_015, Some((10_007, "FunSearch"))),
    ("2d-classes", 7780, Some((7813, "rectpack"))),
    ("2d-glyphs", 90, Some((90, "binpack2d"))),
    ("2d-uniform", 1288, Some((1291, "rectpack"))),
    ("3d-classes", 10_800, Some((10_962, "packer-3d"))),
    ("3d-uniform", 38, Some((40, "packer-3d"))),
    ("strip-paragon", 7_220_000, None),
];
const SETS_WITH_ROTATION: [&str; 2] = ["2d-classes", "3d-classes"];
/// The sets that are packed under `support`, and the least mean fill of each.
const STACKED: [(&str, f64); 2] = [("3d-grocery", 0.40), ("3d-random-stacks", 0.55)];

/// The totals of one set.
pub struct Totals {
    pub name: String,
    pub volume_bound: u64,
    pub lower_bound: u64,
    pub classic: u64,
    pub peer: Peer,
    pub adaptive: u64,
}

fn pack(set: &Set, adjust_config: impl Fn(Config) -> Config) -> BenchResult<Vec<Stats>> {
    let tuning = Tuning::default();
    set.instances
        .iter()
        .map(|instance| instance.pack_with(&tuning, adjust_config(instance.config)))
        .collect()
}

fn used(results: &[Stats]) -> u64 {
    results.iter().map(|stats| stats.used).sum()
}

fn with_classic_algorithm(config: Config) -> Config {
    let choices = [Algorithm::BestFit, Algorithm::O2d, Algorithm::O3d];
    let suitable = choices.into_iter().find(|choice| choice.suits(&config.container));
    config.with_algorithm(suitable.unwrap_or(Algorithm::Otp))
}

pub fn without_rules(sets: &[Set]) -> BenchResult<Vec<Totals>> {
    start_table(
        "Without rules",
        "set | volume bound | lower bound | classic | binpack2d | guillotiere | best peer | adaptive",
    );
    let mut all_totals = Vec::new();
    for set in sets.iter().filter(|set| STACKED.iter().all(|stacked| stacked.0 != set.name)) {
        let results = pack(set, |config| config)?;
        let volume_bound = |stats: &Stats| (stats.fill * stats.used as f64 - 1e-7).ceil() as u64;
        let totals = Totals {
            name: set.name.clone(),
            volume_bound: results.iter().map(volume_bound).sum(),
            lower_bound: results.iter().map(|stats| stats.lower_bound).sum(),
            classic: used(&pack(set, with_classic_algorithm)?),
            peer: LIMITS.iter().find(|limit| limit.0 == set.name).and_then(|limit| limit.2),
            adaptive: used(&results),
        };
        let [binpack2d, guillotiere] = [peers::binpack2d, peers::guillotiere].map(|peer| {
            let bins = set.instances.iter().map(|instance| match instance.config.container {
                Container::Bins(sides) if matches!(*sides, [..=32_767, ..=32_767]) => {
                    Some(peer(&sides, &instance.items))
                }
                _ => None,
            });
            bins.sum::<Option<u64>>().map(with_commas).unwrap_or_default()
        });
        let peer = totals.peer.map(|(bins, name)| format!("{} {name}", with_commas(bins)));
        println!(
            "| {} | {} | {} | {} | {binpack2d} | {guillotiere} | {} | **{}** |",
            set.name,
            with_commas(totals.volume_bound),
            with_commas(totals.lower_bound),
            with_commas(totals.classic),
            peer.unwrap_or_default(),
            with_commas(totals.adaptive),
        );
        all_totals.push(totals);
    }
    Ok(all_totals)
}

/// Describes each set that is missing or over its limit.
pub fn failures(sets: &[Set], results: &[Totals]) -> Vec<String> {
    let standard = LIMITS.iter().map(|limit| limit.0).chain(STACKED.map(|stacked| stacked.0));
    let missing = standard.filter(|name| sets.iter().all(|set| set.name != *name));
    let mut failures: Vec<_> = missing.map(|name| format!("{name} is missing")).collect();
    for Totals { name, adaptive, lower_bound, volume_bound, .. } in results {
        if let Some((_, limit, _)) =
            LIMITS.iter().find(|entry| entry.0 == name && *adaptive > entry.1)
        {
            failures.push(format!("{name} takes {adaptive}, over its limit of {limit}"));
        }
        if name == "2d-classes" && lower_bound <= volume_bound {
            failures.push(format!("the lower bound of {name} is no better than the volume bound"));
        }
    }
    failures
}

/// Prints the table for rotation, and describes each set that rotation does not help.
pub fn with_rotation(sets: &[Set]) -> BenchResult<Vec<String>> {
    start_table("With rotation", "set | none | upright | any");
    let mut failures = Vec::new();
    for set in sets.iter().filter(|set| SETS_WITH_ROTATION.contains(&set.name.as_str())) {
        let [none, upright, any] = [Rotate::None, Rotate::Upright, Rotate::Any].map(|rotate| {
            let rules = Rules::default().with_rotate(rotate);
            pack(set, |config| config.with_rules(rules)).map(|results| used(&results))
        });
        let (none, upright, any) = (none?, upright?, any?);
        println!("| {} | {} |", set.name, [none, upright, any].map(with_commas).join(" | "));
        if upright.max(any) >= none {
            failures.push(format!("{} takes no fewer bins with rotation", set.name));
        }
    }
    Ok(failures)
}

/// Prints the table for `support`, and describes each set that fills too little.
pub fn with_support(sets: &[Set]) -> BenchResult<Vec<String>> {
    start_table("With support 0.75", "set | instances | rotate | bins | mean fill");
    let mut failures = Vec::new();
    for (name, least_fill) in STACKED {
        let Some(set) = sets.iter().find(|set| set.name == name) else { continue };
        let (rotate, results) = (set.instances[0].config.rules.rotate, pack(set, |config| config)?);
        let fill = results.iter().map(|stats| stats.fill).sum::<f64>() / results.len() as f64;
        println!("| {name} | {} | {rotate} | {} | {fill:.3} |", results.len(), used(&results));
        if fill < least_fill {
            failures.push(format!("{name} fills {fill:.3}, under its limit of {least_fill}"));
        }
    }
    Ok(failures)
}
