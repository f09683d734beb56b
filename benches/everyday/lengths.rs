//! Packs cut lists, and compares that with best fit.

use std::iter::repeat_n;
use std::ops::RangeInclusive;

use fastrand::Rng;
use packline::packing::Rules;

use crate::common::{BenchResult, start_table, with_commas};
use crate::{pack, pick};

const STREAMS: usize = 200;
const BARS: [u64; 5] = [2400, 3000, 4800, 6000, 12_000];
/// A family of streams may use more bins than best fit by at most this share.
const MAX_FAMILY_EXCESS: f64 = 0.005;
/// A single stream may use more bins than best fit by at most this share, or by one bin if that is
/// more.
const MAX_STREAM_EXCESS: f64 = 0.03;

/// A function that makes a stream from some lengths.
type Order = fn(&mut Rng, &[u64]) -> Vec<u64>;

/// Each family, the number of lengths in one of its streams, and their order.
const FAMILIES: [(&str, RangeInclusive<usize>, Order); 10] = [
    ("2 to 4 lengths, a run of each", 2..=4, one_run_each),
    ("2 to 4 lengths, many runs", 2..=4, many_runs),
    ("2 to 4 lengths in a cycle", 2..=4, cycle),
    ("2 to 4 lengths, shuffled", 2..=4, shuffled),
    ("short lists of 2 to 8 lengths", 2..=8, short_list),
    ("short lists of any lengths", 50..=50, short_list),
    ("5 to 40 lengths, a run of each", 5..=40, one_run_each),
    ("5 to 40 lengths, many runs", 5..=40, many_runs),
    ("5 to 40 lengths in a cycle", 5..=40, cycle),
    ("5 to 40 lengths, shuffled", 5..=40, shuffled),
];

pub fn compare(random: &mut Rng) -> BenchResult<Vec<String>> {
    start_table(
        "Lengths",
        "200 streams of | best fit | adaptive | change | streams behind | worst stream",
    );
    let mut failures = Vec::new();
    for (name, length_counts, order) in FAMILIES {
        let mut results = Vec::new();
        for _ in 0..STREAMS {
            let (bar, step) = (pick(random, &BARS), pick(random, &[1, 10, 50]));
            let longest = bar * pick(random, &[35, 50, 70]) / 100;
            let lengths: Vec<_> = (0..random.usize(length_counts.clone()))
                .map(|_| random.u64(bar / 25..=longest) / step * step)
                .collect();
            let stream = order(random, &lengths);
            let sizes: Vec<_> = stream.iter().map(|&length| [length]).collect();
            results.push((best_fit(bar, &stream), pack([bar], Rules::default(), &sizes)?.used));
        }
        let total = results.iter().fold((0, 0), |sum, other| (sum.0 + other.0, sum.1 + other.1));
        let behind = results.iter().filter(|(baseline, adaptive)| adaptive > baseline);
        let worst = behind
            .clone()
            .max_by(|a, b| share_of_allowed_excess(**a).total_cmp(&share_of_allowed_excess(**b)));
        println!(
            "| {name} | {} | {} | {:+.2}% | {} | {} |",
            with_commas(total.0),
            with_commas(total.1),
            100.0 * excess(total),
            behind.count(),
            worst
                .map(|(baseline, adaptive)| format!("{adaptive} for {baseline}"))
                .unwrap_or_default(),
        );
        if excess(total) > MAX_FAMILY_EXCESS {
            failures.push(format!("{name}: {} bins where best fit takes {}", total.1, total.0));
        }
        if let Some((baseline, adaptive)) =
            worst.filter(|worst| share_of_allowed_excess(**worst) > 1.0)
        {
            failures.push(format!(
                "{name}: a stream takes {adaptive} bins where best fit takes {baseline}"
            ));
        }
    }
    Ok(failures)
}

fn excess((baseline, adaptive): (u64, u64)) -> f64 {
    adaptive as f64 / baseline as f64 - 1.0
}

/// Returns a stream's excess over best fit, as a share of the excess that is allowed.
fn share_of_allowed_excess((baseline, adaptive): (u64, u64)) -> f64 {
    (adaptive - baseline) as f64 / (MAX_STREAM_EXCESS * baseline as f64).max(1.0)
}

/// Returns how many bars it takes to cut each length from the shortest remnant that holds it.
fn best_fit(bar: u64, stream: &[u64]) -> u64 {
    let mut remnants = Vec::new();
    for &length in stream {
        match remnants.iter_mut().filter(|remnant| **remnant >= length).min() {
            Some(remnant) => *remnant -= length,
            None => remnants.push(bar - length),
        }
    }
    remnants.len() as u64
}

fn stream_length(random: &mut Rng) -> usize {
    pick(random, &[60, 100, 200, 600, 2000])
}

fn one_run_each(random: &mut Rng, lengths: &[u64]) -> Vec<u64> {
    let longest_run = 2 * stream_length(random) / lengths.len();
    lengths.iter().flat_map(|&length| repeat_n(length, random.usize(1..=longest_run))).collect()
}

fn many_runs(random: &mut Rng, lengths: &[u64]) -> Vec<u64> {
    let (count, longest_run) = (stream_length(random), pick(random, &[5, 20, 80]));
    let run = |_| repeat_n(pick(random, lengths), random.usize(1..=longest_run));
    (0..count).flat_map(run).take(count).collect()
}

/// Repeats the parts of one product. A product may need several parts of one length.
fn cycle(random: &mut Rng, lengths: &[u64]) -> Vec<u64> {
    let max_copies = pick(random, &[1, 1, 4]);
    let parts: Vec<_> =
        lengths.iter().flat_map(|&length| repeat_n(length, random.usize(1..=max_copies))).collect();
    parts.into_iter().cycle().take(stream_length(random)).collect()
}

fn shuffled(random: &mut Rng, lengths: &[u64]) -> Vec<u64> {
    let mut stream = cycle(random, lengths);
    random.shuffle(&mut stream);
    stream
}

fn short_list(random: &mut Rng, lengths: &[u64]) -> Vec<u64> {
    let mut stream: Vec<_> = (0..random.usize(10..=50)).map(|_| pick(random, lengths)).collect();
    if random.bool() {
        stream.sort_by_key(|length| lengths.iter().position(|other| other == length));
    }
    stream
}
