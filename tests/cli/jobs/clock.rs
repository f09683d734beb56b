//! A server whose clock is far from this machine's.

use std::io::Write;
use std::net::TcpListener;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::relay::Request;
use super::site::{Site, finish};

const DURATION: f64 = 4.0;

/// Acts as a server whose job started at `start` by its own wall clock. Returns the seconds from
/// then until the job is reported as failed.
fn serve(listener: &TcpListener, mut session: Value, mut job: Value, start: f64) -> f64 {
    (job["start"], job["end"]) = (json!(start), json!(start + DURATION));
    session["clock"] = json!("wall");
    let mut submitted = None;
    loop {
        let mut stream = listener.accept().unwrap().0;
        let Request { method, path, body } = Request::read(&stream).unwrap();
        let request: Value = serde_json::from_slice(&body).unwrap_or_default();
        if path.contains("wait=") {
            std::thread::sleep(Duration::from_millis(100));
        }
        let mut status = 200;
        if method == "POST" && path.ends_with("/jobs") {
            (status, submitted) = (201, Some(Instant::now()));
        }
        let elapsed = submitted.map_or(0.0, |at| at.elapsed().as_secs_f64());
        session["stats"]["now"] = json!(start + elapsed);
        let claim = json!({"part": 0, "process": request["process"], "finished": false});
        if path.ends_with("/claims") {
            (job["claims"], job["begun"]) = (json!([claim]), json!(true));
        }
        let body = match &path {
            path if path.ends_with("/claims") => &json!({"job": job, "token": "t"}),
            path if path.contains("/jobs") => &job,
            _ => &session,
        };
        write!(stream, "HTTP/1.1 {status} OK\r\nconnection: close\r\n\r\n{body}").unwrap();
        if path.contains("/fail") {
            return elapsed;
        }
    }
}

#[test]
fn a_job_ends_according_to_the_servers_clock() {
    let site = Site::with_clock("manual");
    let job =
        site.server.post("pod/jobs", json!({"size": [1, 1], "duration": DURATION})).expect(201);
    for start in [1e9, 4e9] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let (session, job) = (site.server.get("pod").expect(200), job.clone());
        let server = std::thread::spawn(move || serve(&listener, session, job, start));
        // By this machine's clock, the command would either be stopped at once or run to its own
        // end.
        let line = format!("run --server {address} --size 1x1 --duration 4s --grace 2s sleep 30");
        finish(&mut site.command(&line), 124);
        assert!(server.join().unwrap() >= DURATION - 2.0);
    }
}
