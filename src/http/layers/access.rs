//! Finds out who is calling, and refuses what the caller may not do.

use axum::RequestExt;
use axum::extract::{MatchedPath, RawPathParams, Request};

use crate::fairness::Holder;
use crate::http::access::{Caller, Target, authorize};
use crate::http::{Action, App, Result};

/// Returns `None` if the request's path is open to all.
pub async fn identify(app: &App, request: &mut Request) -> Result<Option<Caller>> {
    app.access.identify(request.uri().path(), request.headers(), &app.tokens, &app.engine).await
}

/// If the caller may make the request, this gives the request its [`Caller`] and its [`Holder`] as
/// extensions.
pub async fn admit(
    caller: &Caller,
    action: Option<Action>,
    request: &mut Request,
) -> Result<Holder> {
    // The path is decoded as the handler decodes it, so both see the same session.
    let parameters = request.extract_parts::<RawPathParams>().await.ok();
    let parameter = |wanted| {
        parameters.iter().flatten().find_map(|(name, value)| (name == wanted).then_some(value))
    };
    let session = parameter("id");
    let target = Target {
        action,
        method: request.method(),
        route: request.extensions().get().map_or("", MatchedPath::as_str),
        session,
        index: parameter("index"),
    };
    authorize(caller, target)?;
    let holder = caller.holder(session);
    request.extensions_mut().insert(holder);
    request.extensions_mut().insert(caller.clone());
    Ok(holder)
}
