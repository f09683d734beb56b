//! Valid requests that are expensive for the server, and a way to send them without reading the
//! answer.

use std::io::Write;
use std::net::TcpStream;
use std::ops::Range;

use serde_json::{Map, Value, json};

use super::Client;

/// The settings of a session in which a reorder of many [`boxes`] takes long.
pub fn pallets(id: &str) -> Value {
    json!({"id": id, "container": [1200, 800, 1600], "support": 0.5, "rotate": "any"})
}

/// Random boxes, each with a load limit.
pub fn boxes(count: usize, seed: u64) -> Vec<Value> {
    let mut random = fastrand::Rng::with_seed(seed);
    let one = |_| {
        let size = [(); 3].map(|()| random.u32(10..=100));
        json!({"size": size, "weight": random.u32(1..=20), "max_load": random.u32(50..=5000)})
    };
    (0..count).map(one).collect()
}

pub fn reorder_of_boxes(count: usize) -> String {
    json!({"items": boxes(count, 1), "reorder": true}).to_string()
}

/// The body of a `POST /v1/pack` that puts this many [`boxes`] on [`pallets`].
pub fn list_of_boxes(count: usize) -> String {
    let mut list = pallets("");
    (list["id"], list["items"]) = (Value::Null, boxes(count, 1).into());
    list.to_string()
}

/// A batch of jobs of about 5 KB each, with the most and the longest labels that are allowed.
pub fn long_jobs(numbers: Range<usize>) -> Value {
    let job = |number: usize| {
        let label = |key: usize| (format!("{key:0>64}"), format!("{number:0>255}").into());
        json!({"processors": 1, "duration": 60, "labels": (0..16).map(label).collect::<Map<_, _>>()})
    };
    json!({"jobs": numbers.map(job).collect::<Value>()})
}

/// Sends a whole request, and leaves its answer unread. The server closes the connection after it.
pub fn begin(client: &Client, method: &str, path: &str, body: &str) -> TcpStream {
    let mut stream = client.connect();
    let head = client.head(method, path, body.len());
    // The server may refuse the request, and close, before it has the whole body.
    drop(stream.write_all(format!("{head}connection: close\r\n\r\n{body}").as_bytes()));
    stream
}
