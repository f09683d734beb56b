//! A log that nobody reads.

use std::io::{BufRead, BufReader, Write};
use std::process::Child;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use crate::common::{Client, Database, Server, eventually, packline};

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

#[test]
fn an_unread_log_stops_neither_requests_nor_the_exit_and_its_lost_lines_are_counted() {
    let database = Database::sqlite();
    // As with `packline serve 2>&1 | less`.
    let (output, pipe) = std::io::pipe().unwrap();
    let mut serve = packline(&["serve", "--listen", "127.0.0.1:0", "--database"]);
    serve.arg(&database.location).stdout(pipe.try_clone().unwrap()).stderr(pipe);
    let mut process = Running(serve.spawn().unwrap());
    drop(serve);
    let mut lines = BufReader::new(output).lines().map(Result::unwrap);
    let url = lines.find_map(|line| Some(line[line.find("http://")?..].to_owned())).unwrap();
    let client = Client::new(&url);

    for _ in 0..3 {
        client.get(&format!("/{}", "x".repeat(40_000))).expect(404);
    }
    assert_eq!(client.metric("dropped_log_lines_total"), 0.0);
    // These requests log more lines than the pipe and the queue can hold. They are pipelined only
    // for speed.
    let mut connection = client.connect();
    let mut answers = BufReader::new(connection.try_clone().unwrap()).split(b'}');
    for _ in 0..100 {
        connection.write_all(&b"GET /x HTTP/1.1\r\nhost: h\r\n\r\n".repeat(100)).unwrap();
        assert_eq!(answers.by_ref().take(100).map(Result::unwrap).count(), 100);
    }
    client.create(json!({"id": "s", "container": [10]}));
    assert!(client.metric("dropped_log_lines_total") > 0.0);

    kill_process(Pid::from_child(&process.0), Signal::TERM).unwrap();
    eventually("the server exits", || process.0.try_wait().unwrap().is_some());
    assert!(process.0.wait().unwrap().success());
}

#[test]
fn a_long_path_makes_a_short_line_and_the_last_line_is_written_before_the_exit() {
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    server.get(&format!("/{}", "x".repeat(40_000))).expect(404);
    assert!(server.wait_for_log("/xxx").len() < 500);
    server.stop();
    assert!(server.log().ends_with("stopped\n"), "{}", server.log());
}
