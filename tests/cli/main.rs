//! Tests that run the commands as a user would.
#![cfg(feature = "service")]
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../common/mod.rs"]
mod common;
mod compare;
mod departures;
#[cfg(target_os = "linux")]
mod jobs;
mod lists;
mod materials;
mod offcuts;
mod pack;
mod plans;
mod remote;
mod replay;
mod run;
mod stock;
