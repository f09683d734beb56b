//! Replicas that reach PostgreSQL through PgBouncer.

use std::fs;
use std::net::TcpStream;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::common::{Database, Load, eventually};
use crate::{Daemon, free_port, replicas};

/// Starts PgBouncer with its defaults, and returns the database as it is reached through it.
fn start_pgbouncer(database: &Database) -> (Daemon, Database) {
    let (url, port) = (url::Url::parse(&database.location).unwrap(), free_port());
    let (host, folder) = (url.host_str().unwrap(), database.folder().display());
    let config = format!(
        "[databases]\n* = host={host} port={}\n\
         [pgbouncer]\npool_mode = session\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
         unix_socket_dir =\ndefault_pool_size = 60\nauth_type = trust\nauth_file = {folder}/users\n",
        url.port().unwrap_or(5432)
    );
    let user = format!("{:?} {:?}\n", url.username(), url.password().unwrap_or_default());
    fs::write(database.folder().join("users"), user).unwrap();
    fs::write(database.folder().join("pgbouncer.ini"), config).unwrap();
    let mut pgbouncer = Command::new("pgbouncer");
    if rustix::process::geteuid().is_root() {
        // PgBouncer refuses to run as root.
        std::os::unix::fs::chown(database.folder(), Some(crate::cluster::NOBODY), None).unwrap();
        pgbouncer.args(["--user", "nobody"]);
    }
    pgbouncer.arg(database.folder().join("pgbouncer.ini")).stderr(Stdio::null());
    let pgbouncer = Daemon(pgbouncer.spawn().unwrap());
    eventually("PgBouncer is up", || TcpStream::connect(("127.0.0.1", port)).is_ok());
    let mut pooled = database.clone();
    pooled.location = format!("postgres://{}@127.0.0.1:{port}{}", url.username(), url.path());
    (pgbouncer, pooled)
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn replicas_work_through_pgbouncer_in_session_mode() {
    let (_pgbouncer, database) = start_pgbouncer(&Database::postgres());
    let mut servers = replicas::<2>(&database);
    let load = Load::new(servers.iter().map(|server| (**server).clone()).collect());
    load.during(4, || {
        load.wait_for_answers(100);
        // The new process gets connections on which the old one prepared its statements.
        servers[0].restart();
        load.redirect(0, &servers[0]);
        load.wait_for_answers(100);
    });
    load.assert_all_is_stored(&servers[1]);

    servers[0].create(json!({"id": "s", "container": [3]}));
    let mut events = servers[1].events("s/events");
    let item = servers[0].post("s/items", json!({"size": [1]})).expect(201);
    assert_eq!(events.next().unwrap().data["item"], item);
    database.assert_sound();
}
