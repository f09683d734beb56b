//! "Pack a list": from a file or pasted cells to a plan, files and sessions.

use std::fs;
use std::path::Path;

use fantoccini::key::Key;
use serde_json::{Value, json};

use crate::common::Server;
use crate::driver::Browser;
use crate::{DRAWN, MARKUP, MESSAGE};

const SIZE: &str = "Size of a sheet";
const VERDICT: &str = ".verdict";
const REFUSAL: &str = "#pack-message";
const TWO_MATERIALS: &str = "Part\tLength\tWidth\tQty\tMaterial
side\t720\t560\t4\tBirch
back\t700\t500\t3\tMDF
";

fn open(server: &Server) -> Browser {
    let page = Browser::open(&format!("{}/#/pack", server.url));
    page.sees("h1", "Pack a list");
    page
}

fn paste(page: &Browser, cells: &str) {
    page.run(&format!(
        "const clipboardData = new DataTransfer();
        clipboardData.setData('text/plain', {});
        document.body.dispatchEvent(new ClipboardEvent('paste', {{ clipboardData, bubbles: true }}))",
        json!(cells)
    ));
}

fn pack(page: &Browser, cells: &str, size: &str) {
    paste(page, cells);
    page.fill(SIZE, size);
    page.click("Pack");
    page.sees("h2", "The plan");
}

fn values(page: &Browser, selector: &str) -> Value {
    page.run(&format!("return [...document.querySelectorAll('{selector}')].map((e) => e.value)"))
}

#[test]
#[ignore = "needs Chromium"]
fn a_workbook_with_two_materials_becomes_a_printed_plan() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    page.click("Pack a list");
    let workbook = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/lists/merged.xlsx");
    page.choose_file("Choose a file", &workbook);
    page.sees(".chips li", "Birch: 4|MDF: 3|");
    assert_eq!(values(&page, ".cells select"), json!(["material", "id", "x", "y", "qty"]));
    page.fill(SIZE, "2800 x 2070");
    page.choose("Material", "MDF\t");
    page.click("Add a size");
    page.type_keys(&format!("2440 x 1220{0}{0}{0}B", Key::Tab));
    page.fill("Kerf", "3,2");
    page.click("Pack");
    page.sees(".tile .value", "7|2|Optimal|2|");
    page.sees(".result h2", "Birch|MDF|");

    page.run("window.print = () => (window.isPrinted = true)");
    page.click("Print the plan");
    page.until("return window.isPrinted");
    let paper = page.print();
    assert_eq!(paper.len(), 2, "{paper:?}");
    for (number, words) in [
        (0, "merged.xlsx Material Stock Take Items Birch 2440 × 1220 1 4 MDF 2800 × 2070 1 3"),
        (0, "Birch: Sheet 1 of 1 2440 × 1220 · 4 items · each cut takes 3.2"),
        (1, "MDF: Sheet 1 of 1"),
        (1, "Take the piece of"),
    ] {
        assert!(paper[number].contains(words), "no {words} in {paper:?}");
    }
    assert!(!paper.concat().contains("Pack"), "{paper:?}");
    assert!(server.list("/v1/sessions").is_empty());

    page.fill("Kerf", "4");
    page.no_longer_sees("h2", "The plan");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_guess_is_shown_and_nothing_is_packed_until_it_is_accepted_or_changed() {
    let server = Server::start();
    let page = open(&server);
    paste(&page, "Kitchen\nPart\tLength\tWidth\tDarab\nside\t720\t560\t3\nrail\t564\t100\t2");
    page.sees(".cells .skipped", "Kitchen");
    page.sees(".cells th.doubted div", "Darab|");
    assert_eq!(values(&page, ".cells select"), json!(["id", "x", "y", ""]));
    page.fill(SIZE, "2440x1220");
    page.click("Pack");
    page.until("return document.activeElement.matches('.verdict')");
    assert_eq!(page.text(".result"), "");

    page.click_on(".remedy");
    page.sees(VERDICT, "5 parts in 2 rows");
    page.click("Undo my choices");
    page.sees(VERDICT, "may be the quantity");
    page.choose("Column Darab", "qty");
    page.sees(VERDICT, "5 parts in 2 rows");
    page.choose("Column Darab", "");
    page.sees(VERDICT, "2 parts in 2 rows");
    page.choose("Column Width", "x");
    page.until("return !document.querySelector('[aria-busy]')");
    assert_eq!(values(&page, ".cells select"), json!(["id", "y", "x", ""]));
    page.click("Pack");
    page.sees(".picture", "560 × 720");

    // Under an unknown header every choice is a guess, and a change to one accepts the others.
    paste(&page, include_str!("../lists/header-as-title.csv"));
    page.sees(".cells th.doubted div", "Element|Wymiary|Liczba|");
    page.choose("Column Płyta", "material");
    page.sees(".chips", "dąb: 7");

    // A remedy may change a setting, which the form then shows.
    paste(&page, "Length (cm)\tWidth (mm)\n72\t560");
    page.sees(VERDICT, "others are in cm");
    page.click_on(".remedy");
    page.sees(VERDICT, "measured in cm");
    assert_eq!(values(&page, "[name=unit]"), json!(["cm"]));
    page.click("Pack");
    page.sees(".result .notice", "Are both in the same unit?");
    page.choose("Unit", "mm");
    page.click("Pack");
    page.sees(".picture", "720 × 560");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn the_offcuts_that_are_downloaded_are_the_stock_of_the_next_list() {
    let server = Server::start();
    let page = open(&server);
    pack(&page, "Part\tLength\tWidth\tMaterial\ntop\t2000\t600\tLärche", "2000 x 1000");
    let placements = page.download("Download the placements", "Pasted list-placements.csv");
    let expected = "index,id,bin,x,y,size_x,size_y,line\n0,top,0,0,0,2000,600,2\n";
    assert_eq!(fs::read_to_string(placements).unwrap(), expected);
    let plan = page.download("Download the plan", "Pasted list-plan.html");
    assert!(fs::read_to_string(plan).unwrap().contains("Offcuts to keep: 2000 × 400"));
    let offcuts = page.download("Download the offcuts", "Pasted list-offcuts.csv");
    assert!(fs::read_to_string(&offcuts).unwrap().ends_with(",2000,400,1,0,0,Lärche\n"));

    page.reload();
    page.choose_file("Add a file of stock or offcuts", &offcuts);
    page.sees(".stock-files .verdict", "1 size");
    paste(&page, "Part\tLength\tWidth\tMaterial\nshelf\t900\t300\tLärche\ndoor\t900\t300\tOak");
    page.click("Pack");
    page.sees("figcaption .muted", "offcut 2000x400, 2000 × 400 · 1 part · 33.8% full|2000 × 1000");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_list_is_kept_once_even_if_answers_are_lost_and_never_in_another_session() {
    let server = Server::start();
    server.create(json!({"id": "taken-mdf", "container": [2440, 1220], "guillotine": true}));
    let page = open(&server);
    pack(&page, TWO_MATERIALS, "2440x1220");
    page.click("Keep as a session");
    page.fill("Id", &format!("taken{}", Key::Enter));
    page.sees(MESSAGE, "Session taken-mdf exists");

    page.fill("Id", "kitchen");
    for lost in ["/sessions", "kitchen-birch/items/batch", "kitchen-mdf/items/batch"] {
        page.intercept(&format!(
            "const answer = await send();
            if (method === 'GET' || !url.pathname.endsWith('{lost}')) return answer;
            [window.fetch, window.lost] = [directFetch, '{lost}'];
            throw new TypeError('Failed to fetch');"
        ));
        page.click("Keep");
        page.until(&format!("return window.lost === '{lost}'"));
        page.sees(MESSAGE, "it will not be saved twice");
    }
    page.click("Keep");
    page.sees(".toast", "kept as kitchen-birch, kitchen-mdf");
    let sessions = server.list("/v1/sessions");
    let counts = sessions.iter().map(|session| json!([session["id"], session["stats"]["items"]]));
    let expected = json!([["kitchen-birch", 4], ["kitchen-mdf", 3], ["taken-mdf", 0]]);
    assert_eq!(Value::from_iter(counts), expected);

    page.click("kitchen-mdf");
    page.sees(DRAWN, "back#3");
    page.back();
    page.sees("h2", "The plan");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn each_example_packs_on_a_phone_and_leaves_the_remembered_settings_alone() {
    let server = Server::start();
    let page = Browser::open_on_phone(&format!("{}/#/pack", server.url));
    page.fill(SIZE, "8' x 4'");
    page.fill("Kerf", "1/8");
    page.choose("Turn parts", "any");
    page.click("Try an example");
    for (kind, drawn) in
        [("sheets", "tall side"), ("bars", "post"), ("roll", "banner"), ("cartons", "kettle")]
    {
        page.click_on(&format!("[value={kind}]"));
        page.sees(".cells td", drawn);
        page.click("Pack");
        page.sees(DRAWN, drawn);
        assert_eq!(page.text(".result :is(.notice, .refusal)"), "");
        assert_eq!(page.run("return document.documentElement.scrollWidth"), 360);
    }

    page.reload();
    page.sees("h2", "Sheets and rules");
    let remembered = values(&page, "[name=size], [name=gap], [name=rotate]");
    assert_eq!(remembered, json!(["8' x 4'", "1/8", "any"]));
    paste(&page, "Part\tLength\tWidth\nside\t23 1/2\t11 1/4");
    page.click("Pack");
    page.sees("figcaption", "96\" × 48\"");

    page.run("localStorage.setItem(localStorage.key(0), '{\"kind\": \"sheets\", \"typed\": [7]}')");
    page.reload();
    page.sees("h2", "Sheets and rules");
    assert_eq!(values(&page, "[name=size]"), json!([""]));
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_refusal_names_its_cause_and_marks_its_field() {
    let server = Server::start_with(&["--max-body-bytes=20000"]);
    let page = open(&server);
    let refuses = |words: &str, field: &[&str]| {
        page.click("Pack");
        page.sees(REFUSAL, words);
        let marked = "return [...document.querySelectorAll('[aria-invalid]')].map((e) => e.name)";
        assert_eq!(page.run(marked), json!(field));
    };
    refuses("Choose a file or paste cells first", &[]);
    paste(&page, "Dear Sir");
    page.sees(VERDICT, "No items were found");
    paste(&page, &"720\t560\n".repeat(3000));
    page.sees(VERDICT, "more than the server takes");

    page.intercept("window.fetch = directFetch; throw new TypeError('Failed to fetch');");
    paste(&page, &format!("{TWO_MATERIALS}top\t3000\t600\t2\tMDF\nrail\t?\t100\t1\tMDF"));
    page.click("Try again");
    page.sees(VERDICT, "1 row cannot be read");
    page.sees(".cells .marked", "rail");
    refuses("Give the size of a sheet", &["size"]);
    page.fill(SIZE, "2440");
    refuses("give 2 lengths", &["size"]);
    page.fill(SIZE, "2440 x 1220");
    page.fill("Trim", "700");
    refuses("Trim is 700", &["trim"]);
    page.fill("Trim", "10");
    page.fill("In stock", "5");
    refuses("may be Birch or MDF: say which material it is", &[]);
    page.fill("In stock", "-");
    refuses("is not a number", &["count"]);
    page.press("In stock", &Key::Backspace.to_string());
    page.click("Pack");
    page.sees(".result .refusal", "Line 4, 2 × top: its length is 3000");
    assert!(page.print()[0].contains("This plan lacks items from 2 rows"));
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn markup_and_formulas_in_a_list_stay_text() {
    let server = Server::start();
    let page = open(&server);
    let hostile = format!("</style>{MARKUP}");
    let cell = format!("\"{}\"", hostile.replace('"', "\"\""));
    let cells = format!(
        "Part,Length,Width,Material,{cell}\n{cell},900,900,{cell}\n=1+1,90,90,@Oak\n{cell},9000,9,@Oak"
    );
    page.run(&format!(
        "const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([{}], '<blink>.csv'));
        document.body.dispatchEvent(new DragEvent('drop', {{ dataTransfer, bubbles: true }}))",
        json!(cells)
    ));
    page.sees(".file-name", "<blink>.csv");
    page.fill(SIZE, "1000x1000");
    page.click("Pack");
    for holder in [".cells th", ".cells td", ".chips", "option", ".result h2", ".result li", DRAWN]
    {
        page.sees(holder, &hostile);
    }
    assert_eq!(page.text("blink, img[onerror]"), "");
    let paper = page.print().concat();
    assert!(paper.starts_with("<blink>.csv") && paper.contains("</style></title><img"), "{paper}");
    let placements = page.download("Download the placements", "_blink_-placements.csv");
    assert!(fs::read_to_string(placements).unwrap().contains("0,'=1+1,0,0,0,90,90,'@Oak,3"));
    let offcuts = page.download("Download the offcuts", "_blink_-offcuts.csv");
    assert!(fs::read_to_string(offcuts).unwrap().contains(",'@Oak\n"));
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_user_packs_by_keyboard_and_leaves_nothing_to_a_reader_or_an_admin() {
    let server =
        Server::start_with(&["PACKLINE_READ_TOKENS=looker", "PACKLINE_WRITE_TOKENS=maker"]);
    let ana = server.with_token("maker").create_token(json!({"name": "ana", "role": "user"}));
    let page = Browser::open(&format!("{}/#/pack", server.url));
    page.sign_in(&ana);
    page.sees("h1", "Pack a list");
    let (tab, enter) = (Key::Tab, Key::Enter);
    page.type_keys(&format!("{tab}{}{tab}{tab}{tab}Part,Length\u{e006}secret,700", Key::Right));
    page.sees(VERDICT, "1 part");
    // The table, its two choices and its other options come before the size.
    page.type_keys(&format!("{tab}{tab}{tab}{tab}{tab}6000{enter}"));
    page.sees(DRAWN, "secret");
    page.type_keys(&tab.to_string());
    assert_eq!(page.run("return document.activeElement.textContent"), "Print the plan");
    assert!(!page.text("button").contains("Keep as a session"));

    page.click("Sign out");
    page.sign_in("looker");
    page.sees("h1", "Sessions");
    assert_eq!(page.text("nav a"), "Sessions|API|");
    page.run("location.hash = '#/pack'");
    page.sees("main", "may not pack lists");
    page.click("Sign out");
    page.sign_in("maker");
    page.click("Pack a list");
    page.sees("h2", "Sheets and rules");
    assert_eq!(values(&page, "textarea, [name=size]"), json!(["", ""]));
    assert!(!page.run("return JSON.stringify(localStorage)").to_string().contains("secret"));
    page.close();
}
