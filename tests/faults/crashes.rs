//! Kills and stops of a server that is in use.

use std::io::{Read, Write};

use rustix::process::Signal;
use serde_json::json;

use crate::common::{Database, Load, Server, eventually, leave_recent_placements};

#[test]
fn nothing_is_lost_or_changed_by_fifty_kills_under_load() {
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    let load = Load::new(vec![server.clone()]);
    load.during(8, || {
        for _ in 0..50 {
            load.wait_for_answers(20);
            server.restart();
            load.redirect(0, &server);
        }
    });
    server.restart();
    load.assert_all_is_stored(&server);
    server.database.assert_sound();
}

#[test]
fn a_shutdown_ends_streams_and_answers_an_active_request_but_not_a_stalled_one() {
    for (signal, with_stalled_client) in [(Signal::TERM, true), (Signal::INT, false)] {
        let mut server = Server::start_on(&Database::sqlite(), &["--body-timeout=9999"]);
        server.create(json!({"id": "s", "container": [10]}));
        let events = server.events("s/events");
        let begin_request = || {
            let mut stream = server.connect();
            let head =
                "content-type: application/json\r\ncontent-length: 12\r\nexpect: 100-continue";
            write!(stream, "POST /v1/sessions/s/items HTTP/1.1\r\n{head}\r\n\r\n").unwrap();
            stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
            stream
        };
        let (mut under_way, _stalled) = (begin_request(), with_stalled_client.then(begin_request));

        server.signal(signal);
        assert_eq!(events.count(), 0);
        eventually("the server is stopping", || server.log().contains("stopping"));
        let mut answer = String::new();
        under_way.write_all(br#"{"size":[4]}"#).unwrap();
        under_way.read_to_string(&mut answer).unwrap();
        assert!(answer.starts_with("HTTP/1.1 201"), "{answer}");
        assert!(server.wait().success());
        assert_eq!(server.log().contains("gave up waiting"), with_stalled_client);

        server.restart();
        assert_eq!(server.list("s/items").len(), 1);
    }
}

#[test]
fn placements_that_are_not_yet_sorted_survive_a_kill_and_are_in_a_backup() {
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    let answers = leave_recent_placements(&server, &server.database);
    server.restart();
    let backup = Database::sqlite();
    assert!(server.database.run(&["backup", &backup.location]).status.success());

    for server in [&server, &Server::start_on(&backup, &[])] {
        for (id, items) in &answers {
            assert_eq!(&server.list(&format!("{id}/items")), items);
        }
        server.database.assert_sound();
    }
}
