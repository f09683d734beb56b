//! What `sslmode` and `sslrootcert` mean together.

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
    let options = match (root, in_home("root.crt")) {
        // sqlx takes the certificate itself in the variable, and has it already.
        (Some(root), _) if root.value.trim_start().starts_with("-----BEGIN") => options,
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
    if let Some(list) = in_home("root.crl") {
        return Err(format!(
            "{} is not supported: revocation lists are not checked",
            list.display()
        ));
    }
    // With a root certificate, libpq's `require` checks the signature too.
    let mode = if matches!(mode, PgSslMode::Require) { PgSslMode::VerifyCa } else { mode };
    Ok((options.ssl_mode(mode), Trust::RootCertificate))
}

/// A file that libpq uses unasked, if it exists.
fn in_home(name: &str) -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".postgresql").join(name)).filter(|path| path.is_file())
}
