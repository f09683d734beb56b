//! Amounts of named resources, such as memory.

use std::fmt;
use std::sync::Arc;

/// The most resources that a host has, or that a job asks for.
pub const MAX_RESOURCES: usize = 8;

/// Amounts are whole thousandths of their unit, so that half a core is exact.
pub const PARTS_PER_UNIT: u64 = 1_000;

/// The largest amount: 10¹⁵ units, which any JSON reader keeps exactly.
pub const MAX_AMOUNT: u64 = 1_000_000_000_000_000 * PARTS_PER_UNIT;

/// What a host has besides its processors, or what each part of a job needs. The amounts are in
/// [thousandths](PARTS_PER_UNIT). The value is cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Resources(Option<Arc<[Amount]>>);

type Amount = (Arc<str>, u64);

/// Why some amounts are not valid resources.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ResourcesError {
    /// There are more than [`MAX_RESOURCES`].
    #[error("{0} resources are too many: give at most {MAX_RESOURCES}")]
    TooMany(usize),
    /// A name is used twice.
    #[error("the resource {0:?} is given twice: give it once")]
    Repeated(Arc<str>),
    /// An amount is above [`MAX_AMOUNT`].
    #[error("the amount of {0:?} is too large: give at most {max}", max = Units(MAX_AMOUNT))]
    TooLarge(Arc<str>),
}

impl Resources {
    /// Creates resources from names and amounts, in any order.
    pub fn new(amounts: impl IntoIterator<Item = (Arc<str>, u64)>) -> Result<Self, ResourcesError> {
        let mut amounts = Vec::from_iter(amounts);
        if amounts.len() > MAX_RESOURCES {
            return Err(ResourcesError::TooMany(amounts.len()));
        }
        amounts.sort();
        if let Some(pair) = amounts.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(ResourcesError::Repeated(pair[0].0.clone()));
        }
        if let Some((name, _)) = amounts.iter().find(|&&(_, amount)| amount > MAX_AMOUNT) {
            return Err(ResourcesError::TooLarge(name.clone()));
        }
        Ok(Self((!amounts.is_empty()).then(|| amounts.into())))
    }

    /// Returns the names and amounts, in order of name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Arc<str>, u64)> {
        self.0.as_deref().unwrap_or_default().iter().map(|(name, amount)| (name, *amount))
    }

    /// Returns the amount of a resource, or `None` if it is not listed.
    pub fn get(&self, name: &str) -> Option<u64> {
        self.iter().find(|(other, _)| ***other == *name).map(|(_, amount)| amount)
    }

    /// Whether no resource is listed.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Whether these resources have at least each amount of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        other.iter().all(|(name, amount)| self.get(name).unwrap_or(0) >= amount)
    }
}

/// Displays an amount as people write it: in whole units with the decimals that it needs, or as
/// `384Gi`.
pub(crate) struct Units(pub u64);

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_whole =
            |&(_, bits): &(&str, u32)| self.0 > 0 && self.0.is_multiple_of(PARTS_PER_UNIT << bits);
        if let Some((suffix, bits)) =
            [("Ti", 40), ("Gi", 30), ("Mi", 20)].into_iter().find(is_whole)
        {
            return write!(f, "{}{suffix}", (self.0 / PARTS_PER_UNIT) >> bits);
        }
        Thousandths(self.0).fmt(f)
    }
}

/// Displays a number of thousandths exactly, without trailing zeros.
pub(crate) struct Thousandths(pub u64);

impl fmt::Display for Thousandths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}.{:03}", self.0 / 1000, self.0 % 1000);
        f.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}
