//! Helpers for tests that run the real binary.
//!
//! With `PACKLINE_TEST_POSTGRES` set to the URL of a server, `Server::start` gives each test a
//! database of its own there instead of a SQLite file. With `PACKLINE_TEST_BINARY` set to a path,
//! the tests run that program, such as an earlier release, instead of the one just built.
#![allow(dead_code, unused_imports, reason = "each test program uses a part of it")]
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod client;
pub mod costly;
mod database;
mod load;
mod recent;
mod server;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use serde_json::Value;

pub use client::{Client, Event, Events, Reply};
pub use database::Database;
pub use load::Load;
pub use recent::leave_recent_placements;
pub use server::Server;

/// The program under test.
pub fn binary() -> PathBuf {
    std::env::var_os("PACKLINE_TEST_BINARY").unwrap_or(env!("CARGO_BIN_EXE_packline").into()).into()
}

/// The program under test, with none of the caller's `PACKLINE_*` variables.
pub fn packline(args: &[&str]) -> Command {
    command_of(&binary(), args)
}

pub fn command_of(program: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("PACKLINE_")) {
        command.env_remove(name);
    }
    command.args(args);
    command
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// Waits for something that must happen. The limit is there only to end a test that hangs.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(60), "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// `entries` are items or jobs as the API shows them.
#[track_caller]
pub fn assert_consecutive_indexes_and_no_overlap(entries: &[Value]) {
    let mut bins = std::collections::HashMap::<_, Vec<Vec<(f64, f64)>>>::new();
    for (index, entry) in entries.iter().enumerate() {
        assert_eq!(entry["index"], index);
        let numbers =
            |field: &str| -> Vec<f64> { serde_json::from_value(entry[field].clone()).unwrap() };
        let sides = numbers("position").into_iter().zip(numbers("size"));
        let time = entry["start"].as_f64().zip(entry["end"].as_f64());
        let spans: Vec<_> =
            time.into_iter().chain(sides.map(|(at, side)| (at, at + side))).collect();
        let others = bins.entry(entry["bin"].as_u64()).or_default();
        let overlaps = |other: &Vec<(f64, f64)>| {
            spans.iter().zip(other).rev().all(|(a, b)| a.0.max(b.0) < a.1.min(b.1))
        };
        assert!(!others.iter().any(overlaps), "{entry} overlaps an earlier one");
        others.push(spans);
    }
}
