//! A `postgres://` URL and the `PG*` variables, read as libpq reads them.
//!
//! sqlx ignores a parameter that it does not know, even one that asks for encryption, and reads
//! several others in a way of its own. So each parameter is looked up here, and is honoured, refused
//! by name, or reported as unused.

mod parameters;
mod password_file;
mod syntax;
mod tls;

use std::fmt;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;
use url::Url;

use parameters::Parameters;
use syntax::Parts;
pub use tls::Trust;

/// Where builds of libpq look for the server's socket if no host is given.
const SOCKET_FOLDERS: [&str; 4] =
    ["/var/run/postgresql", "/run/postgresql", "/private/tmp", "/tmp"];
const DEFAULT_PORT: u16 = 5432;

/// A parsed URL. Neither its `Display` nor its parse errors show a password.
#[derive(Clone)]
pub struct PostgresUrl {
    options: PgConnectOptions,
    trust: Trust,
    warnings: Vec<String>,
    misleading_variables: Vec<&'static str>,
}

impl PostgresUrl {
    pub fn parse(text: &str) -> Result<Self, String> {
        let parts = syntax::split(text)?;
        let given = parameters::read(&parts)?;
        let mut warnings = parameters::check(&given)?;
        let value_of = |name| given.get(name).map(|parameter| parameter.value.as_str());

        let application_name =
            value_of("application_name").or(value_of("fallback_application_name"));
        let mut options = with_address(with_server_options(&parts, &given)?, &given)
            .application_name(application_name.unwrap_or("packline"))
            // PgBouncer refuses this parameter at start-up, and floats are sent in binary anyway.
            .extra_float_digits(None)
            .disable_statement_logging();
        if let Some(capacity) = parsed(&given, "statement-cache-capacity") {
            options = options.statement_cache_capacity(capacity);
        }
        let password = value_of("password").map(str::to_owned).or_else(|| {
            let file =
                value_of("passfile").map(PathBuf::from).or_else(password_file::default_path)?;
            password_file::look_up(&file, &options)
                .map_err(|warning| warnings.push(warning))
                .ok()?
        });
        let options = options.password(&password.unwrap_or_default());
        let (options, trust) = tls::configure(options, &given)?;
        if let (Some(root), Trust::Anyone) = (given.get("sslrootcert"), trust) {
            let reason = "it needs TCP, and sslmode=require, verify-ca or verify-full";
            warnings.push(format!("{} has no effect: {reason}", root.source));
        }
        let misleading_variables = parameters::misleading_variables(&given);
        let warning =
            |name| format!("the variable {name} is used, though libpq would not: unset it");
        warnings.extend(misleading_variables.iter().map(warning));
        Ok(Self { options, trust, warnings, misleading_variables })
    }

    pub fn trust(&self) -> Trust {
        self.trust
    }

    /// Returns a warning for each parameter that has no effect, or a different effect than in
    /// libpq.
    pub fn unused(&self) -> &[String] {
        &self.warnings
    }

    /// The variables that must be unset for the URL to mean what it does in libpq.
    pub fn misleading_variables(&self) -> &[&'static str] {
        &self.misleading_variables
    }

    /// Whether sqlx would trust more authorities than the URL allows. sqlx adds the system's
    /// authorities to those of `sslrootcert`, unless `SSL_CERT_FILE` hides them.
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

/// Applies the parameter `options`. sqlx accepts it only inside a URL, and appends it to
/// `PGOPTIONS`.
fn with_server_options(parts: &Parts, given: &Parameters) -> Result<PgConnectOptions, String> {
    let server_options = given.get("options").map(|parameter| &parameter.value);
    let server_options = server_options
        .filter(|&server_options| std::env::var("PGOPTIONS").as_ref() != Ok(server_options));
    // The empty password stops sqlx from reading the password file.
    let pairs = server_options
        .map(|server_options| ("options", server_options.as_str()))
        .into_iter()
        .chain([("password", "")]);
    let url = Url::parse_with_params("postgres://", pairs).map_err(|error| error.to_string())?;
    let mut options = PgConnectOptions::from_url(&url).map_err(|error| error.to_string())?;
    for (key, value) in &parts.query {
        if let Some(setting) = parameters::setting_in(key) {
            options = options.options([(setting, value)]);
        }
    }
    Ok(options)
}

/// Sets the server, the user and the database, with libpq's defaults.
fn with_address(mut options: PgConnectOptions, given: &Parameters) -> PgConnectOptions {
    let value_of = |name| given.get(name).map(|parameter| parameter.value.as_str());
    let port = parsed(given, "port").unwrap_or(DEFAULT_PORT);
    let address: Option<IpAddr> = parsed(given, "hostaddr");
    if let Some(address) = address {
        options = options.hostaddr(address);
    }
    let has_socket = |folder: &&str| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists();
    let host = value_of("host").filter(|host| address.is_none() || !host.starts_with('/'));
    let host =
        host.or(value_of("hostaddr")).or_else(|| SOCKET_FOLDERS.into_iter().find(has_socket));
    let user = value_of("user").unwrap_or(options.get_username()).to_owned();
    let database = value_of("dbname").unwrap_or(&user);
    options.host(host.unwrap_or("localhost")).port(port).username(&user).database(database)
}

/// Parses a parameter. [`parameters::check`] has already refused a value that cannot be parsed.
fn parsed<T: FromStr>(given: &Parameters, name: &str) -> Option<T> {
    given.get(name)?.value.parse().ok()
}

impl fmt::Display for PostgresUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (host, port) = (self.options.get_host(), self.options.get_port());
        let database = self.options.get_database().unwrap_or_default();
        if host.starts_with('/') {
            write!(f, "postgres://:{port}/{database}?host={host}")
        } else if host.contains(':') {
            write!(f, "postgres://[{host}]:{port}/{database}")
        } else {
            write!(f, "postgres://{host}:{port}/{database}")
        }
    }
}
