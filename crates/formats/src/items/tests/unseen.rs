//! Tests that a guess is never acted on unseen, and that only remedies that work are offered.

use super::*;
use crate::Purpose;

#[test]
fn skipped_text_that_may_be_a_header_or_a_size_stops_the_reading() {
    for (file, kind, first_offer) in [
        (
            "Nr;Osa;Mitat;Kpl\n1;a;72x56;2\n2;b;56x54;3",
            "unclear-header",
            "a 72x56 times 2, b 56x54 times 3",
        ),
        ("1;a;72x56;2\n2;b;56x54;3", "no-header", "a 72x56 times 2, b 56x54 times 3"),
        (
            "Osa;Pituus;Leveys;Levy\na;72;56;tammi\nb;56;54;tammi\nc;9;8;koivu",
            "unclear-header",
            "a 72x56 of tammi, b 56x54 of tammi, c 9x8 of koivu",
        ),
        ("Size,Mitat\nS,7x5\nM,9x8", "unclear-header", "7x5, 9x8"),
        ("a,7,5\nb,9,8\n\nname,l,w\nc,1,2", "skipped-size", "c 1x2"),
        ("|l|w|\n|-|-|\n|1|2|\n\n- two shelves 40 x 30", "skipped-size", "1x2"),
        ("size\n30x20x20", "unclear-header", "30x20"),
    ] {
        assert_eq!(stop_and_offers(file, axes(2))[..2], [kind, first_offer], "{file}");
    }
    assert_eq!(read("Osa;Pituus;Leveys\na;72;56\nb;56;54"), ["a 72x56", "b 56x54"]);
}

#[test]
fn a_column_is_judged_by_its_cells_whatever_its_name() {
    assert_eq!(
        stop_and_offers("l,w,Pituus,Leveys\n70,40,72,40", axes(2)),
        ["may-be-the-size", "72x40", "70x40"]
    );
    for [first, second] in [["2x4", "2x6"], ["18mm", "6mm"], ["tammi", "koivu"], ["18", "6"]] {
        let file = format!("l,w,qty,Levy\n90,40,1,{first}\n90,40,1,{first}\n90,40,1,{second}");
        let apart = format!("90x40 of {first}, 90x40 of {first}, 90x40 of {second}");
        assert_eq!(
            stop_and_offers(&file, axes(2)),
            ["may-be-material", &apart, "90x40, 90x40, 90x40"]
        );
    }
    for (name, [first, second]) in
        [("Location", ["hall", "bath"]), ("Kaappi", ["1", "2"]), ("Notes", ["2x4", "2x6"])]
    {
        let file = format!("l,w,qty,{name}\n9,4,1,{first}\n9,4,1,{first}\n9,4,1,{second}");
        assert_eq!(read(&*file), ["9x4"; 3], "{file}");
    }
}

#[test]
fn a_count_a_unit_or_a_material_in_an_everyday_column_stops_the_reading() {
    for (file, kind, first_offer) in [
        ("No.,l,w\n2,9,4\n1,8,4", "may-be-quantity", "9x4 times 2, 8x4"),
        ("No. of bars,l,w\n2,9,4\n5,8,4", "may-be-quantity", "9x4 times 2, 8x4 times 5"),
        ("l,w,Over L,Over W\n9,4,12,7", "may-be-the-size", "12x7"),
        ("l,w,Stock length\n9,4,10\n8,4,9", "may-be-the-size", "10x4, 9x4"),
        ("l,w,Order\n9,4,2 pcs", "may-be-quantity", "9x4 times 2"),
        ("Size,Precut\n70x40,72x42", "may-be-the-size", "72x42"),
        ("w,d,h\n2,56,72\n60,56,2", "unclear-header", "56x72, 60x56"),
        ("l,w,Glass type\n9,4,F4\n8,4,L6", "may-be-material", "9x4 of F4, 8x4 of L6"),
        ("name,l,w\na (x2),9,4\nb,8,4", "may-be-quantity", "a (x2) 9x4 times 2, b 8x4"),
        ("l,w,Unit\n9,4,mm\n8,4,cm", "may-be-unit", "9x4, 80x40"),
        ("l,w,Units\n9,4,mm", "may-be-unit", "9x4"),
        ("l,w,Length with trim\n70,40,72", "may-be-the-size", "72x40"),
        ("id,l,w,Board\na,9,4,W10\nb,8,4,H33", "may-be-material", "a 9x4 of W10, b 8x4 of H33"),
        ("l,w,Notes\n9,4,ply\n8,4,MDF", "may-be-material", "9x4 of ply, 8x4 of MDF"),
        (
            "l,w,material\n9,4,a\n8,4,\n7,4,b\n6,4",
            "may-be-as-above",
            "9x4 of a, 8x4 of a, 7x4 of b, 6x4 of b",
        ),
    ] {
        assert_eq!(stop_and_offers(file, axes(2))[..2], [kind, first_offer], "{file}");
    }
    let twice = stop_and_offers("Item L,Item W,Box L,Box W\n70,40,72,42", axes(2));
    assert_eq!(twice, ["unclear-header", "70x40", "72x42"]);
    let bars = stop_and_offers("Description,Length\nIPE 200,90\nHEA 160,60", axes(1));
    assert_eq!(bars[1], "IPE 200 90 of IPE 200, HEA 160 60 of HEA 160");
    for file in [
        "No.,name,l,w,Unit\n1,M4 x12,9,4,mm\n3,icon@2x,8,4,mm",
        "name,l,w\nMDF shelf 1,9,4\nMDF shelf 2,8,4",
    ] {
        assert_eq!(open(file, axes(2)).unwrap().materials().len(), 1, "{file}");
    }
    assert_eq!(read_with("name,l\n2x4 leg,9\n2x4 rail,8", axes(1)), ["2x4 leg 9", "2x4 rail 8"]);
}

#[test]
fn a_stock_stops_at_an_unused_number_but_not_at_a_label() {
    let stock = || ReadOptions { purpose: Purpose::Stock, ..axes(2) };
    assert_eq!(
        stop_and_offers("l,w,Hinta\n9,4,3", stock()),
        ["unused-stock-column", "9x4", "9x4 times 3", "9x4"]
    );
    assert_eq!(stop_and_offers("l,w,In stock\n9,4,yes\n8,4,no", stock())[1], "9x4, left out");
    assert_eq!(
        stop_and_offers("Outer length,Outer width\n9,4", stock()),
        ["unclear-header", "9x4"]
    );
    assert_eq!(stop_and_offers("l,w,No. in stock\n9,4,3", stock())[1], "9x4 times 3");
    let inner = stop_and_offers("l,w,ID length,ID width\n90,40,88,38", stock());
    assert_eq!(inner, ["may-be-the-size", "88x38", "90x40"]);
    for (file, sides) in [("Nimi,Pituus,Hinta\na,6000,30", 1), ("Pit,Lev,Kor,Hinta\n40,30,10,2", 3)]
    {
        assert_eq!(HeldFile::whole(file.into()).count_sides(&stock()).unwrap(), sides);
    }
    assert_eq!(
        read_with("name,l,w,Supplier,SKU,Area,Paikka\na,9,4,Acme,1234,36,hylly 1", stock()),
        ["a 9x4"]
    );
}

#[test]
fn a_remedy_is_offered_only_if_it_gives_a_sound_list() {
    // The bins of these tests are 100 long, so no guess at these sides fits.
    assert_eq!(stop_and_offers("length,width,height\n700,400,18", axes(2)), ["unclear-header"]);
    assert_eq!(
        stop_and_offers("w,h,Qty per unit\n1,2,4\n1,2,a\n1,2,b", axes(2)),
        ["may-be-quantity", "1x2, 1x2, 1x2"]
    );
    // A remedy that leads to a second doubt comes with that doubt's remedies.
    assert_eq!(
        stop_and_offers("w;h;Darab\n1,234;2;4", axes(2)),
        ["may-be-quantity", "1234x2 times 4", "1.234x2 times 4", "1234x2", "1.234x2"]
    );
    assert_eq!(
        stop_and_offers("Pituus,Leveys\n7,4", columns("x=Pitus,y=Leveys", axes(2))),
        ["unclear-header", "7x4"]
    );
}

#[test]
fn columns_are_chosen_by_number_with_or_without_a_header() {
    let chosen = |header| ReadOptions { header: Some(header), ..columns("x=3,y=2,qty=4", axes(2)) };
    assert_eq!(read_with("a,1,2,3,b,c,d", chosen(0)), ["2x1 times 3"]);
    assert_eq!(read_with("Job,7,8,9\n,2024,2025,n\na,1,2,3", chosen(2)), ["2x1 times 3"]);
}
