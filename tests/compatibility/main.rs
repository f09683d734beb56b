//! The two promises to users of a release: their programs keep working, and their data opens.
//!
//! `tests/fixtures` holds what each release offered and stored, as its own binary wrote it. No
//! fixture is ever changed. A new release adds its own, with PostgreSQL's programs on `PATH`. Run
//! this twice, since a test may look for a file before another has written it:
//!
//! ```sh
//! PACKLINE_TEST_BINARY=/path/to/the/release PACKLINE_NEW_FIXTURE=0.3.0 \
//!     .ci/with-postgres cargo test --test compatibility -- --include-ignored
//! ```
//!
//! `.ci/semver-check` checks the library's Rust interface, and `.ci/commands-check` runs a
//! release's commands against today's server. Both take the releases from `.ci/releases`.
#![cfg(feature = "service")]
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../common/mod.rs"]
mod common;

mod api_facts;
mod command_facts;
mod derived;
mod described;
mod openapi;
mod sample;
mod schema;
mod second_sample;
mod stored;
mod surface;
mod third_sample;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

/// The folder of each release.
fn releases() -> Vec<PathBuf> {
    let entries = fs::read_dir(fixtures()).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<_> = entries.filter(|path| path.is_dir()).collect();
    assert!(!releases.is_empty());
    releases
}

/// Returns the path for a new fixture, if this run makes fixtures and that file does not exist yet.
fn new_fixture(name: &str) -> Option<PathBuf> {
    let folder = fixtures().join(std::env::var_os("PACKLINE_NEW_FIXTURE")?);
    fs::create_dir_all(&folder).unwrap();
    Some(folder.join(name)).filter(|path| !path.exists())
}

fn read_json(path: &Path) -> Value {
    serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap()
}

/// Returns the elements of an array, and nothing for any other value.
fn elements(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Returns the fields of an object, and nothing for any other value.
fn fields(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}
