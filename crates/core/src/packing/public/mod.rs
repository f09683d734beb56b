//! The released types that go into a packer. They are `Copy` and must stay as they are, so each
//! only converts to its counterpart in [`model`](super::model), which is free to grow.

mod config;
mod item;
mod packer;
mod rules;
mod stock;

pub use config::{Config, Container};
pub use item::Item;
pub use packer::Packer;
pub use rules::Rules;
pub use stock::Stock;
