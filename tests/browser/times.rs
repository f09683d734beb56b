//! Times are typed and shown in the browser's zone.

use jiff::Timestamp;
use serde_json::json;

use crate::MESSAGE;
use crate::common::Server;
use crate::driver::Browser;

fn open_in_berlin(server: &Server) -> Browser {
    server.create(json!({"id": "pod", "kind": "mesh", "container": [4]}));
    server.post("pod/jobs", json!({"id": "sim", "size": [4], "duration": "1h"})).expect(201);
    Browser::open_in_zone(&format!("{}/#/sessions/pod", server.url), "Europe/Berlin")
}

#[test]
#[ignore = "needs Chromium"]
fn an_outage_is_planned_across_the_change_to_summer_time() {
    let server = Server::start();
    let page = open_in_berlin(&server);
    page.click("Add outage");
    page.sees("dialog .field", "Start in Europe/Berlin");
    page.fill("Position", "0");
    page.fill("Size", "2");
    page.fill_date("start", "2099-03-28T22:00");
    page.fill_date("end", "2099-03-29T02:30");
    page.click("Add");
    page.sees(MESSAGE, "2099-03-29 02:30 does not exist in Europe/Berlin");
    page.fill_date("end", "2099-03-28T21:00");
    page.click("Add");
    page.sees(MESSAGE, "start at 2099-03-28 22:00 UTC+1 and end at 2099-03-28 21:00 UTC+1");
    page.fill_date("end", "2099-03-29T06:00");
    page.click("Add");

    page.sees(".outages", "From 2099-03-28 22:00 UTC+1 until 2099-03-29 06:00 UTC+2");
    page.sees(".outages", "for 7 h");
    let start: Timestamp = "2099-03-28T21:00Z".parse().unwrap();
    assert_eq!(server.list("pod/outages")[0]["start"], start.as_second());
    page.sees(".schedule-card text", "22:00|");
    page.sees(".schedule-card text", "Times are in Europe/Berlin");
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn the_schedule_includes_tomorrows_outage_and_can_show_a_later_one() {
    let server = Server::start();
    let page = open_in_berlin(&server);
    page.sees(".schedule-card title", "sim");
    for (reason, start, end) in [("tomorrow", "+30h", "+32h"), ("next year", "+400d", "+401d")] {
        let outage =
            json!({"position": [0], "size": [4], "start": start, "end": end, "reason": reason});
        server.post("pod/outages", outage).expect(201);
    }
    page.sees(".schedule-card title", "tomorrow");
    page.sees(".beyond", "1 outage later on");
    page.click("Show outage 1");
    page.sees(".schedule-card title", "next year");
    page.close();
}
