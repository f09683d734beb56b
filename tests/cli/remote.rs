//! Tests of `packline pack --server`.

use serde_json::json;

use crate::common::Server;
use crate::run::{exchange_line, run, spawn};

fn server_flags(server: &Server, session: &str) -> String {
    format!("--server {} --session {session} --output jsonl", server.url)
}

#[test]
fn pack_and_the_server_give_the_same_placements() {
    let server = Server::start();
    for (session, arguments) in [
        "examples/cut-list.csv --container 2440x1220 --rotate any --gap 3.2",
        "examples/cut-list.csv --container 2440x1220 --algorithm o2d",
        "examples/parcels.csv --container 120x80x100 --rotate upright --support 0.75 --max-weight 300",
        "examples/parcels.csv --container 120x80 --kind strip",
        "examples/sprites.jsonl --container 256x256 --resolution 1",
        "examples/cut-list.csv --container 2440x1220 --gap 3 --reorder",
        "examples/banners.csv --container 1500 --kind strip --gap 3 --trim 10",
        "examples/cart.csv --stock examples/cartons-with-limits.csv --rotate any --reorder",
    ]
    .into_iter()
    .enumerate()
    {
        let local = run(&format!("pack {arguments} --output jsonl"), "", 0);
        let remote = run(&format!("pack {arguments} {}", server_flags(&server, &session.to_string())), "", 0);
        assert_eq!(local.out, remote.out, "{arguments}");
        assert!(local.err.lines().all(|line| remote.err.contains(line)), "{}{}", local.err, remote.err);
    }
    let sprites =
        run("pack examples/sprites.jsonl --container 256x256 --resolution 1 --output jsonl", "", 0);
    let mut stored = server.list("4/items");
    (1..).zip(&mut stored).for_each(|(line, item)| item["line"] = line.into());
    assert_eq!(sprites.json_lines(), stored);
}

#[test]
fn a_second_run_after_an_interruption_places_nothing_twice() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [10, 10]}));
    let mut interrupted = spawn(&format!("pack - {}", server_flags(&server, "s")));
    exchange_line(&mut interrupted, "name,w,h,qty\n,2,2,1");
    exchange_line(&mut interrupted, "a,2,2,1");
    interrupted.kill().unwrap();
    interrupted.wait().unwrap();
    server.restart();

    let file = "name,w,h,qty\n,2,2,1\na,2,2,1\n,2,2,1200\na,3,3,2\n";
    let complete_run = run(&format!("pack - {}", server_flags(&server, "s")), file, 0);
    complete_run.says("holds 1204 items; it had 2 of these already");
    assert_eq!(complete_run.out, run("pack - --container 10x10 --output jsonl", file, 0).out);
    assert_eq!(
        run(&format!("pack - {}", server_flags(&server, "s")), file, 0)
            .says("holds 1204 items")
            .out,
        complete_run.out
    );
    run(&format!("pack - {} --id-prefix again/", server_flags(&server, "s")), file, 0)
        .says("holds 2408 items\n");
}

#[test]
fn a_corrected_file_adds_only_the_row_that_was_bad() {
    let server = Server::start();
    let line = format!("pack - --container 10x10 {}", server_flags(&server, "s"));
    run(&line, "w,h\n1,1\n11,1\n2,2", 3).says("line 3: size[0] is 11").says("holds 2 items");
    run(&line, "w,h\n\n1,1\n10,1\n2,2", 0).says("holds 3 items");
}

#[test]
fn rows_with_the_same_name_are_placed_once_each_however_the_file_is_corrected() {
    let server = Server::start();
    let line = format!("pack - --container 10x10 {}", server_flags(&server, "s"));
    let sixth = "0.16666666666666666";
    run(&line, format!("id,w,h\nb,x,3\nb,11,1\nb,3,{sixth}\nb#2,5,5"), 3).says("holds 2 items");
    run(&line, format!("id,w,h\nb,{sixth},3\nb#2,5,5\nb,3,{sixth}"), 0).says("holds 3 items");
    run(&line, format!("id,w,h\nb,3,{sixth}\nb,{sixth},3"), 0).says("holds 3 items");
}

#[test]
fn each_failure_on_a_server_names_its_cause() {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=a-token-for-this-test"]);
    let client = server.with_token("a-token-for-this-test");
    client.create(json!({"id": "mesh", "kind": "mesh", "container": [2, 2]}));
    client.create(json!({"id": "s", "container": [5, 5]}));
    let pack = |session, flags, code| {
        run(
            &format!(
                "pack - {} --token a-token-for-this-test {flags}",
                server_flags(&server, session)
            ),
            "1,1",
            code,
        )
    };
    run(&format!("pack - {}", server_flags(&server, "s")), "1,1", 1).says("--token");
    pack("missing", "", 1).says("no session");
    pack("mesh", "", 2).says("takes no items");
    pack("../s", "", 2).says("--session");
    pack("s", "--container 6x6", 2).says("exists with container");
    pack("s", "--gap 1", 2).says("--container");
    pack("s", "", 0);
    client.post("s/close", "").expect(200);
    pack("s", "--id-prefix new", 1).says("closed");
}
