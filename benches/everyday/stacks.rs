//! Stacks random boxes in one container, and compares that with the learned packer of Zhao, Yu and
//! Xu (ICLR 2022). Each stream ends at its first refusal.

use fastrand::Rng;
use packline::packing::Tuning;

use crate::common::{BenchResult, start_table};
use crate::generated::stable_stacks;

const STREAMS: usize = 1000;
/// For each set, the published fill, and the least fill that `adaptive` must reach.
const FILLS: [(f64, f64); 2] = [(0.760, 0.72), (0.654, 0.635)];

pub fn compare(random: &mut Rng) -> BenchResult<Vec<String>> {
    start_table("Stable stacks", "1,000 streams of | the learned packer's fill | adaptive's");
    let mut failures = Vec::new();
    for (set, (published, min_fill)) in stable_stacks(random, STREAMS).into_iter().zip(FILLS) {
        let mut fill = 0.0;
        for instance in &set.instances {
            fill += instance.pack_with(&Tuning::default(), instance.config)?.fill / STREAMS as f64;
        }
        println!("| {} | {published:.3} | {fill:.3} |", set.name);
        if fill < min_fill {
            failures.push(format!("{} fills {fill:.3}, under its limit of {min_fill}", set.name));
        }
    }
    Ok(failures)
}
