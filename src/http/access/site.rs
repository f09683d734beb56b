//! On a server without tokens, refuses requests from other sites' web pages, unless those sites are
//! listed.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};

use super::Access;
use crate::http::{Code, Problem, Result};

pub fn check(headers: &HeaderMap, access: &Access) -> Result<()> {
    let Access { allowed_hosts, allowed_origins, .. } = access;
    let refuse = |code, detail| Err(Problem::new(code, detail));
    let is_listed = |site: &str| {
        site.parse::<Authority>().is_ok_and(|site| {
            allowed_hosts.iter().any(|allowed| allowed.eq_ignore_ascii_case(site.host()))
        })
    };
    let host = header_text(headers, header::HOST);
    if let Some(host) = host.filter(|host| !is_safe_from_rebinding(host) && !is_listed(host)) {
        let advice = "add its name to allowed_hosts, or set tokens";
        return refuse(Code::ForeignHost, format!("Host is {host:?}: {advice}"));
    }
    let Some(origin) = header_text(headers, header::ORIGIN) else { return Ok(()) };
    match origin.split_once("://") {
        Some((_, site)) if Some(site) == host || is_listed(site) => Ok(()),
        _ if allowed_origins.contains(origin.as_bytes()) => Ok(()),
        _ => refuse(
            Code::ForeignOrigin,
            format!("Origin is {origin:?}, another site's page: add it to allowed_origins"),
        ),
    }
}

/// Whether this host name is safe from DNS rebinding, in which another site points its own domain
/// at this server. That is impossible with an IP address, or with a name that has no dot, such as
/// `localhost` or a container's name.
fn is_safe_from_rebinding(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host();
        !name.contains('.') || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
    })
}

/// A header that is not valid text is returned as empty text, which matches nothing.
fn header_text(headers: &HeaderMap, name: header::HeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}
