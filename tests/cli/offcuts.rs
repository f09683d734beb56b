//! Tests of `--offcuts`, and of reading its file as stock.

use std::fs;

use tempfile::TempDir;

use crate::run::{Ran, run};

const HEADER: &str = "id,length,width,count,cost,trim";

/// A shop that reads and writes one file of offcuts, which does not exist at first.
struct Shop(TempDir);

impl Shop {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    #[track_caller]
    fn pack(&self, flags: &str, list: &str, code: i32) -> Ran {
        let folder = self.0.path().display();
        let files = format!("--stock {folder}/offcuts.csv --offcuts {folder}/./offcuts.csv");
        run(&format!("pack - {files} {flags}"), list, code)
    }

    fn offcuts(&self) -> Vec<String> {
        fs::read_to_string(self.0.path().join("offcuts.csv"))
            .unwrap()
            .lines()
            .map(Into::into)
            .collect()
    }
}

#[test]
fn offcuts_are_used_first_and_the_unused_ones_are_carried_on() {
    let (shop, flags) =
        (Shop::new(), "--stock 1000x500 --gap 3.125 --trim 10 --guillotine --reorder");
    shop.pack(flags, "l,w\n980,480", 0).says("0 new and 0 unused");
    assert_eq!(shop.offcuts(), [HEADER]);
    shop.pack(flags, "l,w,qty\n600,480,3\n960,480,1", 0).says("3 new and 0 unused");
    assert_eq!(shop.offcuts(), [HEADER, "offcut 376.875x480,376.875,480,3,0,0"]);

    // The part takes an offcut's whole width, so it fits only because an offcut has no trim.
    shop.pack(flags, "l,w\n200,480", 0).says("1 × offcut 376.875x480").says("1 new and 2 unused");
    let left =
        [HEADER, "offcut 376.875x480,376.875,480,2,0,0", "offcut 173.75x480,173.75,480,1,0,0"];
    assert_eq!(shop.offcuts(), left);
    shop.pack(&format!("{flags} --min-offcut 900x400"), "l,w\n600,480", 0)
        .says("0 new and 3 unused");
    assert_eq!(shop.offcuts(), left);

    shop.pack(flags, "l,w\n200,480\n2000,480", 3).says("is unchanged");
    shop.pack("--stock 1000x500 --gap wide", "", 2);
    assert_eq!(shop.offcuts(), left);
}

#[test]
fn an_offcut_keeps_its_material_while_other_materials_are_cut() {
    let (shop, flags) = (Shop::new(), "--stock 6000 --min-offcut 500");
    let bars = |rows: &str| format!("length,material,thickness\n{rows}");
    shop.pack(flags, &bars("4000,\"oak, \"\"white\"\"\",18"), 0);
    shop.pack(flags, &bars("1000,ash,18\n1500,=ash,6"), 0).says("2 new and 1 unused");
    assert_eq!(
        shop.offcuts(),
        [
            "id,length,count,cost,trim,material,thickness",
            r#"offcut 2000,2000,1,0,0,"oak, ""white""",18"#,
            "offcut 5000,5000,1,0,0,ash,18",
            "offcut 4500,4500,1,0,0,'=ash,6",
        ]
    );
    shop.pack(flags, &bars("1000,ash,6"), 0).says("1 × 6000");
    shop.pack(flags, &bars("1900,\"Oak, \"\"white\"\"\",18"), 0).says("1 × offcut 2000");
}

#[test]
fn what_has_no_offcuts_is_refused_before_anything_is_packed() {
    let shop = Shop::new();
    for (flags, cause) in [
        ("", "the stock is empty"),
        ("--stock 9x9x9", "--offcuts has no meaning for boxes"),
        ("--stock 9x9 --min-offcut 3", "--min-offcut has 1 number: give 2"),
    ] {
        let list = if flags.contains("9x9x9") { "1,1,1" } else { "1,1" };
        assert!(shop.pack(flags, list, 2).says(cause).out.lines().count() <= 1);
    }
    assert_eq!(
        run("pack - --container 9 --offcuts missing/o.csv", "1", 1).says("missing/o.csv").out,
        ""
    );
}

#[test]
fn an_input_that_holds_more_than_offcuts_is_never_replaced() {
    let (shop, sheets) = (Shop::new(), "length,width,count,cost\n9,9,,5\n4,4,1,0\n");
    let path = shop.0.path().join("offcuts.csv");
    fs::write(&path, sheets).unwrap();
    shop.pack("", "1,1", 2).says("holds other stock than offcuts");
    run(&format!("pack {0} --container 9x9 --offcuts {0}", path.display()), "", 2)
        .says("the list of items");
    assert_eq!(fs::read_to_string(path).unwrap(), sheets);
}
