//! Lets the pages of listed origins call the API from a browser (CORS).

use std::str::FromStr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use axum::{Router, middleware};
use url::{Position, Url};

const METHODS: HeaderValue = HeaderValue::from_static("GET, HEAD, POST, PATCH, DELETE");
/// The headers of answers that a browser would otherwise hide from the page.
const EXPOSED: HeaderValue =
    HeaderValue::from_static("allow, location, retry-after, www-authenticate, x-request-id");
/// How long a browser may keep the answer to a preflight.
const KEEP_SECONDS: HeaderValue = HeaderValue::from_static("600");

/// Origins, each written as a browser sends it.
#[derive(Clone, Debug)]
pub struct Origins(Arc<[String]>);

impl Origins {
    pub fn contains(&self, origin: &[u8]) -> bool {
        self.0.iter().any(|listed| listed.as_bytes().eq_ignore_ascii_case(origin))
    }
}

impl FromStr for Origins {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let entries = text.split(',').map(str::trim).filter(|entry| !entry.is_empty());
        entries.map(origin).collect::<Result<_, _>>().map(Self)
    }
}

/// Drops what a browser leaves out: a final slash, and the scheme's usual port.
fn origin(text: &str) -> Result<String, String> {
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

/// With no origins there is no layer, so requests pay nothing for it.
pub fn allow(origins: Origins, router: Router) -> Router {
    if origins.0.is_empty() {
        return router;
    }
    router.layer(middleware::from_fn_with_state(origins, answer))
}

/// It comes before the check of access: a preflight has no token, and a page must be able to read
/// why it was refused.
async fn answer(State(origins): State<Origins>, request: Request, next: Next) -> Response {
    let origin = request.headers().get(header::ORIGIN);
    let origin = origin.filter(|origin| origins.contains(origin.as_bytes())).cloned();
    let mut response = if origin.is_some() && is_preflight(&request) {
        preflight(request.headers())
    } else {
        next.run(request).await
    };
    let headers = response.headers_mut();
    // Also where the origin is not listed, or a cache could give this answer to one that is.
    headers.append(header::VARY, header::ORIGIN.into());
    if let Some(origin) = origin {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, EXPOSED);
    }
    response
}

fn is_preflight(request: &Request) -> bool {
    request.method() == Method::OPTIONS
        && request.headers().contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
}

/// A listed page may send any header, as any other client may.
fn preflight(asked: &HeaderMap) -> Response {
    let mut headers = HeaderMap::from_iter([
        (header::ACCESS_CONTROL_ALLOW_METHODS, METHODS),
        (header::ACCESS_CONTROL_MAX_AGE, KEEP_SECONDS),
    ]);
    for names in asked.get_all(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        headers.append(header::ACCESS_CONTROL_ALLOW_HEADERS, names.clone());
    }
    (StatusCode::NO_CONTENT, headers).into_response()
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
            assert_eq!(origin(given).as_deref(), Ok(sent));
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
            assert!(origin(text).unwrap_err().contains("not an origin"), "{text}");
        }
        for text in ["*", "https://*.example"] {
            assert!(origin(text).unwrap_err().contains("wildcard"), "{text}");
        }
    }
}
