//! Tests that each way to save a list gives the items of the clean file, or an error that names the
//! line.

mod columns;
mod formats;
mod tables;
mod unseen;
mod warnings;
mod workbooks;

use std::io::{Cursor, Write};

use packline_api::exact::Decimal;

use super::*;
use crate::{
    Axis, ColumnChoice, DecimalMark, Doubt, Inches, InputKind, ListFormat, LoadLimits, Remedy, Role,
};

const CLEAN: &str = "name,width,height\nCôté,1720,560.5\nshelf,764,540\n";
const ITEMS: [&str; 2] = ["Côté 1720x560.5", "shelf 764x540"];

fn axes(axes: usize) -> ReadOptions {
    ReadOptions { axes, ..ReadOptions::default() }
}

fn columns(choices: &str, options: ReadOptions) -> ReadOptions {
    ReadOptions { columns: ColumnChoice::parse_list(choices).unwrap(), ..options }
}

fn open(bytes: impl Into<Vec<u8>>, options: ReadOptions) -> Result<ItemReader, ReadError> {
    let options =
        ReadOptions { bin_sizes: vec![vec![Decimal::from(100); options.axes]], ..options };
    let file = DetectedFile::detect(Cursor::new(bytes.into()), InputKind::File, &options)?;
    ItemReader::open(file, options)
}

/// The error with which a file of items with two sides stops before its first row.
fn error_on_opening(bytes: impl Into<Vec<u8>>) -> ReadError {
    open(bytes, axes(2)).err().expect("the file is refused")
}

/// Describes each row and each error of a file. A fatal error begins with `stop: `.
fn read_with(bytes: impl Into<Vec<u8>>, options: ReadOptions) -> Vec<String> {
    let mut items = match open(bytes, options) {
        Ok(items) => items,
        Err(error) => return vec![format!("stop: {error}")],
    };
    let mut results = Vec::new();
    loop {
        match items.next_row() {
            Ok(Some(row)) if row.item.size.is_empty() => results.push("left out".to_owned()),
            Ok(Some(row)) if items.materials().len() > 1 => {
                results.push(format!(
                    "{} of {}",
                    describe_row(&row),
                    items.materials()[row.material]
                ));
            }
            Ok(Some(row)) => results.push(describe_row(&row)),
            Ok(None) => return results,
            Err(error @ ReadError::Row { .. }) => results.push(error.to_string()),
            Err(error) => return [results, vec![format!("stop: {error}")]].concat(),
        }
    }
}

fn read(bytes: impl Into<Vec<u8>>) -> Vec<String> {
    read_with(bytes, axes(2))
}

/// The kind of doubt with which a file stops, and then the rows that each of its offers gives.
fn stop_and_offers(file: &str, options: ReadOptions) -> Vec<String> {
    let error = open(file, options.clone()).err().unwrap_or_else(|| panic!("no stop for {file}"));
    let question = error.question().unwrap_or_else(|| panic!("{error}"));
    let rows =
        question.offers.iter().map(|offer| read_with(file, offer.applied_to(&options)).join(", "));
    std::iter::once(<&str>::from(&question.doubt).to_owned()).chain(rows).collect()
}

fn describe_row(Row { item, quantity, .. }: &Row) -> String {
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
fn assert_prefixes<const N: usize>(results: Vec<String>, starts: [&str; N]) {
    let matches = results.len() == N
        && results.iter().zip(starts).all(|(result, start)| result.starts_with(start));
    assert!(matches, "{results:#?} should start with {starts:#?}");
}

/// The file with a few bytes changed, dropped or repeated, or with its end cut off.
fn randomly_damaged(file: &[u8], rng: &mut fastrand::Rng) -> Vec<u8> {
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
    assert_prefixes(
        read(file),
        [rows[0], rows[1], rows[2], "line 5: \"Qty\" is \"1.5\"", "line 6"],
    );
}

#[test]
fn an_ambiguous_number_needs_another_number_or_an_option_to_show_its_mark() {
    let doubtful = "w;h\n5;6\n1,234;7";
    assert_prefixes(read(doubtful), ["stop: line 3: \"1,234\" is ambiguous"]);
    for (decimal, row) in [(DecimalMark::Point, "1234x7"), (DecimalMark::Comma, "1.234x7")] {
        assert_eq!(
            read_with(doubtful, ReadOptions { decimal: Some(decimal), ..axes(2) }),
            ["5x6", row]
        );
    }
    assert_eq!(read("w;h\n1,234;7\n2,5;7"), ["1.234x7", "2.5x7"]);
    assert_eq!(read("w;h\n1.234;7\n1.000,5;7"), ["1234x7", "1000.5x7"]);
    assert_prefixes(read("w;h\n1.234;7"), ["stop: line 2"]);
    assert_prefixes(
        read("w\th\n1.234\t7\n2,5\t7"),
        ["stop: line 2: \"1.234\" was read as a decimal"],
    );
    assert_prefixes(read_with("12,5", axes(1)), ["stop: line 1"]);
    assert_eq!(
        read_with("12,5", ReadOptions { decimal: Some(DecimalMark::Comma), ..axes(1) }),
        ["12.5"]
    );
}

#[test]
fn different_units_need_an_option() {
    let file = "Width (cm),Height (in),weight\n1.5,2,500 g\n1 m,1,1 lb";
    assert_prefixes(read(file), ["stop: line 2: \"Height (in)\" is in in and others are in cm"]);
    let options =
        ReadOptions { unit: Unit::named("mm"), weight_unit: Unit::named("kg"), ..axes(2) };
    assert_eq!(read_with(file, options), ["15x50.8 weighs 0.5", "1000x25.4 weighs 0.45359237"]);
}

#[test]
fn unclear_columns_need_an_option() {
    for (file, cause, choices) in [
        ("7,1,2", "3 numbers", "-,x,y"),
        ("a;b;c\n2;7;1", "no column has the name of a side", "y,-,x"),
        ("length,width,height\n7,1,2", "give 3", "x=width,y=Height"),
        ("breedte,qty\n1,2", "give none", "x=breedte,y=qty"),
        ("width,hoogte\n1,2", "give 1", "x=width,y=hoogte"),
        ("w (mm),w (in),h\n1,7,2", "give 3", "x=w (mm),y=h"),
    ] {
        let error = error_on_opening(file);
        let message = error.to_string();
        assert!(message.starts_with("line") && message.contains(cause), "{message}");
        assert!(
            matches!(error.doubt(), Some(Doubt::UnclearHeader { .. } | Doubt::NoHeader { .. })),
            "{message}"
        );
        assert_eq!(read_with(file, columns(choices, axes(2))), ["1x2"], "{file}");
    }
}

#[test]
fn a_doubt_says_where_it_arose_and_each_of_its_remedies_can_be_tried() {
    let file = "w,h,Darab\n1,2,1\n1,2,4";
    let error = error_on_opening(file);
    assert!(matches!(error, ReadError::Fatal { line: Some(3), .. }));
    let Some(doubt @ Doubt::MayBeQuantity(cell)) = error.doubt() else { panic!("{error}") };
    assert_eq!((cell.column.position, &*cell.text), (2, "4"));
    let [Remedy::Columns(columns), Remedy::IgnoreColumn(ignored)] = &doubt.remedies()[..] else {
        panic!("{doubt:?}")
    };
    assert_eq!(*columns, [ColumnChoice::Named(Role::Quantity, "Darab".into())]);
    let as_quantity = ReadOptions { columns: columns.clone(), ..axes(2) };
    assert_eq!(read_with(file, as_quantity), ["1x2", "1x2 times 4"]);
    let without = ReadOptions { ignored_columns: vec![ignored.clone()], ..axes(2) };
    assert_eq!(read_with(file, without), ["1x2", "1x2"]);
}

#[test]
fn an_unclear_header_lists_its_columns_and_guesses_their_roles() {
    let file = "a;b;c\n2;7;9";
    let error = error_on_opening(file);
    let Some(Doubt::UnclearHeader { columns, guesses, .. }) = error.doubt() else {
        panic!("{error}")
    };
    assert!(columns.iter().map(|column| &column.key).eq(["a", "b", "c"]));
    let guessed = ReadOptions { columns: guesses[0].clone(), ..axes(2) };
    assert_eq!(read_with(file, guessed), ["7x9 times 2"]);
}

#[test]
fn a_bad_row_is_reported_by_line_and_its_neighbours_are_read() {
    for bad in ["b,n/a,2", "b,,2", "b,1", "b,1,5,2", "\"b,1,2", "Total,4,6"] {
        assert_prefixes(
            read(format!("name,w,h\r\na,1,2\r\n\r\n{bad}\r\n\"c\",3,4")),
            ["a 1x2", "line 4: ", "c 3x4"],
        );
    }
    assert_prefixes(read("1,x\n3,4"), ["line 1: ", "3x4"]);
    for bad in [
        "{\"size\": [1,",
        "{\"id\": \"b",
        "{\"size\": [1]}",
        "{\"w\": 1}",
        "[1, true]",
        "oops",
        "}",
    ] {
        assert_prefixes(
            read(format!("[1,2]\n{bad}\n{{\"size\": [3,4]}}")),
            ["1x2", "line 2: ", "3x4"],
        );
    }
    assert_prefixes(read("[[1,2],\n[3,4]"), ["1x2", "3x4", "line 2: the list has no closing ]"]);
}

#[test]
fn a_file_that_is_not_a_list_is_refused() {
    assert_prefixes(read(""), ["stop: no items"]);
    assert_prefixes(read("Dear all,\nsee you"), ["stop: no items"]);
    assert_prefixes(
        read(b"\xd0\xcf\x11\xe0...".to_vec()),
        ["stop: this is an archive, or a workbook"],
    );
    assert_prefixes(read(b"\x1f\x8b\x08\0\0".to_vec()), ["stop: the gzip data"]);
    assert_prefixes(read("1,".repeat(100_000)), ["stop: line 1: over 65536 bytes"]);
    assert_prefixes(read("[".repeat(100_000)), ["stop: line 1: a value of over"]);
}

#[test]
fn no_text_causes_a_panic_or_a_hang() {
    let pieces = "\n~\n~,~,~;~\t~ ~\"~'~[~]~{~}~:~\\~/~1~234~.~x~é~½~mm~w~h~qty~size~sep=~\"items\"~1e40~-~material~grain~t~raw";
    let pieces: Vec<_> = pieces.split('~').collect();
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..5_000 {
        let file: String =
            (0..rng.usize(..30)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        let (unit, warns_of_weak_doubts) = (Unit::named("ft"), rng.bool());
        let options = ReadOptions { unit, warns_of_weak_doubts, ..axes(rng.usize(1..=3)) };
        let results = read_with(&*file, options);
        assert!(results.len() <= file.len() + 1, "{file:?}");
    }
}
