//! Tests of `--plan`, of rolls, and of the recipes that need more than one command.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::common::Server;
use crate::run::{Ran, run};

fn plan(flags: &str, list: &str) -> (Ran, String) {
    let file = NamedTempFile::new().unwrap();
    let ran = run(&format!("pack - {flags} --plan {}", file.path().display()), list, 0);
    (ran, fs::read_to_string(&file).unwrap())
}

#[test]
fn equal_sheets_are_printed_once_and_equal_parts_have_one_colour() {
    let flags = "--container 1000x500 --gap 2 --trim 10 --guillotine";
    let (_, page) = plan(flags, "name,l,w,qty\ndoor,480,480,7\nrail,200,480,1");
    assert_eq!(page.matches("<svg").count(), 2);
    for words in [
        "Sheets 1 to 3 of 4",
        "make 3",
        "bins 0 to 2",
        "Sheet 4 of 4",
        "trim <b>10</b> off the top",
    ] {
        assert!(page.contains(words), "no {words} in {page}");
    }
    let fills_of = |name: &str| -> BTreeSet<_> {
        let items = page.split("<title>").filter(|item| item.starts_with(name));
        items.map(|item| &item.split_once("fill=").unwrap().1[..9]).collect()
    };
    assert_eq!(fills_of("door").len(), 1);
    assert_ne!(fills_of("door"), fills_of("rail"));
}

#[test]
fn a_sliver_is_not_called_an_offcut() {
    let offcuts = |flags: &str| {
        let (_, page) = plan(&format!("--container 1000x500 --guillotine {flags}"), "600,490");
        [">offcut 400 × 500", ">offcut 600 × 10"].map(|words| page.contains(words))
    };
    assert_eq!(offcuts(""), [true, false]);
    assert_eq!(offcuts("--min-offcut 5x5"), [true, true]);
    assert_eq!(offcuts("--min-offcut 401x5"), [false, true]);
}

#[test]
fn a_roll_is_packed_lengthwise_and_a_long_one_is_also_shown_in_stretches() {
    let flags = "--kind strip --container 1000 --gap 5 --guillotine";
    let (ran, page) = plan(flags, "name,x,y,qty\nbanner,1000,995,5");
    ran.says("length used  4995");
    assert_eq!(page.matches("<svg").count(), 5);
    assert_eq!(page.matches("<b>banner</b>").count(), 5);
    let along =
        run("pack - --kind strip --container 10", "length,width,grain\n30,4,\n20,5,length", 0);
    assert!(along.out.contains(",4,30,2\n") && along.out.contains(",5,20,3\n"), "{}", along.out);
    let scores = run("compare - --kind strip --container 10 --json", "5,4\n5,4\n5,4", 0).json();
    assert_eq!((&scores[0]["used"], scores.as_array().unwrap().len()), (&json!(8), 2));
}

#[test]
fn reordered_rows_without_ids_can_be_joined_to_the_list_by_their_line() {
    let list = "length,qty\n1,2\n\n9,1\n7,2";
    let ran = run("pack - --container 10 --reorder", list, 0);
    let rows: Vec<Vec<&str>> =
        ran.out.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 5);
    for row in rows {
        let source = list.lines().nth(row[5].parse::<usize>().unwrap() - 1).unwrap();
        assert!(source.starts_with(&format!("{},", row[4])), "{row:?}");
    }
}

/// The lines of a recipe that begin with `program`, without it and without any redirection.
fn commands_of(recipe: &str, program: &str) -> Vec<String> {
    let recipes = include_str!("../../docs/recipes.md").replace("\\\n", "");
    let section = recipes.split("\n## ").find(|section| section.starts_with(recipe)).unwrap();
    let commands = section.lines().filter_map(|line| line.strip_prefix(program));
    commands.map(|command| command.split(" > ").next().unwrap().to_owned()).collect()
}

#[test]
fn the_recipe_for_offcuts_cuts_the_second_list_from_what_the_first_left() {
    let folder = tempfile::tempdir().unwrap();
    let in_folder = |command: &String| {
        let moved = |name: &str| format!(" {}/{name}", folder.path().display());
        let line = command.replace(" offcuts.csv", &moved("offcuts.csv"));
        run(&line.replace(" plan.html", &moved("plan.html")), "", 0)
    };
    let days = Vec::from_iter(commands_of("Offcuts from", "packline ").iter().map(in_folder));
    days[0].says("0 unused");
    days[1].says("× offcut");
}

#[test]
fn the_recipe_for_a_checkout_gives_the_same_cartons_in_one_call_and_from_files() {
    let [curl] = &commands_of("A checkout", "curl ")[..] else { panic!("one call") };
    let body = fs::read_to_string(curl.split_once('@').unwrap().1).unwrap();
    let packing = Server::start().post("/v1/pack", body).expect(200);
    let cartons = packing["bins"].as_array().unwrap().iter();
    let cartons = Value::from_iter(cartons.map(|bin| json!([bin["stock"], bin["gross_weight"]])));
    assert_eq!(cartons, json!([["M double wall", 10.8]]));
    run(&commands_of("A checkout", "packline ")[0], "", 0).says("1 × M double wall");
}

#[test]
fn the_recipe_for_a_roll_runs() {
    let (plan, command) = (NamedTempFile::new().unwrap(), &commands_of("A roll", "packline ")[0]);
    let command = command.replace("roll.html", plan.path().to_str().unwrap());
    run(&command, "", 0).says("31 placed").says("length used");
    assert!(fs::read_to_string(&plan).unwrap().contains("<b>shop front</b>"));
}
