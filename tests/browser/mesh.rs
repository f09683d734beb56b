//! The views of a mesh.

use fantoccini::key::Key;
use serde_json::{Value, json};

use crate::common::{Client, Server};
use crate::driver::Browser;
use crate::{DRAWN, MARKUP, visit};

pub const LISTED: &str = ".jobs-card .job-link";

/// A mesh named `pod` on a manual clock.
pub fn create_pod(api: &Client, container: &[u32], jobs: Value) {
    api.create(json!({"id": "pod", "kind": "mesh", "container": container, "clock": "manual"}));
    for job in jobs.as_array().unwrap() {
        api.post("pod/jobs", job).expect(201);
    }
}

pub fn fields<const N: usize>(api: &Client, path: &str, names: [&str; N]) -> Value {
    let found = api.get(path).expect(200);
    names.iter().map(|name| found[name].clone()).collect()
}

#[test]
#[ignore = "needs Chromium"]
fn a_new_mesh_is_flexible_unless_changed_and_may_be_a_torus_or_a_line() {
    let server = Server::start();
    let page = Browser::open(&server.url);
    let begin = |id, container| {
        page.click("Sessions");
        page.click("New session");
        page.fill("Id", id);
        page.choose("Kind", "mesh");
        page.fill("Container", container);
    };
    let settings = ["container", "algorithm", "wrap", "movable"];
    begin("torus", "4 x 4 x 2");
    page.choose("Rings", "7");
    page.fill("Longest job", "2h");
    page.click("Create");
    page.sees(".chips li", "a torus|movable jobs|up to 2 h a job");
    page.sees(".snapshot-card text", "z = 1");
    assert_eq!(
        fields(&server, "torus", settings),
        json!([[4, 4, 2], "flexible", [true, true, true], true])
    );

    begin("line", "64");
    page.choose("Algorithm", "backfill");
    page.click("Create");
    page.sees(".snapshot-card text", "folded into rows of 16");
    assert_eq!(fields(&server, "line", settings), json!([[64], "backfill", [false], false]));
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn jobs_are_sent_finished_and_cancelled() {
    let server = Server::start();
    create_pod(&server, &[4, 2], json!([]));
    let page = visit(&server, "pod");
    for (id, processors, after) in [("train", "4 x 2", ""), ("eval", "8", "#0")] {
        page.click("Send job");
        page.fill("Processors", processors);
        page.fill("Duration", "10m");
        page.fill("Id", id);
        page.fill("After", after);
        page.fill("Labels", "run=a=1, team=x");
        page.click("Book");
        page.sees(LISTED, id);
    }
    let asked = fields(&server, "pod/jobs/1", ["duration", "after", "labels"]);
    assert_eq!(asked, json!([600, [0], {"run": "a=1", "team": "x"}]));

    page.click("Set clock");
    page.fill("Time, in seconds", &format!("100{}", Key::Enter));
    page.click("Finish train");
    page.click("Finish job");
    page.no_longer_sees(LISTED, "train");
    assert_eq!(fields(&server, "pod/jobs/0", ["state", "end"]), json!(["finished", 100]));
    page.sees(".picture text", "0 jobs on 0 processors at 100 s");
    page.press("Time", &Key::Home.to_string());
    page.sees(".picture text", "1 job on 8 processors at 0 s");

    page.click("Cancel eval");
    page.click("Cancel job");
    page.no_longer_sees(LISTED, "eval");
    page.choose("Jobs shown", "cancelled");
    page.sees(LISTED, "eval");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn the_queue_is_in_order_of_start_and_shows_the_waits() {
    let server = Server::start();
    let jobs = json!([
        {"id": "first", "owner": "ana", "size": [2, 2], "duration": "2h"},
        {"id": "tomorrow", "owner": "bo", "size": [2, 2], "duration": "2h", "not_before": "+20h"},
        {"id": "next", "owner": "bo", "size": [2, 2], "duration": "2h"},
    ]);
    create_pod(&server, &[2, 2], jobs);
    let page = visit(&server, "pod");
    page.sees(LISTED, "first|next|tomorrow|");
    page.sees(".tile dd", "11 h|on average; the last starts in 20 h|");

    // An owner has one colour, in the table and in the schedule.
    page.sees(DRAWN, "next\nbo");
    let colours = page.run(
        "const style = (selector, part) => getComputedStyle(document.querySelector(selector), part);
        return [0, 2].map((index) => [
            style(`.schedule-card [data-index='${index}'] path`).fill,
            style(`tr:has(a[href$='/${index}']) .owner`, '::before').backgroundColor])",
    );
    assert!(colours[0][0] == colours[0][1] && colours[1][0] == colours[1][1], "{colours}");
    assert_ne!(colours[0], colours[1]);

    page.choose("Owner shown", "bo");
    page.no_longer_sees(LISTED, "first");
    page.sees(".schedule-card .faded > title", "first");
    page.fill("Search by id or owner", "morr");
    page.no_longer_sees(LISTED, "next");
    assert_eq!(page.text(LISTED), "tomorrow|");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn a_job_has_a_url_and_can_be_highlighted_explained_extended_and_failed() {
    let server = Server::start();
    let jobs = json!([
        {"id": "prepare", "size": [1, 2], "duration": "1h"},
        {"id": "train", "size": [1, 2], "duration": "1h", "after": ["prepare"], "movable": true, "not_before": "+2h"},
    ]);
    create_pod(&server, &[2, 2], jobs);
    let page = visit(&server, "pod/jobs/1");
    page.sees(".status", "It starts in 2 h. It waits for jobs that it follows.");
    page.sees(".facts", "After these finish\nprepare");
    for picture in [".schedule-card", ".snapshot-card"] {
        page.sees(&format!("{picture} .chosen > title"), "train");
    }

    page.click_on(".schedule-card [data-index='0']");
    page.sees(".snapshot-card .chosen > title", "prepare");
    assert_eq!(page.run("return location.hash"), "#/sessions/pod/jobs/0");
    page.click("Extend prepare");
    page.fill("Duration in all", &format!("90m{}", Key::Enter));
    page.sees(".history", "Extended to end at 5,400 s");
    page.click("Fail prepare");
    page.fill("Message", "no input");
    page.fill("Exit code", "3");
    page.click("Fail job");
    page.sees(".status", "It was reported failed. Its exit code was 3.");
    page.sees(".status blockquote", "no input");
    assert_eq!(page.text(".job-card button"), "");

    page.run("history.back()");
    page.sees(".status", "A job that it needed failed or was cancelled.");
    page.run("location.hash = '#/sessions/pod/jobs/99'");
    page.sees(".job-card", "No such job");
    page.click("Close job view");
    page.no_longer_sees(".job-card", "|");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn processors_are_picked_on_the_mesh_and_drained_after_a_preview() {
    let server = Server::start();
    let jobs = json!([
        {"id": "running", "owner": "ana", "size": [4, 4, 2], "duration": "1h"},
        {"id": "queued", "owner": "bo", "size": [4, 4, 2], "duration": "1h"},
    ]);
    create_pod(&server, &[4, 4, 2], jobs);
    let page = visit(&server, "pod");
    page.click("Drain");
    let processor = |[x, y, z]: [u8; 3]| {
        page.point(
            &format!("dialog [data-layer='{z}']"),
            [x, y].map(|at| (f64::from(at) + 0.5) / 4.0),
        )
    };
    let typed =
        || page.run("return ['position', 'size'].map((name) => document.forms[0][name].value)");
    page.drag(processor([3, 1, 0]), processor([2, 0, 0]));
    assert_eq!(typed(), json!(["2, 0, 0", "2 × 2 × 1"]));
    for corner in [[1, 2, 0], [1, 3, 1]] {
        page.drag(processor(corner), processor(corner));
    }
    assert_eq!(typed(), json!(["1, 2, 0", "1 × 2 × 2"]));

    page.choose("Jobs in the way", "plain");
    page.sees(".effect .refusal", "force");
    page.choose("Jobs in the way", "force");
    page.sees(".effect", "2 jobs would fail");
    page.choose("Jobs in the way", "drain");
    page.sees(".effect", "1 job would go on");
    page.sees(".effect", "1 job would be held");
    page.sees(".effect .owner", "bo|ana|");
    assert!(server.list("pod/outages").is_empty());

    page.click("Add");
    page.sees(".outages", "1 × 2 × 2 at (1, 2, 0)");
    page.sees(".tile", "and 1 held");
    page.click("queued");
    page.sees(".status", "It is held");
    page.click("Remove outage 0");
    page.click("Remove outage");
    page.sees(".outages .badge", "removed");
    assert_eq!(page.text(".outages button"), "");
    page.sees(".status", "It starts in 1 h");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn each_role_is_offered_only_what_it_may_do() {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=maker"]);
    let api = server.with_token("maker");
    let job = |id, owner| json!({"id": id, "owner": owner, "size": [1], "duration": 60});
    create_pod(&api, &[3], json!([job("mine", "user"), job("theirs", "bo")]));
    api.post("pod/outages", json!({"position": [2], "size": [1]})).expect(201);
    let page = visit(&server, "pod/jobs/0");
    let everything = "Send job|Add outage|Set clock|Settings|Prune|Close|Delete|Finish|Cancel|Finish|Cancel|\
        Drain|Extend|Finish|Fail|Cancel|Remove|";
    for (role, offered) in [
        ("reader", ""),
        ("launcher", "Finish|Finish|Finish|Fail|"),
        ("user", "Send job|Finish|Cancel|Extend|Finish|Fail|Cancel|"),
        ("admin", everything),
    ] {
        page.sign_in(&api.create_token(json!({"name": role, "role": role})));
        page.sees("#access", role);
        page.run("location.hash = '#/sessions/pod/jobs/0'");
        page.sees(".chosen > title", "mine");
        let buttons = page.text("main button");
        let looking = ["Earlier|", "Now|", "Later|"];
        let acting: String =
            buttons.split_inclusive('|').filter(|name| !looking.contains(name)).collect();
        assert_eq!(acting, offered, "{role}");
        page.click("Sign out");
    }
    page.close();
}

/// Creates a mesh with a job and a drain, in which every text field is `text`.
fn create_pod_with_text(server: &Server, container: &[u32], text: &str) {
    let job = json!({"id": text, "owner": text, "labels": {"note": text}, "size": container, "duration": "1h"});
    let follower = json!({"owner": text, "processors": 1, "duration": "1h", "after": [text]});
    create_pod(server, container, json!([job, follower]));
    let corner = |value: u32| vec![value; container.len()];
    let drain = json!({"position": corner(0), "size": corner(1), "drain": true, "reason": text});
    server.post("pod/outages", drain).expect(201);
}

#[test]
#[ignore = "needs Chromium"]
fn markup_is_escaped_in_owners_labels_messages_and_reasons() {
    let server = Server::start();
    create_pod_with_text(&server, &[2, 2], MARKUP);
    let page = visit(&server, "pod/jobs/0");
    for holder in
        [".job-card h2", ".job-card .owner", ".facts .chips", "td .owner", ".outages p", DRAWN]
    {
        page.sees(holder, MARKUP);
    }
    page.click("Drain");
    page.fill("Position", "1, 1");
    page.fill("Size", "1 x 1");
    page.sees(".effect li", &format!("{MARKUP} {MARKUP}"));
    server.post("pod/jobs/0/fail", json!({"message": MARKUP})).expect(200);
    page.sees("blockquote", MARKUP);
    assert_eq!(page.text("blink, img[onerror]"), "");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn nothing_is_clipped_on_a_phone() {
    /// A script that lists the elements that reach past the screen or scroll sideways. It ignores
    /// names that are cut with an ellipsis.
    const CLIPPED: &str = "
        const isWide = (element) => element.getBoundingClientRect().right > 360.5;
        const style = (element) => getComputedStyle(element);
        const scrolls = (element) =>
            style(element).overflowX === 'auto' && element.scrollWidth > element.clientWidth;
        return [...document.querySelectorAll('body *')]
            .filter((element) => isWide(element) || scrolls(element))
            .map((element) => element.outerHTML.slice(0, 80))";
    let server = Server::start();
    create_pod_with_text(&server, &[8, 8, 8], &"W".repeat(64));
    let page = Browser::open_on_phone(&format!("{}/#/sessions/pod/jobs/0", server.url));
    page.sees(".snapshot-card .chosen > title", "WWW");
    assert_eq!(page.run("return innerWidth"), 360);
    assert_eq!(page.run(CLIPPED), json!([]));
    for (button, shown) in [("Send job", "dialog form"), ("Drain", "dialog svg")] {
        page.click(button);
        page.sees(shown, "|");
        assert_eq!(page.run(CLIPPED), json!([]), "{button}");
        page.click("Dismiss");
    }
    page.close();
}
