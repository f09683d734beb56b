//! Tests of the picture routes, the page's files, and the demo server.
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod common;

use std::path::Path;

use roxmltree::Document;
use serde_json::json;

use common::{Client, Server, eventually, packline};

/// Fetches a picture, which must be XML, and returns the text of each element with this tag.
#[track_caller]
fn texts(client: &Client, path: &str, tag: &str) -> Vec<String> {
    let reply = client.get(path);
    assert_eq!(
        (reply.status, reply.header("content-type")),
        (200, "image/svg+xml"),
        "{}",
        reply.text
    );
    let document = Document::parse(&reply.text).unwrap();
    let elements = document.descendants().filter(|node| node.has_tag_name(tag));
    elements.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

#[track_caller]
fn titles(client: &Client, path: &str) -> Vec<String> {
    texts(client, path, "title")
}

#[test]
fn every_picture_is_xml_whatever_an_id_holds() {
    let (id, title) = ("</title><script>&\"\u{1}\u{ffff}", "</title><script>&\"\u{fffd}\u{fffd}");
    let server = Server::start();
    for (kind, container, sides) in
        [("bins", 1, 1), ("bins", 2, 2), ("bins", 3, 3), ("strip", 2, 3)]
    {
        let name = format!("{kind}{container}");
        server.create(json!({"id": name, "kind": kind, "container": vec![2.5; container]}));
        server
            .post(&format!("{name}/items"), json!({"id": id, "size": vec![1; sides]}))
            .expect(201);
        let path = format!("{name}/bins/0/picture.svg");
        assert_eq!(titles(&server, &path), [title]);
        assert!(texts(&server, &path, "text").contains(&"2.5".to_owned()));
    }
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2, 2]}));
    server.post("pod/jobs", json!({"id": id, "size": [1, 1], "duration": 600})).expect(201);
    for path in ["pod/picture.svg", "pod/schedule.svg"] {
        assert!(titles(&server, path).contains(&title.to_owned()));
        assert!(server.get(path).header("content-security-policy").contains("default-src 'none'"));
    }
}

#[test]
fn a_picture_can_hide_later_or_higher_items_and_says_how_many() {
    let server = Server::start();
    server.create(json!({"id": "tower", "kind": "strip", "container": [1, 1]}));
    assert!(titles(&server, "tower/bins/0/picture.svg").is_empty());
    for id in ["a", "b", "c"] {
        server.post("tower/items", json!({"id": id, "size": [1, 1, 0.5]})).expect(201);
    }
    let view = |query: &str| titles(&server, &format!("tower/bins/0/picture.svg?{query}"));
    assert_eq!(view("first=9&below=1e30&highlight=99"), ["a", "b", "c"]);
    assert_eq!(view("first=2&highlight=2"), ["a", "b"]);
    assert_eq!(view("below=0.5"), ["a"]);
    assert_eq!(view("below=0.51"), ["a", "b"]);
    let caption = texts(&server, "tower/bins/0/picture.svg?first=1", "text");
    assert!(caption.contains(&"2 items left out of this view.".to_owned()), "{caption:?}");
}

#[test]
fn the_highlighted_item_is_drawn_even_in_a_bin_with_too_many_items_to_read() {
    let server = Server::start();
    server.create(json!({"id": "reel", "container": [200_000], "algorithm": "next-fit"}));
    server.post("reel/items", json!({"id": "oldest", "size": [1]})).expect(201);
    let batch = json!({"items": vec![json!({"size": [1]}); 10_000]}).to_string();
    for _ in 0..10 {
        assert_eq!(server.post("reel/items/batch", &batch).status, 200);
    }
    let caption = texts(&server, "reel/bins/0/picture.svg", "text");
    assert!(caption.contains(&"1 item left out of this view.".to_owned()), "{caption:?}");
    assert!(titles(&server, "reel/bins/0/picture.svg?highlight=0").contains(&"oldest".to_owned()));
}

#[test]
fn a_mesh_is_drawn_at_any_time_from_what_is_stored() {
    let mut server = Server::start();
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2, 1], "clock": "manual"}));
    server
        .post("pod/outages", json!({"position": [1, 0], "size": [1, 1], "start": 15}))
        .expect(201);
    for id in ["early", "late", "dropped"] {
        server.post("pod/jobs", json!({"id": id, "size": [1, 1], "duration": 20})).expect(201);
    }
    server.post("pod/jobs/2/cancel", "").expect(200);
    server.post("pod/clock", json!({"now": 20})).expect(200);
    server.restart();

    assert_eq!(titles(&server, "pod/picture.svg"), ["late", "Outage 0"]);
    assert_eq!(titles(&server, "pod/picture.svg?at=0"), ["early"]);
    assert_eq!(titles(&server, "pod/picture.svg?at=9223372036854775.807"), ["Outage 0"]);
    assert_eq!(titles(&server, "pod/schedule.svg")[1..], ["early", "late", "Outage 0"]);
    assert_eq!(titles(&server, "pod/schedule.svg?from=1&to=15")[1..], ["early"]);
    assert!(texts(&server, "pod/schedule.svg", "text").contains(&"now".to_owned()));
}

#[test]
fn a_torus_is_drawn_with_its_owners_and_drains_but_not_its_held_jobs() {
    let server = Server::start();
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2, 2, 2], "wrap": true, "clock": "manual"}));
    for (id, owner, processors) in [("three", "ana", 3), ("whole", "cy", 8), ("five", "bo", 5)] {
        let job = json!({"id": id, "owner": owner, "processors": processors, "scattered": true, "duration": 60});
        server.post("pod/jobs", job).expect(201);
    }
    let drain = json!({"position": [1, 1, 1], "size": [1, 1, 1], "drain": true, "reason": "fan"});
    server.post("pod/outages", drain).expect(201);
    assert_eq!(server.get("pod/jobs/1").expect(200)["state"], "held");

    assert_eq!(titles(&server, "pod/picture.svg"), ["three", "five", "Outage 0: fan"]);
    assert_eq!(titles(&server, "pod/picture.svg?at=60"), ["Outage 0: fan"]);
    assert_eq!(titles(&server, "pod/schedule.svg")[1..], ["three", "five", "Outage 0: fan"]);
    let words = texts(&server, "pod/picture.svg", "text").join("|");
    for expected in ["z = 1", "ana|bo", "2 jobs on 8 processors", "x, y and z are rings"] {
        assert!(words.contains(expected), "{words}");
    }
    // The highlighted job is drawn last.
    for path in ["pod/picture.svg?highlight=0", "pod/schedule.svg?highlight=0"] {
        assert!(
            titles(&server, path).ends_with(&["five", "three", "Outage 0: fan"].map(String::from))
        );
    }
}

#[test]
fn a_bad_request_for_a_picture_is_refused_with_the_parameter_named() {
    let server = Server::start();
    server.create(json!({"id": "sheet", "container": [4, 4]}));
    server.post("sheet/items", json!({"size": [1, 1]})).expect(201);
    server.create(json!({"id": "tower", "kind": "strip", "container": [4, 4]}));
    server.create(json!({"id": "pod", "kind": "mesh", "container": [4, 4], "clock": "manual"}));
    for (path, words) in [
        ("sheet/bins/0/picture.svg?width=5", "width is 5"),
        ("sheet/bins/0/picture.svg?layer=1", "layer"),
        ("sheet/bins/0/picture.svg?below=1", "below has no meaning"),
        ("tower/bins/0/picture.svg?below=-1", "below is"),
        ("pod/picture.svg?at=noon", "at"),
        ("pod/schedule.svg?highlight=first", "highlight"),
        ("pod/schedule.svg?from=5&to=5", "to is 5"),
    ] {
        server.get(path).refused(422, "invalid", words);
    }
    server.get("sheet/bins/1/picture.svg").refused(404, "not-found", "bin");
    for path in ["sheet/picture.svg", "sheet/schedule.svg", "pod/bins/0/picture.svg"] {
        server.get(path).refused(409, "wrong-kind", "mesh");
    }
}

#[test]
fn the_page_and_all_its_files_need_no_token_but_pictures_do() {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=maker"]);
    let page = server.get("/");
    assert_eq!((page.status, page.header("content-type")), (200, "text/html; charset=utf-8"));
    let policy = page.header("content-security-policy");
    assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"), "{policy}");
    for folder in ["assets", "assets/mesh"] {
        let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/web").join(folder).read_dir();
        for file in files.unwrap().map(Result::unwrap).filter(|file| file.path().is_file()) {
            let path = format!("/{folder}/{}", file.file_name().display());
            assert_eq!(server.get(&path).status, 200, "{path}");
        }
    }
    server.get("any/picture.svg").refused(401, "unauthorized", "token");
}

#[test]
fn the_demo_keeps_filling_and_leaves_the_real_database_alone() {
    let mut server = Server::start_on(&common::Database::sqlite(), &["--demo"]);
    let before = server.list("/v1/sessions");
    assert_eq!(before.len(), 6);
    for session in before {
        let id = session["id"].as_str().unwrap();
        let last_event = || server.get(id).expect(200)["last_event"].as_u64();
        eventually("the session changes", || last_event() > session["last_event"].as_u64());
    }
    server.stop();
    assert!(!server.database.path().exists());
    let both = packline(&["serve", "--demo", "--database", "real.db"]).output().unwrap();
    assert_eq!(both.status.code(), Some(2));
}

#[test]
fn a_schedule_has_ticks_on_local_hours_across_a_daylight_saving_change() {
    // The server must not need the machine's zones.
    let server = Server::start_with(&["TZDIR=/nonexistent"]);
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2]}));
    let texts = |query: &str| {
        let mut texts = texts(&server, &format!("pod/{query}"), "text");
        // A tick is written above and below the chart.
        texts.dedup();
        texts.join("|")
    };
    let schedule = |zone, from, to| texts(&format!("schedule.svg?tz={zone}&from={from}&to={to}"));

    let spring = schedule("Europe/Berlin", "2099-03-28T21:30:00Z", "2099-03-29T04:30:00Z");
    assert!(spring.contains("23:00|Mar 29|01:00|03:00|04:00"), "{spring}");
    assert!(spring.contains("From 2099-03-28 22:30:00 UTC+1."), "{spring}");
    assert!(spring.contains("clocks go to 2099-03-29 03:00:00 UTC+2"), "{spring}");
    let autumn = schedule("Europe/Berlin", "2099-10-24T21:30:00Z", "2099-10-25T04:30:00Z");
    assert!(autumn.contains("Oct 25|01:00|02:00|03:00|04:00|05:00|From"), "{autumn}");
    let days = schedule("America/New_York", "2099-03-05T12:00:00Z", "2099-03-11T12:00:00Z");
    assert!(days.contains("Mar 6|Mar 7|Mar 8|Mar 9|Mar 10|Mar 11"), "{days}");
    let india = schedule("Asia/Calcutta", "2099-01-01T00:00:00Z", "2099-01-01T07:00:00Z");
    assert!(india.contains("06:00|07:00") && india.contains("05:30:00 UTC+5:30"), "{india}");

    let at = "picture.svg?at=2099-07-01T12:00:00Z";
    assert!(texts(at).contains("2099-07-01 12:00:00 UTC."));
    assert!(texts(&format!("{at}&tz=America/St_Johns")).contains("09:30:00 UTC-2:30."));
    schedule("Europe/Berlin", "0", "1e15");
    for zone in ["Mars/Olympus", "../../etc/passwd", ""] {
        let problem = server.get(&format!("pod/{at}&tz={zone}")).refused(422, "invalid", "zone");
        assert_eq!(problem["field"], "tz");
    }
}

#[test]
fn the_past_of_a_dropped_host_is_not_drawn_on_the_host_that_took_its_row() {
    let server = Server::start();
    let host = |name| json!([{"name": name, "processors": 2}]);
    server.create(json!({"id": "pod", "hosts": host("old"), "clock": "manual"}));
    server.post("pod/jobs", json!({"id": "train", "processors": 2, "duration": 10})).expect(201);
    server.post("pod/outages", json!({"host": "old", "drain": true, "reason": "fan"})).expect(201);
    server.post("pod/clock", json!({"now": 20})).expect(200);
    let pictures =
        || ["pod/picture.svg?at=5", "pod/schedule.svg"].map(|path| server.get(path).text);
    assert!(pictures().iter().all(|svg| svg.contains("train") && svg.contains("fan")));

    server.patch("pod", json!({"hosts": host("new")})).expect(200);
    for svg in pictures() {
        assert!(svg.contains(">new<") && svg.contains("1 job on hosts that were dropped"), "{svg}");
        assert!(!svg.contains("train") && !svg.contains("fan"), "{svg}");
    }
}
