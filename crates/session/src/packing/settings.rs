//! The settings of bins and strips, read from a request and shown in an answer.

use packline_api::exact::{Grid, Rounding};
use packline_api::{Kind, SessionRequest, SettingsView};
use packline_core::packing::{Algorithm, ConfigError, Packer, PackerSettings};

use super::{StockLabels, container, rules, stock};
use crate::numbers::{fraction, refuse_unused, share, whole};
use crate::{Cause, RequestRefusal};

/// The packer's settings, and the grids that convert between its whole numbers and the user's units.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackingSettings {
    pub model: PackerSettings,
    pub lengths: Grid,
    pub weights: Grid,
    /// Present if the model has a stock.
    pub stock: Option<StockLabels>,
}

impl PackingSettings {
    pub fn new(request: &SessionRequest) -> Result<Self, RequestRefusal> {
        let kind = request.kind.unwrap_or(Kind::Bins);
        refuse_unused(kind.name(), &request.settings_by_kind().mesh)?;
        let unused = match kind {
            Kind::Strip => ("stock", request.stock.is_some()),
            _ => ("max_height", request.max_height.is_some()),
        };
        refuse_unused(kind.name(), &[unused])?;
        let (mut model, lengths, labels) = match stock::read(request)? {
            Some((model, labels, lengths)) => (model, lengths, Some(labels)),
            None => {
                let (container, lengths) = container::read(request, kind)?;
                (PackerSettings::new(container), lengths, None)
            }
        };
        let weights = rules::weight_grid(request)?;
        let algorithm = request.algorithm.as_deref().map_or(Ok(Algorithm::Adaptive), str::parse);
        model.algorithm =
            algorithm.map_err(|unknown| Cause::Invalid.of_field("algorithm", unknown))?;
        model.m = request.m.map_or(Ok(1), |m| whole("m", m))?;
        model.p = request.p.map(|p| fraction("p", p)).transpose()?;
        model.classes = request.classes.map(|classes| whole("classes", classes)).transpose()?;
        model.rules = rules::read(request, lengths, weights)?;
        Ok(Self { model: model.validated()?, lengths, weights, stock: labels })
    }

    /// An empty packer.
    pub fn packer(&self) -> Result<Packer, RequestRefusal> {
        Ok(Packer::with_settings(self.model.clone())?)
    }

    pub fn kind(&self) -> Kind {
        container::kind(&self.model.container)
    }

    pub fn view(&self) -> SettingsView {
        let (PackerSettings { container, algorithm, m, p, classes, rules, .. }, lengths) =
            (&self.model, self.lengths);
        let sides = lengths.numbers(&container.bounded_sides());
        let without_rules = SettingsView {
            m: Some(*m),
            p: p.map(share),
            classes: *classes,
            max_height: container.max_height().map(|max| lengths.number(max)),
            resolution: (lengths.rounding == Rounding::Refuse).then(|| lengths.step()),
            stock: self.stock_view(),
            ..SettingsView::new(self.kind(), sides, algorithm.name())
        };
        rules::show(rules, lengths, self.weights, without_rules)
    }
}

impl From<ConfigError> for RequestRefusal {
    fn from(error: ConfigError) -> Self {
        Cause::Invalid.with_detail(error.to_string()).with_mentioned_field(error.setting())
    }
}
