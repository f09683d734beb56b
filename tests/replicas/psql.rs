//! With the same URL, `PG*` variables and password file, Packline connects exactly when psql does.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::cluster::Cluster;
use crate::common::{Server, packline};

/// Each case is a URL, variables, a line of `~/.pgpass`, and whether the connection succeeds. The
/// user `me` has the password `a+b#c`, and a database named `me`.
#[rustfmt::skip]
const CASES: &[(&str, &[&str], &str, bool)] = &[
    ("me:a+b#c@127.0.0.1:PORT/me", &[], "", true),
    ("me:wrong@127.0.0.1:PORT/me", &["PGPASSWORD=a+b#c"], "", false),
    ("me@127.0.0.1:PORT/me?password=a+b%23c", &[], "", true),
    ("me@127.0.0.1:PORT/me?password=a%20b%23c", &[], "", false),
    ("me:a+b%23c@/me?host=FOLDER&port=PORT", &[], "", true),
    ("me:a+b%23c@:PORT?host=FOLDER", &["PGSSLMODE=require"], "", true),
    ("me:a+b%23c@:PORT?host=FOLDER&sslmode=verify-full&sslrootcert=missing", &[], "", true),
    ("me:a+b%23c@:PORT?host=/missing&hostaddr=127.0.0.1", &[], "", true),
    ("me:a+b%23c@:PORT?hostaddr=127.0.0.1", &["PGHOST=", "PGDATABASE="], "", true),
    ("me:a+b%23c@127.0.0.1:PORT", &["PGHOST=/missing", "PGPORT=1", "PGSSLCERT=", "PGSSLKEY="], "", true),
    ("me:a+b%23c@127.0.0.1:PORT?hostaddr=", &["PGHOSTADDR=127.0.0.2"], "", true),
    ("", &["PGHOST=FOLDER", "PGPORT=PORT", "PGUSER=me", "PGPASSWORD=a+b#c"], "", true),
    ("me@127.0.0.1:PORT", &[], "127.0.0.1:PORT:me:me:a+b#c", true),
    ("me@127.0.0.1:PORT", &[], "127.0.0.1:PORT:other:me:a+b#c", false),
    ("me:@127.0.0.1:PORT/me", &["PGPASSWORD="], "*:*:*:*:a+b#c", true),
    ("me@127.0.0.1:PORT/me?password=", &["PGPASSWORD=wrong"], "*:*:*:*:a+b#c", true),
    ("me@127.0.0.1:PORT/me", &["PGPASSFILE=missing"], "*:*:*:*:a+b#c", false),
    ("me@127.0.0.1:PORT/me?passfile=.pgpass", &["PGPASSFILE=missing"], "*:*:*:*:a+b#c", true),
    ("me@:PORT/me?host=FOLDER", &[], "FOLDER:PORT:me:me:a+b#c", true),
    ("me@:PORT/me?host=FOLDER", &[], "localhost:PORT:me:me:a+b#c", false),
    ("me:a+b%23c@127.0.0.1:PORT", &["PGOPTIONS=-c unknown=1"], "", false),
    ("me:a+b%23c@127.0.0.1:PORT?options=-c%20geqo%3Doff", &["PGOPTIONS=-c unknown=1"], "", true),
    ("me:a+b%23c@127.0.0.1:PORT?options=", &["PGOPTIONS=-c unknown=1"], "", true),
    ("me:a+b%23c@127.0.0.1:PORT?options=-c%20unknown%3D1", &["PGOPTIONS=-c geqo=off"], "", false),
    ("me:a+b%23c@127.0.0.1:PORT?options=-c%20unknown%3D1&options=-c%20geqo%3Doff", &[], "", true),
];

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn packline_connects_exactly_when_psql_does() {
    let cluster = Cluster::start();
    let (mut database, folder) = (cluster.database(), cluster.folder());
    database.execute("CREATE USER me PASSWORD 'a+b#c'");
    database.execute("CREATE DATABASE me OWNER me");
    database.location = format!("postgres://me:a%2Bb%23c@127.0.0.1:{}/me", cluster.port);
    drop(Server::start_on(&database, &[]));

    let filled = |text: &str| {
        text.replace("FOLDER", folder.to_str().unwrap()).replace("PORT", &cluster.port.to_string())
    };
    let differing = CASES.iter().filter(|(url, variables, password_line, connects)| {
        let (url, password_file) = (format!("postgres://{}", filled(url)), folder.join(".pgpass"));
        fs::write(&password_file, filled(password_line)).unwrap();
        fs::set_permissions(&password_file, Permissions::from_mode(0o600)).unwrap();
        let succeeds = |command: &mut Command| {
            for (name, value) in variables.iter().filter_map(|variable| variable.split_once('=')) {
                command.env(name, filled(value));
            }
            command.current_dir(folder).env("HOME", folder).output().unwrap().status.success()
        };
        let by_psql = succeeds(Command::new("psql").args(["-w", "-c", "SELECT", &url]));
        assert_eq!(by_psql, *connects, "psql on {url} with {variables:?}");
        succeeds(&mut packline(&["verify", "--database", &url])) != by_psql
    });
    let differing: Vec<_> = differing.collect();
    assert!(differing.is_empty(), "{} differ: {differing:?}", differing.len());
}
