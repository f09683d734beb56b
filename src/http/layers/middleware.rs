//! Turns a function into a tower layer.
//!
//! `axum::middleware::from_fn` does the same, but at each layer of each request it clones and boxes
//! all the layers below. These functions borrow the next layer instead.

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{self, Poll};

use axum::extract::Request;
use axum::response::Response;
use tower::{Layer, Service};

use super::LayerState;

/// What every layer returns. Errors have already become responses.
pub type Answer = Result<Response, Infallible>;

/// The layers that follow a function, down to the handler.
pub trait Next:
    Service<Request, Response = Response, Error = Infallible, Future: Send + 'static>
    + Clone
    + Send
    + 'static
{
}

impl<S> Next for S where
    S: Service<Request, Response = Response, Error = Infallible, Future: Send + 'static>
        + Clone
        + Send
        + 'static
{
}

/// Calls `function` with the shared [`LayerState`], each request and the next layer. Until it is applied to
/// a service, `next` is `()`.
#[derive(Clone)]
pub struct Middleware<Function, S = ()> {
    state: Arc<LayerState>,
    function: Function,
    next: S,
}

pub fn middleware<Function>(state: &Arc<LayerState>, function: Function) -> Middleware<Function> {
    Middleware { state: state.clone(), function, next: () }
}

impl<Function: Clone, S> Layer<S> for Middleware<Function> {
    type Service = Middleware<Function, S>;

    fn layer(&self, next: S) -> Self::Service {
        Middleware { state: self.state.clone(), function: self.function.clone(), next }
    }
}

impl<Function, S: Next, F> Service<Request> for Middleware<Function, S>
where
    Function: Fn(&Arc<LayerState>, Request, &mut S) -> F,
    F: Future<Output = Answer>,
{
    type Response = Response;
    type Error = Infallible;
    type Future = F;

    fn poll_ready(&mut self, task: &mut task::Context<'_>) -> Poll<Result<(), Infallible>> {
        self.next.poll_ready(task)
    }

    fn call(&mut self, request: Request) -> F {
        (self.function)(&self.state, request, &mut self.next)
    }
}
