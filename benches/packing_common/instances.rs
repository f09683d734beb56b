//! Files of instances: one JSON object a line, with `name`, `container`, `items` and perhaps
//! `best_known`. Boxes in a container of two sides make a strip.

use std::path::Path;

use packline::packing::{
    Config, Container, Fraction, Item, Refusal, Rotate, Rules, Sides, Stats, Tuning,
};
use serde_json::Value;

use crate::common::{Outcome, verify};

/// Families of 1D instances that are reported separately, by how their names begin.
const FAMILIES: [&str; 4] = ["u120_", "u250_", "u500_", "u1000_"];

#[derive(Clone)]
pub struct Instance {
    pub name: String,
    /// The container, and the rules that its set is packed under.
    pub config: Config,
    pub items: Vec<Item>,
    pub best_known: Option<u64>,
}

pub struct Set {
    pub name: String,
    pub instances: Vec<Instance>,
}

impl Instance {
    /// Packs the items up to the first that finds no room, and checks the placements.
    pub fn pack_with(&self, tuning: &Tuning, config: Config) -> Outcome<Stats> {
        let (mut packer, mut log) = (tuning.packer(config)?, Vec::new());
        let named = |error: &dyn std::fmt::Display| format!("{}: {error}", self.name);
        for item in &self.items {
            match packer.place(item) {
                Ok(placement) => log.push((*item, placement)),
                Err(Refusal::NoRoom) if config.rules.max_bins.is_some() => break,
                Err(refusal) => return Err(named(&refusal).into()),
            }
        }
        verify(&config, &log).map_err(|violation| named(&violation))?;
        let stats = packer.stats();
        let known = self.best_known.map_or(stats.used, |best| best.min(stats.used));
        if stats.lower_bound > known {
            let bound = stats.lower_bound;
            return Err(named(&format!(
                "the lower bound {bound} is above a known packing in {known}"
            ))
            .into());
        }
        Ok(stats)
    }
}

/// `rules`, and that three quarters of each box's base must be supported.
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

pub fn read_folder(folder: &Path) -> Outcome<Vec<Set>> {
    let entries = folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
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

fn parse(line: &str, rules: Rules) -> Outcome<Instance> {
    let sides = |list: &Value| -> Outcome<Sides> {
        let values = serde_json::from_value::<Vec<u64>>(list.clone()).ok();
        let complaint = || format!("{list} is not a list of 1 to 3 whole numbers").into();
        values.and_then(|values| Sides::new(&values)).ok_or_else(complaint)
    };
    let line: Value = serde_json::from_str(line)?;
    let items = line["items"].as_array().ok_or("there is no list of items")?;
    let items = items.iter().map(|size| sides(size).map(Item::new)).collect::<Outcome<Vec<_>>>()?;
    let container = sides(&line["container"])?;
    let tallest = items.iter().filter_map(|item| item.size.get(2).copied()).max();
    let container = match (&*container, line["max_height"].as_u64().or(tallest)) {
        (&[x, y], Some(max_height)) => Container::Strip { base: [x, y], max_height },
        _ => Container::Bins(container),
    };
    let name = line["name"].as_str().unwrap_or("an instance").to_owned();
    let config = Config::new(container).with_rules(rules);
    Ok(Instance { name, config, items, best_known: line["best_known"].as_u64() })
}
