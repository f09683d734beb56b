//! Finds out who is calling, and refuses what the caller may not do.

use axum::RequestExt;
use axum::extract::{MatchedPath, RawPathParams, Request};

use super::LayerState;
use crate::fairness::Holder;
use crate::http::Result;
use crate::http::access::{Caller, Target, authorize};

/// Returns `None` if the request's path is open to all.
pub async fn identify(state: &LayerState, request: &mut Request) -> Result<Option<Caller>> {
    let app = &state.app;
    app.access.identify(request.uri().path(), request.headers(), &app.tokens, &app.engine).await
}

/// If the caller may make the request, this gives the request its [`Caller`] and its [`Holder`] as
/// extensions.
pub async fn admit(state: &LayerState, caller: &Caller, request: &mut Request) -> Result<Holder> {
    // The path is decoded as the handler decodes it, so both see the same session.
    let parameters = request.extract_parts::<RawPathParams>().await.ok();
    let parameter = |wanted| {
        parameters.iter().flatten().find_map(|(name, value)| (name == wanted).then_some(value))
    };
    let session = parameter("id");
    let target = Target {
        action: state.actions.of(request),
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
