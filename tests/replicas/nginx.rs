use std::fs;
use std::process::{Child, Command};

use serde_json::json;

use crate::common::{Client, Database, Load, Server, eventually};
use crate::{free_port, replicas};

struct Nginx(Child);

impl Drop for Nginx {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

/// Runs the shipped configuration, with only its addresses changed.
fn balance(servers: &[Server]) -> (Nginx, Client) {
    let (folder, address) = (servers[0].database.folder(), format!("127.0.0.1:{}", free_port()));
    let mut config = include_str!("../../deploy/nginx.conf")
        .replace("listen 8080", &format!("listen {address}"));
    for (number, server) in (1..).zip(servers) {
        config =
            config.replace(&format!("replica{number}:8080"), &server.url.replace("http://", ""));
    }
    fs::write(folder.join("nginx.conf"), config).unwrap();
    let mut nginx = Command::new("nginx");
    nginx.arg("-p").arg(folder).args(["-c", "nginx.conf", "-e", "errors.log"]);
    let nginx = Nginx(
        nginx.args(["-g", "daemon off; master_process off; pid nginx.pid;"]).spawn().unwrap(),
    );
    let client = Client::new(&format!("http://{address}"));
    eventually("nginx is up", || client.send("GET", "/readyz", b"").is_ok());
    (nginx, client)
}

#[test]
#[ignore = "needs PostgreSQL and nginx"]
fn nginx_routes_by_session_streams_events_and_fails_over() {
    let mut servers = replicas::<3>(&Database::postgres());
    let (_nginx, front) = balance(&servers);
    for id in 0..30 {
        front.create(json!({"id": format!("s{id}"), "container": [10]}));
        let mut events = front.events(&format!("s{id}/events"));
        front.post(&format!("s{id}/items"), json!({"size": [1]})).expect(201);
        front.get(&format!("s{id}/bins")).expect(200);
        assert_eq!(events.next().unwrap().id, Some(1));
    }
    let held = servers.each_ref().map(|server| server.metric("live_sessions"));
    assert!(held.iter().sum::<f64>() == 30.0 && !held.contains(&0.0), "{held:?}");

    let load = Load::new(vec![front.clone()]);
    load.during(6, || {
        for server in &mut servers[..2] {
            load.wait_for_answers(100);
            server.kill();
        }
        load.wait_for_answers(100);
    });
    load.assert_all_is_stored(&front);
}
