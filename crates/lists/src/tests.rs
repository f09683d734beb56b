//! Tests that pack lists through this crate's own interface, without the command line.

use std::io::Cursor;

use packline_api::exact::Decimal;
use packline_api::{ItemRequest, ItemView, SessionRequest};
use packline_formats::{InputKind, Problem, Purpose, ReadOptions, Row};

use super::*;

/// Describes each result in a line of text.
#[derive(Default)]
struct Log(Vec<String>);

impl Observer<ListError> for Log {
    fn placed(
        &mut self,
        origin: Origin,
        item: &ItemView,
        material: Option<&str>,
    ) -> Result<(), ListError> {
        self.0.push(format!("line {}: {} bin {}", origin.line, material.unwrap_or("in"), item.bin));
        Ok(())
    }

    fn rejected(&mut self, origin: Origin, rejection: &Rejection) {
        self.0.push(format!("line {}: {rejection}", origin.line));
    }

    fn unreadable_row(&mut self, line: u64, _: &Problem) {
        self.0.push(format!("line {line}: unreadable"));
    }
}

fn pack(
    items: &str,
    stock: &str,
) -> (Vec<String>, Result<PackedMaterials<LocalPlacer>, ListError>) {
    let request = SupplyRequest {
        settings: SessionRequest::default(),
        container: Vec::new(),
        stock: vec![StockSource::File(stock)],
        gap: None,
        trim: None,
        max_height: None,
        unit: None,
    };
    let options = ReadOptions { purpose: Purpose::Stock, ..ReadOptions::default() };
    let read_stock =
        |text: &&str, _| Ok::<_, ListError>(StockFile::read(text.as_bytes(), &options).unwrap());
    let supply = Supply::new(request, read_stock).unwrap();
    let input = (Cursor::new(items.to_owned()), InputKind::File);
    let mut list = List::open("items".into(), input, ReadOptions::default(), supply).unwrap();
    let (mut log, mut create_placer) =
        (Log::default(), |settings, _: Option<&str>| LocalPlacer::new(&settings, 0));
    let packed = pack_list(&mut list, Order::AsListed, &mut create_placer, &mut log);
    (log.0, packed)
}

#[test]
fn rows_that_come_from_no_file_are_packed_with_their_quantities() {
    let settings = SessionRequest { container: vec![300.into()], ..SessionRequest::default() };
    let supply = Supply::default().with_session_settings(settings);
    for (order, bins) in [(Order::AsListed, 4), (Order::Reordered, 3)] {
        let (mut log, mut create_placer) =
            (Log::default(), |settings, _: Option<&str>| LocalPlacer::new(&settings, 0));
        let mut packer =
            ListPacker::new(&supply, (&[], false), order, &mut create_placer, &mut log).unwrap();
        for (line, length, quantity) in [(1, 100, 3), (2, 200, 3), (3, 400, 2)] {
            let item = ItemRequest { size: vec![Decimal::from(length)], ..ItemRequest::default() };
            let row = Row { line, item, quantity, stock: None, material: 0 };
            packer.add_row(row, &[]).unwrap();
        }
        let (summary, _) = packer.finish().unwrap().remove(0);
        let stats = summary.totals.unwrap().stats;
        assert_eq!((summary.placed, summary.rejected, log.0.len()), (6, 2, 8));
        assert_eq!((stats.used, stats.lower_bound), (bins.into(), 3.into()));
    }
}

#[test]
fn each_material_is_cut_from_its_own_stock() {
    let items = "length,material\n6,oak\n6,ash\nlong,oak\n6,oak\n6,elm";
    let (log, packed) = pack(items, "length,material,price\n10,oak,5\n10,ash,2.5");
    let expected = [
        "line 2: oak bin 0",
        "line 3: ash bin 0",
        "line 4: unreadable",
        "line 5: oak bin 1",
        "line 6: there is no stock of elm",
    ];
    assert_eq!(log, expected);
    let packed = packed.unwrap();
    let stats = packed.iter().filter_map(|(summary, _)| Some(&summary.totals.as_ref()?.stats));
    let sums = GrandTotals::of(&stats.collect::<Vec<_>>());
    assert_eq!((sums.used, sums.cost), (3.into(), "12.5".parse().ok()));
}

#[test]
fn packing_fails_at_the_start_if_two_materials_share_a_limited_stock() {
    let (log, packed) = pack("length,material\n6,oak\n6,ash", "length,qty\n10,2");
    let error = packed.err().unwrap();
    assert_eq!(error.to_string(), "the stock 10 has a count, and may be oak or ash");
    assert!(log.is_empty());
}
