//! The operator's page in real Chromium: `cargo test --test browser -- --ignored`.
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../common/mod.rs"]
mod common;
mod currency;
mod departures;
mod driver;
mod finding;
mod hosts;
mod later_servers;
mod lists;
mod mesh;
mod origins;
mod refusals;
mod saves;
mod shares;
mod sign_out;
mod times;

use fantoccini::key::Key;
use serde_json::json;

use common::Server;
use driver::Browser;

/// The titles of the items or jobs in the pictures.
const DRAWN: &str = ".picture g > title";

/// What a form says about its last try.
const MESSAGE: &str = "dialog [role=alert]";

const MARKUP: &str = r#"</title><img src=x onerror="faults.push(1)"><blink>&amp;"#;

fn visit(server: &Server, session: &str) -> Browser {
    Browser::open(&format!("{}/#/sessions/{session}", server.url))
}

#[test]
#[ignore = "needs Chromium"]
fn a_session_is_created_with_rules_filled_closed_and_deleted() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    page.fill("Id", "pallet");
    page.fill("Container", "120 x 80 x 100");
    page.choose("Rotate", "upright");
    for (rule, value) in
        [("Gap", "1"), ("Weight limit", "500"), ("Bin limit", "3"), ("Support", "2")]
    {
        page.fill(rule, value);
    }
    page.click("Create");
    page.sees(MESSAGE, "Support is 2");
    page.fill("Support", "0.75");
    page.click("Create");
    page.sees("h1", "pallet");
    let session = server.get("pallet").expect(200);
    let rules = ["rotate", "gap", "max_weight", "max_bins", "support"].map(|rule| &session[rule]);
    assert_eq!(json!(rules), json!(["upright", 1, 500, 3, 0.75]));

    page.click("Send item");
    page.fill("Size", "60×40×30");
    page.fill("Weight", "12.5");
    page.fill("Id", &format!("crate{}", Key::Enter));
    page.sees(DRAWN, "crate");

    page.click("Close");
    page.click("Close session");
    page.sees(".badge", "closed");
    page.click("Delete");
    page.click("Back");
    server.get("pallet").expect(200);
    page.click("Delete");
    page.click("Delete session");
    page.sees("main", "No sessions yet");
    server.get("pallet").expect(404);
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_stock_is_entered_and_its_sheets_show_their_cuts() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    page.click("Add a size");
    for (field, value) in
        [("Sides", "1200 x 600"), ("Count", "2"), ("Cost", "9.5"), ("Name", MARKUP)]
    {
        page.fill(field, value);
    }
    page.click_on("[name=guillotine]");
    page.click("Create");
    page.sees("td", MARKUP);

    page.click("Send item");
    page.fill("Size", &format!("700 x 500{}", Key::Enter));
    page.sees(".tile", "9.5");
    page.click_on(".thumbnail");
    page.sees("dialog td", "(700, 600)");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_roll_is_entered_with_its_trim_and_shows_its_length() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    page.choose("Kind", "strip");
    page.fill("Container", "1500");
    page.fill("Trim", "10");
    page.click("Create");
    page.click("Send item");
    page.fill("Id", "banner");
    page.fill("Size", &format!("700 x 9000{}", Key::Enter));
    page.sees(".tile", "Length");
    page.sees(".tile", "9,010");
    page.sees(DRAWN, "banner");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_carton_is_entered_with_its_weight_limit_and_tare() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Create the first session");
    page.click("Add a size");
    for (field, value) in [("Sides", "30 x 20 x 10"), ("Weight limit", "2"), ("Tare", "0.25")] {
        page.fill(field, value);
    }
    page.click("Create");
    page.sees("td", "0.25");
    page.click("Send item");
    page.fill("Weight", "1.5");
    page.fill("Size", &format!("9 x 9 x 9{}", Key::Enter));
    page.click_on(".thumbnail");
    page.sees("dialog", "1.75 with its tare");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn items_appear_without_a_reload_even_after_a_restart_or_a_flood() {
    let mut server = Server::start();
    server.create(json!({"id": "atlas", "container": [512, 512]}));
    let page = visit(&server, "atlas");
    page.sees("main", "No items yet");
    server.post("atlas/items", json!({"id": "logo", "size": [200, 180]})).expect(201);
    page.sees(DRAWN, "logo");

    server.kill();
    page.sees("#connection", "Reconnecting");
    let server = Server::start_on(&server.database, &["--listen", &server.url["http://".len()..]]);
    page.sees("#connection", "Live");
    server.post("atlas/items", json!({"id": "banner", "size": [300, 100]})).expect(201);
    page.sees(DRAWN, "banner");

    server
        .post("atlas/items/batch", json!({"items": vec![json!({"size": [64, 64]}); 5000]}))
        .expect(200);
    page.sees(".tile", "5,002");
    page.fill("Search by id", "logo");
    page.click("logo");
    page.sees("dialog .selection", "200 × 180 at (");

    server.delete("atlas").expect(204);
    page.sees("h1", "No such session");
    server.create(json!({"id": "atlas", "kind": "mesh", "container": [2, 2]}));
    page.sees("h2", "Schedule");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_read_token_may_look_but_not_write() {
    let server =
        Server::start_with(&["PACKLINE_READ_TOKENS=looker", "PACKLINE_WRITE_TOKENS=maker"]);
    let api = server.with_token("maker");
    api.create(json!({"id": "bars", "container": [10]}));
    let page = Browser::open(&server.url);
    page.sign_in("guess");
    page.sees("[role=alert]", "not known");
    page.sign_in("looker");
    page.sees("td", "bars");
    assert_eq!(page.text(".title button"), "");
    page.click("bars");
    api.post("bars/items", json!({"id": "rod", "size": [4]})).expect(201);
    page.sees(DRAWN, "rod");

    assert_eq!(page.text(".title button"), "");
    let urls =
        page.run("return [location.href, ...performance.getEntries().map((e) => e.name)].join()");
    let urls = urls.as_str().unwrap();
    assert!(urls.contains("picture.svg") && !urls.contains("looker"), "{urls}");

    page.click("Sign out");
    page.sees("h1", "Sign in");
    assert_eq!(page.run("return sessionStorage.length"), 0);
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn markup_in_an_id_is_shown_as_text() {
    let server = Server::start();
    server.create(json!({"id": "sheet", "container": [10, 10]}));
    server.post("sheet/items", json!({"id": MARKUP, "size": [10, 10]})).expect(201);
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2, 2]}));
    server.post("pod/jobs", json!({"id": MARKUP, "size": [2, 2], "duration": 600})).expect(201);

    let page = Browser::open(&server.url);
    for (session, button, holder) in [
        ("sheet", MARKUP.to_owned(), ".selection"),
        ("pod", format!("Cancel {MARKUP}"), "dialog h2"),
    ] {
        page.click(session);
        page.sees(DRAWN, MARKUP);
        page.sees("td", MARKUP);
        page.click(&button);
        page.sees(holder, MARKUP);
        assert_eq!(page.text("blink, img[onerror]"), "");
        page.click("Dismiss");
        page.click("Sessions");
    }
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn sessions_are_paged_and_searched_and_a_bin_is_inspected() {
    let server = Server::start();
    for number in 10..40 {
        server.create(json!({"id": format!("crate-{number}"), "container": [4, 4, 4]}));
    }
    for id in ["lower", "upper"] {
        server.post("crate-12/items", json!({"id": id, "size": [4, 4, 2]})).expect(201);
    }
    let page = Browser::open(&server.url);
    page.click("Next");
    page.sees("td", "crate-39");
    page.fill("Search by id", "-12");
    page.no_longer_sees("td", "crate-39");
    page.click("crate-12");

    page.click("Bin 0");
    page.sees("dialog g > title", "upper");
    page.press("Up to item", &Key::Left.to_string());
    page.no_longer_sees("dialog g > title", "upper");
    page.sees("dialog g > title", "lower");
    page.close();
}
