//! Tests of tables in documents and in blocks, and of sizes that are more than a number in a cell.

use super::*;

const PARTS: &str =
    "| Part | Qty | Length | Width |\n| - | - | - | - |\n| lid | 2 | **30** | 20 |\n";

#[test]
fn a_table_is_found_among_prose_and_tables_of_other_things() {
    let hardware = "| Item | Qty |\n|:--|--:|\n| screws | 12 |\n";
    let prose = "Size in mm, length x width. It takes 2, 3 or 4 days.\n\n".repeat(150);
    for file in [
        format!("# Box\n\n{prose}{PARTS}\nSand it, 2 times.\n"),
        format!("## Hardware\n{hardware}\n## Cut list\n{PARTS}\n## More\n{hardware}"),
        format!("{PARTS}\n```sh\ncut 10 20\n```\n"),
        "Parts:\n\n```csv\nname,qty,l,w\nlid,2,30,20\n```\nThat is all.".to_owned(),
        "+------+-----+----+----+\n| name | qty | l  | w  |\n+======+=====+====+====+\n| lid  | 2   | 30 | 20 |\n+------+-----+----+----+".to_owned(),
        "JOB: ,box\nSIZE: ,large\nGAUGE: ,#26\nname,qty,l,w\nlid,2,30,20\n\nMade with care".to_owned(),
        "Name,Qty,Size,\n,,Length,Width\nlid,2,30,20".to_owned(),
        "Name,Qty,Finished,,Rough,\n,,L,W,L,W\nlid,2,29,19,30,20".to_owned(),
    ] {
        assert_eq!(read(&*file), ["lid 30x20 times 2"], "{file}");
    }
}

#[test]
fn a_repeated_header_goes_on_with_the_list() {
    assert_eq!(read("name,w,h\na,1,2\nname,w,h\nb,3,4"), ["a 1x2", "b 3x4"]);
}

#[test]
fn tables_with_captions_may_be_materials_or_one_list_or_alternatives() {
    let (apart, all) = ("a 1x2 of Oak, b 3x4 of Ash", "a 1x2, b 3x4");
    for file in [
        "## Oak\n|id|l|w|\n|-|-|-|\n|a|1|2|\n\n**Ash:**\n\n|w|l|id|\n|-|-|-|\n|4|3|b|",
        "Oak\nid,l,w\na,1,2\n\nAsh,,\nid,l,w\nb,3,4",
    ] {
        assert_eq!(
            stop_and_offers(file, axes(2)),
            ["several-tables", apart, all, "a 1x2", "b 3x4"],
            "{file}"
        );
    }
    assert_eq!(
        stop_and_offers("id,l,w\nOak,,\na,1,2\nAsh,,\nb,3,4", axes(2)),
        ["several-tables", apart, all]
    );
    let sections = "|id|l|w|\n|-|-|-|\n|**Oak**|||\n|a|1|2|\n|**Ash**|||\n|b|3|4|";
    assert_eq!(stop_and_offers(sections, axes(2)), ["several-tables", apart, all]);
    let unclear = stop_and_offers("l,w,h\nOak,,\n9,8,1\nAsh,,\n7,6,1", axes(2));
    assert_eq!(unclear[..2], ["unclear-header", "9x8 of Oak 1, 7x6 of Ash 1"]);
    let labelled = "GAUGE:,26\nid,l,w\na,1,2\nGAUGE:,24\nid,l,w\nb,3,4";
    assert_eq!(stop_and_offers(labelled, axes(2))[1], "a 1x2 of GAUGE: 26, b 3x4 of GAUGE: 24");
    assert_prefixes(read("id,l,w\nOak,,\na,1,2"), ["line 2", "a 1x2"]);
}

#[test]
fn a_size_may_have_a_thickness_a_note_or_columns_of_its_own() {
    for (file, rows) in [
        ("size\n72x56x1.8\n0.3 x 72 x 60", &["72x56 of 1.8", "72x60 of 0.3"][..]),
        ("Size (T x W x L)\n3/4\" x 4\" x 30\" (with tenons)", &["30x4"]),
        ("Dimensions\n\"4\"\"W x 30\"\"L\"", &["30x4"]),
        ("H x W\n4x30", &["30x4"]),
        ("Finished size,Cut size\n9x4,10x5", &["10x5"]),
        ("l,w\n15\" (381 mm),4 (each)", &["15x4"]),
        ("Size,,,,,Qty\n72,x,56,x,2,3\n72,x,56,x,1,1", &["72x56 times 3 of 2", "72x56 of 1"]),
        ("size\n72 x 56 (2 mm)\n72 by 56 (1 mm)", &["72x56 of 2 mm", "72x56 of 1 mm"]),
        ("size\n72\u{445}56", &["72x56"]),
        ("size\n4 in wide x 30 in long", &["30x4"]),
        ("l;w\n34 mm, both ends tapped;2 mm", &["34x2"]),
        ("Length (ft),Length (in),w (in)\n6,3 1/2,4\n,9,4\n2,24,4", &["75.5x4", "9x4", "24x4"]),
        ("size\nW: 56 x L72", &["72x56"]),
        ("size;n\n72 x 56, 2 mm thick", &["72x56"]),
        ("l,w\n36&quot; / 914 mm,4 in<br>oak", &["36x4"]),
        ("l,w,Outer L,Outer W\n9,4,10,5", &["10x5"]),
    ] {
        assert_eq!(read(file), rows, "{file}");
    }
    assert_eq!(read_with("size\n2x4x96\n2x6x30", axes(1)), ["96 of 2 x 4", "30 of 2 x 6"]);
    assert_eq!(read_with("L (ft),L (in)\n8.5,102\n8,96\n7,", axes(1)), ["102", "96", "84"]);
    assert_eq!(read_with("size\n2x4 @ 30 in", axes(1)), ["30"]);
    let in_centimetres = ReadOptions { unit: Unit::named("cm"), ..axes(2) };
    assert_eq!(read_with("size\n720 x 560 mm", in_centimetres), ["72x56"]);
    let in_millimetres = || ReadOptions { unit: Unit::named("mm"), ..axes(2) };
    assert_eq!(read_with("All sizes are in cm\nl,w\n7,5", in_millimetres()), ["70x50"]);
    assert_eq!(read_with("Sizes of 2 cm board\nl,w\n7,5", in_millimetres()), ["7x5"]);
    for cell in ["W1", "30 (x2)", "30 (32 rough)", "30 mm (32 mm)", "30 yards"] {
        assert_prefixes(read(format!("l,w\n1,2\n{cell},4")), ["1x2", "line 3"]);
    }
}

#[test]
fn totals_and_the_unfilled_rows_of_a_form_are_left_out_but_a_damaged_item_is_not() {
    let file = "No,name,l,w,qty,area\n1,a,9,4,2,72\n2,,,,,0\nTotal parts,,,,2,72\n,Drawn by J.,,,,";
    assert_eq!(read(file), ["a 9x4 times 2", "left out", "left out"]);
    for row in ["2,b,,,,0", "2,,,,3,0", "4006381,,,,,"] {
        assert_prefixes(
            read(format!("No,name,l,w,qty,area\n1,a,9,4,1,36\n{row}")),
            ["a", "line 3"],
        );
    }
}

#[test]
fn columns_by_position_keep_the_units_of_a_chosen_header() {
    let options =
        ReadOptions { header: Some(2), unit: Unit::named("mm"), ..columns("y,x", axes(2)) };
    assert_eq!(read_with("Job 7,1\na (cm),b (cm)\n1,2\n\nMade with care", options), ["20x10"]);
}

#[test]
fn the_roles_that_are_shown_can_be_chosen_and_give_the_same_items() {
    for (file, row) in [("Size,Qty\n2x4x30,3", "30 times 3"), ("Qty,FT,IN\n3,2,6", "30 times 3")] {
        let shown = HeldFile::whole(file.into()).preview(&axes(1)).columns.into_iter().zip(1..);
        let choices =
            shown.map(|((_, role), at)| ColumnChoice::Named(role.unwrap(), format!("{at}")));
        assert_eq!(read_with(file, ReadOptions { columns: choices.collect(), ..axes(1) }), [row]);
    }
}
