//! The URL's parameters and the `PG*` variables mean what they do in libpq, or are refused.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::cluster::{Cluster, PASSWORD};
use crate::common::{Database, Server, packline, stderr};

/// Runs `verify`, and returns what it says if it fails.
fn connect(url: &str, variables: &str, folder: &Path) -> Result<(), String> {
    let mut verify = packline(&["verify", "--database", url]);
    verify.current_dir(folder).env("HOME", folder).env_remove("SSL_CERT_DIR");
    verify.envs(variables.split_whitespace().filter_map(|variable| variable.split_once('=')));
    let output = verify.output().unwrap();
    let said = stderr(&output);
    assert!(said.lines().count() == 1 && !said.contains(PASSWORD), "{url} {variables}: {said}");
    if output.status.success() { Ok(()) } else { Err(said) }
}

/// Each case is a query, variables, and the words of the refusal, which are empty if it connects.
fn check(url: &str, folder: &Path, cases: &[(&str, &str, &str)]) {
    for (query, variables, words) in cases {
        match connect(&format!("{url}?{query}"), variables, folder) {
            Ok(()) => assert!(words.is_empty(), "{query} {variables} connected"),
            Err(said) => {
                assert!(!words.is_empty() && said.contains(words), "{query} {variables}: {said}");
            }
        }
    }
}

/// Only `verify-ca` makes rustls choose its cryptography provider, and rustls panics if two
/// providers are built in.
#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_server_works_with_verify_ca() {
    let cluster = Cluster::start();
    let mut database = cluster.database();
    database.location = database.location.replace("verify-full", "verify-ca");
    Server::start_on(&database, &[]).create(json!({"container": [10]}));
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn the_certificate_is_checked_as_libpq_checks_it() {
    let cluster = Cluster::start();
    let (database, folder) = (cluster.database(), cluster.folder());
    // The system trusts the other authority, so the program must restart itself without that trust.
    let system = format!("SSL_CERT_FILE={}/stranger.crt", folder.display());
    let mut server = Server::start_on(&database, &[&system]);
    server.create(json!({"id": "s", "container": [10]}));
    server.stop();

    let url = database.location.split_once('?').unwrap().0;
    let (ours, stranger) = ("SSL_CERT_FILE=ours.crt", "SSL_CERT_FILE=stranger.crt");
    fs::create_dir(folder.join("roots")).unwrap();
    fs::copy(folder.join("ours.crt"), folder.join("roots/0123abcd.0")).unwrap();
    let by_name = "host=localhost&hostaddr=127.0.0.1&sslrootcert=ours.crt";
    let cases = [
        ("", "", ""),
        ("ssl=true", "", ""),
        ("sslmode=require", "", ""),
        ("sslmode=require&sslrootcert=ours.crt", "", ""),
        ("sslmode=require&sslrootcert=stranger.crt", "", "UnknownIssuer"),
        ("ssl=true", "PGSSLROOTCERT=stranger.crt", "UnknownIssuer"),
        ("sslmode=require&sslrootcert=missing.crt", "", "sslrootcert names no file"),
        ("sslmode=verify-ca&sslrootcert=stranger.crt", "", "UnknownIssuer"),
        (&format!("sslmode=verify-ca&{by_name}"), "", ""),
        (&format!("sslmode=verify-full&{by_name}"), "", "not valid for name"),
        ("ssl-mode=verify-full&ssl-ca=ours.crt", stranger, ""),
        ("sslmode=verify-full&sslrootcert=stranger.crt", ours, "UnknownIssuer"),
        ("sslmode=verify-full&sslrootcert=stranger.crt", "SSL_CERT_DIR=roots", "UnknownIssuer"),
        ("sslmode=verify-full", ours, ""),
        ("sslmode=verify-full", stranger, "UnknownIssuer"),
        ("sslrootcert=system", ours, ""),
        ("sslrootcert=system", stranger, "UnknownIssuer"),
        ("", &format!("PGSSLROOTCERT=system {ours}"), ""),
        ("sslrootcert=system&sslmode=require", ours, "needs sslmode=verify-full"),
    ];
    check(url, folder, &cases);

    let home = folder.join(".postgresql");
    fs::create_dir(&home).unwrap();
    fs::copy(folder.join("stranger.crt"), home.join("root.crt")).unwrap();
    check(url, folder, &[("sslmode=require", ours, "UnknownIssuer")]);
    fs::write(home.join("root.crl"), "").unwrap();
    check(url, folder, &[("sslmode=verify-full&sslrootcert=ours.crt", "", "root.crl")]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_parameter_that_asks_for_security_is_honoured_or_refused() {
    let database = Database::postgres();
    drop(Server::start_on(&database, &[]));
    let no_tls = "does not support TLS";
    let cases = [
        ("", "PGSSLMODE= PGSSLCRL=", ""),
        ("sslmode=disable", "PGSSLMODE=require", ""),
        ("channel_binding=prefer&gssencmode=disable&sslsni=1", "", ""),
        ("options[search_path]=public&statement-cache-capacity=9", "", ""),
        ("ssl=true", "", no_tls),
        ("requiressl=1", "", no_tls),
        ("", "PGREQUIRESSL=1", no_tls),
        ("ssl_mode=verify-full", "", "parameter ssl_mode is not supported"),
        ("SSLMODE=require", "", "parameter SSLMODE is not supported"),
        ("ssl=1", "", "parameter ssl is not supported"),
        ("application_name=a#b&sslmode=require", "", no_tls),
        ("", "PGSSLMODE=verify_full", "PGSSLMODE is not disable"),
        ("channel_binding=require", "", "channel_binding can only be disable or prefer"),
        ("", "PGCHANNELBINDING=require", "PGCHANNELBINDING can only be"),
        ("gssencmode=require", "", "gssencmode can only be"),
        ("require_auth=scram-sha-256", "", "require_auth is not supported"),
        ("sslcrl=revoked.pem", "", "sslcrl is not supported"),
        ("ssl_min_protocol_version=TLSv1.3", "", "ssl_min_protocol_version can only be"),
        ("", "PGSERVICE=packs", "PGSERVICE is not supported"),
        ("", "PGHOSTADDR=somewhere", "PGHOSTADDR is not one IP address"),
        ("host=127.0.0.1,127.0.0.1", "", "several hosts"),
    ];
    check(&database.location, database.folder(), &cases);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_harmless_parameter_is_honoured_or_logged() {
    let mut database = Database::postgres();
    let plain = database.clone();
    database.location += "?connect_timeout=10&application_name=replica-7";
    let server = Server::start_on(&database, &[]);
    server.wait_for_log("connect_timeout has no effect");
    server.create(json!({"id": "s", "container": [10]}));
    let named = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'replica-7'";
    assert!(plain.number(named) > 0);
}
