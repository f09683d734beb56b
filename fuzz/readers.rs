//! Gives any bytes to the readers of lists and of job logs. They must neither panic nor run past
//! their limits, and each remedy that they offer must give a list.

#![no_main]

use std::io::{Cursor, Read, Write};
use std::time::Duration;

use libfuzzer_sys::fuzz_target;
use packline_formats::{
    ColumnChoice, HeldFile, InputKind, JobLog, Limits, Purpose, ReadError, ReadOptions,
    TableChoice, TextReader, Unit,
};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const WORKBOOK: &[u8] = include_bytes!("../tests/lists/unit-format.xlsx");

fuzz_target!(|bytes: &[u8]| {
    // The length chooses the options, so that any list is a useful seed as it is.
    let options = options(bytes.len());
    // An archive's checksums keep a fuzzer out of its parts, so XML is also zipped here.
    let file = match bytes {
        _ if bytes.starts_with(b"<worksheet") => xlsx(bytes),
        _ if bytes.starts_with(b"<office:") => ods(bytes),
        _ => bytes.to_vec(),
    };
    read_list(&HeldFile::whole(file), options);
    read_log(bytes);
});

fn options(choice: usize) -> ReadOptions {
    let mut options = ReadOptions {
        axes: choice % 4,
        limits: Limits::for_a_server(Duration::from_secs(5)),
        ..ReadOptions::default()
    };
    match choice / 4 % 8 {
        0 => options.purpose = Purpose::Stock,
        1 => options.header = Some(choice as u64 / 32 % 3),
        2 => options.table = Some(TableChoice::Apart),
        3 => options.columns = ColumnChoice::parse_list("size=2,qty=3").unwrap(),
        4 => options.columns = ColumnChoice::parse_list("id,x,y").unwrap(),
        5 => options.unit = Some(Unit::INCH),
        _ => {}
    }
    options
}

fn read_list(file: &HeldFile, mut options: ReadOptions) {
    if options.axes == 0 {
        options.axes = file.count_sides(&options).unwrap_or(2);
    }
    file.preview(&options);
    let Err(error) = count_rows(file, options.clone()) else { return };
    for offer in error.question().into_iter().flat_map(|question| &question.offers) {
        let rows = count_rows(file, offer.applied_to(&options));
        assert!(
            matches!(rows, Ok(1..)) || options.limits.check_time().is_err(),
            "{offer}: {rows:?}"
        );
    }
}

fn count_rows(file: &HeldFile, options: ReadOptions) -> Result<usize, ReadError> {
    let (axes, mut reader, mut rows) = (options.axes, file.open(options)?, 0);
    while let Some(row) = reader.next_row().transpose() {
        match row {
            Ok(row) if row.quantity > 0 => {
                assert!(row.item.size.len() == axes && row.material < reader.materials().len());
                rows += 1;
            }
            Ok(_) | Err(ReadError::Row { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    reader.notes();
    Ok(rows)
}

fn read_log(bytes: &[u8]) {
    let text = TextReader::new(Cursor::new(bytes.to_vec()), InputKind::File, None);
    let Ok(mut log) = text.and_then(|text| JobLog::open(text, None, None)) else { return };
    while let Ok(Some(_)) | Err(ReadError::Row { .. }) = log.next_entry() {}
}

fn xlsx(sheet: &[u8]) -> Vec<u8> {
    let mut book = ZipArchive::new(Cursor::new(WORKBOOK)).unwrap();
    let count = book.len();
    let part = |index| {
        let (mut part, mut content) = (book.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut content).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        let content = if name.ends_with("sheet1.xml") { sheet.to_vec() } else { content };
        (name, content)
    };
    zipped((0..count).map(part))
}

fn ods(content: &[u8]) -> Vec<u8> {
    let parts: [(_, &[u8]); 3] = [
        ("content.xml", content),
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
    ];
    zipped(parts.into_iter().map(|(name, content)| (name.to_owned(), content.to_vec())))
}

fn zipped(parts: impl Iterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        zip.start_file(name, stored).unwrap();
        zip.write_all(&content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
