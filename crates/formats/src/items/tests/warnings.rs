//! Tests that a file which version 0.2.0 read rightly is still read, at most with a warning.

use super::*;
use crate::Purpose;

fn warning(sides: usize) -> ReadOptions {
    ReadOptions { warns_of_weak_doubts: true, ..axes(sides) }
}

/// The rows that each offer of each warning gives.
fn offered_rows(file: &str, options: &ReadOptions) -> Vec<String> {
    let offers = |note| if let Note::Warning { offers, .. } = note { offers } else { Vec::new() };
    let offers = open(file, options.clone()).unwrap().notes().into_iter().flat_map(offers);
    offers.map(|offer| read_with(file, offer.applied_to(options)).join(", ")).collect()
}

fn count_warnings(file: &str, options: ReadOptions) -> usize {
    let notes = open(file, options).unwrap().notes();
    notes.iter().filter(|note| matches!(note, Note::Warning { .. })).count()
}

#[test]
fn an_ordinary_extra_column_changes_no_item_and_no_size_of_stock() {
    for (name, [first, second]) in [
        ("os", ["linux", "bsd"]),
        ("No", ["7", "3"]),
        ("No. of coats", ["2", "3"]),
        ("Total", ["24", "12"]),
        ("Colour", ["red", "blue"]),
        ("Sheet", ["A-101", "A-102"]),
        ("Handle", ["oak", "steel"]),
        ("Notes", ["oak edge", "pine edge"]),
        ("Notes", ["behind the ply", "oak trim"]),
        ("Trim length", ["180.5", "170.5"]),
        ("Opening", ["600x900", "800x900"]),
        ("Tolerance", ["0.5", "0.1"]),
        ("Dia", ["lunes", "martes"]),
        ("Zoom", ["2x", "3x"]),
        ("Sold by", ["m", "ft"]),
        ("Max length", ["90.5", "91.5"]),
        ("FSC", ["yes", "no"]),
    ] {
        for (sides, (header, row)) in (1..).zip([("l", "90"), ("l,w", "90,4"), ("l,w,h", "90,4,2")])
        {
            let file = format!("{header},{name}\n{row},{first}\n{row},{second}\n{row},{first}");
            for purpose in [Purpose::Items, Purpose::Stock] {
                let options = ReadOptions { purpose, ..warning(sides) };
                assert_eq!(read_with(&*file, options), [&*row.replace(',', "x"); 3], "{file}");
            }
        }
    }
}

#[test]
fn a_weak_doubt_is_a_warning_whose_first_offer_gives_the_other_reading() {
    for (file, rows, other_rows) in [
        ("l,w,os\n9,4,a\n8,4,b\n7,4,a", "9x4, 8x4, 7x4", "9x4 of a, 8x4 of b, 7x4 of a"),
        ("No,l,w\n3,9,4\n1,8,4", "9x4, 8x4", "9x4 times 3, 8x4"),
        ("w,h,sourceW,sourceH,qty\n60,60,64,64,1", "60x60", "64x64"),
        (
            "id,l,w\noak.png,9,4\npine.png,8,4",
            "oak.png 9x4, pine.png 8x4",
            "oak.png 9x4 of oak.png, pine.png 8x4 of pine.png",
        ),
        ("l,w,material\n9,4,hdf\n8,4,", "9x4 of hdf, 8x4 of unnamed", "9x4, 8x4"),
        (
            "l,w,Category\n9,4,Carcass white\n8,4,Front gloss\n7,4,Carcass white",
            "9x4, 8x4, 7x4",
            "9x4 of Carcass white, 8x4 of Front gloss, 7x4 of Carcass white",
        ),
        ("Order,47,11\nPhone,55,12\nl,w\n9,4", "9x4", "9x4"),
        ("Osa;Pituus;Leveys\na;72;56", "a 72x56", "a 72x56"),
        ("vm,cpu,mem,os\na,2,96,linux\nb,4,64,linux", "a 2x96, b 4x64", "a 2x96, b 4x64"),
    ] {
        assert_eq!(read_with(file, warning(2)).join(", "), rows, "{file}");
        assert_eq!(count_warnings(file, warning(2)), 1, "{file}");
        assert_eq!(offered_rows(file, &warning(2))[0], other_rows, "{file}");
    }
    assert_eq!(read_with("l,w,Glass size\n9,4,8x3\n8,4,7x3", warning(2)), ["9x4", "8x4"]);
    assert_eq!(read_with("id,l,w\nhero 2x,9,4", warning(2)), ["hero 2x 9x4"]);
    assert_eq!(read_with("name,weight\na,3\nb,5", warning(1)), ["a 3", "b 5"]);
    assert_eq!(read_with("id,l,w,h\nCola (x24),4,3,2", warning(3)), ["Cola (x24) 4x3x2"]);
}

#[test]
fn a_clear_file_gets_no_warning() {
    for file in [
        "l,w,Category\n9,4,Doors\n8,4,Carcass\n7,4,Doors",
        "Cut list\n9 4",
        "size,W x H\n9x4,4x9",
        "Length,Inches,Width\n9,3.5,4",
    ] {
        assert_eq!(count_warnings(file, warning(2)), 0, "{file}");
        assert_eq!(read_with(file, warning(2))[0], "9x4", "{file}");
    }
}

#[test]
fn a_narrow_stock_with_unknown_names_keeps_its_sides() {
    let stock = ReadOptions { purpose: Purpose::Stock, ..warning(2) };
    let file = "Lengte,Breedte\n2440,200\n3000,150";
    assert_eq!(HeldFile::whole(file.into()).count_sides(&stock).unwrap(), 2);
    assert_eq!(read_with(file, stock), ["2440x200", "3000x150"]);
}

#[test]
fn a_strong_doubt_stops_the_reading_even_after_a_weak_doubt() {
    for (file, sides, kind) in [
        ("No,l,Lumber\n3,9,fir\n1,8,ash\n2,7,fir", 1, "may-be-material"),
        ("l,qty,Dia\n9,1,12\n8,1,16", 1, "may-be-material"),
        ("l,w,Category\n9,4,oak\n8,4,pine", 2, "may-be-material"),
        ("l,w,Levy\n9,4,ply\n8,4,MDF", 2, "may-be-material"),
        ("No. of bars,l\n2,9\n5,8", 1, "may-be-quantity"),
        ("l,w,Over L,Over W\n9,4,12,7", 2, "may-be-the-size"),
        ("l,w,Unit\n9,4,mm\n8,4,cm", 2, "may-be-unit"),
        ("l,w,material\n9,4,a\n8,4,ditto", 2, "may-be-as-above"),
        ("Nr;Osa;Mitat;Kpl\n1;a;72x56;2\n2;b;56x54;3", 2, "unclear-header"),
    ] {
        assert_eq!(stop_and_offers(file, warning(sides))[0], kind, "{file}");
    }
    let stock = ReadOptions { purpose: Purpose::Stock, ..warning(2) };
    assert_eq!(stop_and_offers("l,w,No. in stock\n9,4,3", stock)[1], "9x4 times 3");
}

#[test]
fn a_side_that_is_followed_by_inches_may_be_in_feet() {
    assert_eq!(
        stop_and_offers("Qty,Length,Inches\n2,7,6\n3,5,3", warning(1)),
        ["may-be-inches", "90 times 2, 63 times 3", "7 times 2, 5 times 3"]
    );
    assert_eq!(stop_and_offers("L,In,W,In\n7,6,2,0", warning(2))[..2], ["may-be-inches", "90x24"]);
}
