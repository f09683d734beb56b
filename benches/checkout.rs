//! How many carts a second `POST /v1/pack` answers, on the real binary and on loopback. Each cart has
//! 1 to 10 items and a choice of 12 cartons.
//!
//! ```sh
//! cargo bench --bench checkout
//! ```
#![allow(clippy::unwrap_used, reason = "a benchmark stops at the first surprise")]

#[path = "packing_common/cartons.rs"]
mod cartons;
#[path = "../tests/common/mod.rs"]
mod common;

use std::time::{Duration, Instant};

use cartons::CARTONS;
use common::costly::{begin, list_of_boxes};
use common::{Client, Server};
use fastrand::Rng;
use serde_json::{Value, json};

const RUN_TIME: Duration = Duration::from_secs(5);
const CARTS: u64 = 1000;

fn main() {
    let server = Server::start_with(&["--log-level=error"]);
    let carts: Vec<_> = (0..CARTS).map(cart).collect();
    for cart in &carts {
        let packing = server.post("/v1/pack", cart).expect(200);
        assert!(
            packing["results"].as_array().unwrap().iter().all(|result| result["status"] == 201)
        );
    }
    println!("| Connections | Long lists meanwhile | Carts a second | Median, ms | 99%, ms |");
    println!("|--:|--:|--:|--:|--:|");
    for (connections, long_lists) in [(1, 0), (4, 0), (32, 0), (4, 4)] {
        let send_long_list = |_| begin(&server, "POST", "/v1/pack", &list_of_boxes(10_000));
        let _long_lists: Vec<_> = (0..long_lists).map(send_long_list).collect();
        let (began, mut times) = (Instant::now(), Vec::new());
        std::thread::scope(|scope| {
            let (url, carts) = (&server.url, &carts);
            let start = |n| scope.spawn(move || send(url, carts, n * carts.len() / connections));
            let senders: Vec<_> = (0..connections).map(start).collect();
            times.extend(senders.into_iter().flat_map(|sender| sender.join().unwrap()));
        });
        let rate = times.len() as f64 / began.elapsed().as_secs_f64();
        times.sort_unstable();
        let [median, slow] =
            [50, 99].map(|rank| times[times.len() * rank / 100].as_secs_f64() * 1e3);
        println!("| {connections} | {long_lists} | {rate:.0} | {median:.2} | {slow:.1} |");
    }
}

fn cart(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let stock = CARTONS.map(|(size, cost, max_weight)| {
        json!({"size": size, "cost": cost, "max_weight": max_weight, "tare": cost as f64 / 200.0})
    });
    let count = random.u32(1..=10);
    let item = |n| {
        let size = [6..=30, 5..=20, 2..=13].map(|side| random.u32(side));
        json!({"id": format!("sku-{n}"), "size": size, "weight": f64::from(random.u32(1..=30)) / 10.0})
    };
    json!({"stock": stock, "rotate": "any", "items": Value::from_iter((0..count).map(item))})
        .to_string()
}

/// Sends carts on one connection, beginning with cart `first`, and returns the time of each.
fn send(url: &str, carts: &[String], first: usize) -> Vec<Duration> {
    let (client, until) = (Client::new(url), Instant::now() + RUN_TIME);
    let time_one = |cart: &String| {
        let began = Instant::now();
        assert_eq!(client.send_and_discard("POST", "/v1/pack", cart).unwrap(), 200);
        began.elapsed()
    };
    carts.iter().cycle().skip(first).take_while(|_| Instant::now() < until).map(time_one).collect()
}
