//! What happens around every handler: access, limits, the metrics and the log.

use std::time::Instant;

use axum::RequestExt;
use axum::extract::{RawPathParams, Request};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::connection::Connection;
use super::{Action, App, Caller, Result, access, log, metrics, unread};
use crate::fairness::{CallerId, Holder};

/// What answers a request once it is allowed.
pub trait Handler: Send + Sync {
    /// The path's `{id}`, read as the handler reads it, so that no encoding can differ between them.
    fn session(&self, request: &mut Request) -> impl Future<Output = Option<String>> + Send;

    /// There is no caller on a path that is open to all.
    fn handle(
        self,
        caller: Option<Caller>,
        holder: Holder,
        request: Request,
    ) -> impl Future<Output = Response> + Send;
}

/// The handler that the router has chosen.
impl Handler for Next {
    async fn session(&self, request: &mut Request) -> Option<String> {
        let parameters = request.extract_parts::<RawPathParams>().await.ok()?;
        parameters.iter().find_map(|(name, id)| (name == "id").then(|| id.to_owned()))
    }

    async fn handle(
        self,
        caller: Option<Caller>,
        holder: Holder,
        mut request: Request,
    ) -> Response {
        let Some(caller) = caller else { return self.run(request).await };
        request.extensions_mut().insert(caller.clone());
        request.extensions_mut().insert(holder);
        if request.method().is_safe() {
            return caller.until_revoked(self.run(request)).await;
        }
        // A write that has begun is answered, or its client could not know whether it happened.
        self.run(request).await
    }
}

/// `action` is what the route needs. There is none if it is open, or if there is no such route.
pub async fn answer(
    app: &App,
    route: metrics::Route,
    action: Option<Action>,
    mut request: Request,
    handler: impl Handler,
) -> Response {
    let (began, is_read) = (Instant::now(), request.method().is_safe());
    let mut entry = log::Entry::of(&request, action);
    let body = unread::Watch::of(&mut request);

    let admitted = admit(app, action, &mut request, &handler, &mut entry).await;
    let holder = admitted.as_ref().ok().copied().flatten();
    let refusal = match admitted {
        Ok(_) => holder.and_then(|holder| Connection::count(&request, holder, &app.connections)),
        Err(problem) => Some(problem.into_response()),
    };
    let holder = holder.unwrap_or_else(|| CallerId::NOBODY.without_session());
    let mut response = match refusal {
        None => handler.handle(entry.caller.clone(), holder, request).await,
        Some(refusal) => {
            drop(request);
            refusal
        }
    };
    response = app.large_bodies.limit_answer(response, holder, is_read).await;

    body.drain_or_close(&mut response).await;
    forbid_sniffing(&mut response);
    let seconds = began.elapsed().as_secs_f64();
    app.metrics.count(route, response.status(), seconds);
    entry.write(&mut response, seconds);
    response
}

/// Notes who is asking, and refuses what they may not do. There is no holder on an open path.
async fn admit(
    app: &App,
    action: Option<Action>,
    request: &mut Request,
    handler: &impl Handler,
    entry: &mut log::Entry,
) -> Result<Option<Holder>> {
    let identify = app.access.identify(request.uri().path(), request.headers(), &app.tokens);
    entry.caller = identify.await?;
    let Some(caller) = &entry.caller else { return Ok(None) };
    let session = handler.session(request).await;
    access::authorize(caller, action, request.method(), session.as_deref())?;
    Ok(Some(
        session.map_or_else(|| caller.id().without_session(), |id| caller.id().in_session(&id)),
    ))
}

/// An answer holds users' text, so a browser must never take it for another type than it says.
fn forbid_sniffing(response: &mut Response) {
    let nosniff = const { HeaderValue::from_static("nosniff") };
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, nosniff);
}
