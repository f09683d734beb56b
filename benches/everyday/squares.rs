//! Packs textures on one page, and compares that with a buddy allocator. Each stream ends at its
//! first refusal.

use fastrand::Rng;
use packline::packing::Rules;

use crate::common::{BenchResult, start_table};
use crate::{pack, pick};

const STREAMS: usize = 200;
/// The share of streams that may end earlier than with the buddy allocator.
const MAX_SHARE_EARLIER: f64 = 0.05;
/// Each family, its page, and the side of the allocator's largest blocks.
const FAMILIES: [(&str, [u64; 2], u64); 4] = [
    ("1024×1024", [1024, 1024], 1024),
    ("4096×4096", [4096, 4096], 4096),
    ("2048×1024", [2048, 1024], 1024),
    ("1536×2560", [1536, 2560], 512),
];

pub fn compare(random: &mut Rng) -> BenchResult<Vec<String>> {
    start_table(
        "Power-of-two squares on one page",
        "200 streams on | buddy allocator's fill | adaptive's | refused earlier | refused later",
    );
    let mut failures = Vec::new();
    for (name, page, block) in FAMILIES {
        let (mut fills, mut earlier, mut later) = ([0.0; 2], 0, 0);
        for _ in 0..STREAMS {
            let largest_exponent = page[0].min(page[1]).ilog2() - pick(random, &[1, 1, 2, 3]);
            let exponents = largest_exponent - random.u32(2..=4)..=largest_exponent;
            let (mut sizes, mut area) = (Vec::new(), 0);
            while area <= page[0] * page[1] {
                let side = 1 << random.u32(exponents.clone());
                sizes.push([side, side]);
                area += side * side;
            }
            let baseline = count_by_buddy_allocator(
                vec![block; (page[0] / block * page[1] / block) as usize],
                &sizes,
            );
            let adaptive = pack(page, Rules::default().with_max_bins(1), &sizes)?.items as usize;
            for (fill, count) in fills.iter_mut().zip([baseline, adaptive]) {
                let area: u64 = sizes[..count].iter().map(|[x, y]| x * y).sum();
                *fill += area as f64 / (page[0] * page[1]) as f64 / STREAMS as f64;
            }
            earlier += usize::from(adaptive < baseline);
            later += usize::from(adaptive > baseline);
        }
        println!("| {name} | {:.3} | {:.3} | {earlier} | {later} |", fills[0], fills[1]);
        if earlier as f64 > MAX_SHARE_EARLIER * STREAMS as f64 {
            failures.push(format!("{name}: {earlier} streams end before the buddy allocator's"));
        }
    }
    Ok(failures)
}

/// Returns how many squares fit if each takes the smallest free block, quartered down to the
/// square's size.
fn count_by_buddy_allocator(mut free: Vec<u64>, sizes: &[[u64; 2]]) -> usize {
    let mut allocate = |side: u64| {
        let smallest = (0..free.len())
            .filter(|&index| free[index] >= side)
            .min_by_key(|&index| free[index])?;
        let mut block = free.swap_remove(smallest);
        while block > side {
            block /= 2;
            free.extend([block; 3]);
        }
        Some(())
    };
    sizes.iter().map_while(|size| allocate(size[0])).count()
}
