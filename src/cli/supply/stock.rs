//! `--stock`: sizes of bins with their counts and costs, from the flag itself or from a file.

use std::collections::HashSet;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use packline_api::StockRequest;
use packline_api::exact::Decimal;
use packline_formats::{Arrival, Content, Fault, Items, Length, Material, Purpose, Reading, Row};

use super::Supply;
use crate::cli::Failure;
use crate::cli::file_args::FileArgs;
use crate::cli::item_args::Lengths;
use crate::cli::source::Source;

const MAX_FILE_BYTES: u64 = 16 << 20;
const MAX_ROWS: usize = 10_000;

#[derive(Clone)]
pub enum StockArg {
    Size { sides: Lengths, count: Option<u64>, cost: Option<Decimal> },
    File(PathBuf),
}

impl StockArg {
    pub(super) fn sides(&self) -> &[Length] {
        match self {
            Self::Size { sides, .. } => &sides.0,
            Self::File(_) => &[],
        }
    }
}

impl FromStr for StockArg {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut parts = text.splitn(3, ':');
        let Some(Ok(sides)) = parts.next().map(Lengths::from_str) else {
            return Ok(Self::File(text.into()));
        };
        if sides.0.len() > 3 {
            return Err("give 1, 2 or 3 sides");
        }
        let mut next = || parts.next().map(str::trim).filter(|part| !part.is_empty());
        let count = next().map(str::parse).transpose();
        let count = count.map_err(
            |_| "give the count as a whole number from 0, or leave it empty for no limit",
        )?;
        let cost =
            next().map(|cost| cost.parse().ok().filter(|cost: &Decimal| !cost.is_negative()));
        let cost = cost
            .map(|cost| cost.ok_or("give the cost as a number from 0, such as 15.50"))
            .transpose()?;
        Ok(Self::Size { sides, count, cost })
    }
}

pub struct Stock {
    pub request: StockRequest,
    pub material: Material,
}

impl Stock {
    pub fn name(&self) -> String {
        let size =
            || self.request.size.iter().map(Decimal::to_string).collect::<Vec<_>>().join("x");
        self.request.id.as_deref().map_or_else(size, str::to_owned)
    }
}

impl Supply {
    pub(super) fn add_stock(&mut self, given: &StockArg, file: &FileArgs) -> Result<(), Failure> {
        match given {
            StockArg::Size { sides, count, cost } => {
                let size = self.numbers(&sides.0)?;
                let request = StockRequest {
                    id: None,
                    size,
                    count: count.map(Decimal::from),
                    cost: *cost,
                    _non_exhaustive: (),
                };
                self.stock.push(Stock { request, material: Material::default() });
                Ok(())
            }
            StockArg::File(path) => self.read_stock(path, file),
        }
    }

    /// A bad row stops the command, since a plan without it would use other stock.
    fn read_stock(&mut self, path: &Path, file: &FileArgs) -> Result<(), Failure> {
        let (source, bytes, _) = Source::open(path)?;
        let reading = Reading { unit: self.unit, ..file.reading(Purpose::Stock)? };
        let (items, rows) = read(bytes, &reading, file).map_err(|fault| source.failure(fault))?;
        self.unit = items.unit();
        self.has_written_inches |= items.has_written_inches();
        for Row { item, quantity, is_counted, cost, material, .. } in rows {
            let count = is_counted.then_some(quantity.into());
            let request =
                StockRequest { id: item.id, size: item.size, count, cost, _non_exhaustive: () };
            self.stock.push(Stock { request, material: items.materials()[material].clone() });
        }
        Ok(())
    }
}

/// Nothing says beforehand how many sides the bins have, so it tries the most first.
fn read(bytes: impl Read, reading: &Reading, file: &FileArgs) -> Result<(Items, Vec<Row>), Fault> {
    let mut content = Vec::new();
    if bytes.take(MAX_FILE_BYTES + 1).read_to_end(&mut content)? as u64 > MAX_FILE_BYTES {
        return Err(Fault::File(format!(
            "a file of stock may have at most {} MiB",
            MAX_FILE_BYTES >> 20
        )));
    }
    let detect = || {
        Content::detect(Cursor::new(content.clone()), Arrival::Stored, file.encoding, reading, &[])
    };
    let with = |axes| Reading { axes, ..reading.clone() };
    let axes = [3, 2, 1]
        .into_iter()
        .find(|&axes| detect().is_ok_and(|content| content.has_sides(&with(axes))));
    let mut items = Items::open(detect()?, with(axes.unwrap_or(2)))?;
    let mut rows = Vec::new();
    while let Some(row) = items.next_row()? {
        if rows.len() == MAX_ROWS {
            return Err(Fault::File(format!("a file of stock may have at most {MAX_ROWS} rows")));
        }
        rows.extend((row.quantity > 0).then_some(row));
    }
    if rows.is_empty() {
        return Err(Fault::File(
            "it has no stock: give a row with a size, and a count above 0 or none".into(),
        ));
    }
    Ok((items, rows))
}

/// Several rows of a file may be called `offcut`. The later ones become `offcut#2` and so on.
pub fn with_unique_ids<'a>(stock: impl Iterator<Item = &'a StockRequest>) -> Vec<StockRequest> {
    let mut taken = HashSet::new();
    let mut unique = |id: &str| {
        let numbered = (2..).map(|number| format!("{id}#{number}"));
        std::iter::once(id.to_owned()).chain(numbered).find(|name| taken.insert(name.clone()))
    };
    stock
        .map(|size| StockRequest {
            id: size.id.as_deref().and_then(&mut unique).map(Into::into),
            ..size.clone()
        })
        .collect()
}
