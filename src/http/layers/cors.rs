//! Lets the pages of listed origins call the API from a browser (CORS).

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::{HeaderName, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use tower::{Layer, ServiceExt};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use crate::http::Origins;

pub struct CorsPolicy {
    origins: Origins,
    layer: CorsLayer,
}

impl CorsPolicy {
    /// Returns `None` if no origin is listed.
    pub fn new(origins: &Origins) -> Option<Arc<Self>> {
        let listed = origins.clone();
        let layer = CorsLayer::new()
            .allow_origin(AllowOrigin::predicate(move |origin, _| {
                listed.contains(origin.as_bytes())
            }))
            .allow_methods([
                Method::GET,
                Method::HEAD,
                Method::POST,
                Method::PUT,
                Method::PATCH,
                Method::DELETE,
            ])
            // A listed page may send any header, as any other client may.
            .allow_headers(AllowHeaders::mirror_request())
            .expose_headers([
                header::ALLOW,
                header::LOCATION,
                header::RETRY_AFTER,
                header::WWW_AUTHENTICATE,
                HeaderName::from_static("x-request-id"),
            ])
            .max_age(Duration::from_secs(600))
            .vary([header::ORIGIN]);
        (!origins.is_empty()).then(|| Arc::new(Self { origins: origins.clone(), layer }))
    }

    fn is_listed_preflight(&self, request: &Request) -> bool {
        let origin = request.headers().get(header::ORIGIN);
        origin.is_some_and(|origin| self.origins.contains(origin.as_bytes()))
            && request.headers().contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
    }
}

/// tower-http answers every `OPTIONS` with 200. The API answers a listed page's preflight with 204,
/// and refuses any other `OPTIONS` with a problem that names the cause.
pub async fn allow_listed_origins(
    State(policy): State<Arc<CorsPolicy>>,
    request: Request,
    next: Next,
) -> Response {
    let is_options = request.method() == Method::OPTIONS;
    if is_options && !policy.is_listed_preflight(&request) {
        let mut refusal = next.run(request).await;
        refusal.headers_mut().append(header::VARY, header::ORIGIN.into());
        return refusal;
    }
    let Ok(mut response) = policy.layer.layer(next).oneshot(request).await;
    if is_options {
        *response.status_mut() = StatusCode::NO_CONTENT;
    }
    response
}
