//! Tests of `--max-open-bins`, groups, `packline remove` and `packline close-bin`.

use serde_json::{Value, json};

use crate::common::Server;
use crate::run::{Ran, run};

const ORDERS: &str = "id,length,group\na,4,north\nb,4,south\nc,4,north\nd,4,\n";

fn bins_of(ran: &Ran) -> Value {
    ran.json_lines().iter().map(|item| item["bin"].clone()).collect()
}

#[test]
fn the_output_says_which_bin_was_closed_for_an_item() {
    let list = "id,length\na,6\nb,6\nc,4\nd,4\n";
    let ran = run("pack - --container 10 --max-open-bins 1", list, 0);
    let rows = "index,id,bin,x,size_x,closed_bins,line\n0,a,0,0,6,,2\n1,b,1,0,6,0,3\n2,c,1,6,4,,4\n3,d,2,0,4,1,5\n";
    assert_eq!(ran.says("bins used    3").out, rows);
    run("pack - --container 10 --max-open-bins 0", list, 2).says("max_open_bins");
    run("pack - --container 10 --max-open-bins 2 --algorithm harmonic", list, 2).says("adaptive");
}

#[test]
fn a_column_gives_groups_only_if_it_is_chosen() {
    let pack = |flags: &str, list| run(&format!("pack - --container 10 {flags}"), list, 0);
    assert_eq!(bins_of(&pack("--output jsonl", ORDERS)), json!([0, 0, 1, 1]));
    let rows = "index,id,bin,x,size_x,group,line\n0,a,0,0,4,north,2\n1,b,1,0,4,south,3\n2,c,0,4,4,north,4\n3,d,2,0,4,,5\n";
    assert_eq!(pack("--columns group=group", ORDERS).out, rows);
    assert_eq!(pack("--columns id,x,group", ORDERS).out, rows);
    pack("--columns group=group --reorder", ORDERS).says("bins used    3");

    let compared = run("compare - --container 10 --columns group=group --json", ORDERS, 0);
    let scores = compared.says("left out").json();
    assert_eq!((scores.as_array().unwrap().len(), &scores[0]["used"]), (1, &json!(3)));
}

#[test]
fn a_json_key_gives_groups_only_if_it_is_chosen() {
    let list = "{\"size\": [4], \"group\": null}\n{\"size\": [4], \"group\": \"north\"}\n";
    let bins = |flags: &str| {
        bins_of(&run(&format!("pack - --container 10 --output jsonl {flags}"), list, 0))
    };
    assert_eq!(bins(""), json!([0, 0]));
    assert_eq!(bins("--columns group=group"), json!([0, 1]));
}

#[test]
fn a_server_closes_the_same_bins_and_a_second_run_places_nothing_twice() {
    let server = Server::start();
    let parcels = "examples/parcels.csv --container 120x80x60 --support 0.75 --max-open-bins 2";
    for (session, arguments) in [
        ("parcels", parcels),
        ("reordered", "examples/cut-list.csv --container 2440x1220 --max-open-bins 2 --reorder"),
        ("orders", "- --container 10 --columns group=group --max-open-bins 2"),
    ] {
        let local = run(&format!("pack {arguments}"), ORDERS, 0);
        let remote =
            format!("pack {arguments} --server {} --session {session} --keep-for 1d", server.url);
        assert_eq!(run(&remote, ORDERS, 0).out, local.out, "{session}");
        assert_eq!(run(&remote, ORDERS, 0).says("of these already").out, local.out, "{session}");
    }
    assert_eq!(server.get("orders").expect(200)["keep_for"], 86_400);
    let in_another_group =
        format!("pack - --columns group=3 --server {} --session orders", server.url);
    run(&in_another_group, "id,length,to\na,4,west\n", 0).says("holds 5 items");
}

#[test]
fn items_are_removed_and_bins_are_closed_on_a_server() {
    let server = Server::start();
    server.create(json!({"id": "dock", "container": [4, 4, 4], "support": 1}));
    for id in ["lower", "upper", "0"] {
        server.post("dock/items", json!({"id": id, "size": [4, 4, 2]})).expect(201);
    }
    let command =
        |line: &str, code| run(&format!("{line} --server {} --session dock", server.url), "", code);
    command("remove lower", 1).says("lower: first remove what is above it: upper");
    command("remove '#1' nobody lower", 1).says("no item \"nobody\"").says("removed 2 items");
    command("remove '#9'", 1).says("#9: ");
    assert_eq!(server.list("dock/items").len(), 1);

    command("close-bin 1 7", 1).says("closed bin 1, with 1 item and 50.0% full").says("bin 7");
    assert_eq!(command("close-bin 1 --json", 0).json()[0]["closed"], true);

    server.post("dock/items", json!({"id": "1", "size": [4, 4, 2]})).expect(201);
    command("remove 1", 0);
    command("remove 3", 1).says("no item \"3\"");
}

#[test]
fn the_recipe_of_a_pallet_station_runs() {
    let server = Server::start();
    let recipes = include_str!("../../docs/recipes.md").replace("\\\n", "");
    let (_, recipe) = recipes.split_once("## A pallet station").unwrap();
    let (recipe, _) = recipe.split_once("\n## ").unwrap();
    for command in recipe.lines().filter_map(|line| line.strip_prefix("packline ")) {
        let command = command.split(" #").next().unwrap();
        let line = match command.contains("--server") {
            true => command.replace("$PACKLINE_SERVER", &server.url),
            false => format!("{command} --server {} --session dock", server.url),
        };
        run(&line, "", 0);
    }
    assert_eq!(server.list("dock/items").len(), 59);
    assert!(server.list("dock/bins?closed=true").len() >= 2, "the packer closed no pallet");
    assert!(server.list("dock/bins?closed=false").len() < 3, "close-bin closed no open pallet");
}
