//! Checks the fields that a migration derives because an earlier release did not store them. It
//! uses the sample's session named `ends`.

use serde_json::{Value, json};

use crate::common::Client;

pub fn assert_migrated_outcomes(server: &Client) {
    let jobs = server.list("ends/jobs");
    for job in &jobs {
        let id = job["id"].as_str().unwrap();
        let outcome_by_id_part = [
            ("finished", "completed"),
            ("reached-its-end", "expired"),
            ("cancelled", "cancelled"),
            ("failed", "outage"),
        ];
        let outcome = outcome_by_id_part
            .iter()
            .find(|(part, _)| id.contains(part))
            .map(|(_, outcome)| outcome);
        assert_eq!(job["outcome"], json!(outcome), "{id}");
        let history = server.list(&format!("ends/jobs/{}/events", job["index"]));
        assert_eq!(history[0]["event"]["type"], "job.submitted", "{id}");
        assert!(history.iter().all(|entry| entry["event"]["job"]["id"] == id), "{id}");
    }
    let outages = server.list("ends/outages");
    let column = |name: &str| outages.iter().map(|outage| outage[name].clone()).collect::<Value>();
    assert_eq!(
        column("state"),
        json!(["active", "ended", "ended", "planned", "removed", "removed"])
    );
    assert_eq!(column("force").as_array().unwrap()[..4], [true; 4]);
    assert_eq!(server.list("ends/jobs?search=CUT-SHORT").len(), 3);
}
