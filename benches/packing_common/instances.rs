//! Reads files of instances. Each line is a JSON object with `name`, `container` or `stock`,
//! `items` and perhaps `best_known`. If the container has two sides and the items have three, it is
//! the base of a strip.

use std::path::Path;

use packline::packing::{
    Config, Container, Fraction, Item, Packer, PackerSettings, Placement, Refusal, Rotate, Rules,
    Sides, Stats, Stock, Tuning,
};
use serde_json::Value;

use crate::common::{BenchResult, verify};

/// Families of 1D instances that are reported separately, by how their names begin.
const FAMILIES: [&str; 4] = ["u120_", "u250_", "u500_", "u1000_"];

#[derive(Clone)]
pub struct Instance {
    pub name: String,
    /// The container, and the rules that its set is packed under.
    pub config: Config,
    /// The sizes of bin. It is empty if all bins have the container's size.
    pub stock: Vec<Stock>,
    pub items: Vec<Item>,
    /// The best known result: the fewest bins, the least height or, with a stock, the least cost.
    pub best_known: Option<u64>,
}

pub struct Set {
    pub name: String,
    pub instances: Vec<Instance>,
}

impl Instance {
    pub fn new(name: &str, config: Config, items: Vec<Item>) -> Self {
        Self { name: name.to_owned(), config, stock: Vec::new(), items, best_known: None }
    }

    /// Packs the items up to the first that finds no room, and checks the placements.
    pub fn pack_with(&self, tuning: &Tuning, config: Config) -> BenchResult<Stats> {
        let (mut packer, mut log) = (self.packer(tuning, config)?, Vec::new());
        for item in &self.items {
            match packer.place(item) {
                Ok(placement) => log.push((*item, placement)),
                Err(Refusal::NoRoom) if config.rules.max_bins.is_some() => break,
                Err(refusal) => return Err(format!("{}: {refusal}", self.name).into()),
            }
        }
        self.verified_stats(&packer, &log)
    }

    /// Packs the items as a whole list, and checks the placements.
    #[allow(dead_code, reason = "not every benchmark packs whole lists")]
    pub fn reorder(&self) -> BenchResult<Stats> {
        let mut packer = self.packer(&Tuning::default(), self.config)?;
        let reordered = packer.reorder(&self.items);
        if let Some(refusal) = reordered.results().iter().find_map(|result| result.err()) {
            return Err(format!("{}: {refusal}", self.name).into());
        }
        let log: Vec<_> =
            reordered.placed().map(|(index, placement)| (self.items[index], placement)).collect();
        self.verified_stats(&packer, &log)
    }

    fn packer(&self, tuning: &Tuning, config: Config) -> BenchResult<Packer> {
        let settings = match self.stock[..] {
            [] => config.into(),
            _ => PackerSettings::with_stock(&self.stock)?.with_rules(config.rules),
        };
        Ok(Packer::with_tuning(settings, tuning)?)
    }

    fn verified_stats(&self, packer: &Packer, log: &[(Item, Placement)]) -> BenchResult<Stats> {
        let (name, stats) = (&self.name, packer.stats());
        verify(packer, log).map_err(|violation| format!("{name}: {violation}"))?;
        let (bound, achieved) = (stats.lower_bound, stats.cost.unwrap_or(stats.used));
        let known = self.best_known.map_or(achieved, |best| best.min(achieved));
        if bound > known {
            return Err(format!(
                "{name}: the lower bound {bound} is above a known packing in {known}"
            )
            .into());
        }
        Ok(stats)
    }
}

/// Returns `rules` with a `support` of three quarters.
pub fn stacked(mut rules: Rules) -> Rules {
    rules.support = Fraction::new(3, 4);
    rules
}

/// The rules that the instances in a file of this name are packed under.
fn rules_of(file_stem: &str) -> Rules {
    match file_stem {
        "3d-grocery" => stacked(Rules::default().with_rotate(Rotate::Upright)),
        "3d-random-stacks" => stacked(Rules::default().with_max_bins(1)),
        _ => Rules::default(),
    }
}

pub fn read_folder(folder: &Path) -> BenchResult<Vec<Set>> {
    let entries = folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<BenchResult<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "jsonl"));
    files.sort();
    let mut sets: Vec<Set> = Vec::new();
    for file in files {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let text = std::fs::read_to_string(&file)?;
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
        for (number, line) in lines.filter(|(_, line)| !line.trim().is_empty()) {
            let instance = parse(line, rules_of(&stem))
                .map_err(|error| format!("{}, line {number}: {error}", file.display()))?;
            let name = match FAMILIES.iter().find(|family| instance.name.starts_with(*family)) {
                Some(family) => format!("{stem} {}", family.trim_end_matches('_')),
                None => stem.to_string(),
            };
            match sets.iter_mut().find(|set| set.name == name) {
                Some(set) => set.instances.push(instance),
                None => sets.push(Set { name, instances: vec![instance] }),
            }
        }
    }
    if sets.is_empty() {
        return Err(format!("{} holds no .jsonl file of instances", folder.display()).into());
    }
    Ok(sets)
}

fn parse(line: &str, rules: Rules) -> BenchResult<Instance> {
    let parse_sides = |list: &Value| -> BenchResult<Sides> {
        let values = serde_json::from_value::<Vec<u64>>(list.clone()).ok();
        let complaint = || format!("{list} is not a list of 1 to 3 whole numbers").into();
        values.and_then(|values| Sides::new(&values)).ok_or_else(complaint)
    };
    let line: Value = serde_json::from_str(line)?;
    let items = line["items"].as_array().ok_or("there is no list of items")?;
    let items = items
        .iter()
        .map(|size| parse_sides(size).map(Item::new))
        .collect::<BenchResult<Vec<_>>>()?;
    let parse_stock = |entry: &Value| -> BenchResult<Stock> {
        let size = Stock::new(parse_sides(&entry["size"])?);
        Ok(entry["cost"].as_u64().into_iter().fold(size, Stock::with_cost))
    };
    let stock = line["stock"]
        .as_array()
        .into_iter()
        .flatten()
        .map(parse_stock)
        .collect::<BenchResult<Vec<_>>>()?;
    let container =
        stock.first().map_or_else(|| parse_sides(&line["container"]), |first| Ok(first.size()))?;
    let tallest = items.iter().filter_map(|item| item.size.get(2).copied()).max();
    let container = match (&*container, line["max_height"].as_u64().or(tallest)) {
        (&[x, y], Some(max_height)) => Container::Strip { base: [x, y], max_height },
        _ => Container::Bins(container),
    };
    let name = line["name"].as_str().unwrap_or("an instance").to_owned();
    let config = Config::new(container).with_rules(rules);
    Ok(Instance { name, config, stock, items, best_known: line["best_known"].as_u64() })
}
