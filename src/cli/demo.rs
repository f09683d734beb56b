//! `packline serve --demo`: a few sessions that keep filling with made-up items and jobs.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use packline_session::{Mode, RequestRefusal, Session};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::engine::{Engine, Intent, Result};
use crate::fairness::CallerId;

const PAUSE_BETWEEN_ENTRIES: Duration = Duration::from_millis(1500);
/// The mesh gets no more jobs while it has this many, so that its queue stays short.
const MAX_LIVE_JOBS: usize = 24;

/// A session, and what arrives in it.
struct DemoSession {
    settings: Value,
    /// How many items or jobs the session has before the server answers its first request.
    initial_entries: u64,
    /// Generates the item or job with this number.
    new_entry: fn(&mut Rng, u64) -> Value,
}

fn demo_sessions() -> [DemoSession; 6] {
    let session =
        |initial_entries, new_entry, settings| DemoSession { settings, initial_entries, new_entry };
    let pallets = json!({
        "id": "pallets", "container": [1200, 800, 1200], "resolution": 1,
        "rotate": "upright", "support": 0.75, "max_weight": 600,
    });
    let plywood = json!({
        "id": "plywood", "resolution": 1, "rotate": "any", "gap": 4, "guillotine": true,
        "stock": [
            {"id": "sheet", "size": [2440, 1220], "cost": 54},
            {"id": "offcut", "size": [1300, 800], "count": 2, "cost": 0},
        ],
    });
    [
        session(900, sprite, json!({"id": "atlas", "container": [512, 512], "resolution": 1})),
        session(
            22,
            job,
            json!({"id": "cluster", "kind": "mesh", "container": [16, 6], "algorithm": "flexible"}),
        ),
        session(155, carton, pallets),
        session(150, panel, plywood),
        session(120, cut, json!({"id": "steel-bars", "container": [6000], "resolution": 1})),
        session(
            40,
            slab,
            json!({"id": "tower", "kind": "strip", "container": [24, 16], "resolution": 1}),
        ),
    ]
}

/// Creates the sessions, and feeds them until the engine stops.
pub async fn start(engine: &Arc<Engine>) -> Result<()> {
    for DemoSession { settings, initial_entries, new_entry } in demo_sessions() {
        let id = engine.create(&to_request(settings)).await?.value.id;
        let mut random = Rng::with_seed(1);
        let first_entries =
            (0..initial_entries).map(|number| new_entry(&mut random, number)).collect();
        send(engine, &id, first_entries).await?;

        let engine = engine.clone();
        tokio::spawn(async move {
            for number in initial_entries.. {
                tokio::time::sleep(PAUSE_BETWEEN_ENTRIES).await;
                // The user may have closed or deleted the session.
                if send(&engine, &id, vec![new_entry(&mut random, number)]).await.is_err() {
                    break;
                }
            }
        });
    }
    Ok(())
}

async fn send(engine: &Arc<Engine>, id: &str, entries: Vec<Value>) -> Result<()> {
    let intent = Intent::write(CallerId::NOBODY).with_entries(entries.len());
    let submit_all =
        move |session: &mut Session| entries.iter().try_for_each(|entry| submit(session, entry));
    engine.run(id, intent, submit_all).await
}

fn submit(session: &mut Session, entry: &Value) -> std::result::Result<(), RequestRefusal> {
    if session.packing().is_ok() {
        session.place(&to_request(entry.clone()), Mode::Apply)?;
    } else if session.entry_count() < MAX_LIVE_JOBS {
        session.submit(&to_request(entry.clone()), Mode::Apply)?;
    }
    Ok(())
}

/// Converts JSON to a request by way of text, because exact decimals can only be read from text.
fn to_request<T: DeserializeOwned>(json: Value) -> T {
    serde_json::from_str(&json.to_string()).expect("the demo's requests are well formed")
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn random_multiple(random: &mut Rng, of: u32, times: RangeInclusive<u32>) -> u32 {
    of * random.u32(times)
}

fn sprite(random: &mut Rng, number: u64) -> Value {
    let max_multiple = pick(random, &[6, 6, 10, 20]);
    let size = [
        random_multiple(random, 8, 2..=max_multiple),
        random_multiple(random, 8, 2..=max_multiple),
    ];
    json!({"id": format!("sprite-{number}"), "size": size})
}

fn job(random: &mut Rng, number: u64) -> Value {
    let kind = pick(random, &["train", "eval", "render", "build"]);
    let size = [pick(random, &[3, 4, 4, 6, 8]), pick(random, &[1, 2, 2, 3])];
    let owner = pick(random, &["vision", "speech", "climate", "physics"]);
    json!({
        "id": format!("{kind}-{number}"), "owner": owner, "size": size,
        "duration": random.u32(12..=45),
    })
}

fn carton(random: &mut Rng, number: u64) -> Value {
    let [x, y] = pick(random, &[[600, 400], [400, 400], [400, 300], [400, 300], [400, 200]]);
    let size = [x, y, pick(random, &[200, 200, 400])];
    let (weight, max_load) = (random.u32(4..=20), (number % 16 == 15).then_some(0));
    json!({"id": format!("box-{number}"), "size": size, "weight": weight, "max_load": max_load})
}

fn panel(random: &mut Rng, number: u64) -> Value {
    let part = pick(random, &["door", "shelf", "side", "back", "top"]);
    let size = [random_multiple(random, 50, 5..=18), random_multiple(random, 50, 3..=12)];
    json!({"id": format!("{part}-{number}"), "size": size})
}

fn cut(random: &mut Rng, number: u64) -> Value {
    json!({"id": format!("cut-{number}"), "size": [random_multiple(random, 50, 8..=50)]})
}

fn slab(random: &mut Rng, number: u64) -> Value {
    let size =
        [random_multiple(random, 4, 1..=3), random_multiple(random, 4, 1..=3), random.u32(2..=7)];
    json!({"id": format!("part-{number}"), "size": size})
}
