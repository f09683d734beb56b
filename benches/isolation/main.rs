//! What one client's costliest requests do to the other clients, on the real binary and on loopback.
//!
//! ```sh
//! cargo bench --bench isolation -- [--hold] [LOAD...]
//! ```
//!
//! `BASELINE` names another binary, such as the last release, which then gets the same loads.
//! `--hold` fails if the other clients' requests fail or are too slow, or the server uses too much
//! memory. Memory is read from Linux's `/proc`.
#![allow(clippy::unwrap_used, reason = "a benchmark stops at the first surprise")]

#[path = "../../tests/common/mod.rs"]
mod common;
mod loads;
mod others;

use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use common::{Client, Server};
use loads::{ADMIN_TOKEN, LOADS, Load};
use others::Timings;
use serde_json::json;

const LOAD_TIME: Duration = Duration::from_secs(10);
const MAX_MEDIAN: Duration = Duration::from_millis(20);
const MAX_SLOWEST: Duration = Duration::from_secs(1);
const MAX_MEGABYTES: u64 = 500;

struct Outcome {
    writes: Timings,
    reads: Timings,
    megabytes: u64,
}

impl Outcome {
    fn is_within_bounds(&self) -> bool {
        let is_served = |timings: &Timings| timings.failed == 0 && timings.slowest() <= MAX_SLOWEST;
        is_served(&self.writes)
            && is_served(&self.reads)
            && self.writes.median() <= MAX_MEDIAN
            && self.megabytes <= MAX_MEGABYTES
    }
}

fn main() -> ExitCode {
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with("--"));
    if let Some(baseline) = std::env::var_os("BASELINE") {
        let mut baseline_run = Command::new(std::env::current_exe().unwrap());
        baseline_run.args(&names).env_remove("BASELINE").env("PACKLINE_TEST_BINARY", baseline);
        baseline_run.status().unwrap();
    }
    drop(rlimit::increase_nofile_limit(4096));
    println!("\n{}\n", common::binary().display());
    println!(
        "| Load | Writes | Failed | Median, ms | Slowest, ms | Reads failed | Slowest read, ms | Peak, MB |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let mut all_within_bounds = true;
    for load in LOADS.iter().filter(|load| names.is_empty() || names.contains(&load.name.into())) {
        let outcome @ Outcome { writes, reads, megabytes } = &measure(load);
        let ms = |time: Duration| time.as_secs_f64() * 1000.0;
        println!(
            "| {} | {} | {} | {:.1} | {:.0} | {} | {:.0} | {megabytes} |",
            load.name,
            writes.count(),
            writes.failed,
            ms(writes.median()),
            ms(writes.slowest()),
            reads.failed,
            ms(reads.slowest()),
        );
        all_within_bounds &= outcome.is_within_bounds();
    }
    if all_within_bounds || !flags.contains(&"--hold".into()) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn measure(load: &Load) -> Outcome {
    let write_tokens = format!("PACKLINE_WRITE_TOKENS={ADMIN_TOKEN}");
    let mut server = Server::start_with(&[&write_tokens, "--log-level=error"]);
    let admin = server.with_token(ADMIN_TOKEN);
    let tokens =
        ["greedy", "modest"].map(|name| admin.create_token(json!({"name": name, "role": "user"})));
    others::prepare(&admin);
    (load.prepare)(&admin);
    // A restart resets the recorded peak of memory, so that the peak does not include the
    // preparation.
    server.restart();
    let clients: [Client; 2] = tokens.map(|token| server.with_token(&token));

    let until = Instant::now() + LOAD_TIME;
    std::thread::scope(|scope| {
        scope.spawn(|| (load.run)(&clients[0], until));
        let reads = scope.spawn(|| others::read(&clients, until));
        let (writes, reads) = (others::write(&clients, until), reads.join().unwrap());
        let megabytes = peak_megabytes(&server);
        // This also ends the load's requests that still wait.
        server.kill();
        Outcome { writes, reads, megabytes }
    })
}

fn peak_megabytes(server: &Server) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.pid())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim().trim_end_matches(" kB").parse::<u64>().unwrap() * 1024 / 1_000_000
}
