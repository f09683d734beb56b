//! The API, through the real binary. These tests run against either database.
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../common/mod.rs"]
mod common;

mod access;
mod algorithms;
mod bad_input;
mod clients;
mod connections;
mod events;
mod isolation;
mod item_search;
mod items;
mod jobs;
mod leaving;
mod leaving_model;
mod limits;
mod mesh;
mod offcuts;
mod operations;
mod origins;
mod pack;
mod plan;
mod problems;
mod read;
mod reorder;
mod retention;
mod retry_keys;
mod roles;
mod rolls;
mod rules;
mod sessions;
mod settings;
mod sql_errors;
mod stock;
mod subscribers;
mod tokens;
