//! A packer's settings, and their validation. Each rule validates itself.

use super::config_error::check_range;
use super::rules::{self, StockList, Trim};
use super::{Algorithm, Config, ConfigError, Container, Fraction, MAX_SIDE, Rules, Stock};

const MAX_M: u32 = 100;
const MAX_CLASSES: u32 = 1000;
const DEFAULT_P: Fraction = Fraction::of(4, 5);
/// Twelve classes give Harmonic a ratio of 1.6926, and no number of classes gives less than 1.6910.
const DEFAULT_CLASSES: u32 = 12;

const _: () = assert!(MAX_M + 2 <= MAX_CLASSES, "every m must leave a choice of classes");

/// All the settings of a [`Packer`](super::Packer).
///
/// ```
/// # use packline_core as packline;
/// use packline::packing::{Container, Fraction, Item, Packer, PackerSettings, Rotate, Rules};
///
/// // Cases on pallets: upright, three quarters supported, and at most 500 kg to a pallet.
/// let mut settings = PackerSettings::new(Container::Bins([120, 80, 160].into()));
/// settings.rules = Rules::default().with_rotate(Rotate::Upright).with_max_weight(500);
/// settings.rules.support = Fraction::new(3, 4);
/// let mut packer = Packer::with_settings(settings)?;
///
/// let glassware = Item::new([120, 80, 40]).with_weight(30).with_max_load(10);
/// let bricks = Item::new([80, 120, 40]).with_weight(400);
/// assert_eq!(packer.place(&glassware)?.bin, 0);
/// assert_eq!(packer.place(&bricks)?.bin, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PackerSettings {
    /// What items are packed into.
    pub container: Container,
    /// The algorithm that packs the items.
    pub algorithm: Algorithm,
    /// The caller's promise that no side of an item is over `1/m` of the container's side (in a
    /// strip, of the base's side). It is from 1 to 100, and a larger `m` gives a better guarantee.
    pub m: u32,
    /// The ratio of one level height to the next, from 0.1 to 0.99. The default is 0.8.
    pub p: Option<Fraction>,
    /// Harmonic's number of classes, from `m + 2` to 1000. The default is 12, or `m + 2` if more.
    pub classes: Option<u32>,
    /// The rules that every placement obeys.
    pub rules: Rules,
    /// Lets the packer [remove items](super::Packer::remove) and
    /// [close bins](super::Packer::close_bin), and take items with a [group](super::Item::group) or
    /// a [given place](super::Item::place). It needs [`Algorithm::Adaptive`]. A dynamic packer has
    /// no guarantee, and keeps a copy of each item in its open bins.
    pub dynamic: bool,
    pub(super) stock: Option<StockList>,
}

impl From<Config> for PackerSettings {
    fn from(Config { container, algorithm, m, p, classes, rules }: Config) -> Self {
        Self { container, algorithm, m, p, classes, rules, dynamic: false, stock: None }
    }
}

impl PackerSettings {
    /// The default algorithm for `container`, with no rules and with `m = 1`, which allows any item
    /// that fits.
    pub fn new(container: Container) -> Self {
        Config::new(container).into()
    }

    /// The settings for bins that come in several sizes. The packer then aims at a low cost. The
    /// [`container`](Self::container) is set to the smallest box that holds every size, and must
    /// not be changed.
    ///
    /// ```
    /// # use packline_core as packline;
    /// use packline::packing::{Item, Packer, PackerSettings, Rules, Stock};
    ///
    /// let (sheet, offcut) = (Stock::new([2440, 1220]), Stock::new([1200, 600]).with_count(1));
    /// let rules = Rules::default().with_guillotine(true).with_gap(3);
    /// let settings = PackerSettings::with_stock(&[sheet, offcut])?.with_rules(rules);
    /// let mut packer = Packer::with_settings(settings)?;
    /// assert_eq!(packer.place(&Item::new([900, 400]))?.stock, Some(1));
    /// assert_eq!(packer.stats().cost, Some(1200 * 600));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the stock is empty, too long or of mixed dimensions, or a value is out of range.
    pub fn with_stock(stock: &[Stock]) -> Result<Self, ConfigError> {
        let stock = StockList::new(stock)?;
        let container = Container::Bins(stock.envelope());
        Ok(Self { stock: Some(stock), ..Self::new(container) })
    }

    /// Sets [`algorithm`](Self::algorithm).
    #[must_use]
    pub fn with_algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Sets [`rules`](Self::rules).
    #[must_use]
    pub fn with_rules(self, rules: Rules) -> Self {
        Self { rules, ..self }
    }

    /// Sets [`dynamic`](Self::dynamic).
    #[must_use]
    pub fn with_dynamic(self, dynamic: bool) -> Self {
        Self { dynamic, ..self }
    }

    /// Whether [`dynamic`](Self::dynamic) is set, or [`Rules::max_open_bins`], which implies it.
    pub fn is_dynamic(&self) -> bool {
        self.dynamic || self.rules.max_open_bins.is_some()
    }

    /// The sizes of the stock, in the order in which they were given. It is empty without a stock.
    pub fn stock(&self) -> &[Stock] {
        self.stock.as_ref().map_or(&[], StockList::sizes)
    }

    pub(super) fn without_stock(&self) -> Config {
        let Self { container, algorithm, m, p, classes, rules, dynamic: _, stock: _ } = *self;
        Config { container, algorithm, m, p, classes, rules }
    }

    pub(super) fn p_or_default(&self) -> Fraction {
        self.p.unwrap_or(DEFAULT_P)
    }

    pub(super) fn classes_or_default(&self) -> u32 {
        self.classes.unwrap_or(DEFAULT_CLASSES.max(self.m + 2))
    }

    /// Checks every setting, and fills in the defaults of `p` and `classes` where the algorithm
    /// uses them. A packer does this too when it is created.
    ///
    /// # Errors
    /// If a setting is out of range, or the algorithm or the container cannot honour it.
    pub fn validated(self) -> Result<Self, ConfigError> {
        check_range("m", self.m, 1..=MAX_M)?;
        self.check_container()?;
        self.check_algorithm()?;
        rules::validate(&self.rules, self.stock.as_ref(), &self.container, self.algorithm)?;
        self.check_room()?;
        Ok(Self {
            p: self.algorithm.uses_p(&self.container).then(|| self.p_or_default()),
            classes: self.algorithm.uses_classes().then(|| self.classes_or_default()),
            ..self
        })
    }

    fn check_container(&self) -> Result<(), ConfigError> {
        let m = self.m;
        if m > 1 && self.stock.is_some() {
            let complaint = format!("is {m}, but stock has no guarantee to improve: leave it out");
            return Err(ConfigError::new("m", complaint));
        }
        if let Some(envelope) = self.stock.as_ref().map(StockList::envelope)
            && self.container != Container::Bins(envelope)
        {
            let complaint = format!("must be {envelope:?}, the smallest box that holds the stock");
            return Err(ConfigError::new("container", complaint));
        }
        for (axis, &side) in self.container.max_sides().iter().enumerate() {
            let is_bounded = axis < self.container.bounded_axes();
            if !(1..=MAX_SIDE).contains(&side) {
                let (setting, verb) =
                    if is_bounded { ("container", "has a side of") } else { ("max_height", "is") };
                let complaint = format!("{verb} {side} grid steps: give 1 to {MAX_SIDE}");
                return Err(ConfigError::new(setting, complaint));
            }
            if is_bounded && side < u64::from(m) {
                let reason = format!("no item can be 1/{m} of a side of {side} grid steps");
                let complaint = format!("is {m}, but {reason}: lower m, or use a finer grid");
                return Err(ConfigError::new("m", complaint));
            }
        }
        Ok(())
    }

    /// Checks that trims and tares leave something for items.
    fn check_room(&self) -> Result<(), ConfigError> {
        let Self { container, rules, m, .. } = self;
        if let Some(stock) = &self.stock {
            return stock.check_under(rules);
        }
        let room = Trim(rules.trim).room_in(container);
        match room[..container.bounded_axes()].iter().find(|&&side| side < u64::from(*m)) {
            None => Ok(()),
            Some(side) => {
                let complaint =
                    format!("is {} grid steps, which leaves a side of {side}", rules.trim);
                Err(ConfigError::new("trim", complaint))
            }
        }
    }

    fn check_algorithm(&self) -> Result<(), ConfigError> {
        let Self { algorithm, container, .. } = self;
        if !algorithm.suits(container) {
            let suitable = Algorithm::ALL.iter().filter(|other| other.suits(container));
            let names = suitable.map(|other| other.name()).collect::<Vec<_>>().join(", ");
            let complaint = format!("{algorithm} does not pack {container}: use one of {names}");
            return Err(ConfigError::new("algorithm", complaint));
        }
        if self.dynamic && *algorithm != Algorithm::Adaptive {
            let complaint = format!("is not honoured by {algorithm}: use the algorithm adaptive");
            return Err(ConfigError::new("dynamic", complaint));
        }
        let refuse_unused = |setting, value| {
            let reason = format!("{algorithm} does not use it for {container}");
            Err(ConfigError::new(setting, format!("is {value}, but {reason}: leave it out")))
        };
        if let Some(p) = self.p.filter(|_| !algorithm.uses_p(container)) {
            return refuse_unused("p", p.to_string());
        }
        if let Some(classes) = self.classes.filter(|_| !algorithm.uses_classes()) {
            return refuse_unused("classes", classes.to_string());
        }
        check_range("p", self.p_or_default(), Fraction::of(1, 10)..=Fraction::of(99, 100))?;
        check_range("classes", self.classes_or_default(), self.m + 2..=MAX_CLASSES)
    }
}
