//! Replicas behind nginx, with the configuration in `deploy`.

use std::fs;
use std::net::TcpStream;
use std::process::Command;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::json;

use crate::common::{Client, Database, Load, Server, eventually, packline, stderr};
use crate::{Daemon, certificates, free_port, replicas};

/// Runs the shipped configuration, with only its addresses changed. `tls` is text to insert after
/// the listening address.
fn start_nginx(servers: &[Server], tls: &str) -> (Daemon, String) {
    let (folder, address) = (servers[0].database.folder(), format!("127.0.0.1:{}", free_port()));
    let mut config = include_str!("../../deploy/nginx.conf")
        .replace("listen 8080", &format!("listen {address}{tls}"));
    for number in 1..=3 {
        let line = servers.get(number - 1).map(|it| it.url.replace("http://", "server ") + ";");
        config =
            config.replace(&format!("server replica{number}:8080;"), &line.unwrap_or_default());
    }
    fs::write(folder.join("nginx.conf"), config).unwrap();
    let mut nginx = Command::new("nginx");
    nginx.arg("-p").arg(folder).args(["-c", "nginx.conf", "-e", "errors.log"]);
    let nginx = Daemon(
        nginx.args(["-g", "daemon off; master_process off; pid nginx.pid;"]).spawn().unwrap(),
    );
    eventually("nginx is up", || TcpStream::connect(&address).is_ok());
    (nginx, address)
}

fn start_load_balancer(servers: &[Server]) -> (Daemon, Client) {
    let (nginx, address) = start_nginx(servers, "");
    (nginx, Client::new(&format!("http://{address}")))
}

#[test]
#[ignore = "needs PostgreSQL and nginx"]
fn nginx_routes_by_session_streams_events_and_fails_over() {
    let mut servers = replicas::<3>(&Database::postgres());
    let (_nginx, front) = start_load_balancer(&servers);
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

#[test]
#[ignore = "needs nginx, and takes over a minute"]
fn nginx_waits_for_a_batch_that_takes_over_a_minute() {
    let patient = ["--header-timeout=300", "--body-timeout=300"];
    let servers = [Server::start_on(&Database::sqlite(), &patient)];
    let (_nginx, front) = start_load_balancer(&servers);
    front.create(json!({"id": "s", "container": [10]}));
    servers[0].signal(Signal::STOP);
    std::thread::scope(|scope| {
        let batch = scope.spawn(|| front.post("s/items/batch", json!({"items": [{"size": [1]}]})));
        std::thread::sleep(Duration::from_secs(63));
        servers[0].signal(Signal::CONT);
        batch.join().unwrap().expect(200);
    });
}

#[test]
#[ignore = "needs nginx and OpenSSL"]
fn pack_trusts_only_the_certificate_authorities_of_the_system() {
    let servers = [Server::start_on(&Database::sqlite(), &[])];
    let folder = servers[0].database.folder();
    let script = format!(
        "{}\nmkdir roots; cp ours.crt roots/0123abcd.0; echo 3,2 > items.csv",
        certificates::MAKE
    );
    let made = Command::new("sh").args(["-ec", &script]).current_dir(folder).output().unwrap();
    assert!(made.status.success(), "{made:?}");
    let (_nginx, address) =
        start_nginx(&servers, " ssl; ssl_certificate server.crt; ssl_certificate_key server.key");
    let pack = |variable, value| {
        let mut pack = packline(&["pack", "items.csv", "--container", "9x9", "--session", "s"]);
        pack.args(["--server", &format!("https://{address}")]).current_dir(folder);
        pack.env_remove("SSL_CERT_FILE").env_remove("SSL_CERT_DIR").env("NO_PROXY", "127.0.0.1");
        pack.env(variable, value).output().unwrap()
    };
    for output in [pack("SSL_CERT_FILE", "ours.crt"), pack("SSL_CERT_DIR", "roots")] {
        assert!(output.status.success(), "{output:?}");
    }
    assert_eq!(servers[0].list("s/items").len(), 1);
    let said = stderr(&pack("SSL_CERT_FILE", "stranger.crt"));
    assert!(said.contains("cannot trust") && said.contains("SSL_CERT_FILE"), "{said}");
}
