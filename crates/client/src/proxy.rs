//! Chooses a proxy from the environment, by curl's rules.
//!
//! ureq's own logic is not used, because it applies any proxy variable to any URL, and does not
//! support address ranges in `no_proxy`.

use std::net::IpAddr;

use ureq::Proxy;
use ureq::http::Uri;

use crate::error::{Error, Result};

/// Returns the proxy for a URL, if any, with the name of the variable that gives it.
pub fn for_url(url: &Uri) -> Result<Option<(&'static str, Proxy)>> {
    let Some((name, value)) = choose(url, |name| std::env::var(name).ok()) else { return Ok(None) };
    Ok(Some((name, Proxy::new(&value).map_err(|_| Error::InvalidProxy(name))?)))
}

fn choose(
    url: &Uri,
    read_variable: impl Fn(&str) -> Option<String>,
) -> Option<(&'static str, String)> {
    let first_set = |names: &[&'static str]| {
        names
            .iter()
            .find_map(|&name| Some((name, read_variable(name).filter(|value| !value.is_empty())?)))
    };
    let (_, exempt) = first_set(&["no_proxy", "NO_PROXY"]).unwrap_or_default();
    if exempt
        .split([',', ' ', '\t'])
        .any(|entry| matches_host(entry, url.host().unwrap_or_default()))
    {
        return None;
    }
    match url.scheme_str() {
        Some("https") => first_set(&["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"]),
        // HTTP_PROXY in upper case is never read, because under CGI a request's `Proxy` header can
        // set it.
        _ => first_set(&["http_proxy", "all_proxy", "ALL_PROXY"]),
    }
}

/// Whether an entry of `no_proxy` matches the host. An entry is a domain with its subdomains, an
/// address, or a range such as `10.0.0.0/8`. Unlike in curl, a `*` at either end matches any
/// characters.
fn matches_host(entry: &str, host: &str) -> bool {
    let normalize = |name: &str| name.trim_matches(['.', '[', ']']).to_ascii_lowercase();
    if let Some(start) = entry.strip_suffix('*') {
        return normalize(host).starts_with(&start.to_ascii_lowercase());
    }
    let (entry, host) = (normalize(entry.trim_start_matches('*')), normalize(host));
    match host.parse() {
        Ok(address) => is_in_range(address, &entry).unwrap_or(false),
        Err(_) => host == entry || host.ends_with(&format!(".{entry}")),
    }
}

fn is_in_range(address: IpAddr, range: &str) -> Option<bool> {
    let (base, prefix) = range.split_once('/').map_or((range, None), |(a, b)| (a, Some(b)));
    let (difference, bits) = match (address, base.parse().ok()?) {
        (IpAddr::V4(one), IpAddr::V4(other)) => (u128::from(one.to_bits() ^ other.to_bits()), 32),
        (IpAddr::V6(one), IpAddr::V6(other)) => (one.to_bits() ^ other.to_bits(), 128),
        _ => return None,
    };
    let free_bits = u32::checked_sub(bits, prefix.map_or(Ok(bits), str::parse).ok()?)?;
    Some(difference.checked_shr(free_bits).unwrap_or(0) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(url: &str, variables: &[(&str, &str)]) -> Option<&'static str> {
        let value = |name: &str| Some(variables.iter().find(|(key, _)| *key == name)?.1.to_owned());
        choose(&url.parse().unwrap(), value).map(|(name, _)| name)
    }

    #[test]
    fn each_scheme_has_its_own_variables() {
        let per_scheme = [("HTTP_PROXY", "a"), ("HTTPS_PROXY", "b"), ("https_proxy", "")];
        assert_eq!(chosen("http://host", &per_scheme), None);
        assert_eq!(chosen("https://host", &per_scheme), Some("HTTPS_PROXY"));
        let with_fallback = [("ALL_PROXY", "a"), ("http_proxy", "b")];
        assert_eq!(chosen("http://host", &with_fallback), Some("http_proxy"));
        assert_eq!(chosen("https://host", &with_fallback), Some("ALL_PROXY"));
    }

    #[test]
    fn no_proxy_takes_domains_addresses_and_ranges() {
        for (list, host, is_exempt) in [
            ("*", "a.example", true),
            ("b.test, Example", "a.example:80", true),
            (".a.example", "a.example.", true),
            ("*.example", "a.example", true),
            ("ample,", "a.example", false),
            ("0.0.1", "127.0.0.1", false),
            ("127.0.0.0/8", "127.9.0.1", true),
            ("127.0.0.0/16", "127.9.0.1", false),
            ("127.0.0.1/33", "127.0.0.1", false),
            ("::1", "[::1]:80", true),
            ("::/0", "[::1]", true),
        ] {
            let proxy =
                chosen(&format!("http://{host}"), &[("http_proxy", "a"), ("no_proxy", list)]);
            assert_eq!(proxy.is_none(), is_exempt, "{list} {host}");
        }
    }
}
