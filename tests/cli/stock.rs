//! Tests of `--stock`, `--guillotine`, and the columns that limit loads.

use serde_json::json;
use tempfile::NamedTempFile;

use crate::common::Server;
use crate::run::run;

const PARTS: &str = "tests/lists/two-materials.csv";

/// Writes a temporary file, and returns it with the `--stock` flag that names it.
fn stock_file(content: &str) -> (NamedTempFile, String) {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    let flag = format!("--stock {}", file.path().display());
    (file, flag)
}

#[test]
fn sizes_come_with_counts_and_costs_and_the_output_names_them() {
    let line = "pack - --stock 10x10::7.5 --stock 5x5:1:0 --guillotine";
    let ran = run(line, "w,h,qty\n5,5,2", 0);
    assert_eq!(
        ran.out,
        "index,id,bin,x,y,size_x,size_y,stock,line\n0,,0,0,0,5,5,5x5,2\n1,,1,0,0,5,5,10x10,2\n"
    );
    ran.says("stock used   1 × 5x5, 1 × 10x10\ncost         7.5");
    assert_eq!(
        run(&line.replace("pack", "compare --json"), "w,h,qty\n5,5,2", 0).json()[0]["cost"],
        7.5
    );
    run("pack - --stock 5x5:1", "w,h,qty\n5,5,2", 3).says("no room");
}

#[test]
fn a_file_of_stock_is_read_like_any_list() {
    for (stock, item) in [
        ("Name;Length;Width;Qty;Price\nfull;96;48;;45,50 €\nnone;96;48;0;1", "90,40"),
        (
            "Label,Length,Width,Thickness,Cost,Enabled\nfull,8',4',3/4\",$45.50,yes\noff,8',4',3/4\",1,no",
            "7' 6\",40\"",
        ),
        (r#"[{"id": "full", "size": [96, 48], "cost": 45.5}]"#, "90,40"),
        ("name,length,width,height,material,price\nfull,9,8,7,card,45.5", "9,8,7"),
        ("name,length (m),price\nfull,6,45.5", "5900 mm"),
    ] {
        let (_file, flag) = stock_file(stock);
        run(&format!("pack - {flag}"), item, 0).says("stock used   1 × full\ncost         45.5");
    }
    let (_file, flag) = stock_file("name,l,w,qty\noffcut,5,5,1\noffcut,6,6,1");
    run(&format!("pack - {flag}"), "5,5\n6,6", 0).says("1 × offcut, 1 × offcut#2");
}

#[test]
fn each_material_gets_its_own_stock_locally_and_on_a_server() {
    let stock = "name,length,width,material,thickness,qty,price\n\
        ply,2440,1220,Birch,18 mm,,60\nthin ply,2440,1220,birch,6,,1\nboard,800,800,hardboard,,1,9.5";
    let (_file, flag) = stock_file(stock);
    let server = Server::start();
    let line = format!("pack {PARTS} {flag} --gap 3 --guillotine --reorder");
    let local = run(&line, "", 0);
    local.says("bins used    2\ncost         69.5").says("1 × ply\n").says("1 × board\n");
    let remote = run(&format!("{line} --server {} --session s", server.url), "", 0);
    assert_eq!(local.out, remote.out);
    assert!(local.err.lines().all(|line| remote.err.contains(line)), "{}{}", local.err, remote.err);
    assert_eq!(server.get("s-birch-18/bins/0/cuts").expect(200)["data"][0]["width"], 3);
    run(&format!("pack - --server {} --session s-birch-18", server.url), "9,9", 0).says("1 × ply");

    let (_file, flag) = stock_file("length,width,material\n2440,1220,birch");
    run(&format!("pack {PARTS} {flag}"), "", 3)
        .says("line 3: there is no stock of hardboard 6")
        .says("2 placed, 1 refused");
}

#[test]
fn the_refusal_of_ambiguous_stock_offers_flags_that_work() {
    for (stock, items, code) in [
        ("l,w,qty\n2440,1220,1", PARTS, 2),
        ("l,w,material\n2440,1220,oak\n2440,1220,ash", "-", 2),
        ("Lengte,Breedte,Aantal\n2440,1220,3", "-", 3),
        ("l,w,Boards left\n2440,1220,3", "-", 3),
    ] {
        let (_file, flag) = stock_file(stock);
        let line = format!("pack {items} {flag}");
        let refused = run(&line, "5,5", code);
        assert!(!refused.offers().is_empty(), "{}", refused.err);
        refused.offers().iter().for_each(|offer| drop(run(&format!("{line} {offer}"), "5,5", 0)));
    }
}

#[test]
fn bad_stock_is_refused_with_its_cause() {
    let (_file, damaged) = stock_file("l,w\n9,9\n9,wide");
    for (flags, code, cause) in [
        ("--stock 9x9 --container 9x9", 2, "cannot be used with"),
        ("--stock 9x9:-1", 2, "count"),
        ("--stock 9x9:1:-1", 2, "cost"),
        ("--stock 9x9 --stock 9x9x9", 2, "stock[1].size"),
        ("--stock 9x9 --algorithm o2d", 2, "stock"),
        ("--stock missing.csv", 1, "cannot open missing.csv"),
        (&damaged, 3, "line 3"),
    ] {
        assert_eq!(run(&format!("pack - {flags}"), "5,5", code).says(cause).out, "");
    }
}

#[test]
fn nothing_is_put_on_a_fragile_box() {
    let bins = |file: &str| {
        let items =
            run("pack - --container 5x5x9 --support 1 --output jsonl", file, 0).json_lines();
        json!(items.iter().map(|item| &item["bin"]).collect::<Vec<_>>())
    };
    assert_eq!(bins("l,w,h,Fragile\n5,5,3,no\n5,5,3,yes\n5,5,3,no"), json!([0, 0, 1]));
    assert_eq!(bins("l,w,h,Weight (kg),Max load (kg),qty\n5,5,3,4,7,3"), json!([0, 0, 1]));
}

#[test]
fn the_plan_shows_each_material_in_inches_and_warns_of_unplaced_rows() {
    let plan = NamedTempFile::new().unwrap();
    let line =
        format!("pack - --container 96x48 --gap 1/8 --guillotine --plan {}", plan.path().display());
    run(&line, "name,l,w,material\n<b>rail,23 1/2,4,oak\nback,30,15 1/4,ply\nbeam,200,4,oak", 3);
    let page = std::fs::read_to_string(&plan).unwrap();
    for words in
        ["&lt;b&gt;rail", "23 1/2&quot;", "15 1/4&quot;", "oak", "ply", "lacks items from 1 row"]
    {
        assert!(page.contains(words), "no {words} in {page}");
    }
    run(&format!("{line} --kind strip").replace("--guillotine", ""), "", 2)
        .says("--plan is for bins");
    run("pack - --stock 9x9 --stock 5x5:1:3", "1,1", 0).says("warning      some stock has no cost");
}
