//! Tests of workbooks, which are built here with only the parts that their formats need.

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::*;

const CUT_LIST: &str = "Kitchen\n\n|Name|Length|Width|Qty\n|\"A\" side|720|1.125|2\n|shelf|23 1/2|0.30000000000000004|1";
const ROWS: [&str; 2] = ["\"A\" side 720x1.125 times 2", "shelf 23.5x0.3"];

type ZipEntries = Vec<(String, String)>;

fn zipped(entries: &[(String, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        zip.start_file(
            name,
            SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
        )
        .unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Converts a sheet that is written with `|` between cells. A cell that starts with `<` is taken as
/// XML.
fn rows_as_xml(
    sheet: &str,
    row_tag: &str,
    number: fn(&str) -> String,
    text: fn(&str) -> String,
) -> String {
    let cell = |cell: &str| match cell.parse::<f64>() {
        _ if cell.starts_with('<') => cell.to_owned(),
        Ok(_) => number(cell),
        Err(_) => text(cell),
    };
    sheet
        .lines()
        .map(|line| {
            format!("<{row_tag}>{}</{row_tag}>", line.split('|').map(cell).collect::<String>())
        })
        .collect()
}

fn xlsx(sheets: &[(&str, &str)]) -> ZipEntries {
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut entries, mut names, mut links) = (ZipEntries::new(), String::new(), String::new());
    for (n, (name, sheet)) in sheets.iter().enumerate() {
        names += &format!(r#"<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{n}" Type="{kind}/worksheet" Target="worksheets/{n}.xml"/>"#
        );
        let rows = rows_as_xml(
            sheet,
            "row",
            |cell| format!("<c><v>{cell}</v></c>"),
            |cell| format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
        );
        entries.push((
            format!("xl/worksheets/{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root =
        format!(r#"<Relationship Id="r" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>"#);
    entries.extend([
        ("[Content_Types].xml".into(), "<Types/>".into()),
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{kind}"><sheets>{names}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
    ]);
    entries
}

fn ods(sheets: &[(&str, &str)]) -> ZipEntries {
    let table = |(name, sheet): &(&str, &str)| {
        let rows = rows_as_xml(
            sheet,
            "table:table-row",
            |cell| {
                format!(r#"<table:table-cell office:value-type="float" office:value="{cell}"/>"#)
            },
            |cell| {
                format!(
                    r#"<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>"#
                )
            },
        );
        // LibreOffice ends a formatted sheet like this.
        let empty_rows = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/></table:table-row>"#;
        format!(r#"<table:table table:name="{name}">{rows}{empty_rows}</table:table>"#)
    };
    vec![
        (
            "content.xml".into(),
            format!(
                "<office:spreadsheet>{}</office:spreadsheet>",
                sheets.iter().map(table).collect::<String>()
            ),
        ),
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest/>".into()),
    ]
}

#[test]
fn a_workbook_is_read_like_a_table_with_rows_for_lines() {
    for book in [xlsx, ods] {
        assert_eq!(
            read(zipped(&book(&[("Notes", "Ask Sam"), ("Parts", CUT_LIST), ("Empty", "")]))),
            ROWS
        );
        assert_prefixes(
            read(zipped(&book(&[("Parts", &CUT_LIST.replace("720", "n/a"))]))),
            ["line 4: ", "shelf"],
        );
        let comma = ReadOptions { decimal: Some(DecimalMark::Comma), ..axes(2) };
        assert_eq!(read_with(zipped(&book(&[("Parts", "w|h\n1.125|2,5")])), comma), ["1.125x2.5"]);
    }
    let unsaved =
        xlsx(&[("Parts", "w|h|qty\n1|2|<c><f>2*3</f></c>\n1|2|<c><f>2*3</f><v>6</v></c>")]);
    assert_eq!(read(zipped(&unsaved)), ["1x2 times 6"; 2]);
}

#[test]
fn a_formula_without_a_value_is_calculated_or_stops_the_reading() {
    let with_formula = |formula: &str| {
        read(zipped(&xlsx(&[("Parts", &format!("w|h|qty\n1|2|3\n4|5|<c><f>{formula}</f></c>"))])))
    };
    for formula in ["$C$2 * (a3 - 2)", "SUM(A1:C2)", "-SUM(A2,-7)+Z9", "12/2"] {
        assert_eq!(with_formula(formula), ["1x2 times 3", "4x5 times 6"], "{formula}");
    }
    for formula in ["C3+1", "1/0", "Other!A1", "ROUND(A2,0)", "2^3", "A1", &"(".repeat(9_999)] {
        assert_prefixes(
            with_formula(formula),
            ["stop: line 3: \"qty\" is a formula with no saved"],
        );
    }
}

#[test]
fn merged_cells_fill_only_the_rows_that_are_items() {
    let mut book = xlsx(&[("Parts", "material|w|h\noak|1|2\n|3|4\nash|5|6\n|||a note")]);
    let ranges = ["A2:A3", "A4:A1048576", "B4:B5", "C4:XFD5"]
        .map(|range| format!(r#"<mergeCell ref="{range}"/>"#));
    book[0].1 = book[0].1.replace(
        "</worksheet>",
        &format!("<mergeCells>{}</mergeCells></worksheet>", ranges.concat()),
    );
    assert_prefixes(read(zipped(&book)), ["1x2 of oak", "3x4 of oak", "5x6 of ash", "line 5"]);

    let merged = r#"<table:table-cell table:number-rows-spanned="2" office:value-type="float" office:value="3"/>"#;
    let with_unit = r#"<table:table-cell office:value-type="float" office:value="7"><text:p>7,0 cm</text:p></table:table-cell>"#;
    let book = ods(&[(
        "Parts",
        &format!("qty|w|h\n{merged}|1|2\n<table:covered-table-cell/>|{with_unit}|4"),
    )]);
    let in_millimetres = ReadOptions { unit: Unit::named("mm"), ..axes(2) };
    assert_eq!(read_with(zipped(&book), in_millimetres), ["1x2 times 3", "70x4 times 3"]);
}

#[test]
fn of_several_lists_one_must_be_chosen() {
    for book in [xlsx, ods] {
        let file = zipped(&book(&[("Old parts", "w|h\n1|2"), ("New", CUT_LIST)]));
        let sheet =
            |name: &str| read_with(&*file, ReadOptions { sheet: Some(name.to_owned()), ..axes(2) });
        let remedies = error_on_opening(&*file).doubt().unwrap().remedies();
        assert_eq!(remedies, ["Old parts", "New"].map(|name| Remedy::Sheet(name.into())));
        assert_eq!(sheet("Old parts"), ["1x2"]);
        assert_eq!([sheet("new"), sheet("2")], [ROWS; 2]);
        assert_prefixes(
            sheet("3"),
            ["stop: no sheet is called \"3\": there are \"Old parts\", \"New\""],
        );
    }
}

#[test]
fn a_small_workbook_cannot_claim_much_memory() {
    let far =
        xlsx(&[("Parts", "w|h\n1|2\n<c r=\"XFD1048576\" t=\"inlineStr\"><is><t>end</t></is></c>")]);
    assert_prefixes(read(zipped(&far)), ["1x2", "line 1048576"]);
    let beyond = xlsx(&[("Parts", "w|h\n<c r=\"A999999999\"><v>1</v></c>")]);
    assert_prefixes(read(zipped(&beyond)), ["stop: the workbook is damaged"]);

    let repeated = |rows: u32, columns: u32, text: &str| {
        let cell = format!(
            r#"<table:table-cell table:number-columns-repeated="{columns}" office:value-type="string">{text}</table:table-cell>"#
        );
        let mut book = ods(&[("Parts", &cell)]);
        let row = format!(r#"<table:table-row table:number-rows-repeated="{rows}">"#);
        book[0].1 = book[0].1.replace("<table:table-row>", &row);
        read(zipped(&book))
    };
    assert_eq!(repeated(3, 2, "7"), ["7x7"; 3]);
    assert_prefixes(repeated(10_000, 10_000, "7"), ["stop: the workbook spans over"]);
    assert_prefixes(
        repeated(1_000, 100, "<text:s text:c=\"30000\"/>"),
        ["stop: the workbook repeats"],
    );

    let mut filler = ZipWriter::new(Cursor::new(Vec::new()));
    filler
        .start_file(
            "0",
            SimpleFileOptions::default().compression_method(CompressionMethod::Deflated),
        )
        .unwrap();
    filler.write_all(&[b' '; 1 << 20]).unwrap();
    (1..200).for_each(|copy| filler.deep_copy_file("0", &copy.to_string()).unwrap());
    assert_prefixes(
        read(filler.finish().unwrap().into_inner()),
        ["stop: the workbook unpacks to over 128 MiB"],
    );
    assert_prefixes(read(zipped(&[("parts.csv".to_owned(), "1,2")])), ["stop: this is an archive"]);
}

#[test]
fn no_damage_to_a_workbook_causes_a_panic() {
    let mut rng = fastrand::Rng::with_seed(4);
    for book in [xlsx, ods].map(|book| book(&[("Parts", CUT_LIST)])) {
        for _ in 0..300 {
            assert!(read(randomly_damaged(&zipped(&book), &mut rng)).len() < 10);
            // The archive's checksums catch most such damage, so also damage the XML before it is
            // zipped.
            let mut entries: Vec<_> =
                book.iter().map(|(name, xml)| (name.clone(), xml.clone().into_bytes())).collect();
            let entry = &mut entries[rng.usize(..book.len())].1;
            *entry = randomly_damaged(entry, &mut rng);
            assert!(read(zipped(&entries)).len() < 10);
        }
    }
}
