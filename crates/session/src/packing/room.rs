//! Checks that trims and tares leave room for items. The packer checks that too, but knows neither
//! the user's units nor the ids of a stock.

use packline_core::packing::Stock;

use super::{PackingSettings, StockIndex};
use crate::numbers::size_text;
use crate::{Cause, RequestRefusal};

impl PackingSettings {
    pub(super) fn check_room(&self) -> Result<(), RequestRefusal> {
        if self.stock.is_none() {
            return self.check_trim(None);
        }
        let mut sizes = self.model.stock().iter().enumerate();
        sizes.try_for_each(|(index, size)| {
            self.check_trim(Some(index)).and(self.check_tare(index, size))
        })
    }

    fn check_trim(&self, stock: Option<StockIndex>) -> Result<(), RequestRefusal> {
        let (trim, sides) = (self.trim(stock), self.bin_size(stock));
        let shortest = sides.iter().take(2).copied().min().unwrap_or(0);
        if trim.saturating_mul(2) < shortest {
            return Ok(());
        }
        let own_trim = stock.filter(|_| self.stock_size(stock).and_then(Stock::trim).is_some());
        let field = own_trim.map_or("trim".to_owned(), |index| format!("stock[{index}].trim"));
        let bin = self.stock_id(stock).map_or_else(
            || format!("the container {}", size_text(&self.lengths.numbers(&sides))),
            |id| format!("the size {id:?}"),
        );
        let [trim, shortest] = [trim, shortest].map(|steps| self.lengths.number(steps));
        let complaint =
            format!("is {trim}, which leaves nothing of {bin}: give less than half of {shortest}");
        Err(Cause::Invalid.of_field(field, complaint))
    }

    fn check_tare(&self, index: StockIndex, size: &Stock) -> Result<(), RequestRefusal> {
        let limits = size.max_weight().into_iter().chain(self.model.rules.max_weight);
        let Some(limit) = limits.min().filter(|&limit| limit <= size.tare()) else { return Ok(()) };
        let [tare, limit] = [size.tare(), limit].map(|steps| self.weights.number(steps));
        let id = self.stock_id(Some(index)).map_or("", |id| id);
        Err(Cause::Invalid.of_field(
            format_args!("stock[{index}].tare"),
            format_args!(
                "is {tare}, so the size {id:?} reaches the max_weight of {limit} when it is empty: \
                 give a lower tare or a higher max_weight"
            ),
        ))
    }
}
