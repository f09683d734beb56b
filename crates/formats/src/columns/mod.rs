//! What a column's name means, and how the user can say otherwise.

mod choice;
mod heading;
mod role;
pub mod vocabulary;

pub use choice::{ColumnChoice, find_by_name_or_number};
pub use heading::{Column, Heading, SizeStage, side_named};
pub use role::Role;
