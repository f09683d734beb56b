//! The settings of bins and strips, read from a request and shown in an answer.

use std::sync::Arc;

use packline_api::exact::{Grid, Rounding};
use packline_api::{Kind, SessionRequest, SettingsView, StockView};
use packline_core::packing::{Algorithm, ConfigError, Packer, PackerSettings, Sides, Stock};

use super::{StockIndex, StockLabels, container, rules, stock};
use crate::numbers::{fraction, fraction_to_decimal, reject_unused_settings, whole};
use crate::{Cause, RequestRefusal};

/// The packer's settings, and the grids that convert between its whole numbers and the user's units.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackingSettings {
    /// The settings in the packer's own units, which are whole grid steps.
    pub model: PackerSettings,
    pub lengths: Grid,
    pub weights: Grid,
    /// The ids of the stock's sizes and the grid of their costs, if there is a stock.
    pub stock: Option<StockLabels>,
}

impl PackingSettings {
    pub fn new(request: &SessionRequest) -> Result<Self, RequestRefusal> {
        let kind = request.kind.unwrap_or(Kind::Bins);
        reject_unused_settings(kind.name(), &request.settings_by_kind().mesh)?;
        let unused = match kind {
            Kind::Strip => ("stock", request.stock.is_some()),
            _ => ("max_height", request.max_height.is_some()),
        };
        reject_unused_settings(kind.name(), &[unused])?;
        let weights = rules::weight_grid(request)?;
        let (mut model, lengths, labels) = match stock::read(request, weights)? {
            Some((model, labels, lengths)) => (model, lengths, Some(labels)),
            None => {
                let (container, lengths) = container::read(request, kind)?;
                (PackerSettings::new(container), lengths, None)
            }
        };
        let algorithm = request.algorithm.as_deref().map_or(Ok(Algorithm::Adaptive), str::parse);
        model.algorithm =
            algorithm.map_err(|unknown| Cause::Invalid.of_field("algorithm", unknown))?;
        model.m = request.m.map_or(Ok(1), |m| whole("m", m))?;
        model.p = request.p.map(|p| fraction("p", p)).transpose()?;
        model.classes = request.classes.map(|classes| whole("classes", classes)).transpose()?;
        model.rules = rules::read(request, lengths, weights)?;
        let settings = Self { model, lengths, weights, stock: labels };
        settings.check_room()?;
        Ok(Self { model: settings.model.validated()?, ..settings })
    }

    /// Makes an empty packer with these settings.
    pub fn packer(&self) -> Result<Packer, RequestRefusal> {
        Ok(Packer::with_settings(self.model.clone())?)
    }

    pub fn kind(&self) -> Kind {
        container::kind(&self.model.container)
    }

    /// Returns the id of the stock size with this index.
    pub fn stock_id(&self, stock: Option<StockIndex>) -> Option<&Arc<str>> {
        self.stock.as_ref()?.ids.get(stock?)
    }

    pub(super) fn stock_size(&self, stock: Option<StockIndex>) -> Option<&Stock> {
        self.model.stock().get(stock?)
    }

    /// The trim of a bin of this stock size.
    pub fn trim(&self, stock: Option<StockIndex>) -> u64 {
        self.stock_size(stock).and_then(Stock::trim).unwrap_or(self.model.rules.trim)
    }

    /// The sides of a bin of this stock size. Without a stock, they are the container's or a
    /// strip's base.
    pub fn bin_size(&self, stock: Option<StockIndex>) -> Sides {
        self.stock_size(stock).map_or_else(|| self.model.container.bounded_sides(), Stock::size)
    }

    pub fn stock_view(&self) -> Option<Vec<StockView>> {
        let StockLabels { ids, costs } = self.stock.as_ref()?;
        let view = |(size, id): (&Stock, &Arc<str>)| StockView {
            id: id.clone(),
            size: self.lengths.numbers(&size.size()),
            count: size.count(),
            cost: costs.number(size.cost()),
            max_weight: size.max_weight().map(|limit| self.weights.number(limit)),
            tare: (size.tare() > 0).then(|| self.weights.number(size.tare())),
            trim: size.trim().map(|trim| self.lengths.number(trim)),
            _non_exhaustive: (),
        };
        Some(self.model.stock().iter().zip(ids.iter()).map(view).collect())
    }

    pub fn view(&self) -> SettingsView {
        let (PackerSettings { container, algorithm, m, p, classes, rules, .. }, lengths) =
            (&self.model, self.lengths);
        let sides = lengths.numbers(&container.bounded_sides());
        let without_rules = SettingsView {
            m: Some(*m),
            p: p.map(fraction_to_decimal),
            classes: *classes,
            max_height: container.max_height().map(|max| lengths.number(max)),
            resolution: (lengths.rounding == Rounding::Refuse).then(|| lengths.step()),
            stock: self.stock_view(),
            ..SettingsView::new(self.kind(), sides, algorithm.name())
        };
        rules::add_to_view(rules, lengths, self.weights, without_rules)
    }
}

impl From<ConfigError> for RequestRefusal {
    fn from(error: ConfigError) -> Self {
        Cause::Invalid.with_detail(error.to_string()).with_mentioned_field(error.setting())
    }
}
