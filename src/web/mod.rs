//! The operator's page: static files, embedded in the binary, that talk to the API like any client.

use axum::Router;
use axum::http::{HeaderName, header};
use axum::routing::get;
use rust_embed::Embed;

/// Nothing but the page's own files may load or run, and no other site may frame it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

#[derive(Embed)]
#[folder = "src/web/assets"]
struct Assets;

/// The page at `/` and its files. They hold no data, so they need no token.
pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let assets = Assets::iter()
        .filter_map(|name| Some((format!("/assets/{name}"), Assets::get(&name)?.data)));
    let page = ("/".to_owned(), include_bytes!("index.html").into());
    assets.chain([page]).fold(Router::new(), |router, (path, content)| {
        let answer = (headers(&path), content);
        router.route(&path, get(async move || answer))
    })
}

fn headers(path: &str) -> [(HeaderName, &'static str); 5] {
    let content_type = match path.rsplit_once('.') {
        Some((_, "js")) => "text/javascript; charset=utf-8",
        Some((_, "css")) => "text/css; charset=utf-8",
        Some((_, "svg")) => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    [
        (header::CONTENT_TYPE, content_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        // The files keep their names from one release to the next.
        (header::CACHE_CONTROL, "no-cache"),
    ]
}
