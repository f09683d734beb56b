//! A `postgres://` URL and the `PG*` variables, read as libpq reads them.
//!
//! sqlx ignores a parameter that it does not know, even one that asks for encryption. So each
//! parameter is looked up first, and is honoured, refused by name, or reported as unused.

mod parameters;
mod tls;

use std::fmt;

use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;
use url::Url;

pub use tls::Trust;

const UNREADABLE: &str = "the URL cannot be read: write postgres://USER:PASSWORD@HOST:PORT/NAME, \
    with special characters percent-encoded";

/// Neither its display nor its errors ever show a password.
#[derive(Clone)]
pub struct PostgresUrl {
    options: PgConnectOptions,
    trust: Trust,
    unused: Vec<String>,
}

impl PostgresUrl {
    pub fn parse(text: &str) -> Result<Self, String> {
        // What follows a `#` would be lost, and it may be `sslmode`.
        let url = Url::parse(text).ok().filter(|url| url.fragment().is_none()).ok_or(UNREADABLE)?;
        let given = parameters::read(&url)?;
        let mut unused = parameters::check(&given)?;

        let name = given.get("application_name").or(given.get("fallback_application_name"));
        let options = PgConnectOptions::from_url(&url)
            .map_err(|_| UNREADABLE)?
            .application_name(name.map_or("packline", |name| &name.value))
            // PgBouncer refuses this at start-up, and floats are sent in binary anyway.
            .extra_float_digits(None)
            .disable_statement_logging();
        if options.get_host().contains(',') {
            return Err("it lists several hosts: give one, which leads to the primary".into());
        }
        let (options, trust) = tls::configure(options, &given)?;
        if let (Some(root), Trust::Anyone) = (given.get("sslrootcert"), trust) {
            let reason = "it needs sslmode=require, verify-ca or verify-full";
            unused.push(format!("{} has no effect: {reason}", root.source));
        }
        Ok(Self { options, trust, unused })
    }

    pub fn trust(&self) -> Trust {
        self.trust
    }

    /// A sentence for each parameter that has no effect.
    pub fn unused(&self) -> &[String] {
        &self.unused
    }

    /// Whether sqlx would trust more than the URL allows. It adds the system's authorities to
    /// those of `sslrootcert`, and only `SSL_CERT_FILE` can keep it from finding any.
    pub fn would_trust_too_much(&self) -> bool {
        self.trust == Trust::RootCertificate
            && !rustls_native_certs::load_native_certs().certs.is_empty()
    }

    pub fn connect_options(&self) -> Result<&PgConnectOptions, String> {
        if self.would_trust_too_much() {
            return Err("the system's authorities would be trusted beside sslrootcert: \
                        set SSL_CERT_FILE to an empty file, and unset SSL_CERT_DIR"
                .into());
        }
        Ok(&self.options)
    }
}

impl fmt::Display for PostgresUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (host, port) = (self.options.get_host(), self.options.get_port());
        write!(f, "postgres://{host}:{port}/{}", self.options.get_database().unwrap_or_default())
    }
}
