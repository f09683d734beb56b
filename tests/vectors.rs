//! Compares the classic algorithms with reference placements, and their ratios with the table in
//! Miyazawa and Wakabayashi's report.
//!
//! The placements in `vectors.jsonl` come from an independent model of the report's algorithms, which
//! shares no code with this crate. Never regenerate them from the packers that they test.

#![cfg(test)]

use packline::packing::{Algorithm, Config, Container, Fraction, Item, Packer, Sides};
use serde_json::Value;

fn sides(list: &Value) -> Sides {
    Sides::new(&serde_json::from_value::<Vec<u64>>(list.clone()).unwrap()).unwrap()
}

fn config(session: &Value) -> Config {
    let base = sides(&session["container"]);
    let container = match session["max_height"].as_u64() {
        Some(max_height) => Container::Strip { base: [base[0], base[1]], max_height },
        None => Container::Bins(base),
    };
    let mut config = Config::new(container);
    config.algorithm = session["algorithm"].as_str().unwrap().parse().unwrap();
    config.m = session["m"].as_u64().unwrap() as u32;
    config.p = session["p"].as_f64().and_then(|p| Fraction::new((p * 100.0).round() as u64, 100));
    config.classes = session["classes"].as_u64().map(|classes| classes as u32);
    config
}

#[test]
fn every_classic_algorithm_reproduces_its_vectors() {
    let mut covered = vec![Algorithm::Adaptive];
    for line in include_str!("vectors.jsonl").lines() {
        let vector: Value = serde_json::from_str(line).unwrap();
        let config = config(&vector["session"]);
        let mut packer = Packer::new(config).unwrap();
        for (index, expected) in vector["items"].as_array().unwrap().iter().enumerate() {
            let placed = packer.place(&Item::new(sides(&expected["size"]))).unwrap();
            let wanted = (expected["bin"].as_u64().unwrap(), sides(&expected["position"]));
            assert_eq!((placed.bin, placed.position), wanted, "item {index} of {config:?}");
        }
        covered.push(config.algorithm);
    }
    assert!(Algorithm::ALL.iter().all(|algorithm| covered.contains(algorithm)));
}

fn guarantee(algorithm: Algorithm, sides: &[u64], m: u32, classes: Option<u32>) -> (f64, f64) {
    let container = Container::Bins(Sides::new(sides).unwrap());
    let mut config = Config::new(container).with_algorithm(algorithm).with_m(m);
    config.classes = classes;
    let packer = Packer::new(config).unwrap();
    packer.guarantee().map(|guarantee| (guarantee.ratio, guarantee.additive)).unwrap()
}

#[test]
fn the_ratios_are_those_of_the_reports_table_1() {
    let o2d = [3.25, 2.112, 1.73, 1.54, 1.428, 1.354, 1.302];
    let o3d = [6.25, 3.112, 2.285, 1.915, 1.708, 1.576, 1.486];
    for (algorithm, axes, table) in [(Algorithm::O2d, 2, o2d), (Algorithm::O3d, 3, o3d)] {
        for (m, printed) in (1..).zip(table) {
            let (ratio, _) = guarantee(algorithm, &vec![100; axes], m, None);
            assert!((ratio - printed).abs() <= 0.001, "{algorithm} at m = {m} gives {ratio}");
        }
    }
}

#[test]
fn harmonic_approaches_its_known_limits() {
    for (m, limit) in [(1, 1.691), (2, 1.423), (3, 1.302)] {
        let (ratio, _) = guarantee(Algorithm::Harmonic, &[100], m, Some(1000));
        assert!((ratio - limit).abs() <= 0.001, "m = {m} gives {ratio}");
    }
}

#[test]
fn guarantees_are_rounded_up_unless_they_are_exact() {
    assert_eq!(guarantee(Algorithm::O2d, &[512, 512], 2, None), (2.1112, 16.0));
    assert_eq!(guarantee(Algorithm::O2d, &[512, 512], 4, None), (1.54, 32.0));
    assert_eq!(guarantee(Algorithm::FirstFit, &[512], 1, None), (1.7, 2.0));
}
