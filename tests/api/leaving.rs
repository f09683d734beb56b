//! Removals, closed bins, groups and given places.

use serde_json::{Value, json};

use crate::common::{Database, Server, eventually};

/// Starts a server with the session `s`, and places items of these sizes with the ids `i0`, `i1`
/// and so on.
fn server_with(mut settings: Value, sizes: &[&[u64]]) -> Server {
    let server = Server::start();
    settings["id"] = "s".into();
    server.create(settings);
    let items =
        sizes.iter().enumerate().map(|(n, size)| json!({"id": format!("i{n}"), "size": size}));
    server.post("s/items/batch", json!({"items": Value::from_iter(items)})).expect(200);
    server
}

fn column(entries: &[Value], field: &str) -> Value {
    entries.iter().map(|entry| entry[field].clone()).collect()
}

#[test]
fn a_removed_item_frees_its_room_and_its_id_but_not_its_index() {
    let mut server = server_with(json!({"container": [10], "max_bins": 1}), &[&[6], &[4]]);
    server.post("s/items", json!({"size": [5]})).refused(409, "no-room", "no room");
    for _ in 0..2 {
        server.delete("s/items/0").expect(204);
        server.get("s/items/0").refused(410, "gone", "item 0 was removed");
        server.restart();
    }
    server.delete("s/items/2").refused(404, "not-found", "no item 2");
    let again = server.post("s/items", json!({"id": "i0", "size": [5]})).expect(201);
    assert_eq!((&again["index"], &again["position"]), (&json!(2), &json!([0])));

    let session = server.get("s").expect(200);
    assert_eq!((&session["stats"]["items"], &session["guarantee"]), (&json!(2), &Value::Null));
    let events: Vec<_> = server.events("s/events").take(4).map(|event| event.data).collect();
    let types = json!(["item.placed", "item.placed", "item.removed", "item.placed"]);
    assert_eq!((column(&events, "type"), &events[2]["item"]), (types, &events[0]["item"]));
    assert_eq!(
        column(server.get("s/history").expect(200)["data"].as_array().unwrap(), "items"),
        json!([1, 2, 3])
    );
}

#[test]
fn each_removal_of_a_batch_is_answered_as_if_alone() {
    let server = server_with(json!({"container": [10]}), &[&[6], &[6], &[6]]);
    server.post("s/close", "").expect(200);
    for _ in 0..2 {
        let body = json!({"items": [0, "i1", "i1", 9, "other", -1, {"id": "i2"}, "\0"]});
        let answer = server.post("s/items/remove", body).expect(200);
        let statuses = column(answer["results"].as_array().unwrap(), "status");
        assert_eq!(statuses, json!([204, 204, 204, 404, 404, 422, 422, 422]));
    }
    assert_eq!(column(&server.list("s/bins"), "items"), json!([0, 0, 1]));
    assert_eq!(server.get("s").expect(200)["stats"]["used"], 1);
    server
        .post("s/items/remove", json!({"items": vec![0; 10_001]}))
        .refused(422, "invalid", "10000");
    server.database.assert_sound();
}

#[test]
fn under_support_items_leave_from_the_top_even_in_a_closed_bin() {
    let settings = json!({"container": [4, 4, 9], "support": 1});
    let server = server_with(settings, &[&[4, 4, 3][..]; 3]);
    let above = || server.delete("s/items/0").refused(409, "in-the-way", "item 1")["items"].clone();
    assert_eq!(above(), json!([1, 2]));
    server.post("s/bins/0/close", "").expect(200);
    assert_eq!(above(), json!([1, 2]));
    server.delete("s/items/2").expect(204);
    assert_eq!(above(), json!([1]));
    server.post("s/items/remove", json!({"items": [1, 0]})).expect(200);
    assert_eq!(server.get("s").expect(200)["stats"]["used"], 0);
    server.database.assert_sound();
}

#[test]
fn a_long_batch_empties_closed_bins_under_support() {
    let settings = json!({"container": [4, 4, 9], "support": 1, "max_open_bins": 1});
    let server = server_with(settings, &[&[4, 4, 3][..]; 90]);
    let remove = |items: Vec<u64>| {
        let answer = server.post("s/items/remove", json!({"items": items})).expect(200);
        column(answer["results"].as_array().unwrap(), "status")
    };
    assert_eq!(remove((0..90).collect()), json!([409, 409, 204].repeat(30)));
    assert_eq!(remove((0..90).rev().chain([89]).collect()), json!(vec![204; 91]));
    assert_eq!(server.get("s").expect(200)["stats"]["used"], 0);
    server.database.assert_sound();
}

#[test]
fn concurrent_retries_and_removals_of_closed_items_each_count_once() {
    let server = server_with(json!({"container": [10], "max_open_bins": 1}), &[]);
    let replica = (!server.database.is_sqlite()).then(|| Server::start_on(&server.database, &[]));
    let send = |sender: usize| {
        let server = replica.as_ref().filter(|_| sender.is_multiple_of(2)).unwrap_or(&server);
        for n in 0..40 {
            let item = json!({"id": format!("kept{n}"), "size": [6]});
            server.post("s/items", item).expect_accepted();
            let own = json!({"id": format!("own{sender}"), "size": [3]});
            let index = &server.post("s/items", own).expect(201)["index"];
            server.delete(&format!("s/items/{index}")).expect(204);
        }
    };
    std::thread::scope(|scope| (0..6).for_each(|sender| drop(scope.spawn(move || send(sender)))));
    assert_eq!(server.list("s/items").len(), 40);
    server.database.assert_sound();
}

#[test]
fn a_closed_bin_takes_nothing_and_reads_as_before() {
    let settings = json!({"container": [10, 10], "guillotine": true});
    let mut server = server_with(settings, &[&[6, 10], &[3, 3]]);
    let paths = ["items", "items/1", "items?item_id=i1", "items?search=I1", "items?bin=0"];
    let paths = [&paths[..], &["bins/0/cuts", "bins/0/picture.svg?first=1", "history"]].concat();
    let read = |server: &Server| -> Vec<_> {
        paths.iter().map(|path| server.get(&format!("s/{path}")).text).collect()
    };
    let (before, mut bin) = (read(&server), server.get("s/bins/0").expect(200));
    bin["closed"] = true.into();
    for _ in 0..2 {
        assert_eq!(server.post("s/bins/0/close", "").expect(200), bin);
        assert_eq!(read(&server), before);
        server.restart();
    }
    assert_eq!(
        server.events("s/events").nth(2).unwrap().data,
        json!({"type": "bin.closed", "bin": bin})
    );
    server.post("s/bins/1/close", "").refused(404, "not-found", "no bin 1");
    server.post("s/items", json!({"id": "i1", "size": [3, 3]})).expect(200);
    server.post("s/items", json!({"id": "i1", "size": [1, 1]})).refused(422, "id-reused", "item 1");
    assert_eq!(server.post("s/items", json!({"size": [1, 1]})).expect(201)["bin"], 1);
}

#[test]
fn pages_merge_open_and_closed_bins_in_either_order() {
    let server = server_with(json!({"container": [10]}), &[&[6][..]; 7]);
    for bin in [0, 1, 2, 5] {
        server.post(&format!("s/bins/{bin}/close"), "").expect(200);
    }
    let paged = |query: &str| {
        let (mut numbers, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = server.get(&format!("s/{query}&limit=2{cursor}")).expect(200);
            numbers
                .extend(page["data"].as_array().unwrap().iter().map(|entry| entry["bin"].clone()));
            let Some(next) = page["next"].as_str() else { return Value::from(numbers) };
            cursor = format!("&after={next}");
        }
    };
    for list in ["items?search=i&", "items?", "bins?"] {
        assert_eq!(paged(&format!("{list}sort=index")), json!([0, 1, 2, 3, 4, 5, 6]));
        assert_eq!(paged(&format!("{list}sort=newest")), json!([6, 5, 4, 3, 2, 1, 0]));
    }
    assert_eq!(paged("bins?closed=True"), json!([0, 1, 2, 5]));
    assert_eq!(paged("bins?closed=false"), json!([3, 4, 6]));
}

#[test]
fn with_max_open_bins_a_session_outlasts_max_items_and_retries_still_work() {
    let mut server = Server::start_with(&["--max-items=3"]);
    server.create(json!({"id": "s", "container": [10], "max_open_bins": 1}));
    let place =
        |server: &Server, n| server.post(&format!("s/items?retry_key={n}"), json!({"size": [6]}));
    let answers: Vec<_> = (0..5).map(|n| place(&server, n).expect(201)).collect();
    assert_eq!(column(&answers, "closed_bins"), json!([null, [0], [1], [2], [3]]));
    server.restart();
    assert_eq!(place(&server, 1).expect(200), answers[1]);
    assert_eq!(server.metric("live_items"), 1.0);
    server.delete("s/items/1").expect(204);
    place(&server, 1).refused(410, "gone", "item 1");
    let session = server.get("s").expect(200);
    assert_eq!((&session["max_open_bins"], &session["stats"]["used"]), (&json!(1), &json!(4)));
}

#[test]
fn a_bin_holds_one_group_and_a_given_place_is_checked() {
    let server = server_with(json!({"container": [10, 10]}), &[&[5, 5]]);
    let red = server.post("s/items", json!({"size": [1, 1], "group": "red"})).expect(201);
    assert_eq!(
        (&red["bin"], &server.get("s/bins/1").expect(200)["group"]),
        (&json!(1), &json!("red"))
    );
    let place = |bin, position| {
        server.post("s/items", json!({"size": [2, 2], "bin": bin, "position": position}))
    };
    assert_eq!(place(0, [4, 4]).refused(409, "in-the-way", "item 0")["items"], json!([0]));
    place(1, [5, 5]).refused(409, "in-the-way", "group");
    place(0, [9, 0]).refused(422, "invalid", "outside");
    place(3, [0, 0]).refused(422, "invalid", "bin is 3");
    assert_eq!(place(0, [5, 4]).expect(201)["position"], json!([5, 4]));
    assert_eq!(place(2, [8, 8]).expect(201)["bin"], 2);
    for (item, field) in [
        (json!({"size": [1, 1], "bin": 0}), "position"),
        (json!({"size": [1, 1], "position": [0, 0]}), "bin"),
        (json!({"size": [1, 1], "bin": 0, "position": [0]}), "position"),
        (json!({"size": [1, 1], "bin": 0, "position": [0, -1]}), "position[1]"),
        (json!({"size": [1, 1], "group": ""}), "group"),
    ] {
        assert_eq!(server.post("s/items", item).refused(422, "invalid", field)["field"], field);
    }
}

#[test]
fn a_refusal_or_a_dry_run_keeps_the_guarantee() {
    let server = server_with(json!({"container": [10, 10]}), &[&[5, 5]]);
    let overlapping = json!({"size": [1, 1], "bin": 0, "position": [0, 0]});
    server.post("s/items", &overlapping).expect(409);
    server.post("s/items?dry_run=true", json!({"size": [1, 1], "group": "red"})).expect(200);
    let batch = json!({"items": [overlapping, {"size": [5, 5]}], "reorder": true});
    let results = &server.post("s/items/batch", batch).expect(200)["results"];
    assert_eq!(column(results.as_array().unwrap(), "status"), json!([409, 201]));
    // The packer that these requests made must know of the later item too.
    let on_later_item =
        json!({"size": [1, 1], "bin": 0, "position": results[1]["item"]["position"]});
    assert_eq!(server.post("s/items", on_later_item).expect(409)["items"], json!([1]));
    assert!(server.get("s").expect(200)["guarantee"].is_object());
}

#[test]
fn other_algorithms_strips_and_meshes_refuse_what_they_cannot_do() {
    let server = server_with(json!({"container": [10], "algorithm": "harmonic"}), &[&[5]]);
    server.delete("s/items/0").refused(409, "wrong-kind", "adaptive");
    server.post("s/bins/0/close", "").refused(409, "wrong-kind", "adaptive");
    server.post("s/items", json!({"size": [1], "group": "a"})).refused(422, "invalid", "adaptive");
    let classic = json!({"container": [10], "algorithm": "harmonic", "max_open_bins": 1});
    server.post("/v1/sessions", classic).refused(422, "invalid", "max_open_bins");

    server.create(json!({"id": "strip", "kind": "strip", "container": [4, 4]}));
    server.post("strip/items", json!({"size": [1, 1, 1], "position": [3, 3, 0]})).expect(201);
    server
        .post("strip/items", json!({"size": [1, 1, 1], "group": "a"}))
        .refused(422, "invalid", "strip");
    server.post("strip/bins/0/close", "").refused(409, "wrong-kind", "strip");
    server.delete("strip/items/0").expect(204);
    assert_eq!(server.get("strip/bins/0").expect(200)["items"], 0);

    server.create(json!({"id": "mesh", "kind": "mesh", "container": [4]}));
    server.delete("mesh/items/0").refused(409, "wrong-kind", "mesh");
    server.database.assert_sound();
}

#[test]
fn the_first_removal_writes_few_rows_and_a_copy_has_everything() {
    let mut server = server_with(json!({"container": [10]}), &[&[4][..]; 1000]);
    server.delete("s/items/500").expect(204);
    assert!(server.database.number("SELECT count(*) FROM items") < 100);
    server.post("s/bins/400/close", "").expect(200);
    let contents = server.contents();
    server.stop();
    let target = Database::fresh();
    let copied = server.database.run(&["copy", &target.location]);
    assert!(copied.status.success(), "{copied:?}");
    let copy = Server::start_on(&target, &[]).contents();
    for field in ["items", "bins", "events", "stats"] {
        assert_eq!(copy[0][field], contents[0][field]);
    }
    target.assert_sound();
}

#[test]
fn a_deleted_session_leaves_no_items_or_bins() {
    let server = server_with(json!({"container": [10], "max_open_bins": 1}), &[&[6][..]; 3]);
    server.delete("s").expect(204);
    let rows = "SELECT (SELECT count(*) FROM items) + (SELECT count(*) FROM bins) \
        + (SELECT count(*) FROM closed_totals) + (SELECT count(*) FROM history_points)";
    eventually("the rows are deleted", || server.database.number(rows) == 0);
}

#[test]
fn verify_finds_damage_to_open_and_closed_bins() {
    for (damage, fault) in [
        ("UPDATE items SET x = 0 WHERE bin = 0", "overlap"),
        ("UPDATE items SET x = 0 WHERE bin = 1", "overlap"),
        ("DELETE FROM items WHERE item = 0", "the sums of bin 0"),
        ("DELETE FROM items WHERE item = 2", "items but counts"),
    ] {
        let server = server_with(json!({"container": [10]}), &[&[5][..]; 4]);
        server.post("s/bins/0/close", "").expect(200);
        server.database.execute(damage);
        let output = server.database.run(&["verify"]);
        assert!(!output.status.success() && format!("{output:?}").contains(fault), "{output:?}");
    }
}

#[test]
fn a_bin_with_too_many_items_is_not_closed_until_one_is_removed() {
    let server = server_with(json!({"container": [100_001], "max_open_bins": 1}), &[&[1]]);
    for _ in 0..10 {
        server
            .post("s/items/batch", json!({"items": vec![json!({"size": [1]}); 10_000]}))
            .expect(200);
    }
    let (item, complaint) = (json!({"size": [2]}), "bin 0 has 100001 items");
    server.post("s/bins/0/close", "").refused(409, "limit-reached", complaint);
    server.post("s/items", item.clone()).refused(409, "limit-reached", complaint);
    server.delete("s/items/0").expect(204);
    let dry_run = server.post("s/items?dry_run=true", item).expect(200);
    assert_eq!(dry_run["closed_bins"], json!([0]));
}
