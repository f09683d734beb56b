//! Tests of lists in the forms in which people keep them, and of the flags that error messages
//! offer.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::run::{Ran, exchange_line, run, spawn};

const SHEET: &str = "--container 2440x1220";

fn pack(file: &str, flags: &str, code: i32) -> Ran {
    run(&format!("pack tests/lists/{file} --output jsonl {flags}"), "", code)
}

/// Counts the placed items, as in `2 side 700x400, 1 top 900x400`. The longest side comes first,
/// since parts may be rotated.
fn describe_items(ran: &Ran) -> String {
    let mut counts = BTreeMap::<_, u32>::new();
    for item in ran.json_lines() {
        let mut sides: Vec<_> =
            item["size"].as_array().unwrap().iter().filter_map(Value::as_f64).collect();
        sides.sort_by(|a, b| b.total_cmp(a));
        let sides: Vec<_> = sides.iter().map(f64::to_string).collect();
        *counts
            .entry(format!("{} {}", item["id"].as_str().unwrap_or_default(), sides.join("x")))
            .or_default() += 1;
    }
    counts
        .iter()
        .map(|(item, count)| format!("{count} {}", item.trim()))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn each_kind_of_list_gives_its_right_items() {
    for (file, flags, items, summary) in [
        ("total-quantity.csv", SHEET, "10 shelf 480x300, 6 side 800x500", "16 placed"),
        ("bpplib-bpp.txt", "--container 100", "2 40, 2 60", "a BPPLIB file"),
        ("bpplib-bpp.txt", "", "2 40, 2 60", "its own container is 100"),
        ("bpplib-csp.txt", "--container 100", "4 25, 2 40, 2 60", "8 placed"),
        ("two-materials.csv", SHEET, "1 back 700x600, 2 side 700x400", "bins used    2"),
        (
            "enabled.csv",
            SHEET,
            "2 side 700x400",
            "left out     1 row, not enabled\nitems        2 placed\nbins used    1",
        ),
        ("opencutlist-en.csv", SHEET, "2 gable 730x410, 3 shelf 574x390", "Length - raw"),
        ("opencutlist-fr.csv", SHEET, "2 joue 730x410", "Longueur débit"),
        ("fractions.csv", "--container 96x48", "2 1 30x15.25, 3 2 23.5x4, 1 3 30x4", "inches"),
        (
            "atlas.json",
            "--container 256x256",
            "1 coin.png 16x16, 1 hero.png 64x48",
            "a texture atlas",
        ),
        (
            "thickness-as-height.csv",
            "--container 96x48",
            "2 side 20x9",
            "thickness = \"height (in)\"",
        ),
        ("formula-zero.xlsx", SHEET, "6 shelf 564x380, 2 side 720x400", "8 placed"),
        (
            "merged.xlsx",
            SHEET,
            "1 back 720x600, 2 door 700x590, 2 side 720x400, 2 top 600x400",
            "material     Birch\nitems        4 placed",
        ),
        (
            "unit-format.xlsx",
            "--container 2440x1220 --unit mm",
            "2 side 720x400, 1 top 600x400",
            "3 placed",
        ),
        ("blocks.csv", "--container 12000", "4 1 5200, 2 2 2600", "bins used    3"),
        ("markdown-document.md", SHEET, "2 end 450x380, 1 seat 1200x380", "lines 1 to 3"),
        ("markdown-rule.md", SHEET, "1 lid 300x200", "1 placed"),
        (
            "size-with-thickness.csv",
            SHEET,
            "1 back 720x600, 2 side 720x560",
            "bins used    2\n\nmaterial     birch 18",
        ),
        ("split-size.md", SHEET, "2 door 716x396, 1 plinth 800x100", "3 placed"),
        ("size-with-note.md", "--container 192", "2 header 36, 4 joist 75", "bins used    2"),
        (
            "atlas.xml",
            "--container 256x256",
            "1 ok.png 64x32, 1 panel.png 128x96",
            "a texture atlas",
        ),
    ] {
        assert_eq!(describe_items(pack(file, flags, 0).says(summary)), items, "{file}");
    }
}

#[test]
fn a_part_is_not_rotated_if_its_row_forbids_it() {
    let ran = pack("can-rotate.csv", "--container 2440x1220 --rotate any", 3);
    assert_eq!(
        describe_items(ran.says("line 2: size[1] is 2000, larger than the container")),
        "1 rail 500x100"
    );
    let ran = pack("can-rotate.csv", "--container 2440x2440 --algorithm o2d", 0);
    assert_eq!(ran.json_lines()[1]["size"], json!([500, 100]));
}

#[test]
fn the_flag_that_is_offered_gives_the_right_items() {
    for (file, cause, items) in [
        ("ragged-tabs.tsv", "line 2: cell 3", "4 450x200, 1 600x400, 3 800x300"),
        (
            "unknown-header.csv",
            "Деталь  Длина, мм  Ширина, мм",
            "3 полка 468x280, 2 стенка 500x300",
        ),
    ] {
        let refused = pack(file, SHEET, 3);
        let [offer] = refused.says(cause).offers()[..] else { panic!("{}", refused.err) };
        assert_eq!(describe_items(&pack(file, &format!("{SHEET} {offer}"), 0)), items, "{offer}");
    }
}

#[test]
fn a_doubtful_list_stops_with_its_first_rows_and_the_first_flag_is_right() {
    for (file, container, shown, items, summary) in [
        (
            "header-as-title.csv",
            "2500x1250",
            "line 2  1    bok      dąb    720x560  2",
            "2 bok 720x560, 3 półka 564x540, 2 wieniec 600x560",
            "7 placed",
        ),
        (
            "section-mixed.csv",
            "96",
            "[id]    [-]     [x]     [qty]",
            "1 ledger 30, 1 leg 30, 1 rail 30",
            "bins used    3",
        ),
        (
            "oversize-ignored.csv",
            "2000x70",
            "\"Over Length\" is \"1030\"",
            "2 stile 1030x70",
            "bins used    2",
        ),
    ] {
        let stopped = pack(file, &format!("--container {container}"), 3);
        assert_eq!(stopped.says(shown).out, "");
        let ran = pack(file, &format!("--container {container} {}", stopped.offers()[0]), 0);
        assert_eq!(describe_items(ran.says(summary)), items);
    }
}

#[test]
fn each_kind_of_stock_gives_its_right_carton() {
    for (list, carton, summary) in [
        ("stock-column-ignored", "shoebox", "cost         9"),
        ("inner-size", "large", "x = \"inner_length_mm\""),
        ("carton-weight", "heavy", "cost         2.5"),
    ] {
        let ran = pack(
            &format!("{list}.csv"),
            &format!("--stock tests/lists/{list}-stock.csv --reorder"),
            0,
        );
        assert_eq!(ran.says(summary).says("bins used    1").json_lines()[0]["stock"], carton);
    }
}

#[test]
fn an_unused_column_of_a_stock_is_settled_without_touching_the_items() {
    let line = "pack tests/lists/carton-weight.csv --stock - --output jsonl";
    let stock = "l,w,h,weight\n400,300,200,7";
    let warned = run(line, stock, 0);
    assert_eq!(
        warned.says("warning      stock file: line 2").offers(),
        [
            "--stock-columns max-weight=weight",
            "--stock-columns tare=weight",
            "--stock-ignore-column weight"
        ]
    );
    run(&format!("{line} {}", warned.offers()[0]), stock, 0).says("bins used    3");
    assert_eq!(
        run(&format!("{line} {}", warned.offers()[2]), stock, 0).json_lines()[0]["weight"],
        6
    );
}

#[test]
fn a_weak_doubt_is_a_warning_with_flags_that_settle_it() {
    let (line, file) = ("pack - --container 16x64", "x,y,os\n4,16,linux\n8,32,bsd\n2,8,linux");
    let warned = run(line, file, 0);
    warned.says("warning      line 3: \"os\" is \"bsd\"").says("bins used    1");
    assert_eq!(warned.offers(), ["--columns material=os", "--ignore-column os"]);
    for (offer, bins) in warned.offers().iter().zip(["bins used    2", "bins used    1"]) {
        let settled = run(&format!("{line} {offer}"), file, 0);
        assert!(!settled.says(bins).err.contains("warning"), "{}", settled.err);
    }
    run("pack tests/lists/markdown-rule.md --stock -", "l,w,max weight\n900,900,20", 0)
        .says("\"max weight\" is not applied")
        .says("1 placed");
}

#[test]
fn a_stock_that_limits_weights_stops_a_list_without_any() {
    let flags = "--stock tests/lists/carton-weight-stock.csv";
    let stopped = pack("inner-size.csv", flags, 3);
    assert_eq!(stopped.says("the items have no weights").out, "");
    pack("inner-size.csv", &format!("{flags} {}", stopped.offers()[0]), 0).says("1 placed");
}

#[test]
fn every_flag_that_a_message_offers_works_on_that_file() {
    let many_materials: String = (0..1_001).map(|number| format!("\n1,2,m{number}")).collect();
    // Each case has the file, the container with other flags, and the number of items that are
    // placed with each flag that the error message offers.
    let cases: &[(&str, &str, &[usize])] = &[
        ("w,h,Qty,Total Qty\n1,2,2,6", "9x9", &[6, 2]),
        ("w,h,It's mine\n1,2,4", "9x9", &[4, 1]),
        ("w,h,\n1,2,4", "9x9", &[4, 1]),
        ("w,h,qty,qty\n1,2,4,5", "9x9", &[4]),
        ("w;h;a, b qty\n1;2;4", "9x9", &[4, 1]),
        ("name;w;h\na;1;2;4", "9x9", &[4]),
        ("w,h,qty\n1,2,3,4", "9x9", &[3]),
        ("a,8,7,3", "9x9", &[3]),
        ("1,a,3,8,7\n2,b,2,9,6", "9x9", &[5]),
        ("8,5", "9", &[5, 1]),
        ("Naam;Lengte;Breedte;Aantal\na;8;7;3", "9x9", &[3]),
        ("Nazwa;Dł;Szer;Ile\na;8;7;3", "9x9", &[3]),
        ("length,width,height,qty\n8,7,1,3", "9x9", &[3, 3]),
        ("length,width,height,material\n8,1,7,oak", "9x9", &[1, 1]),
        ("length,width,thickness,qty\n8,2,1,3", "9", &[3, 3]),
        ("Lungh,Width,Thickness,Qty\n8,7,1,3", "9x9", &[3]),
        ("{\"a\": 8, \"b\": 7}", "9x9", &[1]),
        ("w,h,Core material\n1,2,mdf\n1,2,ply", "9x9", &[2, 2]),
        (&format!("w,h,material{many_materials}"), "9x9", &[1_001]),
        ("w,h,Rotation rule\n1,2,no", "9x9 --rotate any", &[1, 1, 1]),
        ("w,h,Grain code\n1,2,G7", "9x9 --rotate any", &[1]),
        ("w,h,Rotation\n1,2,\"L,L\"", "9x9", &[1]),
        ("w,h,enabled\n1,2,maybe", "9x9", &[1]),
        ("l,w,grain\n1,2,h\n1,2,v", "9x9", &[2, 2]),
        ("l,w,h,fragile\n1,2,3,yes\n1,2,3,no", "9x9x9", &[2, 2]),
        ("l,w,h,weight,max load\n1,2,3,4,5", "9x9x9", &[1, 1]),
        ("l,w,h,max load\n1,2,3,5", "9x9x9", &[1]),
        ("l,w,h,fragile\n1,2,3,yes", "9x9 --kind strip", &[1]),
        ("l,w,h,Stacking class\n1,2,3,B", "9x9x9 --support 1", &[1]),
        ("w;h\n1,234;7", "9000x9", &[1, 1]),
        ("w,h\n1 cm,2 mm", "90x90", &[1]),
        ("w,h\n10 mm,20 mm", "90x90 --gap 1/8in", &[1]),
        ("2\n8\n5\n3", "9", &[4, 2]),
        ("2\na\n9 1 1\n5\nb\n9 2 1\n5\n4", "9", &[1]),
    ];
    for (file, flags, counts) in cases {
        let line = format!("pack - --output jsonl --container {flags}");
        let refused = run(&line, file, 3);
        let place = |offer: &&str| run(&format!("{line} {offer}"), file, 0).json_lines().len();
        assert_eq!(
            refused.offers().iter().map(place).collect::<Vec<_>>(),
            *counts,
            "{}",
            refused.err
        );
    }
}

#[test]
fn the_columns_flag_overrides_what_would_be_detected() {
    let finished =
        pack("opencutlist-en.csv", "--container 2440x1220 --columns x=Length,y=Width", 0);
    assert_eq!(describe_items(&finished), "2 gable 720x400, 3 shelf 564x380");
    pack("two-materials.csv", "--container 2440x1220 --columns id,x,y,-,-,qty", 0)
        .says("bins used    1");
    pack("ragged-tabs.tsv", "--container 2440x1220 --columns x,y", 0).says("3 placed");
    pack("bpplib-bpp.txt", "--container 100 --columns x", 0).says("6 placed");
    run("pack - --container 9x9 --columns x=a,y=b", "a,b,c\n1,2,3", 0).says("1 placed");
}

#[test]
fn inches_are_exact_in_flags_too() {
    let list = "l,w,qty\n31 59/64\",4',3";
    for flags in [
        "96x48 --gap 7/64",
        r"8\'x4\' --gap 7/64in",
        "'95 63/64x48in' --gap 7/64",
        "2438.4mmx1219.2mm --gap 2.778125",
    ] {
        run(&format!("pack - --container {flags}"), list, 0).says("bins used    1");
    }
    run("pack - --container '95 31/32x48' --gap 7/64", list, 0).says("bins used    2");
    let ran =
        run("pack - --container 96x48 --gap 1/8 --output jsonl", "47 15/16,48\n47 15/16,48", 0);
    assert_eq!(ran.json_lines()[1]["position"], json!([48.0625, 0]));
}

#[test]
fn piped_input_is_answered_row_by_row_even_with_only_lengths_or_a_material_column() {
    for (container, lines) in
        [("10", ["3", "6"]), ("10x10", ["w,h,material\n3,10,oak", "6,10,oak"])]
    {
        let mut child = spawn(&format!("pack - --container {container} --output jsonl"));
        let positions = lines.map(|line| exchange_line(&mut child, line)["position"][0].clone());
        assert_eq!(positions, [0, 3]);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn job_logs_in_other_formats_are_replayed() {
    let replay =
        |file: &str| run(&format!("replay --mesh 2x2 --json tests/lists/{file}"), "", 0).json();
    let slurm = replay("sacct.txt");
    assert_eq!(
        [&slurm["jobs"], &slurm["max_wait"], &slurm["recorded"]["max_wait"]],
        [2, 3000, 3000]
    );
    assert_eq!(replay("sacct.txt --fixed")["max_wait"], 6600);
    let on_eight = |file| run(&format!("replay --mesh 8 --json tests/lists/{file}"), "", 0).json();
    assert_eq!([&on_eight("job-log.csv")["jobs"], &on_eight("job-log-pbs.log")["jobs"]], [3, 2]);
    let parts = replay("partial-runs.swf");
    assert_eq!([&parts["jobs"], &parts["max_wait"]], [1, 0]);
    assert_eq!(parts["skipped_by_reason"], json!({"part_of_a_job": 2}));
}
