//! Hides from sqlx the environment variables that it would use although libpq would not.
//!
//! sqlx trusts the system's certificate authorities as well as `sslrootcert`, unless
//! `SSL_CERT_FILE` names an empty file. It also reads some `PG*` variables that the URL overrides.
//! Changing a variable of a running process is `unsafe`, so the program replaces itself with a
//! process that has the right variables.

use std::path::Path;

use super::Failure;
use crate::store::{Location, Trust};

/// Restarts the program with other variables, if the databases need that. Call this before any work
/// is done, because after a restart it does not return. `config` is the settings file, which the
/// restarted program reads again.
pub fn restart_with_clean_environment(
    databases: &[&Location],
    config: Option<&Path>,
) -> Result<(), Failure> {
    let urls = databases.iter().filter_map(|database| match database {
        Location::Postgres(url) => Some(url),
        Location::Sqlite(_) => None,
    });
    let mut to_unset: Vec<&str> =
        urls.clone().flat_map(|url| url.misleading_variables()).copied().collect();
    to_unset
        .retain(|variable| urls.clone().all(|url| url.misleading_variables().contains(variable)));
    let trusts_too_much = urls.clone().any(|url| url.would_trust_too_much());
    if !trusts_too_much && to_unset.is_empty() {
        return Ok(());
    }
    if let Some(other) = urls.clone().find(|url| trusts_too_much && url.trust() == Trust::System) {
        return Err(Failure::Usage(format!(
            "one database has an sslrootcert, so {other} needs one too: give it the system's \
             file, such as /etc/ssl/certs/ca-certificates.crt"
        )));
    }
    // A settings file that is a pipe cannot be read twice, so do not restart. The store's error
    // then names the variables to set.
    if config.is_some_and(|path| !path.is_file()) {
        return Ok(());
    }
    restart(&to_unset, trusts_too_much)
}

#[cfg(unix)]
fn restart(to_unset: &[&str], without_system_roots: bool) -> Result<(), Failure> {
    use std::os::unix::process::CommandExt;

    let mut args = std::env::args_os();
    let mut command = std::process::Command::new(std::env::current_exe()?);
    command.arg0(args.next().unwrap_or_default()).args(args);
    for variable in to_unset {
        command.env_remove(variable);
    }
    if without_system_roots {
        command.env("SSL_CERT_FILE", "/dev/null").env_remove("SSL_CERT_DIR");
    }
    let error = command.exec();
    let changes = command.get_envs().map(|(name, value)| match value {
        Some(value) => format!("set {}={}", name.display(), value.display()),
        None => format!("unset {}", name.display()),
    });
    let changes = changes.collect::<Vec<_>>().join(", ");
    Err(Failure::Failed(format!("cannot start again with other variables ({error}): {changes}")))
}

/// Only Unix has `exec`. Elsewhere the store's error names the variables to set.
#[cfg(not(unix))]
fn restart(_: &[&str], _: bool) -> Result<(), Failure> {
    Ok(())
}
