//! What happens to a connection after a refusal that did not read the request's body.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::common::Server;

const TOKEN: &str = "authorization: Bearer secret\r\n";

/// Reads one answer, and returns its status line and headers.
fn read_answer_head(connection: &mut BufReader<TcpStream>) -> String {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        assert!(connection.read_line(&mut head).unwrap() > 0, "it closed without saying so");
    }
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
    connection.read_exact(&mut vec![0; length.unwrap().parse().unwrap()]).unwrap();
    head
}

fn send(connection: &mut BufReader<TcpStream>, text: &str) {
    connection.get_mut().write_all(text.as_bytes()).unwrap();
}

#[test]
fn a_refusal_keeps_the_connection_usable_or_says_that_it_closes() {
    let server = Server::start_with(&[
        "PACKLINE_WRITE_TOKENS=secret",
        "PACKLINE_READ_TOKENS=reader",
        "--max-body-bytes=1024",
    ]);
    let body = " ".repeat(2000);
    let framings = [
        ("content-length: 2000", body.clone()),
        ("transfer-encoding: chunked", format!("7d0\r\n{body}\r\n0\r\n\r\n")),
    ];
    let json = format!("{TOKEN}content-type: application/json\r\n");
    let mut kept = 0;
    for (status, start, headers) in [
        (200, "GET /healthz", ""),
        (401, "POST /v1/sessions", ""),
        (403, "POST /v1/sessions", "authorization: Bearer reader\r\n"),
        (404, "POST /v1/nothing", TOKEN),
        (405, "PUT /v1/sessions", TOKEN),
        (413, "POST /v1/sessions", &json),
        (415, "POST /v1/sessions", TOKEN),
        (422, "POST /v1/sessions?typo", &json),
    ] {
        for (framing, body) in &framings {
            let connection = &mut BufReader::new(server.connect());
            send(connection, &format!("{start} HTTP/1.1\r\nhost: h\r\n{headers}{framing}\r\n\r\n"));
            // Many clients send the body in a packet of its own.
            std::thread::sleep(Duration::from_millis(20));
            send(connection, body);
            let head = read_answer_head(connection);
            assert!(head.starts_with(&format!("HTTP/1.1 {status}")), "{head}");
            if !head.contains("connection: close") {
                send(connection, "GET /healthz HTTP/1.1\r\nhost: h\r\n\r\n");
                assert!(read_answer_head(connection).starts_with("HTTP/1.1 200"));
                kept += 1;
            }
        }
    }
    // On a busy machine the body may arrive after the server has stopped waiting for it.
    assert!(kept >= 12, "only {kept} of 16 connections were kept");
}

#[test]
fn a_refusal_does_not_wait_for_a_body_that_is_large_late_or_not_yet_asked_for() {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=secret"]);
    for headers in [
        "content-length: 1000000",
        "content-length: 2",
        "content-length: 2\r\nexpect: 100-continue",
    ] {
        let connection = &mut BufReader::new(server.connect());
        send(connection, &format!("POST /v1/sessions HTTP/1.1\r\nhost: h\r\n{headers}\r\n\r\n"));
        let head = read_answer_head(connection);
        assert!(head.starts_with("HTTP/1.1 401") && head.contains("connection: close"), "{head}");
    }
}
