//! The operator's page: static files, embedded in the binary, that talk to the API like any client.

use std::path::Path;

use axum::Router;
use axum::http::{HeaderName, header};
use axum::routing::get;
use include_dir::{Dir, include_dir};

/// Only the page's own files may load or run, and no other site may put the page in a frame.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// The page around Swagger UI, at `/docs/`.
pub const API_VIEWER: &str = include_str!("docs.html");

static ASSETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/web/assets");

/// Serves the page at `/` and its files. They hold no data, so they need no token.
pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let page = ("/".to_owned(), &include_bytes!("index.html")[..]);
    files(&ASSETS).into_iter().chain([page]).fold(Router::new(), |router, (path, content)| {
        let answer = (headers(&path), content);
        router.route(&path, get(async move || answer))
    })
}

/// Returns the URL path and the content of each file in this folder and its subfolders.
fn files(folder: &'static Dir) -> Vec<(String, &'static [u8])> {
    let path = |file: &Path| format!("/assets/{}", file.display()).replace('\\', "/");
    let own = folder.files().map(|file| (path(file.path()), file.contents()));
    own.chain(folder.dirs().flat_map(files)).collect()
}

pub fn content_type(path: &str) -> &'static str {
    match path.rsplit_once('.') {
        Some((_, "js")) => "text/javascript; charset=utf-8",
        Some((_, "css")) => "text/css; charset=utf-8",
        Some((_, "svg")) => "image/svg+xml",
        Some((_, "png")) => "image/png",
        _ => "text/html; charset=utf-8",
    }
}

fn headers(path: &str) -> [(HeaderName, &'static str); 4] {
    [
        (header::CONTENT_TYPE, content_type(path)),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::REFERRER_POLICY, "no-referrer"),
        // Browsers must check for a new version, because the files keep their names from one
        // release to the next.
        (header::CACHE_CONTROL, "no-cache"),
    ]
}
