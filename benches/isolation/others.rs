//! The clients that a load must not hurt. They use sessions of their own, one request at a time.
//! Half of their requests carry the same token as the load.

use std::time::{Duration, Instant};

use serde_json::json;

use crate::common::Client;

const PAUSE: Duration = Duration::from_millis(10);
/// With this many jobs, the mesh's requests no longer run on the thread that serves HTTP.
const LIVE_JOBS: usize = 300;

#[derive(Default)]
pub struct Timings {
    sorted: Vec<Duration>,
    pub failed: usize,
}

impl Timings {
    pub fn count(&self) -> usize {
        self.sorted.len()
    }

    pub fn median(&self) -> Duration {
        self.sorted[self.count() / 2]
    }

    pub fn slowest(&self) -> Duration {
        self.sorted[self.count() - 1]
    }
}

pub fn prepare(admin: &Client) {
    admin.create(json!({"id": "sheets", "container": [1000, 1000]}));
    admin.post("sheets/items", json!({"size": [30, 20]})).expect(201);
    admin.create(json!({"id": "pod", "kind": "mesh", "container": [64, 64], "clock": "manual"}));
    let jobs = vec![json!({"processors": 1, "duration": 60}); LIVE_JOBS];
    admin.post("pod/jobs/batch", json!({"jobs": jobs})).expect(200);
}

pub fn write(clients: &[Client], until: Instant) -> Timings {
    let requests = [
        ("POST", "sheets/items", r#"{"size": [30, 20]}"#),
        ("POST", "pod/jobs", r#"{"processors": 1, "duration": 60}"#),
    ];
    time_in_rotation(clients, &requests, until)
}

pub fn read(clients: &[Client], until: Instant) -> Timings {
    let paths = ["sheets/items", "sheets/bins/0/picture.svg", "pod/jobs", "pod/picture.svg"];
    time_in_rotation(clients, &paths.map(|path| ("GET", path, "")), until)
}

fn time_in_rotation(
    clients: &[Client],
    requests: &[(&str, &str, &str)],
    until: Instant,
) -> Timings {
    let mut timings = Timings::default();
    let pairs =
        requests.iter().flat_map(|request| clients.iter().map(move |client| (client, request)));
    for (client, (method, path, body)) in pairs.cycle().take_while(|_| Instant::now() < until) {
        let began = Instant::now();
        let reply = client.send(method, path, body.as_bytes());
        timings.sorted.push(began.elapsed());
        timings.failed += usize::from(!reply.is_ok_and(|reply| reply.status < 300));
        std::thread::sleep(PAUSE);
    }
    timings.sorted.sort_unstable();
    timings
}
