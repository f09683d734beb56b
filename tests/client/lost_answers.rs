//! The client on a network that breaks connections.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use packline::api::{
    ItemQuery, ItemRef, ItemRequest, JobQuery, Kind, OutageRequest, ProblemCode, Role,
    SessionQuery, SessionRequest, Subject, Time, TokenRequest,
};
use packline::client::{Deletion, EventPosition};

use super::common::Server;
use super::{client_of, create_bins, create_mesh, whole_mesh_job};

/// A proxy that can break a connection instead of passing on a part of the server's answer.
struct BreakingProxy {
    url: String,
    /// The text at which the next connection is broken. Breaking it clears the text.
    trigger: Arc<Mutex<Option<&'static str>>>,
}

impl BreakingProxy {
    fn new(server: &Server) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy =
            Self { url: listener.local_addr().unwrap().to_string(), trigger: Arc::default() };
        let (upstream, trigger) = (server.url.replace("http://", ""), proxy.trigger.clone());
        std::thread::spawn(move || {
            for client in listener.incoming() {
                let (mut client, mut server) =
                    (client.unwrap(), TcpStream::connect(&upstream).unwrap());
                let (mut from, mut to) = (client.try_clone().unwrap(), server.try_clone().unwrap());
                std::thread::spawn(move || io::copy(&mut from, &mut to));
                let trigger = trigger.clone();
                std::thread::spawn(move || {
                    let mut buffer = vec![0; 1 << 16];
                    while let Ok(length @ 1..) = server.read(&mut buffer) {
                        let text = String::from_utf8_lossy(&buffer[..length]);
                        if trigger
                            .lock()
                            .unwrap()
                            .take_if(|trigger| text.contains(*trigger))
                            .is_some()
                        {
                            break;
                        }
                        client.write_all(&buffer[..length])?;
                    }
                    client.shutdown(Shutdown::Both)
                });
            }
        });
        proxy
    }

    /// Runs `call`, during which one connection must break at the text `trigger`.
    fn breaking_at<T>(&self, trigger: &'static str, call: impl FnOnce() -> T) -> T {
        *self.trigger.lock().unwrap() = Some(trigger);
        let result = call();
        assert_eq!(*self.trigger.lock().unwrap(), None, "no connection was broken");
        result
    }
}

#[test]
fn no_item_is_placed_twice_after_a_lost_answer() {
    let server = Server::start();
    let proxy = BreakingProxy::new(&server);
    let (client, item) = (client_of(&proxy.url), ItemRequest::new([2, 3]));
    let atlas = create_bins(&client);

    assert_eq!(proxy.breaking_at("201 Created", || atlas.place_item(&item)).unwrap().index, 0);
    let batch = [item.clone(), item];
    let results = proxy.breaking_at("results", || atlas.place_items(&batch)).unwrap();
    assert!(results.iter().all(|result| result.status == 200), "{results:?}");
    assert_eq!(atlas.items(&ItemQuery::default()).count(), 3);

    assert_eq!(proxy.breaking_at("204 No", || atlas.delete()).unwrap(), Deletion::NotFoundOnRetry);
    let unnamed = SessionRequest { id: None, ..SessionRequest::new("", Kind::Bins, [5]) };
    proxy.breaking_at("201 Created", || client.create_session(&unnamed)).unwrap();
    assert_eq!(client.sessions(&SessionQuery::default()).count(), 1);
}

#[test]
fn a_removal_and_a_closing_are_repeated_safely_after_a_lost_answer() {
    let server = Server::start();
    let proxy = BreakingProxy::new(&server);
    let atlas = create_bins(&client_of(&proxy.url));
    atlas.place_items(&vec![ItemRequest::new([2, 3]); 3]).unwrap();

    proxy.breaking_at("204 No", || atlas.remove_item(0)).unwrap();
    assert!(proxy.breaking_at("404 Not", || atlas.remove_item(9)).unwrap_err().is_not_found());
    let results = proxy.breaking_at("results", || atlas.remove_items(&[ItemRef::Index(1)]));
    assert_eq!(results.unwrap()[0].status, 204);
    assert_eq!(proxy.breaking_at("\"closed\":true", || atlas.close_bin(0)).unwrap().items, 1);
    assert_eq!(atlas.get().unwrap().last_event, 6);
}

#[test]
fn no_change_to_a_mesh_is_repeated_after_a_lost_answer() {
    let server = Server::start();
    let proxy = BreakingProxy::new(&server);
    let pod = create_mesh(&client_of(&proxy.url));

    proxy.breaking_at("201 Created", || pod.submit_job(&whole_mesh_job())).unwrap();
    assert_eq!(pod.jobs(&JobQuery::default()).count(), 1);

    proxy.breaking_at("\"now\":10,", || pod.set_clock(Time::FromNow(10.into()))).unwrap();
    assert_eq!(pod.get().unwrap().stats.mesh().unwrap().now, 10.into());

    let start = Some(Time::FromNow(100.into()));
    let outage = OutageRequest { start, ..OutageRequest::new([0, 0], [1, 1]) };
    assert_eq!(
        proxy.breaking_at("201 Created", || pod.add_outage(&outage)).unwrap().start,
        110.into()
    );
    assert_eq!(pod.outages().count(), 1);
}

#[test]
fn a_token_keeps_its_secret_when_the_answer_is_lost() {
    let admin = "an-admin-token-of-some-length";
    let server = Server::start_with(&[&format!("PACKLINE_WRITE_TOKENS={admin}")]);
    let proxy = BreakingProxy::new(&server);
    let client = client_of(&proxy.url).with_token(admin).unwrap();

    let request = TokenRequest::new("ana", Role::User);
    let created = proxy.breaking_at("201 Created", || client.create_token(&request)).unwrap();
    let ana = client_of(&server.url).with_token(&created.token).unwrap();
    assert_eq!(ana.access().unwrap().name.as_deref(), Some("ana"));
    assert_eq!(client.tokens().next().unwrap().unwrap().role, Role::User);
    assert_eq!(client.delete_token("ana").unwrap(), Deletion::Confirmed);
}

#[test]
fn events_resume_after_a_broken_connection_until_the_session_is_deleted() {
    let server = Server::start();
    let (proxy, atlas) = (BreakingProxy::new(&server), create_bins(&client_of(&server.url)));
    let mut events = client_of(&proxy.url).session("atlas").events().unwrap();
    let mut place_and_follow = || {
        atlas.place_item(&ItemRequest::new([1, 1])).unwrap();
        match events.next().unwrap().unwrap().into_inner().subject {
            Some(Subject::Item(item)) => item.index,
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(place_and_follow(), 0);
    assert_eq!(proxy.breaking_at("item.placed", &mut place_and_follow), 1);
    assert_eq!(place_and_follow(), 2);
    let position = events.position();
    assert_eq!(position, EventPosition::end_of(&atlas.get().unwrap()));

    atlas.delete().unwrap();
    assert_eq!(events.next().unwrap().unwrap().kind, "session.deleted");
    assert!(events.next().is_none());
    let error = create_bins(&client_of(&server.url)).events_after(position).unwrap_err();
    assert_eq!(error.code(), Some(ProblemCode::SessionReplaced));
}
