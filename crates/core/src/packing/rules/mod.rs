//! The rules that placements obey. Each rule's file says where the rule applies, and what it does
//! to the guarantee and the lower bound. [`BinRules`](super::space::BinRules) enforces the rules
//! within a bin.
//!
//! No method of `Rule` has a default, and no pattern over [`Rules`] in this crate uses `..`. So the
//! compiler lists every place here that must know of a new rule. `docs/design.md` goes through
//! them.

mod gap;
mod guillotine;
mod max_bins;
mod max_open_bins;
mod max_weight;
mod rotate;
mod stock;
mod support;
mod trim;
mod values;

use std::sync::Arc;

pub use gap::Padding;
pub use max_weight::{MAX_WEIGHT, MaxWeight};
pub use stock::{MAX_COST, MAX_STOCK_SIZES, Stock, StockList};
pub use support::Support;
pub use trim::Trim;
pub use values::Rules;

use super::item::AdmittedItem;
use super::{Algorithm, ConfigError, Container, Item, Refusal, Rotate};
use gap::Gap;
use guillotine::Guillotine;
use max_bins::MaxBins;
use max_open_bins::MaxOpenBins;

/// The facts that every rule must state about itself.
trait Rule: Send + Sync {
    /// The rule's name in the API and in messages.
    fn name() -> &'static str
    where
        Self: Sized;

    /// Whether the rule has a meaning for this kind of container.
    fn applies_to(container: &Container) -> bool
    where
        Self: Sized;

    /// Whether the classic algorithms obey the rule when they run alone.
    fn is_obeyed_by_classic_algorithms() -> bool
    where
        Self: Sized;

    /// Refuses a value that is out of range.
    fn validate(&self) -> Result<(), ConfigError>;

    /// Refuses an item that breaks the rule wherever it goes.
    fn admit(&self, item: &Item) -> Result<(), Refusal>;

    /// What remains of the guarantee under this rule. `rules` are all the rules of the packing.
    fn remaining_guarantee(&self, container: &Container, rules: &Rules) -> RemainingGuarantee;

    /// The least `used` that this rule alone forces on these items, or 0 if it forces none.
    fn lower_bound(&self, totals: &ItemTotals) -> u64;
}

/// What remains of the guarantee. The variants go from the strongest to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RemainingGuarantee {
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
    pub(super) weight: u128,
}

impl ItemTotals {
    pub(super) fn add(&mut self, item: &AdmittedItem) {
        self.weight += u128::from(item.weight);
    }

    pub(super) fn remove(&mut self, item: &AdmittedItem) {
        self.weight = self.weight.saturating_sub(item.weight.into());
    }
}

/// The rules that are in force in one packing.
#[derive(Clone)]
pub struct RuleSet(Arc<[Box<dyn Rule>]>);

impl RuleSet {
    pub fn new(rules: &Rules, stock: Option<&StockList>) -> Self {
        Self(all_rules(rules, stock).filter_map(|entry| entry.value).collect())
    }

    /// Refuses an item that breaks a rule wherever it goes.
    pub fn admit(&self, item: &Item) -> Result<(), Refusal> {
        self.0.iter().try_for_each(|rule| rule.admit(item))
    }

    /// The highest lower bound that any one rule gives.
    pub fn lower_bound(&self, totals: &ItemTotals) -> u64 {
        self.0.iter().map(|rule| rule.lower_bound(totals)).max().unwrap_or(0)
    }
}

/// Checks that every rule that is set suits the container and the algorithm, and is in range.
pub fn validate(
    rules: &Rules,
    stock: Option<&StockList>,
    container: &Container,
    algorithm: Algorithm,
) -> Result<(), ConfigError> {
    let mut in_force = all_rules(rules, stock).filter(|entry| entry.value.is_some());
    in_force.try_for_each(|entry| entry.check_use(container, algorithm))?;
    RuleSet::new(rules, stock).0.iter().try_for_each(|rule| rule.validate())
}

impl Rules {
    /// What remains of the guarantee under the rule that weakens it most.
    pub(super) fn remaining_guarantee(&self, container: &Container) -> RemainingGuarantee {
        let in_force = all_rules(self, None).filter_map(|entry| entry.value);
        in_force
            .map(|rule| rule.remaining_guarantee(container, self))
            .max()
            .unwrap_or(RemainingGuarantee::ClassicRatio)
    }
}

impl Algorithm {
    /// The names of the rules that the algorithm takes for this kind of container, such as `"gap"`
    /// and `"stock"`.
    pub fn rule_names(self, container: &Container) -> Vec<&'static str> {
        let entries = all_rules(&Rules::default(), None);
        let usable = entries.filter(|entry| entry.check_use(container, self).is_ok());
        usable.map(|entry| entry.name).collect()
    }
}

/// Lists every rule that exists, whether or not it is set.
#[deny(unused_variables)]
fn all_rules(rules: &Rules, stock: Option<&StockList>) -> impl Iterator<Item = RuleEntry> + use<> {
    let Rules { rotate, gap, max_weight, max_bins, support, guillotine, max_open_bins, trim } =
        *rules;
    let entries = [
        RuleEntry::new((rotate != Rotate::None).then_some(rotate)),
        RuleEntry::new((gap > 0).then_some(Gap(gap))),
        RuleEntry::new(max_weight.map(MaxWeight)),
        RuleEntry::new(max_bins.map(MaxBins)),
        RuleEntry::new(support.map(Support)),
        RuleEntry::new(guillotine.then_some(Guillotine)),
        RuleEntry::new(stock.cloned()),
        RuleEntry::new(max_open_bins.map(MaxOpenBins)),
        RuleEntry::new((trim > 0).then_some(Trim(trim))),
    ];
    entries.into_iter()
}

/// A rule that exists, with its value if it is set.
struct RuleEntry {
    name: &'static str,
    applies_to: fn(&Container) -> bool,
    is_obeyed_by_classic_algorithms: bool,
    value: Option<Box<dyn Rule>>,
}

impl RuleEntry {
    fn new<R: Rule + 'static>(value: Option<R>) -> Self {
        Self {
            name: R::name(),
            applies_to: R::applies_to,
            is_obeyed_by_classic_algorithms: R::is_obeyed_by_classic_algorithms(),
            value: value.map(|rule| Box::new(rule) as _),
        }
    }

    fn check_use(&self, container: &Container, algorithm: Algorithm) -> Result<(), ConfigError> {
        let complaint = if !(self.applies_to)(container) {
            format!("has no meaning for {container}: leave it out")
        } else if algorithm != Algorithm::Adaptive && !self.is_obeyed_by_classic_algorithms {
            format!(
                "is not honoured by {algorithm}: use the algorithm adaptive, or leave the rule out"
            )
        } else {
            return Ok(());
        };
        Err(ConfigError::new(self.name, complaint))
    }
}
