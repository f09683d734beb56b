//! Random boxes in one container, beside the learned packer of Zhao, Yu and Xu (ICLR 2022). Each
//! stream ends at its first refusal.

use fastrand::Rng;
use packline::packing::Tuning;

use crate::common::{Outcome, table};
use crate::generated::stable_stacks;

const STREAMS: usize = 1000;
/// For each set, the published fill, and the least that it may fill here.
const FILLS: [(f64, f64); 2] = [(0.760, 0.72), (0.654, 0.635)];

pub fn compare(random: &mut Rng) -> Outcome<Vec<String>> {
    table("Stable stacks", "1,000 streams of | the learned packer's fill | adaptive's");
    let mut misses = Vec::new();
    for (set, (published, least)) in stable_stacks(random, STREAMS).into_iter().zip(FILLS) {
        let mut fill = 0.0;
        for instance in &set.instances {
            fill += instance.pack_with(&Tuning::default(), instance.config)?.fill / STREAMS as f64;
        }
        println!("| {} | {published:.3} | {fill:.3} |", set.name);
        if fill < least {
            misses.push(format!("{} fills {fill:.3}, under its limit of {least}", set.name));
        }
    }
    Ok(misses)
}
