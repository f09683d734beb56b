//! Who may do what: bearer tokens, or without them, anyone but another site's web page.

use std::net::IpAddr;
use std::str::FromStr;

use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use subtle::{Choice, ConstantTimeEq};

use super::{Problem, Result};

/// Bearer tokens. They have no `Display` or `Debug`, so that they cannot reach a log.
#[derive(Clone, Default)]
pub struct Tokens(Vec<String>);

impl FromStr for Tokens {
    type Err = &'static str;

    fn from_str(list: &str) -> std::result::Result<Self, Self::Err> {
        let tokens = list.split(',').map(str::trim).filter(|token| !token.is_empty());
        let tokens: Vec<String> = tokens.map(str::to_owned).collect();
        if tokens.iter().any(|token| !token.bytes().all(|byte| byte.is_ascii_graphic())) {
            return Err(
                "a token holds a space or a character outside ASCII: separate tokens with commas",
            );
        }
        Ok(Self(tokens))
    }
}

impl Tokens {
    /// Its time shows neither which token matched, nor how much of one.
    fn contain(&self, given: &[u8]) -> bool {
        let matches = self.0.iter().map(|token| token.as_bytes().ct_eq(given));
        matches.fold(Choice::from(0), |any, this| any | this).into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Right {
    Read,
    Write,
}

pub struct Access {
    pub read_tokens: Tokens,
    pub write_tokens: Tokens,
    /// The domain names under which a server without tokens is reached.
    pub allowed_hosts: Vec<String>,
}

impl Access {
    pub fn is_anonymous(&self) -> bool {
        self.read_tokens.0.is_empty() && self.write_tokens.0.is_empty()
    }

    /// Only the API and the metrics hold data. Health checks, the docs and the page are open.
    pub(super) fn check(&self, request: &Request) -> Result<()> {
        if !needs_token(request.uri().path()) {
            return Ok(());
        }
        // A page cannot make a browser add a token, so with tokens it does not matter who asks.
        if self.is_anonymous() {
            return self.check_site(request.headers());
        }
        if self.right_of(request.headers())? == Right::Read && !request.method().is_safe() {
            return Err(forbidden(
                "read-only",
                "this token may only read: use a write token".into(),
            ));
        }
        Ok(())
    }

    pub(super) fn right_of(&self, headers: &HeaderMap) -> Result<Right> {
        if self.is_anonymous() {
            return Ok(Right::Write);
        }
        let unauthorized = |detail| Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", detail);
        let token = text(headers, header::AUTHORIZATION)
            .and_then(|value| value.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .map(|(_, token)| token.trim().as_bytes())
            .ok_or_else(|| unauthorized("there is no token: send Authorization: Bearer TOKEN"))?;
        match (self.write_tokens.contain(token), self.read_tokens.contain(token)) {
            (true, _) => Ok(Right::Write),
            (_, true) => Ok(Right::Read),
            _ => Err(unauthorized("the token is not known: ask the server's operator for one")),
        }
    }

    fn check_site(&self, headers: &HeaderMap) -> Result<()> {
        let host = text(headers, header::HOST);
        if let Some(host) = host.filter(|host| !self.is_own_name(host)) {
            let way_out = "add its name to allowed_hosts, or set tokens";
            return Err(forbidden("foreign-host", format!("Host is {host:?}: {way_out}")));
        }
        let Some(origin) = text(headers, header::ORIGIN) else { return Ok(()) };
        match origin.split_once("://") {
            Some((_, site)) if Some(site) == host || self.is_listed(site) => Ok(()),
            _ => Err(forbidden(
                "foreign-origin",
                format!("Origin is {origin:?}, another site's page: use this server's own page"),
            )),
        }
    }

    /// Another site can point its own domain at this server, but not an address, or a name with no
    /// dot such as `localhost` or a container's.
    fn is_own_name(&self, host: &str) -> bool {
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let name = authority.host();
        !name.contains('.')
            || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || self.is_listed(host)
    }

    fn is_listed(&self, site: &str) -> bool {
        site.parse::<Authority>().is_ok_and(|site| {
            self.allowed_hosts.iter().any(|allowed| allowed.eq_ignore_ascii_case(site.host()))
        })
    }
}

pub(super) fn needs_token(path: &str) -> bool {
    path.starts_with("/v1/") || path == "/metrics"
}

/// A header that is present but not text matches nothing.
fn text(headers: &HeaderMap, name: header::HeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

fn forbidden(code: &'static str, detail: String) -> Problem {
    Problem::new(StatusCode::FORBIDDEN, code, detail)
}
