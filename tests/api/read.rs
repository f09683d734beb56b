//! `POST /v1/read`.

use std::io::{Cursor, Write};

use serde_json::{Value, json};

use crate::common::{Reply, Server};

fn read(server: &Server, query: &str, file: impl AsRef<[u8]>) -> Reply {
    server.send("POST", &format!("/v1/read?{query}"), file.as_ref()).unwrap()
}

fn list(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/lists/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn column<'a>(entries: &'a Value, field: &str) -> Vec<&'a Value> {
    entries.as_array().unwrap().iter().map(|entry| &entry[field]).collect()
}

#[test]
fn a_workbook_is_shown_as_it_was_read_and_each_material_can_be_packed() {
    let server = Server::start();
    let reading = read(&server, "sides=2", list("merged.xlsx")).expect(200);
    assert_eq!(
        [&reading["format"], &reading["sheet"]],
        [&json!("workbook"), &reading["sheets"][0]]
    );
    assert_eq!(column(&reading["table"]["columns"], "role"), ["material", "id", "x", "y", "qty"]);
    assert_eq!(
        reading["table"]["rows"][1],
        json!({"line": 3, "cells": ["Birch", "top", "600", "400", "2"]})
    );
    assert_eq!(column(&reading["materials"], "name"), ["Birch", "MDF"]);
    let count_placed = |items: &Value| {
        let packing = server.post("/v1/pack", json!({"container": [2440, 1220], "items": items}));
        packing.expect(200)["stats"]["items"].clone()
    };
    assert_eq!(
        column(&reading["materials"], "items").into_iter().map(count_placed).collect::<Vec<_>>(),
        [4, 3]
    );
    assert_eq!(server.list("/v1/sessions").len(), 0);
}

#[test]
fn a_doubt_has_no_items_and_the_query_of_each_remedy_settles_it() {
    let server = Server::start();
    let file = "Kitchen\nw\th\tDarab\tPrice\n1\t2\t4\t9\n1\t?\t1\t9";
    let reading = read(&server, "ignore_column=Price", file).expect(200);
    assert_eq!(reading["materials"], json!([]));
    assert_eq!(reading["table"]["skipped"], json!([{"line": 1, "cells": ["Kitchen"]}]));
    let doubt = &reading["doubts"][0];
    assert_eq!(
        [&doubt["kind"], &doubt["line"], &doubt["columns"]],
        [&json!("may-be-quantity"), &json!(3), &json!([2])]
    );
    assert_eq!(
        column(&doubt["remedies"], "query"),
        [
            &json!({"columns": "qty=Darab", "ignore_column": ["Price"]}),
            &json!({"ignore_column": ["Price", "Darab"]})
        ]
    );
    for (query, quantity) in
        [("columns=qty%3DDarab", 4), ("ignore_column=Price&ignore_column=Darab", 1)]
    {
        let reading = read(&server, query, file).expect(200);
        assert_eq!(column(&reading["materials"][0]["items"], "quantity"), [quantity]);
        assert_eq!(column(&reading["bad_rows"], "line"), [4]);
    }
}

#[test]
fn a_stock_is_read_with_its_costs_and_weights() {
    let reading =
        read(&Server::start(), "contents=stock", list("carton-weight-stock.csv")).expect(200);
    assert_eq!(
        reading["materials"][0]["stock"][1],
        json!({"id": "heavy", "size": [400, 300, 200], "count": null, "cost": 2.5, "max_weight": 25})
    );
}

#[test]
fn a_file_past_a_limit_or_a_wrong_option_is_refused_with_the_cause() {
    let server = Server::start();
    let zipped = |name: &str, xml: String| {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = zip::write::SimpleFileOptions::default();
        zip.start_file(name, options.compression_method(zip::CompressionMethod::Deflated)).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
        zip.finish().unwrap().into_inner()
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(format!("{}\n", "\0".repeat(999)).repeat(5_000).as_bytes()).unwrap();
    let styles =
        format!("<numFmt formatCode='{}'/><cellXfs>{}", "0".repeat(99_999), "<xf/>".repeat(999));
    for (query, file, cause) in [
        ("", zipped("a.xml", " ".repeat(17 << 20)), "unpacks to over 16 MiB"),
        ("", zipped("xl/styles.xml", styles), "a great number of styles"),
        (
            "",
            zipped("a.xml", "<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>".into()),
            "defines entities",
        ),
        ("sides=2", gzip.finish().unwrap(), "over 4 MiB of text"),
        ("name=a.csv", "x".repeat(9_000).into(), "\"a.csv\": line 1: over 8192 bytes"),
        ("sides=2", "l,w\n1,2\n".repeat(300).into(), "over 256 tables"),
        ("", "Dear all".into(), "no items were found"),
        ("sides=4", "1,2".into(), "1, 2 or 3"),
        ("decimal=dot", "1,2".into(), "give point or comma"),
    ] {
        read(&server, query, file).refused(422, "invalid", cause);
    }
    let doubts = &read(&server, "", "w,h,qty\n1,2,10001").expect(200)["doubts"];
    assert!(doubts[0]["detail"].as_str().unwrap().contains("over 10000 items"), "{doubts}");
}
