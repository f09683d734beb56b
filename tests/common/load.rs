//! Clients that keep writing while servers fail, and remember the answers that they got.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, RwLock};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{Client, assert_consecutive_indexes_and_no_overlap, eventually};

/// The paths to which entries are sent, and from which they are listed.
const LISTS: [&str; 4] = ["sheets/items", "shelf/items", "sim/jobs", "pod/jobs"];

pub struct Load {
    /// Each attempt goes to a random server.
    servers: RwLock<Vec<Client>>,
    answers: Mutex<Vec<(&'static str, Value)>>,
    answered: AtomicUsize,
    is_over: AtomicBool,
}

/// Ends the clients even if the test panics.
struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl Load {
    /// Creates the sessions.
    pub fn new(servers: Vec<Client>) -> Self {
        for settings in [
            json!({"id": "sheets", "container": [100, 100], "resolution": 1}),
            json!({"id": "shelf", "container": [99, 99], "algorithm": "o2d", "resolution": 1}),
            json!({"id": "sim", "kind": "mesh", "container": [16, 16], "clock": "manual"}),
            json!({"id": "pod", "kind": "mesh", "container": [16, 16]}),
        ] {
            servers[0].create(settings);
        }
        let (answers, answered, is_over) = Default::default();
        Self { servers: RwLock::new(servers), answers, answered, is_over }
    }

    pub fn redirect(&self, position: usize, server: &Client) {
        self.servers.write().unwrap()[position] = server.clone();
    }

    /// Runs this many clients while `faults` runs, and then waits for each client's last answer.
    pub fn during(&self, clients: u64, faults: impl FnOnce()) {
        std::thread::scope(|scope| {
            let _stop = StopOnDrop(&self.is_over);
            for seed in 0..clients {
                scope.spawn(move || self.write(seed));
            }
            faults();
        });
    }

    pub fn wait_for_answers(&self, more: usize) {
        let goal = self.answered.load(Relaxed) + more;
        eventually("the clients get more answers", || self.answered.load(Relaxed) >= goal);
    }

    fn write(&self, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        for number in (0..100_000).take_while(|_| !self.is_over.load(Relaxed)) {
            let list = LISTS[random.usize(..LISTS.len())];
            let size = [random.u8(1..=16), random.u8(1..=16)];
            let mut entry = json!({"id": format!("{seed}-{number}"), "size": size});
            if list.ends_with("jobs") {
                entry["duration"] = (f64::from(random.u8(1..=20)) / 1000.0).into();
            }
            let answer = self.retry_until_answered(list, entry.to_string().as_bytes(), &mut random);
            self.answers.lock().unwrap().push((list, answer));
            self.answered.fetch_add(1, Relaxed);
            // The pause keeps the sessions small enough to reload quickly in a debug build.
            std::thread::sleep(Duration::from_millis(random.u64(..8)));
        }
    }

    fn retry_until_answered(&self, list: &str, entry: &[u8], random: &mut fastrand::Rng) -> Value {
        let began = Instant::now();
        loop {
            let server = random.choice(self.servers.read().unwrap().iter()).unwrap().clone();
            match server.send("POST", list, entry) {
                Ok(reply) if reply.status < 300 => return reply.expect_accepted(),
                // A proxy says 502 for a server that has died.
                Ok(reply) => assert!([502, 503].contains(&reply.status), "{reply:?}"),
                Err(_) => {}
            }
            assert!(began.elapsed() < Duration::from_secs(90), "no server answers");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// Checks that every answered write is stored once and unchanged, with no gap and no overlap.
    pub fn assert_all_is_stored(&self, server: &Client) {
        let answers = self.answers.lock().unwrap();
        let unchanging_fields = |entry: &Value| {
            let mut entry = entry.clone();
            entry["state"].take();
            entry["outcome"].take();
            entry
        };
        for list in LISTS {
            let answered = answers
                .iter()
                .filter(|(to, _)| *to == list)
                .map(|(_, entry)| unchanging_fields(entry));
            let mut answered: Vec<Value> = answered.collect();
            answered.sort_by_key(|entry| entry["index"].as_u64());
            let stored: Vec<Value> = server.list(list).iter().map(unchanging_fields).collect();
            assert!(!stored.is_empty() && stored.len() == answered.len(), "{list}");
            stored
                .iter()
                .zip(&answered)
                .for_each(|(stored, answered)| assert_eq!(stored, answered));
            assert_consecutive_indexes_and_no_overlap(&stored);
        }
    }
}
