//! Tests of lists that mix materials.

use std::fs;
use std::io::Write;

use serde_json::json;

use crate::common::{Server, stderr};
use crate::run::{exchange_line, run, spawn};

const LIST: &str = "tests/lists/two-materials.csv --container 2440x1220";

#[test]
fn each_material_has_its_own_bins_summary_and_pictures() {
    let folder = tempfile::tempdir().unwrap();
    for reorder in ["", "--reorder"] {
        let ran = run(&format!("pack {LIST} {reorder} --svg {}", folder.path().display()), "", 0);
        let rows: Vec<_> = ran.out.lines().collect();
        assert_eq!(
            [rows[0], rows[3]],
            ["index,id,bin,x,y,size_x,size_y,material,line", "0,back,0,0,0,700,600,hardboard 6,3"]
        );
        ran.says(
            "items        3 placed\nbins used    2\n\nmaterial     birch 18\nitems        2 placed",
        );
        let picture = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(
            picture("birch-18-bin-0.svg").contains("side")
                && picture("hardboard-6-bin-0.svg").contains("back")
        );
    }
    let together = run(&format!("pack {LIST} --materials together"), "", 0);
    assert!(!together.says("bins used    1").out.contains("material"));
    let scores = run(&format!("compare {LIST} --json"), "", 0).json();
    assert_eq!([&scores[0]["items"], &scores[0]["used"], &scores[0]["lower_bound"]], [3, 2, 2]);
}

#[test]
fn formulas_and_control_characters_in_a_material_are_escaped() {
    let ran = run("pack - --container 9x9", "w,h,material\n1,1,=cmd()\n1,1,\u{1b}[2J", 0);
    assert!(ran.out.contains(",'=cmd(),") && !ran.err.contains('\u{1b}'));
}

#[test]
fn on_a_server_each_material_has_a_session_and_a_second_run_places_nothing_twice() {
    let server = Server::start();
    let line = format!("pack {LIST} --server {} --session kitchen", server.url);
    for _ in 0..2 {
        let ran = run(&line, "", 0);
        assert_eq!(
            ran.says("kitchen-birch-18 holds 2 items").out,
            run(&format!("pack {LIST}"), "", 0).out
        );
    }
    assert_eq!(server.list("kitchen-hardboard-6/items")[0]["id"], "back");

    server.create(json!({"id": "shop", "container": [10, 10], "gap": 1}));
    let line = format!("pack - --server {} --session shop", server.url);
    run(&line, "w,h,material\n1,1,oak\n1,1,Oak", 0).says("shop holds 2 items");
    run(&line, "w,h,material,qty\n1,1,oak,1\n10,5,ash,2", 0)
        .says("shop-ash holds 2 items\nbins used    2");
}

#[test]
fn a_material_that_comes_late_is_never_mixed_in() {
    let pack_late_material = |flags: &str| {
        let mut child = spawn(&format!("pack - --container 9x9 --output jsonl {flags}"));
        exchange_line(&mut child, "w,h,material\n1,1,oak");
        writeln!(child.stdin.take().unwrap(), "1,1,ash").unwrap();
        child.wait_with_output().unwrap()
    };
    let refused = pack_late_material("");
    assert_eq!(refused.status.code(), Some(3));
    assert!(stderr(&refused).contains("`--materials apart` or `--materials together`"));
    assert!(stderr(&pack_late_material("--materials apart")).contains("bins used    2"));
    assert!(stderr(&pack_late_material("--materials together")).contains("bins used    1"));

    let long_file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&long_file, format!("length,material\n{}1,ash", "1,oak\n".repeat(10_001))).unwrap();
    let ran = run(
        &format!("pack {} --container 9 --algorithm next-fit", long_file.path().display()),
        "",
        0,
    );
    assert!(ran.out.ends_with("\n0,,0,0,1,ash,10003\n"));
}

#[test]
fn boxes_are_kept_apart_by_a_column_that_is_chosen_as_the_material() {
    let list = "l,w,h,Climate\n1,1,1,frozen\n1,1,1,dry";
    run("pack - --container 9x9x9", list, 0).says("bins used    1");
    run("pack - --container 9x9x9 --columns material=Climate", list, 0).says("bins used    2");
}
