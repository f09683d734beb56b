//! The commands that take users' files, run as a user would.
#![cfg(feature = "service")]
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../common/mod.rs"]
mod common;
mod compare;
mod launcher;
mod pack;
mod remote;
mod replay;
mod run;
