//! Each way to save a list gives the items of the clean file, or a message that names the line.

mod columns;
mod formats;
mod workbooks;

use std::io::{Cursor, Write};

use super::*;
use crate::Arrival;

const CLEAN: &str = "name,width,height\nCôté,1720,560.5\nshelf,764,540\n";
const ITEMS: [&str; 2] = ["Côté 1720x560.5", "shelf 764x540"];

fn axes(axes: usize) -> Reading {
    Reading { axes, ..Reading::default() }
}

fn columns(choices: &str, reading: Reading) -> Reading {
    Reading { columns: ColumnChoice::list(choices).unwrap(), ..reading }
}

/// Every row and fault of a file, in words.
fn read_with(bytes: impl Into<Vec<u8>>, reading: Reading) -> Vec<String> {
    let bins = [vec![Decimal::from(100); reading.axes]];
    let content =
        Content::detect(Cursor::new(bytes.into()), Arrival::Stored, None, &reading, &bins);
    let opened = content.and_then(|content| Items::open(content, reading));
    let mut items = match opened {
        Ok(items) => items,
        Err(fault) => return vec![format!("stop: {fault}")],
    };
    let mut told = Vec::new();
    loop {
        match items.next_row() {
            Ok(Some(row)) if row.item.size.is_empty() => told.push("left out".to_owned()),
            Ok(Some(row)) if items.materials().len() > 1 => {
                told.push(format!("{} of {}", words(&row), items.materials()[row.material]));
            }
            Ok(Some(row)) => told.push(words(&row)),
            Ok(None) => return told,
            Err(fault @ Fault::Row { .. }) => told.push(fault.to_string()),
            Err(fault) => return [told, vec![format!("stop: {fault}")]].concat(),
        }
    }
}

fn read(bytes: impl Into<Vec<u8>>) -> Vec<String> {
    read_with(bytes, axes(2))
}

fn words(Row { item, quantity, .. }: &Row) -> String {
    let size: Vec<_> = item.size.iter().map(ToString::to_string).collect();
    let parts = [
        item.id.as_deref().map(str::to_owned),
        Some(size.join("x")),
        item.weight.map(|weight| format!("weighs {weight}")),
        item.rotate.map(|rotate| format!("rotates {}", rotate.name())),
        item.max_load.map(|load| format!("bears {load}")),
        (*quantity != 1).then(|| format!("times {quantity}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_starts<const N: usize>(told: Vec<String>, starts: [&str; N]) {
    let matches =
        told.len() == N && told.iter().zip(starts).all(|(told, start)| told.starts_with(start));
    assert!(matches, "{told:#?} should start with {starts:#?}");
}

/// The file with a few bytes changed, dropped or repeated, or with its end cut off.
fn damaged(file: &[u8], rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..bytes.len());
        match rng.u8(..5) {
            0 => bytes.truncate(at + 1),
            1 => drop(bytes.drain(at + 1..bytes.len().min(at + 9))),
            2 => drop(bytes.splice(at..at, *b"99999999999")),
            _ => bytes[at] = rng.choice(*b"019 \n-.\"{}[]<>/\xff\0").unwrap(),
        }
    }
    bytes
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{CLEAN}");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(CLEAN.as_bytes()).unwrap();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
        gzip.finish().unwrap(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.trim_end().into(),
    ] {
        assert_eq!(read(bytes), ITEMS);
    }
}

#[test]
fn the_forms_of_a_table_make_no_difference() {
    for file in [
        "name;width;height\nCôté;1720;560,5\nshelf;764;540",
        "name\twidth\theight\nCôté\t1.720,0\t560,5\nshelf\t764\t540",
        "sep=;\nname;width;height\nCôté;1 720;560.5\nshelf;764;540",
        "\"name\", \"width\", \"height\"\n\"Côté\", \"1,720.0\", \"560.5\"\n shelf , 764 , 540 ",
        "name,width,height\nCôté,1720,\"560,5\"\nshelf,764,540",
        "Kitchen, by width and height\nOrder,4711,2026\n,,\n\nname,width,height\nCôté,1720,560.5\n,,\n \nshelf,764,540\n,,",
        ",name,,width,colour,height,\n,Côté,,1720,red,560.5,\n,shelf,,764,\"a\nb\",540,",
        "name,width,height\nCôté,1720,560.5,oak\nshelf,764,540,,",
        "HEIGHT (mm),Label,Width [mm]\n560.5,Côté,1720\n540,shelf,764",
        "id,w_mm,h in mm\nCôté,1720 mm,560.5mm\nshelf,7.64e2,540.0",
        "Part name,Width,Length\n,mm,mm\nCôté,560.5,1720\nshelf,540,764",
        "name,x,y,width,height\nCôté,0,0,1720,560.5\nshelf,0,0,764,540",
        "name,y,x\nCôté,560.5,1720\nshelf,540,764",
        "name,length,width,thickness\nCôté,1720,560.5,18\nshelf,764,540,18",
        "name,size\nCôté,1720 x 560.5\nshelf,764×540",
        "Côté,1720,560.5\nshelf,764,540",
        "Côté,1720x560.5\nshelf,764 x 540",
        "[Draft] kitchen 2\nCôté;1720;560,5\nshelf;764;540",
        "Côté  1720 560.5\nshelf 764  540",
        "| name | width | height |\n|---|--:|--:|\n| Côté | 1720 | 560.5 |\n| shelf | 764 | 540 |",
        "name,\"Width\n(mm)\",\"Height\n(mm)\"\nCôté,1720,560.5\nshelf,764,540",
        "partName,partWidthMm,partHeightMm\nCôté,1720,560.5\nshelf,764,540",
        "```csv\nname,width,height\nCôté,1720,560.5\nshelf,764,540\n```",
    ] {
        assert_eq!(read(file), ITEMS, "{file}");
    }
}

#[test]
fn the_forms_of_json_make_no_difference() {
    let first = r#"{"id": "Côté", "size": [1720, 560.5]}"#;
    let second =
        r#"{"Height": "540", "name": "shelf", "w": 764, "note": {"a": ["]}\""]}, "weight": null}"#;
    for file in [
        format!("{first}\n\n{second}"),
        format!("[{first},{second}]"),
        format!("// parts\n[\n  {first},\n  {second},\n]\n"),
        format!("{{\"container\": [9, 9],\n\"items\" : [\n{first},\n{second}\n], \"best\": [1]}}"),
    ] {
        assert_eq!(read(&*file), ITEMS, "{file}");
    }
    for file in ["[[1,2],[3,4.125]]", "[1,2]\n[3,4.125]", "1,2\n3,4.125"] {
        assert_eq!(read(file), ["1x2", "3x4.125"], "{file}");
    }
}

#[test]
fn one_side_and_three_sides_find_their_columns() {
    for file in ["[3, 4.5]", "3\n4.5", "3\n4,5", "Length (mm)\n3\n4,5", "size,note\n3,a\n4.5,b"] {
        assert_eq!(read_with(file, axes(1)), ["3", "4.5"], "{file}");
    }
    for file in [
        "height,width,length\n3,2,1",
        "w,h,d\n1,3,2",
        "z,y,x\n3,2,1",
        "duration,w,h\n3,1,2",
        "1,2,3",
    ] {
        assert_eq!(read_with(file, axes(3)), ["1x2x3"], "{file}");
    }
}

#[test]
fn quantity_weight_and_rotate_are_read() {
    let file =
        "w,h,Qty,Weight (kg),rotate\n1,2,3,0.5,no\n1,2,,,\n1,2,0,1,Upright\n1,2,1.5,1,\n1,2,1e9,1,";
    let rows =
        ["1x2 weighs 0.5 rotates none times 3", "1x2", "1x2 weighs 1 rotates upright times 0"];
    assert_starts(read(file), [rows[0], rows[1], rows[2], "line 5: \"Qty\" is \"1.5\"", "line 6"]);
}

#[test]
fn a_number_with_two_readings_needs_proof_or_a_flag() {
    let doubtful = "w;h\n5;6\n1,234;7";
    assert_starts(read(doubtful), ["5x6", "stop: line 3: \"1,234\" is ambiguous"]);
    for (decimal, row) in [(DecimalMark::Point, "1234x7"), (DecimalMark::Comma, "1.234x7")] {
        assert_eq!(
            read_with(doubtful, Reading { decimal: Some(decimal), ..axes(2) }),
            ["5x6", row]
        );
    }
    assert_eq!(read("w;h\n1,234;7\n2,5;7"), ["1.234x7", "2.5x7"]);
    assert_eq!(read("w;h\n1.234;7\n1.000,5;7"), ["1234x7", "1000.5x7"]);
    assert_starts(read("w;h\n1.234;7"), ["stop: line 2"]);
    assert_starts(
        read("w\th\n1.234\t7\n2,5\t7"),
        ["1.234x7", "stop: line 2: \"1.234\" was read as a decimal"],
    );
    assert_starts(read_with("12,5", axes(1)), ["stop: line 1"]);
    assert_eq!(
        read_with("12,5", Reading { decimal: Some(DecimalMark::Comma), ..axes(1) }),
        ["12.5"]
    );
}

#[test]
fn different_units_need_a_flag() {
    let file = "Width (cm),Height (in),weight\n1.5,2,500 g\n1 m,1,1 lb";
    assert_starts(read(file), ["stop: line 2: \"Height (in)\" is in in and others are in cm"]);
    let reading = Reading { unit: Unit::named("mm"), weight_unit: Unit::named("kg"), ..axes(2) };
    assert_eq!(read_with(file, reading), ["15x50.8 weighs 0.5", "1000x25.4 weighs 0.45359237"]);
}

#[test]
fn columns_that_are_in_doubt_need_a_flag() {
    for (file, cause, choices) in [
        ("7,1,2", "3 numbers", "-,x,y"),
        ("a;b;c\n2;7;1", "are \"a\", \"b\", \"c\"", "y,-,x"),
        ("length,width,height\n7,1,2", "give 3", "x=width,y=Height"),
        ("breedte,qty\n1,2", "give none", "x=breedte,y=qty"),
        ("width,hoogte\n1,2", "give 1", "x=width,y=hoogte"),
        ("w (mm),w (in),h\n1,7,2", "give 3", "x=w (mm),y=h"),
    ] {
        let told = read(file).concat();
        assert!(
            told.starts_with("stop: line") && told.contains(cause) && told.contains("--columns"),
            "{told}"
        );
        assert_eq!(read_with(file, columns(choices, axes(2))), ["1x2"], "{file}");
    }
}

#[test]
fn a_bad_row_is_reported_by_line_and_its_neighbours_are_read() {
    for bad in ["b,n/a,2", "b,,2", "b,1", "b,1,5,2", "\"b,1,2", "Total,4,6", "name,w,h"] {
        assert_starts(
            read(format!("name,w,h\r\na,1,2\r\n\r\n{bad}\r\n\"c\",3,4")),
            ["a 1x2", "line 4: ", "c 3x4"],
        );
    }
    assert_starts(read("1,x\n3,4"), ["line 1: ", "3x4"]);
    for bad in [
        "{\"size\": [1,",
        "{\"id\": \"b",
        "{\"size\": [1]}",
        "{\"w\": 1}",
        "[1, true]",
        "oops",
        "}",
    ] {
        assert_starts(
            read(format!("[1,2]\n{bad}\n{{\"size\": [3,4]}}")),
            ["1x2", "line 2: ", "3x4"],
        );
    }
    assert_starts(read("[[1,2],\n[3,4]"), ["1x2", "3x4", "line 2: the list has no closing ]"]);
}

#[test]
fn what_is_no_list_is_refused() {
    assert_starts(read(""), ["stop: no items"]);
    assert_starts(read("Dear all,\nsee you"), ["stop: no items"]);
    assert_starts(
        read(b"\xd0\xcf\x11\xe0...".to_vec()),
        ["stop: this is an archive, or a workbook"],
    );
    assert_starts(read(b"\x1f\x8b\x08\0\0".to_vec()), ["stop: the gzip data"]);
    assert_starts(read("1,".repeat(100_000)), ["stop: line 1: over 65536 bytes"]);
    assert_starts(read("[".repeat(100_000)), ["stop: line 1: a value of over"]);
}

#[test]
fn no_text_causes_a_panic_or_a_hang() {
    let pieces = "\n~\n~,~,~;~\t~ ~\"~'~[~]~{~}~:~\\~/~1~234~.~x~é~½~mm~w~h~qty~size~sep=~\"items\"~1e40~-~material~grain~t~raw";
    let pieces: Vec<_> = pieces.split('~').collect();
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..5_000 {
        let file: String =
            (0..rng.usize(..30)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        let told = read_with(&*file, Reading { unit: Unit::named("ft"), ..axes(rng.usize(1..=3)) });
        assert!(told.len() <= file.len() + 1, "{file:?}");
    }
}
