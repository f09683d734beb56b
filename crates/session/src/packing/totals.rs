//! Converts a packing's totals and its guarantee to the user's units.

use packline_api::exact::{Decimal, Grid};
use packline_api::{GuaranteeView, PackingStats};
use packline_core::packing::{Guarantee, Stats};

use super::PackingSettings;

impl PackingSettings {
    /// The grid that `used` is counted on: whole bins, or the steps of a strip's height.
    fn grid_of_used(&self) -> Grid {
        if self.model.container.is_strip() { self.lengths } else { Grid::WHOLE }
    }

    pub fn stats_view(&self, stats: Stats) -> PackingStats {
        let costs = self.stock.as_ref().map(|labels| labels.costs);
        PackingStats {
            items: stats.items,
            used: self.grid_of_used().number(stats.used),
            cost: costs.zip(stats.cost).map(|(costs, cost)| costs.number(cost)),
            lower_bound: costs.unwrap_or(self.grid_of_used()).number(stats.lower_bound),
            fill: Decimal::from_share(stats.fill),
            _non_exhaustive: (),
        }
    }

    pub fn guarantee_view(&self, guarantee: Guarantee) -> GuaranteeView {
        guarantee_view(guarantee, self.grid_of_used())
    }
}

pub fn guarantee_view(guarantee: Guarantee, grid_of_used: Grid) -> GuaranteeView {
    GuaranteeView {
        ratio: Decimal::from_float(guarantee.ratio),
        additive: Decimal::from_float(guarantee.additive).times_ten_to(grid_of_used.exponent),
        _non_exhaustive: (),
    }
}
