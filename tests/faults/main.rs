//! Faults that happen in production, applied to the real binary on a SQLite file.
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../common/mod.rs"]
mod common;

mod crashes;
mod departures;
mod files;
mod first_start;
mod log;
mod ownership;
mod power_cuts;
mod restores;
mod retention;
mod storage;
mod tools;
mod unwritable;
