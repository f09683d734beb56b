//! The supply: the bins that a list is packed into, with the packing's other settings. The bins are
//! one container, or a stock that may differ by material.

use packline_api::exact::Decimal;
use packline_api::{Kind, Rotate, SessionRequest, StockRequest};
use packline_core::packing::Algorithm;
use packline_formats::{Column, Length, LoadLimits, Material, Note, ReadOptions, Role, Unit};
use packline_session::PackingSettings;

use crate::error::ListError;
use crate::stock::{StockFile, StockSize, StockSource, with_unique_ids};

/// A packing's settings as the user wrote them, with lengths that may name different units.
pub struct SupplyRequest<F> {
    /// The settings other than the lengths below.
    pub settings: SessionRequest,
    pub container: Vec<Length>,
    pub stock: Vec<StockSource<F>>,
    pub gap: Option<Length>,
    pub trim: Option<Length>,
    pub max_height: Option<Length>,
    /// The unit to work in. By default it follows from the first unit that is given with a side of
    /// a bin.
    pub unit: Option<Unit>,
}

#[derive(Default)]
pub struct Supply {
    /// Every setting but the stock. The container is empty if there is a stock, or if no bins are
    /// known yet.
    pub settings: SessionRequest,
    stock: Vec<StockSize>,
    /// The unit of the bins' sides, if anything names it.
    unit: Option<Unit>,
    /// The unit of `gap`, `trim` or `max_height`, which is used if the bins name none.
    fallback_unit: Option<Unit>,
    /// The unit of the weights in a file of stock.
    weight_unit: Option<Unit>,
    /// What the columns of each file of stock give, and the warnings about them.
    pub stock_notes: Vec<Note>,
    pub(crate) has_inch_notation: bool,
    /// Whether the settings belong to an existing session, which the user cannot change.
    is_from_existing_session: bool,
}

impl Supply {
    /// Converts all lengths to one unit. `read_stock` reads a file of stock into the given unit.
    pub fn new<F, E: From<ListError>>(
        request: SupplyRequest<F>,
        mut read_stock: impl FnMut(&F, Option<Unit>) -> Result<StockFile, E>,
    ) -> Result<Self, E> {
        let SupplyRequest { settings, container, stock, gap, trim, max_height, unit } = request;
        let sides = || container.iter().chain(stock.iter().flat_map(StockSource::sides));
        let other_lengths = || gap.iter().chain(&trim).chain(&max_height);
        let mut supply = Self {
            settings,
            unit: unit.or_else(|| Some(sides().find_map(|side| side.unit)?.working_unit())),
            fallback_unit: other_lengths().find_map(|length| length.unit),
            has_inch_notation: sides().chain(other_lengths()).any(|length| length.is_inch_notation),
            ..Self::default()
        };
        for source in &stock {
            match source {
                StockSource::Size { sides, count, cost } => {
                    let (size, count) = (supply.convert(sides)?, count.map(Decimal::from));
                    let request = StockRequest {
                        id: None,
                        size,
                        count,
                        cost: *cost,
                        ..StockRequest::default()
                    };
                    supply.stock.push(StockSize::of_any_material(request));
                }
                StockSource::File(name) => {
                    let file = read_stock(name, supply.unit)?;
                    supply.unit = file.unit.or(supply.unit);
                    supply.weight_unit = supply.weight_unit.or(file.weight_unit);
                    supply.has_inch_notation |= file.has_inch_notation;
                    supply.stock.extend(file.sizes);
                    supply.stock_notes.extend(file.notes);
                }
            }
        }
        if !stock.is_empty() && !supply.has_stock() {
            return Err(ListError::EmptyStock.into());
        }
        supply.settings.container = supply.convert(&container)?;
        supply.settings.gap = supply.convert(gap.as_slice())?.pop();
        supply.settings.trim = supply.convert(trim.as_slice())?.pop();
        supply.settings.max_height = supply.convert(max_height.as_slice())?.pop();
        if !container.is_empty() {
            // Report a wrong setting now, before waiting for any input. `p` and `classes` are not
            // checked here, because their validity depends on the algorithm, and a comparison runs
            // several algorithms.
            let common = SessionRequest { p: None, classes: None, ..supply.settings.clone() };
            PackingSettings::new(&common).map_err(ListError::from)?;
        }
        Ok(supply)
    }

    /// Replaces the bins and the rules with a session's, and keeps the unit.
    pub fn with_session_settings(self, mut settings: SessionRequest) -> Self {
        let stock = settings.stock.take().unwrap_or_default();
        let stock = stock.into_iter().map(StockSize::of_any_material).collect();
        Self { settings, stock, is_from_existing_session: true, ..self }
    }

    /// Converts lengths to the unit of the bins.
    pub fn convert(&self, lengths: &[Length]) -> Result<Vec<Decimal>, ListError> {
        let target = self.unit.or(self.fallback_unit);
        let convert_one = |&Length { number, unit, .. }: &Length| match unit.zip(target) {
            Some((from, to)) if from != to => from
                .convert(number, to)
                .ok_or(ListError::InconvertibleLength { length: number, from, to }),
            _ => Ok(number),
        };
        lengths.iter().map(convert_one).collect()
    }

    /// The sides of each size of bin. The list is empty if no bins were given.
    pub(crate) fn bin_sizes(&self) -> Vec<Vec<Decimal>> {
        let stock = self.stock.iter().map(|stock| &stock.request.size);
        stock.chain([&self.settings.container]).filter(|size| !size.is_empty()).cloned().collect()
    }

    pub(crate) fn stock(&self) -> &[StockSize] {
        &self.stock
    }

    /// The column of a file of stock that limits the weight of some size.
    pub(crate) fn weight_limit_column(&self) -> Option<&Column> {
        self.stock.iter().find(|size| size.request.max_weight.is_some())?;
        self.stock_notes.iter().find_map(|note| note.column_with(Role::MaxWeight))
    }

    pub(crate) fn remove_weight_limits(&mut self) {
        self.stock.iter_mut().for_each(|size| size.request.max_weight = None);
    }

    pub fn has_stock(&self) -> bool {
        !self.stock.is_empty()
    }

    /// The length of the names of the sizes and of their materials.
    pub fn stock_text_bytes(&self) -> usize {
        self.stock.iter().map(|size| size.name().len() + size.material.name().len()).sum()
    }

    /// Whether only some sizes have a price. The others then cost their volume, which cannot be
    /// compared with a price.
    pub fn mixes_prices_and_volumes(&self) -> bool {
        let costs = || self.stock.iter().map(|stock| stock.request.cost);
        costs().any(|cost| cost.is_none()) && costs().flatten().any(|cost| !cost.is_zero())
    }

    /// The number of sides of an item, or 0 if no bins were given.
    pub fn axes(&self) -> usize {
        let sides = self.bin_sizes().first().map_or(0, Vec::len);
        if self.settings.kind == Some(Kind::Strip) { if sides == 1 { 2 } else { 3 } } else { sides }
    }

    /// Completes the user's options for reading the items with those that follow from the settings.
    pub fn read_options(&self, user_options: ReadOptions) -> ReadOptions {
        let SessionRequest { algorithm, kind, rotate, support, max_weight, .. } = &self.settings;
        let algorithm_takes_rules =
            algorithm.as_deref().is_none_or(|name| name == Algorithm::Adaptive.name());
        let load_limits = match support {
            Some(_) => LoadLimits::Enforced,
            None if algorithm_takes_rules
                && !self.is_from_existing_session
                && *kind != Some(Kind::Strip) =>
            {
                LoadLimits::NeedSupport
            }
            None => LoadLimits::Impossible,
        };
        ReadOptions {
            axes: self.axes(),
            bin_sizes: self.bin_sizes(),
            rotate: if algorithm_takes_rules { *rotate } else { Some(Rotate::None) },
            load_limits,
            has_max_weight: max_weight.is_some()
                || self.stock.iter().any(|size| size.request.max_weight.is_some()),
            unit: self.unit,
            expected_unit: self.fallback_unit,
            expected_weight_unit: self.weight_unit,
            ..user_options
        }
    }

    /// Returns the settings for the material at `position`, or `None` if no stock matches it. A list
    /// with no `materials` yet counts as one unnamed material.
    pub(crate) fn settings_for(
        &self,
        materials: &[Material],
        position: usize,
    ) -> Result<Option<SessionRequest>, ListError> {
        if !self.has_stock() {
            return Ok(Some(self.settings.clone()));
        }
        let material = materials.get(position).cloned().unwrap_or_default();
        let matching: Vec<_> =
            self.stock.iter().filter(|size| size.material.matches(&material)).collect();
        for size in &matching {
            if let Some(other) =
                matching.iter().find(|other| !other.material.matches(&size.material))
            {
                let materials = [size.material.clone(), other.material.clone()];
                return Err(ListError::AmbiguousStock(materials.into()));
            }
            let shares_count = |earlier: &&Material| {
                size.request.count.is_some() && size.material.matches(earlier)
            };
            if let Some(earlier) = materials.iter().take(position).find(shares_count) {
                let materials = [earlier.clone(), material].into();
                return Err(ListError::SharedStock { stock: size.name(), materials });
            }
        }
        let stock = Some(with_unique_ids(&matching));
        Ok((!matching.is_empty()).then(|| SessionRequest { stock, ..self.settings.clone() }))
    }
}

/// The name of the material at `position`, which is "unnamed" if the list has no materials yet.
pub(crate) fn material_name(materials: &[Material], position: usize) -> String {
    materials.get(position).cloned().unwrap_or_default().to_string()
}
