//! Users' numbers, read without rounding and counted in whole steps of a decimal grid.

mod decimal;
mod grid;

pub use decimal::{Decimal, DecimalError};
pub use grid::{Grid, GridError, Rounding};
