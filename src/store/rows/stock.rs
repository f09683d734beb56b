//! A session's stock, as the JSON of the column `stock`.

use std::sync::Arc;

use packline_api::exact::{Grid, Rounding};
use packline_core::packing::{Sides, Stock};
use packline_session::StockLabels;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Entry {
    id: Arc<str>,
    size: Vec<u64>,
    count: Option<u64>,
    cost: u64,
}

pub fn to_json(stock: &[Stock], labels: &StockLabels) -> Arc<str> {
    let to_entry = |(stock, id): (&Stock, &Arc<str>)| Entry {
        id: id.clone(),
        size: stock.size().to_vec(),
        count: stock.count(),
        cost: stock.cost(),
    };
    let entries: Vec<_> = stock.iter().zip(labels.ids.iter()).map(to_entry).collect();
    serde_json::json!(entries).to_string().into()
}

pub fn from_json(json: &str, cost_exponent: i32) -> Option<(Vec<Stock>, StockLabels)> {
    let entries: Vec<Entry> = serde_json::from_str(json).ok()?;
    let to_stock = |&Entry { ref size, count, cost, .. }| {
        let stock = Stock::new(Sides::new(size)?).with_cost(cost);
        Some(count.into_iter().fold(stock, Stock::with_count))
    };
    let stock = entries.iter().map(to_stock).collect::<Option<_>>()?;
    let ids = entries.into_iter().map(|entry| entry.id).collect();
    Some((
        stock,
        StockLabels { ids, costs: Grid { exponent: cost_exponent, rounding: Rounding::Down } },
    ))
}
