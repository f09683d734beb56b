//! Serves Swagger UI at `/docs`, from a release archive that is embedded in the program.
//!
//! utoipa-swagger-ui would unpack it during the build, and compiles some twenty crates to do so.

use std::io::{Cursor, Read};
use std::sync::OnceLock;

use axum::Router;
use axum::http::header;
use axum::response::{Html, Redirect};
use axum::routing::get;
use utoipa_swagger_ui_vendored::SWAGGER_UI_VENDORED;
use zip::ZipArchive;

use crate::http::Problem;
use crate::web::{API_VIEWER, content_type};

/// The files that the viewer's page loads from the archive.
static FILES: [(&str, OnceLock<Option<Vec<u8>>>); 2] =
    [("swagger-ui.css", OnceLock::new()), ("swagger-ui-bundle.js", OnceLock::new())];

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let page = get(async || Html(API_VIEWER));
    let mut router = Router::new()
        .route("/docs", get(async || Redirect::to("/docs/")))
        .route("/docs/", page.clone())
        .route("/docs/index.html", page);
    for (name, content) in &FILES {
        let answer = get(async move || match content.get_or_init(|| unpack(name)) {
            Some(content) => Ok(([(header::CONTENT_TYPE, content_type(name))], content.as_slice())),
            None => Err(Problem::internal(format!("Swagger UI has no {name}"))),
        });
        router = router.route(&format!("/docs/{name}"), answer);
    }
    router
}

fn unpack(name: &str) -> Option<Vec<u8>> {
    let mut archive = ZipArchive::new(Cursor::new(SWAGGER_UI_VENDORED)).ok()?;
    let folder = archive.root_dir(zip::read::root_dir_common_filter).ok()??;
    let mut content = Vec::new();
    let mut file = archive.by_name(&format!("{}/dist/{name}", folder.display())).ok()?;
    file.read_to_end(&mut content).ok()?;
    Some(content)
}
