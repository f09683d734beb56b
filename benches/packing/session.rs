//! The memory of a large session, and the time to rebuild it from its placements.

use std::process::Command;

use packline::packing::Packer;

use crate::common::{BenchResult, start_table, stream, verify};
use crate::memory::peak_megabytes;
use crate::{bins_config, timed};

/// The flag that measures one stream in a separate process, whose memory no earlier stream has
/// touched.
pub const ONE_STREAM_FLAG: &str = "--session";
const ITEMS: usize = 1_000_000;
/// Each stream's name, the side of its bins, and the least and greatest side of its items.
const STREAMS: [(&str, u64, u64, u64); 3] = [
    ("uniform", 1000, 1, 500),
    ("each needs a new bin", 1000, 501, 999),
    ("tiny, in one bin", 1_000_000, 1, 100),
];

pub fn measure() -> BenchResult<()> {
    start_table("A 2D session of 1,000,000 items", "stream | MB | s to reopen | s to verify");
    for row in 0..STREAMS.len() {
        let mut child = Command::new(std::env::current_exe()?);
        if !child.args(["--bench", ONE_STREAM_FLAG, &row.to_string()]).status()?.success() {
            return Err("a session could not be measured".into());
        }
    }
    Ok(())
}

pub fn measure_one_stream(row: usize) -> BenchResult<()> {
    let &(name, side, min_side, max_side) = STREAMS.get(row).ok_or("there is no such stream")?;
    let config = bins_config([side; 2]);
    let items =
        stream(ITEMS, |random| [random.u64(min_side..=max_side), random.u64(min_side..=max_side)]);
    let mut packer = Packer::new(config)?;
    // The log is filled now, so that its pages are not counted as the packer's.
    let mut log = vec![(items[0], packer.decide(&items[0])?); ITEMS];
    let before = peak_megabytes();
    for (entry, item) in log.iter_mut().zip(&items) {
        *entry = (*item, packer.place(item)?);
    }
    let memory =
        peak_megabytes().zip(before).map(|(after, before)| format!("{:.0}", after - before));
    drop(packer);

    let mut packer = Packer::new(config)?;
    let (reopen_micros, applied) =
        timed(1, || log.iter().try_for_each(|(item, at)| packer.apply(item, at)));
    let (verify_micros, verdict) = timed(1, || verify(&packer, &log));
    applied?;
    verdict?;
    let memory = memory.unwrap_or_else(|| "unknown".to_owned());
    println!("| {name} | {memory} | {:.1} | {:.1} |", reopen_micros / 1e6, verify_micros / 1e6);
    Ok(())
}
