//! The client's methods, against a server that is always reachable.

use std::time::Duration;

use packline::api::{
    self, BinPictureQuery, BinQuery, Decimal, Event, ItemOrder, ItemQuery, ItemRef, ItemRequest,
    JobOrder, JobQuery, JobRequest, JobState, Kind, MeshPictureQuery, OutageRequest, OutageState,
    PackRequest, ProblemCode, ReportRequest, SchedulePictureQuery, SessionPatch, SessionRequest,
    SessionState, Subject, Time, WaitReason, WaitUntil,
};

use super::common::Server;
use super::{client_of, create_bins, create_mesh, whole_mesh_job};

#[test]
fn a_list_goes_through_every_page() {
    let server = Server::start();
    let atlas = create_bins(&client_of(&server.url));
    atlas.place_items(&vec![ItemRequest::new([6, 6]); 7]).unwrap();

    let query = ItemQuery { limit: Some(3), sort: Some(ItemOrder::Newest), ..ItemQuery::default() };
    let indexes: Vec<_> = atlas.items(&query).map(|item| item.unwrap().index).collect();
    assert_eq!(indexes, [6, 5, 4, 3, 2, 1, 0]);
    assert_eq!(atlas.bins(&BinQuery::default()).map(|bin| bin.unwrap().items).sum::<u64>(), 7);

    let mut missing = client_of(&server.url).session("no such/session").bins(&BinQuery::default());
    assert!(missing.next().unwrap().unwrap_err().is_not_found());
    assert!(missing.next().is_none());
}

#[test]
fn a_packing_keeps_its_decimals_exact() {
    let server = Server::start();
    let client = client_of(&server.url);
    // No float holds this many digits.
    let weight: Decimal = "123456789012.123456".parse().unwrap();
    let side: Decimal = "0.3".parse().unwrap();
    let request = SessionRequest {
        guillotine: Some(true),
        ..SessionRequest::new("saw", Kind::Bins, [side; 2])
    };
    let session = client.create_session(&request).unwrap();
    assert!(session.is_new());
    assert_eq!(session.settings.container, [side; 2]);

    let saw = client.session("saw");
    let item =
        ItemRequest { weight: Some(weight), ..ItemRequest::new([side, Decimal::new(1, -1)]) };
    assert_eq!(saw.dry_run_item(&item).unwrap().index, 0);
    let results = saw.place_items_reordered(&[ItemRequest::new([1, 1]), item]).unwrap();
    assert_eq!(results[0].problem.as_ref().unwrap().code, ProblemCode::TooLarge);
    assert_eq!(saw.item(0).unwrap().weight, Some(weight));
    assert_eq!(saw.bin(0).unwrap().weight, Some(weight));
    assert_eq!(saw.cuts(0).unwrap().len(), 1);
    assert_eq!(saw.history().unwrap().last().unwrap().items, 1);

    let picture = BinPictureQuery {
        first: Some(1),
        highlight: Some(0),
        width: Some(200),
        ..Default::default()
    };
    assert!(saw.bin_picture(0, &picture).unwrap().contains("<svg"));
    assert_eq!(saw.close().unwrap().state, SessionState::Closed);
    assert!(client.algorithms(1).any(|algorithm| algorithm.unwrap().name == "adaptive"));
    assert!(client.metrics().unwrap().contains("packline_"));
}

#[test]
fn a_file_is_read_again_with_the_query_of_a_remedy() {
    let server = Server::start();
    let client = client_of(&server.url);
    let file = b"w;h;Darab\n1,5;2;4";
    let doubtful = client.read_file(file, &Default::default()).unwrap();
    let reading = client.read_file(file, &doubtful.doubts[0].remedies[0].query).unwrap();
    let item = &reading.materials[0].items[0];
    assert_eq!((item.size[0].to_string(), item.quantity), ("1.5".to_owned(), Some(4.into())));
}

#[test]
fn a_list_is_packed_in_one_call_or_tried_on_a_session() {
    let server = Server::start();
    let client = client_of(&server.url);
    let items = vec![ItemRequest { quantity: Some(2.into()), ..ItemRequest::new([6, 10]) }];
    let json = r#"{"container": [10.1, 10], "items": [], "min_offcut": [1, 1], "gap": 0.1}"#;
    let request = PackRequest { items: items.clone(), ..serde_json::from_str(json).unwrap() };
    let packing = client.pack(&request).unwrap();
    assert_eq!((packing.results.len(), packing.bins.len()), (2, 2));
    assert_eq!(packing.bins[1].offcuts.as_ref().unwrap()[0].size, [4.into(), 10.into()]);

    let atlas = create_bins(&client);
    assert_eq!(atlas.dry_run_items(&items, false).unwrap()[1].item.as_ref().unwrap().bin, 1);
    assert_eq!(atlas.get().unwrap().last_event, 0);
    assert_eq!(atlas.place_items(&items).unwrap()[1].status, 201);
    assert_eq!([4, 5].map(|side| atlas.offcuts(1, [side, 10]).unwrap().len()), [1, 0]);
}

#[test]
fn items_are_removed_and_bins_are_closed() {
    let server = Server::start();
    let atlas = create_bins(&client_of(&server.url));
    let named = |id: &str| ItemRequest { id: Some(id.into()), ..ItemRequest::new([6, 6]) };
    atlas.place_items(&["a", "b", "c"].map(named)).unwrap();

    atlas.remove_item(0).unwrap();
    assert_eq!(atlas.item(0).unwrap_err().code(), Some(ProblemCode::Gone));
    let results = atlas.remove_items(&[ItemRef::Index(7), ItemRef::Id("b".into())]).unwrap();
    assert_eq!(results.iter().map(|result| result.status).collect::<Vec<_>>(), [404, 204]);

    assert!(atlas.close_bin(2).unwrap().closed);
    let closed = BinQuery { closed: Some(true), ..BinQuery::default() };
    assert_eq!(atlas.bins(&closed).map(|bin| bin.unwrap().bin).collect::<Vec<_>>(), [2]);
    let describe = |event: &Event| match &event.subject {
        Some(Subject::Item(item)) => format!("{} {}", event.kind, item.index),
        Some(Subject::Bin(bin)) => format!("{} {}", event.kind, bin.bin),
        other => panic!("{other:?}"),
    };
    let events = atlas.events().unwrap().skip(3).take(3).map(|event| describe(&event.unwrap()));
    assert_eq!(events.collect::<Vec<_>>(), ["item.removed 0", "item.removed 1", "bin.closed 2"]);
}

#[test]
fn jobs_go_from_submit_to_their_ends() {
    let server = Server::start();
    let pod = create_mesh(&client_of(&server.url));
    let report = ReportRequest::default();
    let second = JobRequest {
        id: Some("a&b".into()),
        owner: Some("ana".into()),
        labels: Some([("team".into(), "x y".into())].into()),
        ..whole_mesh_job()
    };
    pod.submit_jobs(&[whole_mesh_job(), second, whole_mesh_job()]).unwrap();
    assert_eq!(pod.dry_run_job(&whole_mesh_job()).unwrap().start, Some(180.into()));
    assert_eq!(pod.job(1).unwrap().waits_for.as_ref().unwrap().reason, WaitReason::Room);

    let every_filter = JobQuery {
        state: vec![JobState::Waiting, JobState::Held],
        job_id: Some("a&b".into()),
        owner: Some("ana".into()),
        label: vec!["team=x y".into()],
        search: Some("A&".into()),
        from: Some(Time::FromNow(1.into())),
        to: Some(Time::At(100.into())),
        sort: Some(JobOrder::Start),
        ..JobQuery::default()
    };
    assert_eq!(pod.jobs(&every_filter).map(|job| job.unwrap().index).collect::<Vec<_>>(), [1]);

    let refusal = pod.extend_job(0, api::Duration::from_secs(90)).unwrap_err();
    assert_eq!(refusal.problem().unwrap().longest_duration, Some(60.into()));
    assert_eq!(pod.finish_job(0, &report).unwrap().state, JobState::Finished);
    pod.set_clock(Time::At(60.into())).unwrap();
    let started = pod.wait_for_job(1, WaitUntil::Started, Duration::from_secs(30)).unwrap();
    assert_eq!(started.state, JobState::Running);
    assert_eq!(pod.cancel_job(2, &report).unwrap().state, JobState::Cancelled);
    assert_eq!(pod.fail_job(1, &report).unwrap().state, JobState::Failed);
    assert_eq!(pod.job_events(1).last().unwrap().unwrap().parse().unwrap().kind, "job.failed");
}

#[test]
fn a_mesh_has_outages_settings_and_pictures() {
    let server = Server::start();
    let pod = create_mesh(&client_of(&server.url));
    let outage = OutageRequest::new([0, 0], [1, 2]);
    assert!(!pod.dry_run_outage(&outage).unwrap().is_new());
    pod.remove_outage(pod.add_outage(&outage).unwrap().index).unwrap();
    assert_eq!(pod.outages().next().unwrap().unwrap().state, OutageState::Removed);

    let patch = SessionPatch { on_expiry: Some(Some(api::OnExpiry::Fail)), ..Default::default() };
    assert_eq!(pod.change(&patch).unwrap().settings.on_expiry, Some(api::OnExpiry::Fail.into()));

    let (tz, later) = (Some("UTC".to_owned()), Some(Time::FromNow(5.into())));
    let mesh =
        MeshPictureQuery { at: later, tz: tz.clone(), width: Some(200), ..Default::default() };
    assert!(pod.mesh_picture(&mesh).unwrap().contains("<svg"));
    let schedule = SchedulePictureQuery {
        from: Some(Time::At(0.into())),
        to: later,
        tz,
        ..Default::default()
    };
    assert!(pod.schedule_picture(&schedule).unwrap().contains("<svg"));
}

#[test]
fn hosts_are_added_and_listed_and_a_command_is_read_back() {
    let server = Server::start();
    let client = client_of(&server.url);
    let host = |name| vec![api::HostRequest::new(name, 2)];
    client.create_session(&api::SessionRequest::of_hosts("gpus", host("a"))).unwrap();
    let gpus = client.session("gpus");
    gpus.change(&SessionPatch { add_hosts: Some(host("b")), ..Default::default() }).unwrap();
    gpus.add_outage(&OutageRequest::of_host("a")).unwrap();

    let command = api::JobCommand::new(["echo", "hello"]);
    let job = JobRequest::for_processors(2, api::Duration::from_secs(60));
    let job = gpus.submit_job(&JobRequest { command: Some(command.clone()), ..job }).unwrap();
    assert_eq!(*gpus.job_command(job.index).unwrap(), command);
    let hosts = gpus.hosts().map(|host| host.unwrap());
    let loads: Vec<_> = hosts.map(|host| format!("{} {}", host.state, host.busy)).collect();
    assert_eq!(loads, ["down 0", "up 2"]);
}

#[test]
fn deleted_history_is_gone_and_a_stream_counts_what_it_skips() {
    let server = Server::start();
    let pod = create_mesh(&client_of(&server.url));
    let mut events = pod.events().unwrap();
    pod.submit_job(&whole_mesh_job()).unwrap();
    events.next().unwrap().unwrap();
    pod.set_clock(Time::At(100.into())).unwrap();

    assert_eq!(pod.prune(Time::FromNow(0.into())).unwrap().jobs, 1);
    assert!(pod.job(0).unwrap_err().is_gone());
    assert!(pod.events_after(events.position()).unwrap_err().is_gone());
    let mut kept = pod.events().unwrap();
    assert_eq!(kept.next().unwrap().unwrap().kind, "clock.set");
    assert_eq!(kept.skipped(), 3);
}
