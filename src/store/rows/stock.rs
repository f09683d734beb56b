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
    #[serde(skip_serializing_if = "Option::is_none")]
    max_weight: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tare: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trim: Option<u64>,
}

pub fn to_json(stock: &[Stock], labels: &StockLabels) -> Arc<str> {
    let to_entry = |(stock, id): (&Stock, &Arc<str>)| Entry {
        id: id.clone(),
        size: stock.size().to_vec(),
        count: stock.count(),
        cost: stock.cost(),
        max_weight: stock.max_weight(),
        tare: Some(stock.tare()).filter(|&tare| tare > 0),
        trim: stock.trim(),
    };
    let entries: Vec<_> = stock.iter().zip(labels.ids.iter()).map(to_entry).collect();
    serde_json::json!(entries).to_string().into()
}

pub fn from_json(json: &str, cost_exponent: i32) -> Option<(Vec<Stock>, StockLabels)> {
    let entries: Vec<Entry> = serde_json::from_str(json).ok()?;
    let to_stock = |&Entry { ref size, count, cost, max_weight, tare, trim, id: _ }| {
        let stock = Stock::new(Sides::new(size)?).with_cost(cost).with_tare(tare.unwrap_or(0));
        let stock = max_weight.into_iter().fold(stock, Stock::with_max_weight);
        let stock = trim.into_iter().fold(stock, Stock::with_trim);
        Some(count.into_iter().fold(stock, Stock::with_count))
    };
    let stock = entries.iter().map(to_stock).collect::<Option<_>>()?;
    let ids = entries.into_iter().map(|entry| entry.id).collect();
    Some((
        stock,
        StockLabels { ids, costs: Grid { exponent: cost_exponent, rounding: Rounding::Down } },
    ))
}
