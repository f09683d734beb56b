//! The bins that `pack` and `compare` have: one container, or a stock that may differ by material.

mod stock;

use packline_api::exact::Decimal;
use packline_api::{Kind, Rotate, SessionRequest, StockRequest};
use packline_core::packing::Algorithm;
use packline_formats::{Length, Loads, Material, Purpose, Reading, Unit, flag};
use packline_session::PackingSettings;

use self::stock::Stock;
pub use self::stock::StockArg;
use super::Failure;
use super::console::printable;
use super::file_args::FileArgs;
use super::item_args::SettingsArgs;

pub struct Supply {
    /// Every setting but the stock. It has no container if there is a stock, or if none is known yet.
    pub settings: SessionRequest,
    stock: Vec<Stock>,
    /// The unit of the bins' sides, if something names it.
    unit: Option<Unit>,
    /// Otherwise, that of another flag.
    unit_of_flags: Option<Unit>,
    pub has_written_inches: bool,
    /// Whether the settings are those of a session, so that no flag can change them.
    is_fixed: bool,
}

impl Supply {
    pub fn of_flags(
        flags: &SettingsArgs,
        file: &FileArgs,
        algorithm: Option<String>,
    ) -> Result<Self, Failure> {
        let container = flags.container.as_ref().map_or(&[][..], |sides| &sides.0);
        let sides = || container.iter().chain(flags.stock.iter().flat_map(StockArg::sides));
        let others = || flags.gap.iter().chain(&flags.max_height);
        let mut supply = Self {
            settings: SessionRequest { algorithm, ..flags.without_lengths() },
            stock: Vec::new(),
            unit: file.unit.or_else(|| Some(sides().find_map(|side| side.unit)?.for_working())),
            unit_of_flags: others().find_map(|length| length.unit),
            has_written_inches: sides().chain(others()).any(|length| length.is_written_as_inches),
            is_fixed: false,
        };
        for given in &flags.stock {
            supply.add_stock(given, file)?;
        }
        supply.settings.container = supply.numbers(container)?;
        supply.settings.gap = supply.numbers(flags.gap.as_slice())?.pop();
        supply.settings.max_height = supply.numbers(flags.max_height.as_slice())?.pop();
        if !container.is_empty() {
            // So that a wrong setting is known before standard input is waited for.
            PackingSettings::new(&SessionRequest {
                p: None,
                classes: None,
                ..supply.settings.clone()
            })
            .map_err(Failure::usage)?;
        }
        Ok(supply)
    }

    /// With the settings of a session that exists.
    pub fn of_session(self, mut settings: SessionRequest) -> Self {
        let stock = settings.stock.take().unwrap_or_default();
        let stock =
            stock.into_iter().map(|request| Stock { request, material: Material::default() });
        Self { settings, stock: stock.collect(), is_fixed: true, ..self }
    }

    fn numbers(&self, lengths: &[Length]) -> Result<Vec<Decimal>, Failure> {
        let number = |length: &Length| match length.unit.zip(self.unit.or(self.unit_of_flags)) {
            Some((from, to)) if from != to => from.convert(length.number, to).ok_or_else(|| {
                Failure::usage(format!(
                    "{} {from} cannot be converted to {to}: give lengths of one kind",
                    length.number
                ))
            }),
            _ => Ok(length.number),
        };
        lengths.iter().map(number).collect()
    }

    /// Empty if no bins were given.
    pub fn sizes(&self) -> Vec<Vec<Decimal>> {
        let stock = self.stock.iter().map(|stock| &stock.request.size);
        stock.chain([&self.settings.container]).filter(|size| !size.is_empty()).cloned().collect()
    }

    pub fn has_stock(&self) -> bool {
        !self.stock.is_empty()
    }

    /// A size with no cost costs its volume, which has nothing to do with another size's price.
    pub fn mixes_prices_and_volumes(&self) -> bool {
        let costs = || self.stock.iter().map(|stock| stock.request.cost);
        costs().any(|cost| cost.is_none()) && costs().flatten().any(|cost| !cost.is_zero())
    }

    /// The sides of an item, or 0 if no bins were given.
    pub fn axes(&self) -> usize {
        let sides = self.sizes().first().map_or(0, Vec::len);
        if self.settings.kind == Some(Kind::Strip) { 3 } else { sides }
    }

    /// How to read the items for these bins.
    pub fn reading(&self, file: &FileArgs) -> Result<Reading, Failure> {
        let SessionRequest { algorithm, kind, rotate, support, max_weight, .. } = &self.settings;
        let takes_rules =
            algorithm.as_deref().is_none_or(|name| name == Algorithm::Adaptive.name());
        let loads = match support {
            Some(_) => Loads::Kept,
            None if takes_rules && !self.is_fixed && *kind != Some(Kind::Strip) => {
                Loads::NeedSupport
            }
            None => Loads::Impossible,
        };
        Ok(Reading {
            axes: self.axes(),
            rotate: if takes_rules { *rotate } else { Some(Rotate::None) },
            loads,
            limits_weight: max_weight.is_some(),
            unit: self.unit,
            unit_of_flags: self.unit_of_flags,
            ..file.reading(Purpose::Items)?
        })
    }

    /// The settings for the last of `materials`, or None if there is no stock for it. Each is packed
    /// on its own, so a counted stock cannot serve one of the earlier ones too.
    pub fn settings_for(&self, materials: &[Material]) -> Result<Option<SessionRequest>, Failure> {
        let Some((material, earlier)) = materials.split_last().filter(|_| self.has_stock()) else {
            return Ok(Some(self.settings.clone()));
        };
        let suited: Vec<_> =
            self.stock.iter().filter(|stock| stock.material.suits(material)).collect();
        let together = flag("--materials", "together");
        let refuse = |message: String| Err(Failure::usage(printable(&message)));
        for stock in &suited {
            if let Some(other) = suited.iter().find(|other| !other.material.suits(&stock.material))
            {
                return refuse(format!(
                    "the stock has both {} and {}, and the items do not say which they are cut from: give them a material and a thickness, or give {together}",
                    stock.material, other.material
                ));
            }
            let is_shared =
                |other: &&Material| stock.request.count.is_some() && stock.material.suits(other);
            if let Some(other) = earlier.iter().find(is_shared) {
                return refuse(format!(
                    "the stock {} has a count, and may be {other} or {material}: give it a material and a thickness in a file of stock, or give {together}",
                    stock.name()
                ));
            }
        }
        let stock = stock::with_unique_ids(suited.iter().map(|stock| &stock.request));
        let with_stock = |stock: Vec<StockRequest>| SessionRequest {
            stock: Some(stock),
            ..self.settings.clone()
        };
        Ok((!stock.is_empty()).then(|| with_stock(stock)))
    }
}
