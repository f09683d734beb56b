//! libpq's connection parameters, and what Packline does with each.

use std::collections::BTreeMap;

use sqlx::postgres::PgSslMode;

use super::syntax::{Parts, SEVERAL_HOSTS};
use Support::{Full, Only, Unused};

#[derive(Clone, Copy)]
enum Support {
    /// The parameter works as in libpq.
    Full,
    /// Only these values are accepted, since they ask for what Packline does anyway. Any other
    /// value is refused with this advice.
    Only(&'static [&'static str], &'static str),
    /// The parameter is ignored, and this reason is logged. Neither security nor the choice of
    /// database depends on it.
    Unused(&'static str),
}

const OWN_TIMEOUTS: Support = Unused("Packline has timeouts of its own");
const NO_GSSAPI: Support = Unused("Packline does not use GSSAPI");
const NO_REVOCATION: Support = Only(&[], "revocation lists are not checked");
const USE_VERIFY_FULL: &str = "authenticate the server with sslmode=verify-full";
const TLS_VERSIONS: &str = "Packline offers TLS 1.2 and 1.3, so set the limit on the server";

/// The parameters of libpq 18, each with its variable if it has one. Any other name is refused.
const PARAMETERS: &[(&str, &str, Support)] = &[
    ("host", "PGHOST", Full),
    ("hostaddr", "PGHOSTADDR", Full),
    ("port", "PGPORT", Full),
    ("dbname", "PGDATABASE", Full),
    ("user", "PGUSER", Full),
    ("password", "PGPASSWORD", Full),
    ("options", "PGOPTIONS", Full),
    ("application_name", "PGAPPNAME", Full),
    ("fallback_application_name", "", Full),
    ("sslmode", "PGSSLMODE", Full),
    ("sslrootcert", "PGSSLROOTCERT", Full),
    ("sslcert", "PGSSLCERT", Full),
    ("sslkey", "PGSSLKEY", Full),
    // This parameter belongs to sqlx, and libpq does not have it.
    ("statement-cache-capacity", "", Full),
    ("passfile", "PGPASSFILE", Full),
    ("service", "PGSERVICE", Only(&[], "write the service's parameters in the URL")),
    ("channel_binding", "PGCHANNELBINDING", Only(&["disable", "prefer"], USE_VERIFY_FULL)),
    ("require_auth", "PGREQUIREAUTH", Only(&[], USE_VERIFY_FULL)),
    ("requirepeer", "PGREQUIREPEER", Only(&[], "keep the socket in a folder of the server's own")),
    ("gssencmode", "PGGSSENCMODE", Only(&["disable", "prefer"], "encrypt with sslmode")),
    ("sslnegotiation", "PGSSLNEGOTIATION", Only(&["postgres"], "leave it out")),
    ("sslcertmode", "PGSSLCERTMODE", Only(&["allow"], "give sslcert and sslkey, or neither")),
    ("sslpassword", "", Only(&[], "give an sslkey that is not encrypted")),
    ("sslcrl", "PGSSLCRL", NO_REVOCATION),
    ("sslcrldir", "PGSSLCRLDIR", NO_REVOCATION),
    ("sslsni", "PGSSLSNI", Only(&["1"], "the server's name is always sent")),
    (
        "ssl_min_protocol_version",
        "PGSSLMINPROTOCOLVERSION",
        Only(&["TLSv1", "TLSv1.1", "TLSv1.2"], TLS_VERSIONS),
    ),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", Only(&["TLSv1.3"], TLS_VERSIONS)),
    ("min_protocol_version", "PGMINPROTOCOLVERSION", Only(&["3.0"], "Packline speaks 3.0")),
    ("replication", "", Only(&["false", "off", "no", "0"], "leave it out")),
    ("target_session_attrs", "PGTARGETSESSIONATTRS", Unused("Packline connects to one host")),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS", Unused("Packline connects to one host")),
    ("max_protocol_version", "PGMAXPROTOCOLVERSION", Unused("Packline speaks 3.0")),
    ("client_encoding", "PGCLIENTENCODING", Unused("Packline always uses UTF-8")),
    ("sslcompression", "PGSSLCOMPRESSION", Unused("Packline does not compress")),
    ("connect_timeout", "PGCONNECT_TIMEOUT", OWN_TIMEOUTS),
    ("tcp_user_timeout", "", OWN_TIMEOUTS),
    ("keepalives", "", OWN_TIMEOUTS),
    ("keepalives_idle", "", OWN_TIMEOUTS),
    ("keepalives_interval", "", OWN_TIMEOUTS),
    ("keepalives_count", "", OWN_TIMEOUTS),
    ("krbsrvname", "PGKRBSRVNAME", NO_GSSAPI),
    ("gsslib", "PGGSSLIB", NO_GSSAPI),
    ("gssdelegation", "PGGSSDELEGATION", NO_GSSAPI),
];

/// A parameter's value, and a description of where it was given.
pub struct Given {
    pub value: String,
    pub source: String,
}

pub type Parameters = BTreeMap<&'static str, Given>;

/// The URL's parameters, and the variables that they do not override.
pub fn read(url: &Parts) -> Result<Parameters, String> {
    let mut given = from_variables();
    for (name, value) in &url.address {
        given.insert(name, Given { value: value.clone(), source: format!("the URL's {name}") });
    }
    given.extend(from_query(&url.query)?);
    given.retain(|_, parameter| !parameter.value.is_empty());
    Ok(given)
}

/// Returns the variables that sqlx would read although the URL overrides them. sqlx cannot unset a
/// value, and it appends `options` to `PGOPTIONS` where libpq replaces it.
pub fn misleading_variables(given: &Parameters) -> Vec<&'static str> {
    let is_misleading = |name: &str, variable: &str| {
        let Some(variable_value) = std::env::var_os(variable) else { return false };
        match (name, given.get(name)) {
            ("options", given) => given.is_none_or(|given| variable_value != *given.value),
            ("user" | "hostaddr" | "sslcert" | "sslkey", None) => true,
            _ => false,
        }
    };
    let misleading = PARAMETERS
        .iter()
        .filter(|(name, variable, _)| !variable.is_empty() && is_misleading(name, variable));
    misleading.map(|&(_, variable, _)| variable).collect()
}

/// The name of the setting in a key such as `options[search_path]`, which is sqlx's own spelling.
pub fn setting_in(key: &str) -> Option<&str> {
    key.strip_prefix("options[")?.strip_suffix(']')
}

fn from_variables() -> Parameters {
    let read_variable = |variable: &str| {
        let value = std::env::var_os(variable).filter(|value| !value.is_empty())?;
        let source = format!("the variable {variable}");
        Some(Given { value: value.to_string_lossy().into(), source })
    };
    let with_variables = PARAMETERS.iter().filter(|(_, variable, _)| !variable.is_empty());
    let mut given: Parameters = with_variables
        .filter_map(|&(name, variable, _)| Some((name, read_variable(variable)?)))
        .collect();
    if let Some(old) = read_variable("PGREQUIRESSL").filter(|old| old.value.starts_with('1')) {
        given.entry("sslmode").or_insert(Given { value: "require".into(), ..old });
    }
    given
}

fn from_query(query: &[(String, String)]) -> Result<Parameters, String> {
    let mut given = Parameters::new();
    for (key, value) in query.iter().filter(|(key, _)| setting_in(key).is_none()) {
        let (name, value) = match (key.as_str(), value.as_str()) {
            // libpq's older spellings.
            ("ssl", "true") | ("requiressl", "1") => ("sslmode", "require"),
            ("requiressl", "0") => ("sslmode", "prefer"),
            // sqlx's own spellings.
            ("ssl-mode", value) => ("sslmode", value),
            ("ssl-root-cert" | "ssl-ca", value) => ("sslrootcert", value),
            ("ssl-cert", value) => ("sslcert", value),
            ("ssl-key", value) => ("sslkey", value),
            other => other,
        };
        let Some(&(name, ..)) = PARAMETERS.iter().find(|(known, ..)| *known == name) else {
            // An unknown key is quoted only if it looks like a word, because it may be the rest of
            // a password whose `?` or `&` was not encoded.
            let is_word =
                key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
            let shown = if is_word && !given.contains_key("password") { key } else { "…" };
            return Err(format!(
                "the URL's parameter {shown} is not supported: use libpq's names, such as \
                 sslmode=verify-full"
            ));
        };
        let source = format!("the URL's parameter {key}");
        given.insert(name, Given { value: value.to_owned(), source });
    }
    Ok(given)
}

/// Refuses what cannot be honoured, and returns a sentence for each parameter that has no effect.
pub fn check(given: &Parameters) -> Result<Vec<String>, String> {
    let mut unused = Vec::new();
    for &(name, _, support) in PARAMETERS {
        let Some(Given { value, source }) = given.get(name) else { continue };
        let complaint = match support {
            Only([], advice) => format!("is not supported: {advice}"),
            Only(values, advice) if !values.iter().any(|ok| ok.eq_ignore_ascii_case(value)) => {
                format!("can only be {}: {advice}", values.join(" or "))
            }
            Unused(reason) => {
                unused.push(format!("{source} has no effect: {reason}"));
                continue;
            }
            _ if matches!(name, "host" | "hostaddr" | "port") && value.contains(',') => {
                SEVERAL_HOSTS.into()
            }
            _ if name == "host" && value.starts_with('@') => {
                "is an abstract socket: give a socket's folder".into()
            }
            _ if name == "statement-cache-capacity" && value.parse::<usize>().is_err() => {
                "is not a number".into()
            }
            _ if name == "port" && value.parse::<u16>().is_err() => "is not one port".into(),
            _ if name == "hostaddr" && value.parse::<std::net::IpAddr>().is_err() => {
                "is not one IP address".into()
            }
            _ if name == "sslmode" && value.parse::<PgSslMode>().is_err() => {
                "is not disable, allow, prefer, require, verify-ca or verify-full".into()
            }
            Full | Only(..) => continue,
        };
        return Err(format!("{source} {complaint}"));
    }
    Ok(unused)
}
