//! Tests of `packline pack` without a server. The input formats are tested in the crate
//! `packline-formats`.

use std::fs;
use std::io::Write;

use serde_json::json;

use crate::common::{assert_consecutive_indexes_and_no_overlap, stderr};
use crate::run::{exchange_line, run, spawn};

#[test]
fn placements_go_to_standard_output_and_the_summary_to_standard_error() {
    let ran = run("pack - --container 0.3x1", "Name;H;W;Qty;Note\nslat;1;0,1;1;x\n;1;0,2;1;", 0);
    assert_eq!(
        ran.out,
        "index,id,bin,x,y,size_x,size_y,line\n0,slat,0,0,0,0.1,1,2\n1,,0,0.1,0,0.2,1,3\n"
    );
    ran.says(r#"x = "W", y = "H", id = "Name", quantity = "Qty", not used: "Note""#);
    ran.says(
        "bins used    1\nfill         100.0%\nlower bound  1\nguarantee    used ≤ 3.25 × optimum",
    );
    assert_eq!(run("pack --container 0.3x1", &ran.out, 0).out, ran.out);
}

#[test]
fn every_item_of_a_pipe_is_answered_before_the_next_is_sent() {
    for lines in [["w,h\n10,6", "10,4"], ["10 6", "10 4"], [r#"{"size": [10, 6]}"#, "[10, 4]"]] {
        let mut child = spawn("pack - --container 10x10 --output jsonl");
        assert_eq!(exchange_line(&mut child, lines[0])["position"], json!([0, 0]));
        assert_eq!(exchange_line(&mut child, lines[1])["position"], json!([0, 6]));
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn bad_rows_are_reported_by_line_and_the_rest_is_placed() {
    let ran = run(
        "pack - --container 10x10 --output jsonl",
        "w,h,qty\n11,1,3\n0,5,1\n-1,5,1\nn/a,5,1\n10,10,1",
        3,
    );
    assert_eq!(
        ran.json_lines(),
        [
            json!({"index": 0, "id": null, "size": [10, 10], "bin": 0, "position": [0, 0], "line": 6})
        ]
    );
    ran.says("line 2: size[0] is 11").says("line 3: size[0] is 0").says("line 4: size[0] is -1");
    ran.says("line 5: \"w\" is \"n/a\"").says("1 placed, 5 refused").says("4 rows left out");
}

#[test]
fn exit_codes_distinguish_failure_bad_usage_and_bad_data() {
    for (line, code, cause) in [
        ("pack missing.csv --container 5", 1, "cannot open missing.csv"),
        ("pack examples --container 5", 1, "examples"),
        ("pack - --container 5 --svg Cargo.toml/pictures", 1, "cannot write"),
        ("pack -", 2, "--container"),
        ("pack - --container 5by5", 2, "an x between"),
        ("pack - --container 0x5", 2, "container[0] is 0"),
        ("pack - --container 5x5 --gap -1", 2, "gap is -1"),
        ("pack - --container 5x5 --algorithm o2d --rotate any", 2, "rotate"),
        ("pack - --container 5x5 --algorithm o3d", 2, "o3d"),
        ("pack - --container 5x5 --columns x,y=h", 2, "by position or by name"),
        ("pack - --container 5x5x5", 3, "line 1: an item needs 3 sides"),
        ("pack - --container 5x5", 3, "line 2: \"1,234\" is ambiguous"),
    ] {
        run(line, "w;h\n1,234;1", code).says(cause);
    }
}

#[test]
fn flags_settle_what_is_ambiguous() {
    let file = b"A:B (cm)\n\xcf\xee\xeb\xea\xe0:1,250";
    let flags = "--separator : --encoding cp1251 --columns id=A,x=B_(cm) --decimal comma --unit mm";
    let file = file.map(|byte| if byte == b' ' { b'_' } else { byte });
    let ran = run(&format!("pack - --container 100 {flags}"), file, 0);
    assert_eq!(ran.out.lines().nth(1), Some("0,Полка,0,0,12.5,2"));
}

#[test]
fn every_rule_is_a_flag() {
    let last_placement = |flags: &str, file: &str, code| {
        run(&format!("pack - --output jsonl --container {flags}"), file, code)
            .json_lines()
            .pop()
            .unwrap()
    };
    assert_eq!(last_placement("200x900 --rotate any", "210,70", 0)["size"], json!([70, 210]));
    assert_eq!(last_placement("21x10 --gap 1", "10,10\n10,10", 0)["position"], json!([11, 0]));
    assert_eq!(last_placement("10x10 --max-weight 10", "w,h,weight,qty\n1,1,6,2", 0)["bin"], 1);
    assert_eq!(last_placement("10x10x10 --support 0.75", "2,2,5\n10,10,2", 0)["bin"], 1);
    assert_eq!(last_placement("10x10 --max-bins 1", "10,9\n5,5\n10,1", 3)["index"], 1);
    run("pack - --container 10x10 --max-weight 10", "1,1", 3).says("line 1: ").says("weight");
}

#[test]
fn an_id_like_a_formula_is_escaped_in_csv_and_unchanged_in_json() {
    let ids = ["=1+1", "+1", "-1", "@a", "a,\"b\"", "a;=1"];
    let file = json!(ids.map(|id| json!({"id": id, "size": 1}))).to_string();
    let csv = run("pack - --container 1", &file, 0).out;
    for cell in [",'=1+1,", ",'+1,", ",'-1,", ",'@a,", r#","a,""b""","#, r#","a;'=1","#] {
        assert!(csv.contains(cell), "no {cell} in {csv}");
    }
    let items = run("pack - --container 1 --output jsonl", &file, 0).json_lines();
    assert!(items.iter().map(|item| &item["id"]).eq(&ids));
}

#[test]
fn a_closed_output_pipe_ends_the_command_without_an_error() {
    let mut child = spawn("pack - --container 1 --algorithm next-fit");
    drop(child.stdout.take());
    writeln!(child.stdin.take().unwrap(), "length,qty\n1,1000000").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), stderr(&output)), (Some(0), String::new()));
}

#[test]
fn the_recipes_run_and_draw_each_bin() {
    let recipes = include_str!("../../docs/recipes.md").replace("\\\n", "");
    // The recipes from the pallet station on have tests of their own.
    let (recipes, _) = recipes.split_once("## A pallet station").unwrap();
    let commands: Vec<_> =
        recipes.lines().filter_map(|line| line.strip_prefix("packline ")).collect();
    assert_eq!(commands.len(), 4);
    for command in commands {
        let folder = tempfile::tempdir().unwrap();
        let (command, _) = command.split_once("--svg").or(command.split_once("--plan")).unwrap();
        let command = command.replace("--output jsonl", "");
        let items =
            run(&format!("{command} --output jsonl --svg {}", folder.path().display()), "", 0)
                .json_lines();
        assert_consecutive_indexes_and_no_overlap(&items);
        for item in items {
            let svg =
                fs::read_to_string(folder.path().join(format!("bin-{}.svg", item["bin"]))).unwrap();
            assert!(svg.contains(item["id"].as_str().unwrap()), "{item}");
        }
    }
}

#[test]
fn a_strip_reports_its_height_and_has_one_picture() {
    let folder = tempfile::tempdir().unwrap();
    let line = format!("pack - --container 2x2 --kind strip --svg {}", folder.path().display());
    run(&line, "w,h,duration,qty\n2,2,1.5,3", 0).says("height used  4.5");
    roxmltree::Document::parse(&fs::read_to_string(folder.path().join("strip.svg")).unwrap())
        .unwrap();
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    for command in ["pack", "compare", "replay", "completions"] {
        assert!(
            run(&format!("{command} --help"), "", 0)
                .out
                .contains(&format!("  packline {command} "))
        );
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&format!("completions {shell}"), "", 0).out.contains("max-weight"));
    }
}

#[test]
fn reorder_saves_bins_and_is_suggested_when_it_was_not_used() {
    let list = "name,length,qty\nshort,100,3\nlong,200,3\nhuge,400,2";
    run("pack - --container 300", list, 3)
        .says("bins used    4")
        .says("--reorder may save up to 1 bin");
    let ran = run("pack - --container 300 --reorder --output jsonl", list, 3);
    ran.says("bins used    3").says("line 4: size[0] is 400").says("6 placed, 2 refused");
    assert!(!ran.err.contains("--reorder"));
    assert_consecutive_indexes_and_no_overlap(&ran.json_lines());

    let too_long = "length,qty\n1,600000\n1,600000";
    run("pack - --container 300 --reorder", too_long, 2).says("at line 3 the list passes 1000000");
}
