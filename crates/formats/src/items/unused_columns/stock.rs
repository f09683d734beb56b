//! The unused columns of a file of stock.

use super::Unused;
use crate::columns::vocabulary::{STOCK_LABELS, Words, yes_or_no};
use crate::items::finding::Finding;
use crate::items::layout::Layout;
use crate::items::record::Record;
use crate::items::row_parser::without_currency;
use crate::items::suspect_columns::number;
use crate::{Doubt, Grouping, ReadOptions, Role};

impl Unused<'_> {
    /// Any number may be a price, a count or a limit, and a yes or no may say what is in stock. Only
    /// words and labels are sure to change nothing.
    pub fn check_in_stock(&self, layout: &Layout, options: &ReadOptions) -> Option<Finding> {
        let heading = self.heading;
        let mentions = |words| heading.has_any_word(Words(words));
        let is_label = match heading.role.map(Role::kind) {
            Some(Role::Id) => true,
            Some(Role::Material | Role::Thickness) => options.materials == Some(Grouping::Together),
            _ => {
                (heading.has_any_word(STOCK_LABELS)
                    && !mentions("price cost of in on per available left")
                    && !heading.mentions_a_side())
                    || (self.position == 0 && heading.words.is_empty())
            }
        };
        // More letters than a currency's code has make a cell a label, such as `Rack 1`.
        let amount = |&(_, cell): &(&Record, &str)| {
            let has_few_letters = cell.matches(char::is_alphabetic).count() <= 3;
            number(cell).or_else(|| number(without_currency(cell)).filter(|_| has_few_letters))
        };
        let numbers: Vec<_> = self.cells.iter().filter_map(amount).collect();
        let answers: Vec<_> = self.cells.iter().filter_map(|(_, cell)| yes_or_no(cell)).collect();
        let is_yes_or_no = answers.len() == self.cells.len() && answers.contains(&false);
        if is_label || !(is_yes_or_no || 2 * numbers.len() > self.cells.len()) {
            return None;
        }
        let is_weight = heading.unit.is_some_and(|unit| unit.is_weight())
            || matches!(heading.role.map(Role::kind), Some(Role::Weight | Role::MaxLoad))
            || mentions("weight load payload");
        let is_count =
            numbers.iter().all(|number| number.whole().is_some()) && !mentions("price cost");
        let is_called_a_count = mentions("number no stock hand available left");
        let is_number =
            !is_yes_or_no && !is_weight && heading.unit.is_none() && !heading.mentions_a_side();
        let roles = [
            (Role::Enabled, is_yes_or_no),
            (Role::MaxWeight, is_weight && layout.max_weight.is_none()),
            (Role::Tare, is_weight && layout.tare.is_none()),
            (Role::Cost, is_number && !is_called_a_count && layout.cost.is_none()),
            (Role::Quantity, is_number && is_count && layout.quantity.is_none()),
        ];
        let likely_roles: Vec<_> =
            roles.into_iter().filter_map(|(role, is_likely)| is_likely.then_some(role)).collect();
        let is_in_name = |role: &Role| match role {
            Role::Cost => mentions("price cost"),
            Role::Quantity | Role::Enabled => {
                layout.quantity.is_none() && mentions("stock hand available availability left")
            }
            Role::MaxWeight => options.axes == 3 && mentions("max maximum limit capacity"),
            _ => false,
        };
        let is_strong = likely_roles.iter().any(is_in_name);
        Some(self.finding(0, is_strong, |cell| Doubt::UnusedStockColumn { cell, likely_roles }))
    }
}
