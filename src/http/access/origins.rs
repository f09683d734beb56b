//! The setting `allowed_origins`: the other sites whose pages may call the API from a browser.

use std::str::FromStr;
use std::sync::Arc;

use url::{Position, Url};

/// Origins, each written as a browser sends it.
#[derive(Clone, Debug)]
pub struct Origins(Arc<[String]>);

impl Origins {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, origin: &[u8]) -> bool {
        self.0.iter().any(|listed| listed.as_bytes().eq_ignore_ascii_case(origin))
    }
}

impl FromStr for Origins {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let entries = text.split(',').map(str::trim).filter(|entry| !entry.is_empty());
        entries.map(normalize).collect::<Result<_, _>>().map(Self)
    }
}

/// Writes an origin as a browser sends it: with no final slash, and without the default port.
fn normalize(text: &str) -> Result<String, String> {
    if text.contains('*') {
        return Err(format!("{text:?} has a wildcard: list each origin"));
    }
    let is_origin = |url: &Url| {
        url.has_host()
            && url[Position::BeforeUsername..Position::BeforeHost].is_empty()
            && matches!(&url[Position::BeforePath..], "" | "/")
    };
    match Url::parse(text) {
        Ok(url) if is_origin(&url) => Ok(url[..Position::BeforePath].to_owned()),
        _ => Err(format!(
            "{text:?} is not an origin: give a scheme and a host, with no path, such as \
             https://app.example.com or http://localhost:5173"
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_is_read_as_a_browser_writes_it() {
        for (given, sent) in [
            ("HTTPS://App.Example.com:443/", "https://app.example.com"),
            ("http://localhost:5173", "http://localhost:5173"),
            ("http://[::1]:80", "http://[::1]"),
            ("https://bücher.example", "https://xn--bcher-kva.example"),
            ("tauri://localhost", "tauri://localhost"),
        ] {
            assert_eq!(normalize(given).as_deref(), Ok(sent));
        }
    }

    #[test]
    fn what_no_browser_sends_as_one_site_is_refused() {
        for text in [
            "null",
            "app.example",
            "localhost:5173",
            "file:///",
            "https://app.example/shop",
            "https://app.example?a",
            "https://me@app.example",
        ] {
            assert!(normalize(text).unwrap_err().contains("not an origin"), "{text}");
        }
        for text in ["*", "https://*.example"] {
            assert!(normalize(text).unwrap_err().contains("wildcard"), "{text}");
        }
    }
}
