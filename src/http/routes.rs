//! Collects the API's routes. A route cannot be added without saying who may call it.

use std::collections::HashMap;
use std::sync::Arc;

use axum::Router;
use axum::extract::{MatchedPath, Request};
use axum::http::Method;
use utoipa::openapi::OpenApi;
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};

use super::App;
use super::access::{Action, needs_token};
use super::openapi::operations;

type Handlers = UtoipaMethodRouter<Arc<App>>;

#[derive(Default)]
pub struct Routes {
    router: OpenApiRouter<Arc<App>>,
    actions: RequiredActions,
}

/// For each path, the action that each of its methods needs.
#[derive(Default)]
pub struct RequiredActions(HashMap<String, Vec<(Method, Action)>>);

impl Routes {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds routes for the callers that may do `action`. If the path has an `{id}`, the caller must
    /// also have access to that session.
    pub fn allow(mut self, action: Action, mut handlers: Handlers) -> Self {
        for (path, item) in &mut handlers.1.paths {
            assert!(needs_token(path), "no token is asked for on {path}");
            for (method, operation) in operations(item) {
                self.actions.0.entry(path.clone()).or_default().push((method, action));
                let earlier_text = operation.description.take().map(|text| text + "\n\n");
                let needs = format!("Needs {}.", action.requirement());
                operation.description = Some(earlier_text.unwrap_or_default() + &needs);
            }
        }
        Self { router: self.router.routes(handlers), ..self }
    }

    /// Adds routes that need no token.
    pub fn open(self, handlers: Handlers) -> Self {
        assert!(!handlers.1.paths.keys().any(|path| needs_token(path)), "say what it needs");
        Self { router: self.router.routes(handlers), ..self }
    }

    pub fn merge(mut self, other: Self) -> Self {
        for (path, methods) in other.actions.0 {
            self.actions.0.entry(path).or_default().extend(methods);
        }
        Self { router: self.router.merge(other.router), ..self }
    }

    pub fn into_parts(self) -> (Router<Arc<App>>, OpenApi, RequiredActions) {
        let (router, document) = self.router.split_for_parts();
        (router, document, self.actions)
    }
}

impl RequiredActions {
    /// Returns `None` if the request is for an open route, or for none at all.
    pub fn of(&self, request: &Request) -> Option<Action> {
        let methods = self.0.get(request.extensions().get::<MatchedPath>()?.as_str())?;
        let method = if request.method() == Method::HEAD { &Method::GET } else { request.method() };
        methods.iter().find_map(|(known, action)| (known == method).then_some(*action))
    }
}
