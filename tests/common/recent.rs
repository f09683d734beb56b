//! Fills SQLite's table `recent_placements`, which is written only by a commit that covers many
//! sessions.

use serde_json::{Value, json};

use super::{Client, Database, eventually};

/// Creates sessions and writes to all at once, until some placements are in `recent_placements`.
/// Returns each session's id and its answers.
pub fn leave_recent_placements(client: &Client, database: &Database) -> Vec<(String, Vec<Value>)> {
    let mut answers: Vec<_> = (0..16).map(|n| (format!("busy-{n}"), Vec::new())).collect();
    answers.iter().for_each(|(id, _)| drop(client.create(json!({"id": id, "container": [9]}))));
    eventually("a commit has many sessions", || {
        std::thread::scope(|scope| {
            for (id, items) in &mut answers {
                let client = client.clone();
                let place = move |_| client.post(&format!("{id}/items"), r#"{"size": [2]}"#);
                scope.spawn(|| items.extend((0..3).map(place).map(|reply| reply.expect(201))));
            }
        });
        database.number("SELECT count(*) FROM recent_placements") > 0
    });
    answers
}
