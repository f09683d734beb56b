//! Swagger UI at `/docs`, served from its release's archive, which is part of the program.
//!
//! utoipa-swagger-ui would unpack it during the build, and compiles some twenty crates to do so.

use std::io::{Cursor, Read};
use std::sync::OnceLock;

use axum::Router;
use axum::http::header;
use axum::response::Redirect;
use axum::routing::get;
use utoipa_swagger_ui_vendored::SWAGGER_UI_VENDORED;
use zip::ZipArchive;

use crate::http::Problem;
use crate::web::content_type;

/// The page, and all that it loads from the archive.
static FILES: [(&str, OnceLock<Option<Vec<u8>>>); 7] = [
    ("index.html", OnceLock::new()),
    ("index.css", OnceLock::new()),
    ("favicon-16x16.png", OnceLock::new()),
    ("favicon-32x32.png", OnceLock::new()),
    ("swagger-ui.css", OnceLock::new()),
    ("swagger-ui-bundle.js", OnceLock::new()),
    ("swagger-ui-standalone-preset.js", OnceLock::new()),
];

/// Without a validator the viewer asks nothing of another host.
const INITIALIZER: &str = r##"window.onload = () => SwaggerUIBundle({
  "url": "/openapi.json",
  "dom_id": "#swagger-ui",
  "deepLinking": true,
  "validatorUrl": "none"
});
"##;

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let initializer = ([(header::CONTENT_TYPE, content_type(".js"))], INITIALIZER);
    let mut router = Router::new()
        .route("/docs", get(async || Redirect::to("/docs/")))
        .route("/docs/swagger-initializer.js", get(async move || initializer));
    for (name, content) in &FILES {
        let answer = get(async move || match content.get_or_init(|| unpack(name)) {
            Some(content) => Ok(([(header::CONTENT_TYPE, content_type(name))], content.as_slice())),
            None => Err(Problem::internal(format!("Swagger UI has no {name}"))),
        });
        if *name == "index.html" {
            router = router.route("/docs/", answer.clone());
        }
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
