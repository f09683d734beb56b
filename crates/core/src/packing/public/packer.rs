//! The packer as the library's users see it.

use std::fmt;

use super::{Config, Container, Item, Rules, Stock};
use crate::packing::{
    ConfigError, Guarantee, Mismatch, Placement, Refusal, Reordered, Stats, Tuning, model, rules,
};

/// Places items one at a time, knowing nothing of later ones. The same settings and items always
/// give the same placements.
pub struct Packer {
    config: Config,
    model: model::Packer,
}

impl Packer {
    /// An empty packer.
    ///
    /// # Errors
    /// If a setting is out of range, or the algorithm or the container cannot honour it.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Tuning::default().packer(config)
    }

    /// An empty packer whose bins come in several sizes, and which aims at a low cost. The container
    /// of its [`config`](Self::config) is the least box that holds every size.
    ///
    /// ```
    /// # use packline_core as packline;
    /// use packline::packing::{Item, Packer, Rules, Stock};
    ///
    /// let (sheet, offcut) = (Stock::new([2440, 1220]), Stock::new([1200, 600]).with_count(1));
    /// let rules = Rules::default().with_guillotine(true).with_gap(3);
    /// let mut packer = Packer::with_stock(&[sheet, offcut], rules)?;
    /// assert_eq!(packer.place(&Item::new([900, 400]))?.stock, Some(1));
    /// assert_eq!(packer.stats().cost, Some(1200 * 600));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the stock is empty, too long or of mixed dimensions, or a value is out of range.
    pub fn with_stock(stock: &[Stock], rules: Rules) -> Result<Self, ConfigError> {
        Tuning::default().packer_with_stock(stock, rules)
    }

    /// The settings, with the defaults of `p` and `classes` filled in where they are used.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Where `item` would go now. Changes nothing.
    ///
    /// # Errors
    /// If the item is not valid under the settings, or there is no room for it.
    pub fn decide(&self, item: &Item) -> Result<Placement, Refusal> {
        self.model.decide(&(*item).into())
    }

    /// Decides where `item` goes, and records that.
    ///
    /// # Errors
    /// As for [`decide`](Self::decide). Nothing has then changed.
    pub fn place(&mut self, item: &Item) -> Result<Placement, Refusal> {
        self.model.place(&(*item).into())
    }

    /// Places a whole list, choosing the order and the places together. What was placed before stays.
    ///
    /// It never takes more bins, height or cost than the list's own order would, and the guarantee
    /// holds as before. Under `max_bins` it leaves out no more volume than that order would. Its
    /// work is counted and not timed, so the same list always gives the same placements.
    ///
    /// ```
    /// # use packline_core as packline;
    /// use packline::packing::{Config, Container, Item, Packer};
    ///
    /// let mut packer = Packer::new(Config::new(Container::Bins([300].into())))?;
    /// let list = [100, 100, 100, 200, 200, 200].map(|length| Item::new([length]));
    /// let placed = packer.reorder(&list);
    /// assert!(placed.results().iter().all(Result::is_ok));
    /// assert_eq!(packer.stats().used, 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reorder(&mut self, items: &[Item]) -> Reordered {
        let items: Vec<_> = items.iter().map(|&item| item.into()).collect();
        self.model.reorder(&items, &mut |_| {})
    }

    /// Records a placement: one just decided, or the next of those stored from an earlier packer
    /// with the same settings, even of an earlier version.
    ///
    /// A classic algorithm decides again and compares. The heuristic takes any placement in
    /// free room that keeps the guarantee, `max_weight`, `max_bins` and the stock.
    ///
    /// # Errors
    /// If the placement cannot have been decided for this item. Nothing has then changed.
    pub fn apply(&mut self, item: &Item, placement: &Placement) -> Result<(), Mismatch> {
        self.model.apply(&(*item).into(), placement)
    }

    /// The totals so far. Takes constant time.
    pub fn stats(&self) -> Stats {
        self.model.stats()
    }

    /// The proved worst case, if the algorithm has one under the rules. It changes when a strip
    /// gets a taller item, and may change when an item rotates more freely than the rules say.
    pub fn guarantee(&self) -> Option<Guarantee> {
        self.model.guarantee()
    }
}

impl Tuning {
    /// An empty packer whose heuristic scores with these weights.
    pub fn packer(&self, config: Config) -> Result<Packer, ConfigError> {
        self.wrap(config, config.into())
    }

    /// The same, with bins from a stock.
    pub fn packer_with_stock(&self, stock: &[Stock], rules: Rules) -> Result<Packer, ConfigError> {
        let stock = rules::Stock::new(stock.iter().map(|each| each.0).collect())?;
        let config = Config::new(Container::Bins(stock.envelope())).with_rules(rules);
        let mut settings = model::Settings::from(config);
        settings.rules.stock = Some(stock);
        self.wrap(config, settings)
    }

    fn wrap(&self, config: Config, settings: model::Settings) -> Result<Packer, ConfigError> {
        let model = model::Packer::with_tuning(settings, self)?;
        let &model::Settings { p, classes, .. } = model.settings();
        Ok(Packer { config: Config { p, classes, ..config }, model })
    }
}

impl fmt::Debug for Packer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packer")
            .field("config", &self.config)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
