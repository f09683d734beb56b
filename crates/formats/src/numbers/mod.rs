//! Numbers, fractions and units as people write them.

pub mod inches;
pub mod size_cell;
mod unit;
mod written;

pub use inches::Inches;
pub use unit::{Measure, Unit};
pub use written::{
    DecimalMark, Length, MULTIPLICATION_SIGNS, WrittenNumber, is_inch_notation, is_number,
};
