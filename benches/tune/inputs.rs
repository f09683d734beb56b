//! The instances that one score is tuned on, and how well they are packed.

use std::path::Path;

use fastrand::Rng;
use packline::packing::{Container, Rotate, Rules, Stats, Tuning};

use crate::common::BenchResult;
use crate::generated;
use crate::instances::{Instance, Set, read_folder, stacked};

/// Stacking is slow, so generated streams are cut to this many boxes for it.
const STACKED_ITEMS: usize = 300;
/// One container's fill varies widely, so it takes this many streams to tell two weights apart.
const STABLE_STACK_STREAMS: usize = 2000;

pub struct Inputs(Vec<Set>);

impl Inputs {
    /// The generated streams and the sets of `folder` whose placements `score` decides.
    pub fn for_score(score: &str, folder: Option<&Path>) -> BenchResult<Self> {
        let mut sets = folder.map(read_folder).transpose()?.unwrap_or_default();
        sets.extend(generated_sets());
        sets.retain(|set| set.instances.iter().all(|instance| score_of(instance) == score));
        Ok(Self(sets))
    }

    /// Deals each set's instances alternately into two halves. If a set has only one instance, its
    /// items are first split into two instances.
    pub fn split(self) -> (Self, Self) {
        let halves = self.0.into_iter().map(|Set { name, mut instances }| {
            if let [only] = &mut instances[..] {
                only.best_known = None;
                let items = only.items.split_off(only.items.len() / 2);
                let second = Instance { items, ..only.clone() };
                instances.push(second);
            }
            let half = |first| Set {
                name: name.clone(),
                instances: instances.iter().skip(first).step_by(2).cloned().collect(),
            };
            (half(0), half(1))
        });
        let (even, odd) = halves.unzip();
        (Self(even), Self(odd))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|set| set.name.as_str())
    }

    /// Returns, for each set, the volume of its items divided by the volume that they used.
    pub fn fills(&self, tuning: &Tuning) -> BenchResult<Vec<f64>> {
        let fill = |set: &Set| {
            let (mut volume, mut used) = (0.0, 0.0);
            for instance in &set.instances {
                let stats: Stats = instance.pack_with(tuning, instance.config)?;
                volume += stats.fill * stats.used as f64;
                used += stats.used as f64;
            }
            Ok(volume / used)
        };
        self.0.iter().map(fill).collect()
    }
}

fn score_of(Instance { config, stock, .. }: &Instance) -> &'static str {
    match config.container {
        _ if !stock.is_empty() => "stock",
        _ if config.rules.support.is_some() => "stack",
        Container::Bins(sides) if sides.len() == 1 => "line",
        Container::Bins(_) => "tight_fit",
        _ => "strip",
    }
}

/// Returns the generated streams for bins of each dimension. The streams of boxes also come stacked
/// and in a strip.
fn generated_sets() -> Vec<Set> {
    let variant = |label: &str, mut sets: Vec<Set>, change: fn(&mut Instance)| {
        for set in &mut sets {
            set.name = format!("{label}, {}", set.name);
            set.instances.iter_mut().for_each(change);
        }
        sets
    };
    let make_stacked = |instance: &mut Instance| {
        instance.config.rules = stacked(Rules::default().with_rotate(Rotate::Upright));
        instance.items.truncate(STACKED_ITEMS);
    };
    let make_strip = |Instance { config, .. }: &mut Instance| {
        if let Container::Bins(sides) = config.container {
            config.container =
                Container::Strip { base: [sides[0], sides[1]], max_height: sides[2] };
        }
    };
    let variants = [
        variant("1D", generated::sets::<1>(), |_| ()),
        variant("2D", generated::sets::<2>(), |_| ()),
        variant("3D", generated::sets::<3>(), |_| ()),
        variant("stacked", generated::sets::<3>(), make_stacked),
        variant("strip", generated::sets::<3>(), make_strip),
        variant(
            "stable",
            generated::stable_stacks(&mut Rng::with_seed(0), STABLE_STACK_STREAMS).into(),
            |_| (),
        ),
    ];
    variants.into_iter().flatten().collect()
}
