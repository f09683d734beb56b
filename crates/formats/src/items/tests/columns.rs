//! Tests with the columns of real cut lists and parcel lists.

use packline_api::Rotate;

use super::*;

fn with_rotate(rotate: Rotate) -> ReadOptions {
    ReadOptions { rotate: Some(rotate), ..axes(2) }
}

#[test]
fn a_quantity_is_found_under_the_names_that_people_use() {
    let names = "Total Quantity,Qty.,QTY REQ'D,Quantity required,Order Qty,orderQty,qty_ordered,No. of pieces,\
        Number of parts,# of Items,Piece count,Total Pcs,Copies,Amount,Units,Demand,Q,Stück,Stückzahl,Anz.,Qté,\
        Nombre de pièces,Cantidad,Aantal,Ilość,Кол-во,数量";
    for name in names.split(',') {
        assert_eq!(read(format!("w;h;{name}\n1;2;3")), ["1x2 times 3"], "{name}");
    }
    for cell in ["3 pcs", "3x", "x3", "3 ×", "3 Stk.", "3.0"] {
        assert_eq!(read(format!("w;h;qty\n1;2;{cell}")), ["1x2 times 3"], "{cell}");
    }
    assert_prefixes(read("w;h;qty\n1;2;3 sets"), ["line 2"]);
}

#[test]
fn harmless_columns_stop_nothing() {
    let names = "product_photos_qty,product_name_lenght,Price,Total price,Price per piece,Notes,Hole count,Priority,\
        Edge Length 1,Edging Thickness,Edge material,Material description,Board Feet,Order,Room,Colour,Area - final";
    for name in names.split(',') {
        assert_eq!(
            read_with(format!("w;h;{name}\n1;2;7\n1;2;3"), with_rotate(Rotate::Any)),
            ["1x2", "1x2"],
            "{name}"
        );
    }
    assert_eq!(read("Lfd;w;h\n1;1;2\n2;1;2\n3;1;2"), ["1x2"; 3]);
    assert_eq!(read("w;h;Qty;Total Qty;Amount\n1;2;3;3;45"), ["1x2 times 3"]);
}

#[test]
fn a_column_that_may_change_the_answer_stops_before_the_first_row() {
    for (file, cause) in [
        (
            "w,h,Qty,Total Qty\n1,2,1,1\n1,2,2,6",
            "line 3: \"Total Qty\" is \"6\", which may be the quantity",
        ),
        ("w,h,Qty per unit\n1,2,4", "may be the quantity"),
        ("w,h,Qty,Sets\n1,2,4,3", "may be the quantity"),
        ("w,h,Darab\n1,2,1\n1,2,4", "may be the quantity"),
        ("w,h,\n1,2,4", "column 3 is \"4\""),
        ("w,h,price,amount\n1,2,5,4", "may be the quantity"),
        ("w,h,Core material\n1,2,mdf\n1,2,ply", "differs"),
        ("w,h,material,Colour\n1,2,mfc,white\n1,2,mfc,oak", "differs"),
        ("w,h,Rotation rule\n1,2,no", "may restrict rotation"),
        ("Lungh,Width,Thickness,Qty\n700,400,18,2", "may be a side"),
        ("length,width,height,material\n700,18,400,oak", "too large for the thickness"),
    ] {
        let results = read_with(file, with_rotate(Rotate::Any));
        assert!(
            results.len() == 1 && results[0].starts_with("stop") && results[0].contains(cause),
            "{results:?}"
        );
    }
}

#[test]
fn a_number_past_the_last_column_is_refused_in_any_separator() {
    for separator in [",", ";", "\t", "|", " "] {
        for file in ["6,4\n8,3,2", "w,h\n6,4\n8,3,2"] {
            assert_prefixes(read(file.replace(',', separator)), ["6x4", "line "]);
        }
    }
    assert_prefixes(read("6;4;\n8;3;2"), ["6x4", "line 2: cell 3"]);
    assert_eq!(read_with("6\t4\n8\t3\t2", columns("x,y", axes(2))), ["6x4", "8x3"]);
}

#[test]
fn spellings_of_one_material_are_one_material() {
    let file = "l;w;Material;Thickness\n1;2;Birch ply;18 mm\n1;2;birch  PLY.;18,0\n1;2;birch ply;1,8 cm\n1;2;birch ply;6\n1;2;;";
    let birch = "1x2 of Birch ply 18 mm";
    assert_eq!(read(file), [birch, birch, birch, "1x2 of birch ply 6", "1x2 of unnamed"]);
    assert_eq!(
        read("L,W,T\n1,2,3/4\"\n1,2,0.75\n1,2,½"),
        ["1x2 of 3/4\"", "1x2 of 3/4\"", "1x2 of 0.5"]
    );
    assert_eq!(read_with("l,w,h,material\n1,2,3,wood\n1,2,3,card", axes(3)), ["1x2x3"; 2]);
    let many_materials: String = (0..2_000).map(|number| format!("1,2,m{number}\n")).collect();
    assert_prefixes(
        read(format!("w,h,material\n{many_materials}")),
        ["stop: line 1002: there are over 1000"],
    );
}

#[test]
fn the_exports_of_other_programs_are_read() {
    for (file, rows) in [
        (
            "Nr.;Bezeichnung;Anzahl;Länge - roh;Breite - roh;Dicke - roh;Länge;Breite;Dicke;Fläche - final;Materialtyp;Materialname;Kantenband Länge 1\n\
             A;Seite;2;730,5 mm;410 mm;18 mm;720 mm;400 mm;18 mm;0,58 m²;Platte;Birke;ABS\nB;Topfband;4;;;;;;;;Zubehör;Blum;",
            &["Seite 730.5x410 times 2", "left out"][..],
        ),
        (
            "No.;Designation;Quantity;Length - raw;Width - raw;Thickness - raw;Length;Width;Thickness;Type;Material;Description\n\
             A;top;1;1840 mm;635 mm;38 mm;1830 mm;630 mm;38 mm;Undefined;oak;\"\"",
            &["top 1840x635"],
        ),
        (
            "Sep=,\n\"Type\",\"Name\",\"Length\",\"Width\",\"Quantity\",\"Can Rotate (0 = No / 1 = Yes / 2 = Same As Material)\",\"Material\",\"Edging Length 1\",\"Include Edging Thickness\",\"Material Tag\"\n\
             Input Panel,a,795 mm,300 mm,2,0,mfc,abs,False,x\nInput Panel,b,795 mm,300 mm,1,1,mfc,,True,y\nInput Panel,c,795 mm,300 mm,1,2,mfc,,True,y",
            &["a 795x300 rotates none times 2", "b 795x300 rotates any", "c 795x300"],
        ),
        ("Name,Finished length,Finished width,Cut length,Cut width\na,10,5,11,6", &["a 11x6"]),
        ("name,width,height,Cut length\na,10,5,30", &["a 10x5"]),
    ] {
        assert_eq!(read(file), rows, "{file}");
    }
}

#[test]
fn grain_and_rotation_columns_restrict_the_rule_for_rotation() {
    let file = "length,width,grain\n9,2,length\n9,2,Width\n9,2,none\n9,2,\n9,2,yes\n9,2,diagonal";
    let (along, across) = ("9x2 rotates none", "2x9 rotates none");
    assert_prefixes(read(file), [along, across, "9x2", "9x2", along, "line 7"]);
    assert_prefixes(read("l,w,grain direction\n9,2,v\n9,2,h"), ["stop: line 3"]);
    let options = ReadOptions { sheet_grain: Some(Axis::Y), ..axes(2) };
    assert_eq!(read_with("l,w,grain direction\n9,2,v\n9,2,h", options), [along, across]);

    let file = "l,w,Can Rotate,Grain\n9,2,Yes,\n9,2,Nein,\n9,2,Yes,L";
    assert_eq!(read(file), ["9x2 rotates any", along, along]);
    assert_eq!(read_with(file, with_rotate(Rotate::None)), [along; 3]);
    assert_eq!(read_with("l,w,rotate\n9,2,yes", with_rotate(Rotate::None)), ["9x2 rotates any"]);
    let boxes = ReadOptions { rotate: Some(Rotate::Any), ..axes(3) };
    assert_eq!(
        read_with("l,w,h,This side up\n1,2,3,x\n1,2,3,", boxes),
        ["1x2x3 rotates upright", "1x2x3"]
    );
}

#[test]
fn rows_that_are_not_enabled_are_left_out_without_being_parsed() {
    assert_eq!(read("w,h,Enabled\n1,2,TRUE\n?,?,false\n1,2,"), ["1x2", "left out", "1x2"]);
    assert_eq!(read("w,h,Include\n1,2,\n1,2,x"), ["left out", "1x2"]);
    assert_eq!(read("w,h,material,Skip\n1,2,oak,1\n1,2,ash,0"), ["left out", "1x2"]);
}

#[test]
fn fragile_and_stackable_columns_limit_the_load() {
    let supported = || ReadOptions { load_limits: LoadLimits::Enforced, ..axes(3) };
    let file = "l,w,h,weight,max_load_kg,fragile,stackable\n1,1,1,5,20,no,yes\n1,1,1,5,20,yes,yes\n1,1,1,5,,no,no\n1,1,1,5,-,,";
    let bears_nothing = "1x1x1 weighs 5 bears 0";
    assert_eq!(
        read_with(file, supported()),
        ["1x1x1 weighs 5 bears 20", bears_nothing, bears_nothing, "1x1x1 weighs 5"]
    );
    assert_eq!(
        read_with("l,w,h,fragile\n1,1,1,1\n1,1,1,0", supported()),
        ["1x1x1 weighs 0 bears 0", "1x1x1 weighs 0"]
    );
    assert_prefixes(read_with(file, axes(3)), ["stop: line 2: \"max_load_kg\""]);
    assert_eq!(read_with("l,w,h,fragile\n1,1,1,no", axes(3)), ["1x1x1"]);
}

#[test]
fn feet_and_inches_are_one_unit_in_any_table() {
    for file in [
        "l,w\n4',23 1/2\"\n2' 6\",3/4\"",
        "l,w\n\"4'\",\"23-1/2\"\"\"\n\"2'-6\"\"\",¾",
        "48 23 1/2\n2' 6\" 0.75",
        "size\n48\" x 23½\"\n~ 30\" x 3/4\"",
        "[[\"4 ft\", \"23 1/2 in\"], [30, \"3/4\"]]",
    ] {
        assert_eq!(read(file), ["48x23.5", "30x0.75"], "{file}");
    }
    assert_eq!(read_with("23 1/2\n8'", axes(1)), ["23.5", "96"]);
}

#[test]
fn a_random_list_is_read_whole_whatever_its_columns_and_their_order() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut names = [
            rng.choice(["Length", "Länge - roh", "Longueur débit"]).unwrap(),
            "",
            rng.choice(["Qty", "Total Quantity", "Stückzahl"]).unwrap(),
            rng.choice(["Enabled", "aktiv"]).unwrap(),
            rng.choice(["Price", "Note 1", "Edge Width 1"]).unwrap(),
        ];
        names[1] = if names[0] == "Length" { "Width" } else { "Width (raw)" };
        let mut order = [0, 1, 2, 3, 4];
        rng.shuffle(&mut order);
        let separator = rng.choice([",", ";", "\t", "|"]).unwrap();
        let mut file = order.map(|column| names[column]).join(separator);
        let mut expected = Vec::new();
        for _ in 0..rng.usize(1..8) {
            let [length, width] = [0; 2].map(|_| Decimal::from(rng.u64(1..3000)).scaled(1, 32));
            let (quantity, is_enabled) = (rng.u8(2..50), rng.bool());
            let cells = [
                Inches(length).to_string(),
                Inches(width).to_string(),
                quantity.to_string(),
                is_enabled.to_string(),
                rng.u8(..).to_string(),
            ];
            file += &format!("\n{}", order.map(|column| cells[column].as_str()).join(separator));
            expected.push(if is_enabled {
                format!("{length}x{width} times {quantity}")
            } else {
                "left out".into()
            });
        }
        assert_eq!(read(&*file), expected, "{file}");
        read(randomly_damaged(file.as_bytes(), &mut rng));
    }
}
