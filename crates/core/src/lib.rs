//! The packers and the scheduler of Packline. Use them through the crate `packline`.
//!
//! What is hidden from these docs is there for Packline's service and benchmarks, and may change in
//! any version.

#[doc(hidden)]
pub mod check;
pub mod mesh;
pub mod packing;
#[doc(hidden)]
pub mod replay;
pub mod scheduling;
