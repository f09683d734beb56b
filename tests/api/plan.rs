//! `POST /v1/plan`: a file is packed in one call, as `packline pack` would pack it.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{Server, packline};

const KITCHEN: &str = "Part,Length,Width,Qty,Material
side,720,560,5,Birch
=1+1,564,540,3,Birch
side,700,300,2,MDF
,400,300,2,MDF
side,720,560,1,Birch
too long,9000,300,2,MDF
unreadable,?,300,1,MDF
";
const OFFCUTS: &str = "id,length,width,count,cost,trim,material\nold,800,700,9,0,0,MDF\n";

#[test]
fn the_plan_the_placements_and_the_offcuts_are_those_of_the_command() {
    let server = Server::start();
    let sheets = |size: &str| json!({"text": format!("size\n{size}")});
    for (list, flags, mut request) in [
        (
            KITCHEN,
            "--stock 2440x1220 --stock old.csv --gap 3 --trim 10 --guillotine --min-offcut 200x90",
            json!({"stock": [sheets("2440x1220"), {"text": OFFCUTS}], "gap": "3", "trim": "10",
                "guillotine": true, "min_offcut": "200x90"}),
        ),
        (
            "name,length,qty\nleg,29 1/2,7\nrail,41,3",
            "--container 8' --gap 1/8",
            json!({"container": "8'", "gap": "1/8"}),
        ),
        (
            "length (cm),width (cm),qty\n200,85,2\n60,30,5",
            "--kind strip --container 1500mm --rotate any",
            json!({"kind": "strip", "container": "1500mm", "rotate": "any"}),
        ),
    ] {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("list.csv"), list).unwrap();
        fs::write(folder.path().join("old.csv"), OFFCUTS).unwrap();
        let line = format!("pack list.csv --reorder --plan plan.html --offcuts new.csv {flags}");
        let mut command = packline(&Vec::from_iter(line.split(' ')));
        let placements = command.current_dir(&folder).output().unwrap().stdout;
        let written = |name| fs::read_to_string(folder.path().join(name)).unwrap();

        request["list"] = json!({"text": list, "options": {"name": "list.csv"}});
        let plan = server.post("/v1/plan", request).expect(200);
        assert_eq!(plan["placements"], String::from_utf8(placements).unwrap(), "{flags}");
        assert_eq!(plan["offcuts"], written("new.csv"), "{flags}");
        assert_eq!(plan["html"], written("plan.html"), "{flags}");
    }
    assert!(server.list("/v1/sessions").is_empty());
}

#[test]
fn what_is_not_placed_is_named_and_a_session_gets_the_same_places() {
    let server = Server::start();
    let list = json!({"text": format!("{KITCHEN}leg,700,60,4,Oak")});
    let stock = json!([{"text": "size,material\n2440x1220,birch\n1200x600,MDF"}]);
    let plan = server.post("/v1/plan", json!({"list": list, "stock": stock})).expect(200);
    let unplaced = plan["unplaced"].as_array().unwrap();
    let rows = Value::from_iter(unplaced.iter().map(|row| json!([row["line"], row["count"]])));
    assert_eq!((rows, &plan["unplaced_count"]), (json!([[7, 2], [9, 4]]), &json!(6)));
    assert_eq!(unplaced[1]["detail"], "there is no stock of Oak");
    assert!(plan["warnings"][0].as_str().unwrap().contains("from 3 rows"));

    let mut places = Vec::new();
    for material in plan["materials"].as_array().unwrap() {
        let (id, mut settings) =
            (material["short_name"].as_str().unwrap(), material["settings"].clone());
        settings["id"] = id.into();
        server.create(settings);
        let batch = json!({"items": material["items"], "reorder": true});
        for _try in 0..2 {
            server.post(&format!("{id}/items/batch"), &batch).expect(200);
        }
        assert_eq!(server.get(id).expect(200)["stats"], material["stats"]);
        places.extend(server.list(&format!("{id}/items")).iter().map(|item| {
            format!("{},{},{}", item["bin"], item["position"][0], item["position"][1])
        }));
    }
    let lines = plan["placements"].as_str().unwrap().lines().skip(1);
    let planned = lines.map(|line| Vec::from_iter(line.split(','))[2..5].join(","));
    assert_eq!((places.len(), Vec::from_iter(planned)), (13, places));
}

#[test]
fn nothing_is_packed_after_a_doubt_and_its_remedy_settles_it() {
    let server = Server::start();
    let mut request =
        json!({"list": {"text": "length,width,Darab\n60,40,3\n50,30,2"}, "container": "99x99"});
    let plan = server.post("/v1/plan", &request).expect(200);
    assert_eq!(
        json!([plan["materials"], plan["html"], plan["placements"]]),
        json!([[], null, null])
    );
    request["list"]["options"] = plan["reading"]["doubts"][0]["remedies"][0]["query"].clone();
    assert_eq!(server.post("/v1/plan", request).expect(200)["materials"][0]["stats"]["items"], 5);
}

#[test]
fn a_bad_request_or_one_past_a_limit_is_refused_by_its_field() {
    let server = Server::start();
    let rows = |header: &str, count| {
        let rows = String::from_iter((1..=count).map(|number| format!("\n9,9,m{number}")));
        json!({"text": format!("length,width,{header}{rows}")})
    };
    let long_name = json!({"text": format!("length,width,material\n9,9,{}", "m".repeat(256))});
    for (field, words, mut request) in [
        ("list", "either text or base64", json!({"list": {}})),
        ("list.base64", "not Base64", json!({"list": {"base64": "*"}})),
        ("list.options.sides", "leave it", json!({"list": {"text": "1", "options": {"sides": 1}}})),
        ("list", "51 materials", json!({"list": rows("material", 51), "container": "9x9"})),
        ("list", "over 255 bytes", json!({"list": long_name, "container": "9x9"})),
        ("container", "is missing", json!({})),
        ("container", "x between them", json!({"container": "large"})),
        ("kind", "a roll's width", json!({"kind": "strip", "container": "9x9"})),
        ("gap", "give a length", json!({"container": "9x9", "gap": "thin"})),
        ("min_offcut", "as an item has", json!({"container": "9x9", "min_offcut": "1"})),
        ("picture_width", "160 to 1600", json!({"container": "9x9", "picture_width": 9})),
        ("stock", "only one", json!({"container": "9x9", "stock": [rows("name", 1)]})),
        ("stock", "over 8 files", json!({"stock": vec![rows("name", 1); 9]})),
        ("stock[1]", "over 1000 sizes", json!({"stock": vec![rows("name", 501); 2]})),
        ("stock[0]", "line 3", json!({"stock": [{"text": "length,width\n9,9\n9,?"}]})),
    ] {
        if request["list"].is_null() {
            request["list"] = json!({"text": "length,width\n3,2"});
        }
        assert_eq!(server.post("/v1/plan", request).refused(422, "invalid", words)["field"], field);
    }
    let too_many = json!({"list": {"text": "length,qty\n1,10001"}, "container": "9"});
    let plan = server.post("/v1/plan", too_many).expect(200);
    assert!(plan["reading"]["doubts"][0]["detail"].as_str().unwrap().contains("over 10000 items"));
}
