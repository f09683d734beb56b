//! The public data sets, sent to the real binary. `PACKLINE_DATA` names their folder.
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod common;

use serde_json::{Value, json};

use common::Server;

/// Sends each instance of a file to a separate session, and returns the sum of their `used`.
fn total_used(file: &str, kind: &str, algorithm: &str) -> u64 {
    let folder = std::env::var("PACKLINE_DATA").expect("set PACKLINE_DATA to the data's folder");
    let server = Server::start();
    let used = |line: &str| {
        let instance: Value = serde_json::from_str(line).unwrap();
        let session = server.create(json!({
            "kind": kind, "algorithm": algorithm, "resolution": 1,
            "container": instance["container"], "max_height": instance["max_height"],
        }));
        let (id, sizes) = (session["id"].as_str().unwrap(), instance["items"].as_array().unwrap());
        let items: Value = sizes.iter().map(|size| json!({"size": size})).collect();
        server.post(&format!("{id}/items/batch"), json!({"items": items})).expect(200);
        let stats = &server.get(id).expect(200)["stats"];
        assert_eq!(stats["items"], sizes.len());
        stats["used"].as_u64().unwrap()
    };
    let total =
        std::fs::read_to_string(format!("{folder}/{file}")).unwrap().lines().map(used).sum();
    server.database.assert_sound();
    total
}

#[test]
#[ignore = "needs the benchmark data"]
fn o2d_takes_the_known_number_of_bins() {
    assert_eq!(total_used("2d-classes.jsonl", "bins", "o2d"), 10_261);
}

#[test]
#[ignore = "needs the benchmark data"]
fn o3d_takes_the_known_number_of_bins() {
    assert_eq!(total_used("3d-classes.jsonl", "bins", "o3d"), 15_255);
}

#[test]
#[ignore = "needs the benchmark data"]
fn otp_places_real_jobs_with_no_overlap_at_the_known_fill() {
    let volume_bound = 6_790_917.0;
    let fill = volume_bound / total_used("strip-paragon.jsonl", "strip", "otp") as f64;
    assert_eq!(format!("{fill:.2}"), "0.59");
}
