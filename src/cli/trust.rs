//! Makes `sslrootcert` the only authority for PostgreSQL's certificate, as it is in libpq.
//!
//! sqlx always adds the system's authorities, and takes no TLS configuration from outside. It does
//! look for them in `SSL_CERT_FILE` if that is set. Changing a variable of a running process is
//! `unsafe`, so the program replaces itself with one that has it set to an empty file.

use std::path::Path;

use super::Failure;
use crate::store::{Location, Trust};

/// Call it before any work is done: if the program has to start again, it does not return.
/// `config` is the settings file, which is then read a second time.
pub fn limit_trust(databases: &[&Location], config: Option<&Path>) -> Result<(), Failure> {
    let mut urls = databases.iter().filter_map(|database| match database {
        Location::Postgres(url) => Some(url),
        Location::Sqlite(_) => None,
    });
    if !urls.clone().any(|url| url.would_trust_too_much()) {
        return Ok(());
    }
    if let Some(other) = urls.find(|url| url.trust() == Trust::System) {
        return Err(Failure::Usage(format!(
            "one database has an sslrootcert, so {other} needs one too: give it the system's \
             file, such as /etc/ssl/certs/ca-certificates.crt"
        )));
    }
    // A pipe cannot be read twice. Opening the database then fails, and says what to set.
    if config.is_some_and(|path| !path.is_file()) {
        return Ok(());
    }
    restart_without_system_roots()
}

#[cfg(unix)]
fn restart_without_system_roots() -> Result<(), Failure> {
    use std::os::unix::process::CommandExt;

    let mut args = std::env::args_os();
    let error = std::process::Command::new(std::env::current_exe()?)
        .arg0(args.next().unwrap_or_default())
        .args(args)
        .env("SSL_CERT_FILE", "/dev/null")
        .env_remove("SSL_CERT_DIR")
        .exec();
    Err(Failure::Failed(format!(
        "cannot start again to trust only sslrootcert ({error}): set SSL_CERT_FILE=/dev/null"
    )))
}

/// There is no `exec` here. Opening the database then fails, and says what to set.
#[cfg(not(unix))]
fn restart_without_system_roots() -> Result<(), Failure> {
    Ok(())
}
