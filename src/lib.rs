//! On-line packing and job scheduling: each item or job gets its place the moment it arrives, and
//! keeps it.
//!
//! ```
//! use packline::packing::{Config, Container, Item, Packer};
//!
//! let mut packer = Packer::new(Config::new(Container::Bins([100, 100].into())))?;
//! for size in [[100, 60], [50, 40], [70, 70]] {
//!     let placement = packer.place(&Item::new(size))?;
//!     println!("{size:?} goes in bin {} at {:?}", placement.bin, placement.position);
//! }
//!
//! // No packing of these items takes fewer bins, and no input takes much over 3.25 times the least.
//! let stats = packer.stats();
//! assert_eq!((stats.used, stats.lower_bound), (2, 2));
//! assert_eq!(packer.guarantee().map(|guarantee| guarantee.ratio), Some(3.25));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The library is pure and exact: it has no I/O and no clock, and works in whole numbers. The
//! default feature `service` adds the server and the command line; turn it off to depend on the
//! algorithms alone. The feature `client` adds only the modules `client` and `api`, with which a
//! program talks to a server.

#[cfg(feature = "client")]
#[doc(inline)]
pub use packline_api as api;
#[cfg(feature = "client")]
#[doc(inline)]
pub use packline_client as client;
#[doc(inline)]
pub use packline_core::{mesh, packing, scheduling};

#[cfg(feature = "service")]
mod cli;
#[cfg(feature = "service")]
mod engine;
#[cfg(feature = "service")]
mod fairness;
#[cfg(feature = "service")]
mod http;
#[cfg(feature = "service")]
mod store;
#[cfg(feature = "service")]
mod token;
#[cfg(feature = "service")]
mod verify;
#[cfg(feature = "service")]
mod web;

/// The binary's entry point, and no part of the library's interface.
#[cfg(feature = "service")]
#[doc(hidden)]
pub use cli::main as run_command_line;

/// Makes doctests of the examples in the manual.
#[cfg(all(doctest, feature = "client"))]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;
