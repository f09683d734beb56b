//! What `sslmode` and `sslrootcert` mean together.
//!
//! | `sslmode` | With no root certificate | With `sslrootcert=FILE`, or else `~/.postgresql/root.crt` |
//! |---|---|---|
//! | `disable`, `allow` | plain text | the same |
//! | `prefer`, the default | TLS if the server offers it, unchecked | the same |
//! | `require`, or `ssl=true` | TLS, unchecked | as `verify-ca` |
//! | `verify-ca` | signed by one of the system's authorities | signed by an authority in that file, and by no other |
//! | `verify-full` | that, and issued for the host's name | that, and issued for the host's name |
//!
//! `sslrootcert=system` means `verify-full` with the system's authorities. Unlike libpq, `allow`
//! and `prefer` do not try again the other way when the server refuses the first.

use std::path::{Path, PathBuf};

use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::parameters::Parameters;

/// Who may have signed the server's certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// The certificate is not checked.
    Anyone,
    System,
    /// Only the authorities in `sslrootcert`.
    RootCertificate,
}

pub fn configure(
    options: PgConnectOptions,
    given: &Parameters,
) -> Result<(PgConnectOptions, Trust), String> {
    let mode = given.get("sslmode").and_then(|mode| mode.value.parse().ok());
    let root = given.get("sslrootcert");
    // libpq never uses TLS on a Unix socket, whatever it is asked for.
    if options.get_host().starts_with('/') {
        return Ok((options.ssl_mode(PgSslMode::Disable), Trust::Anyone));
    }
    let options = with_client_certificate(options, given);
    if let Some(root) = root.filter(|root| root.value == "system") {
        // Anyone can get a certificate from a public authority, so the name must be checked.
        if !matches!(mode, None | Some(PgSslMode::VerifyFull)) {
            return Err(format!("{} is system, which needs sslmode=verify-full", root.source));
        }
        let options = options.ssl_mode(PgSslMode::VerifyFull).ssl_root_cert_from_pem(Vec::new());
        return Ok((options, Trust::System));
    }

    let mode = mode.unwrap_or(PgSslMode::Prefer);
    if matches!(mode, PgSslMode::Disable | PgSslMode::Allow | PgSslMode::Prefer) {
        return Ok((options.ssl_mode(mode), Trust::Anyone));
    }
    let options = match (root, existing_default_file("root.crt")) {
        // The variable may hold the certificate itself, and sqlx has then already read it.
        (Some(root), _) if is_pem(&root.value) => options,
        (Some(root), _) if Path::new(&root.value).is_file() => options.ssl_root_cert(&root.value),
        (Some(root), _) => return Err(format!("{} names no file: check the path", root.source)),
        (None, Some(default)) => options.ssl_root_cert(default),
        (None, None) if matches!(mode, PgSslMode::Require) => {
            return Ok((options.ssl_mode(mode), Trust::Anyone));
        }
        (None, None) => {
            return Ok((options.ssl_mode(mode).ssl_root_cert_from_pem(Vec::new()), Trust::System));
        }
    };
    if let Some(list) = existing_default_file("root.crl") {
        return Err(format!(
            "{} is not supported: revocation lists are not checked",
            list.display()
        ));
    }
    // With a root certificate, libpq's `require` checks the signature too.
    let mode = if matches!(mode, PgSslMode::Require) { PgSslMode::VerifyCa } else { mode };
    Ok((options.ssl_mode(mode), Trust::RootCertificate))
}

fn with_client_certificate(mut options: PgConnectOptions, given: &Parameters) -> PgConnectOptions {
    // A variable may hold the certificate or the key itself, and sqlx has then already read it.
    let path_of = |name: &str, default| match given.get(name) {
        Some(given) => (!is_pem(&given.value)).then(|| PathBuf::from(&given.value)),
        None => default,
    };
    let default_certificate = existing_default_file("postgresql.crt");
    let default_key = existing_default_file("postgresql.key")
        .filter(|_| default_certificate.is_some() || given.contains_key("sslcert"));
    if let Some(certificate) = path_of("sslcert", default_certificate) {
        options = options.ssl_client_cert(certificate);
    }
    if let Some(key) = path_of("sslkey", default_key) {
        options = options.ssl_client_key(key);
    }
    options
}

fn is_pem(value: &str) -> bool {
    value.trim_start().starts_with("-----BEGIN")
}

/// Returns the path of one of libpq's default files, if the file exists.
fn existing_default_file(name: &str) -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".postgresql").join(name)).filter(|path| path.is_file())
}
