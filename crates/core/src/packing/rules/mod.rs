//! The rules that placements keep, one in each file.
//!
//! No method of `Rule` has a default, and no pattern over a [`RuleSet`] uses `..`. So the compiler
//! lists every place that must know of a new rule. `docs/design.md` goes through them.

mod gap;
mod guillotine;
mod max_bins;
mod max_weight;
mod rotate;
mod stock;
mod support;

pub use gap::{Gap, Padding};
pub use guillotine::Guillotine;
pub use max_bins::MaxBins;
pub use max_weight::{MAX_WEIGHT, MaxWeight};
pub use rotate::Rotate;
pub use stock::{MAX_COST, MAX_STOCK_SIZES, Stock, StockIndex, StockSize};
pub use support::Support;

use super::admission::AdmittedItem;
use super::model::{Container, Item};
use super::{Algorithm, ConfigError, Refusal};

/// What every rule must say about itself. How to keep it is up to the heuristic.
trait Rule {
    /// Its name in the API and in messages.
    fn name() -> &'static str
    where
        Self: Sized;

    /// Whether it has a meaning for this kind of container.
    fn applies_to(container: &Container) -> bool
    where
        Self: Sized;

    /// Whether the classic algorithms keep it when they run alone.
    fn is_kept_by_classics() -> bool
    where
        Self: Sized;

    /// Refuses a value that is out of range.
    fn validate(&self) -> Result<(), ConfigError>;

    /// Refuses an item that breaks the rule wherever it goes.
    fn admit(&self, item: &Item) -> Result<(), Refusal>;

    /// What remains of the guarantee under this rule. `rules` are all that are in force.
    fn proof(&self, container: &Container, rules: &RuleSet) -> Proof;

    /// The least `used` that this rule alone forces on these items, or 0 if it forces none.
    fn lower_bound(&self, totals: &ItemTotals) -> u64;
}

/// What remains of the guarantee, from the most to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proof {
    /// The classic algorithm's ratio holds.
    ClassicRatio,
    /// A larger ratio holds, which is proved from the items' volume alone.
    VolumeRatio,
    /// No ratio is proved, but the guard may still hand items to the classic algorithm.
    NoRatio,
    /// The classic algorithm would break the rule, so the heuristic places every item.
    NoFallback,
}

/// Sums over the placed items, from which the rules derive their lower bounds.
#[derive(Clone, Debug, Default)]
pub struct ItemTotals {
    weight: u128,
}

impl ItemTotals {
    pub(super) fn add(&mut self, item: &AdmittedItem) {
        self.weight += u128::from(item.weight);
    }
}

/// The rules of one packing. The default is none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RuleSet {
    pub rotate: Rotate,
    pub gap: Gap,
    pub max_weight: Option<MaxWeight>,
    pub max_bins: Option<MaxBins>,
    pub support: Option<Support>,
    pub guillotine: Option<Guillotine>,
    pub stock: Option<Stock>,
}

/// A rule that exists, with its value if it is set.
struct Entry<'a> {
    name: &'static str,
    applies_to: fn(&Container) -> bool,
    is_kept_by_classics: bool,
    value: Option<&'a dyn Rule>,
}

fn entry<R: Rule>(value: Option<&R>) -> Entry<'_> {
    Entry {
        name: R::name(),
        applies_to: R::applies_to,
        is_kept_by_classics: R::is_kept_by_classics(),
        value: value.map(|rule| rule as _),
    }
}

impl RuleSet {
    /// Every rule, set or not.
    #[deny(unused_variables)]
    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let Self { rotate, gap, max_weight, max_bins, support, guillotine, stock } = self;
        let entries = [
            entry((*rotate != Rotate::None).then_some(rotate)),
            entry((gap.0 > 0).then_some(gap)),
            entry(max_weight.as_ref()),
            entry(max_bins.as_ref()),
            entry(support.as_ref()),
            entry(guillotine.as_ref()),
            entry(stock.as_ref()),
        ];
        entries.into_iter()
    }

    /// The same rules in the terms of the independent checker.
    #[deny(unused_variables)]
    pub fn for_checker(&self) -> crate::check::Rules {
        let Self { rotate, gap, max_weight, max_bins, support, guillotine, stock } = self;
        crate::check::Rules {
            rotation: rotate.for_checker(),
            gap: gap.0,
            max_weight: max_weight.map(|most| most.0),
            max_bins: max_bins.map(|most| most.0),
            support: support.map(|Support(share)| (share.numerator(), share.denominator())),
            guillotine: guillotine.is_some(),
            stock: stock
                .iter()
                .flat_map(Stock::sizes)
                .map(|each| crate::check::Stock { size: each.size.to_vec(), count: each.count })
                .collect(),
        }
    }

    fn in_force(&self) -> impl Iterator<Item = &dyn Rule> {
        self.entries().filter_map(|entry| entry.value)
    }

    /// The names of the rules that `algorithm` takes for this kind of container.
    pub fn names_for(container: &Container, algorithm: Algorithm) -> Vec<&'static str> {
        let none = Self::default();
        let taken = none.entries().filter(|entry| entry.check_use(container, algorithm).is_ok());
        taken.map(|entry| entry.name).collect()
    }

    pub fn validate(&self, container: &Container, algorithm: Algorithm) -> Result<(), ConfigError> {
        let mut given = self.entries().filter(|entry| entry.value.is_some());
        given.try_for_each(|entry| entry.check_use(container, algorithm))?;
        self.in_force().try_for_each(Rule::validate)
    }

    pub fn admit(&self, item: &Item) -> Result<(), Refusal> {
        self.in_force().try_for_each(|rule| rule.admit(item))
    }

    /// What remains of the guarantee under the rule that leaves the least of it.
    pub fn proof(&self, container: &Container) -> Proof {
        self.in_force().map(|rule| rule.proof(container, self)).max().unwrap_or(Proof::ClassicRatio)
    }

    pub fn lower_bound(&self, totals: &ItemTotals) -> u64 {
        self.in_force().map(|rule| rule.lower_bound(totals)).max().unwrap_or(0)
    }
}

impl Entry<'_> {
    fn check_use(&self, container: &Container, algorithm: Algorithm) -> Result<(), ConfigError> {
        let complaint = if !(self.applies_to)(container) {
            format!("has no meaning for {container}: leave it out")
        } else if algorithm != Algorithm::Adaptive && !self.is_kept_by_classics {
            format!(
                "is not honoured by {algorithm}: use the algorithm adaptive, or leave the rule out"
            )
        } else {
            return Ok(());
        };
        Err(ConfigError::new(self.name, complaint))
    }
}
