//! Finds out who is calling, and refuses what the caller may not do.

use std::sync::Arc;

use axum::RequestExt;
use axum::extract::{MatchedPath, RawPathParams, Request, State};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::LayerState;
use crate::http::access::{Caller, Target, authorize};

/// Gives the request its [`Caller`] and its [`Holder`](crate::fairness::Holder) as extensions,
/// unless its path is open to all.
pub async fn check(
    State(state): State<Arc<LayerState>>,
    mut request: Request,
    next: Next,
) -> Response {
    let app = &state.app;
    let caller = match app
        .access
        .identify(request.uri().path(), request.headers(), &app.tokens, &app.engine)
        .await
    {
        Ok(Some(caller)) => caller,
        Ok(None) => return next.run(request).await,
        Err(problem) => return problem.into_response(),
    };
    // The path is decoded as the handler decodes it, so both see the same session.
    let parameters = request.extract_parts::<RawPathParams>().await.ok();
    let parameter = |wanted| {
        parameters.iter().flatten().find_map(|(name, value)| (name == wanted).then_some(value))
    };
    let session = parameter("id");
    let target = Target {
        action: state.actions.of(&request),
        method: request.method(),
        route: request.extensions().get().map_or("", MatchedPath::as_str),
        session,
        index: parameter("index"),
    };
    let mut response = match authorize(&caller, target) {
        Ok(()) => {
            request.extensions_mut().insert(caller.holder(session));
            request.extensions_mut().insert(caller.clone());
            if request.method().is_safe() {
                Box::pin(caller.clone().until_revoked(next.run(request))).await
            } else {
                // A write that has begun is answered, or its client could not know if it happened.
                next.run(request).await
            }
        }
        Err(problem) => problem.into_response(),
    };
    // The log names the token.
    if !matches!(caller, Caller::Anonymous) {
        response.extensions_mut().insert(caller);
    }
    response
}
