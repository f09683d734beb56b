//! The one implementation of the packer. The service uses it directly, and the released types wrap
//! it. Nothing here is part of the interface, so any of it may change.

mod checking;
mod container;
mod item;
mod packer;
mod settings;
mod totals;

pub use container::Container;
pub use item::Item;
pub use packer::Packer;
pub use settings::Settings;
