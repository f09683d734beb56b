//! Finds or creates the sessions that `pack --server` sends its items to.

use std::sync::Arc;

use packline_api::exact::Decimal;
use packline_api::{Kind, Rotate, SessionRequest, StockRequest};
use packline_session::{PackingSettings, check_session_id};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::ids::{Comparison, Ids};
use super::remote::Remote;
use crate::cli::Failure;
use crate::cli::client::{self, Cause, Client};

pub struct Server {
    client: Client,
    session: String,
    id_prefix: Option<String>,
    file_name: String,
    /// Whether the settings were taken from the session, which so need not be created.
    exists: bool,
}

/// A session's settings, as it shows them.
#[derive(Deserialize)]
struct Settings {
    kind: Kind,
    container: Vec<Decimal>,
    stock: Option<Vec<Stock>>,
    algorithm: Option<String>,
    m: Option<Decimal>,
    p: Option<Decimal>,
    classes: Option<Decimal>,
    max_height: Option<Decimal>,
    resolution: Option<Decimal>,
    rotate: Option<Rotate>,
    gap: Option<Decimal>,
    max_weight: Option<Decimal>,
    max_bins: Option<Decimal>,
    support: Option<Decimal>,
    guillotine: Option<bool>,
}

/// Unlike a request, it may have fields that this program does not know.
#[derive(Deserialize)]
struct Stock {
    id: Option<Arc<str>>,
    size: Vec<Decimal>,
    count: Option<Decimal>,
    cost: Option<Decimal>,
}

impl From<Stock> for StockRequest {
    fn from(Stock { id, size, count, cost }: Stock) -> Self {
        Self { id, size, count, cost, _non_exhaustive: () }
    }
}

impl From<Settings> for SessionRequest {
    fn from(shown: Settings) -> Self {
        Self {
            kind: Some(shown.kind),
            container: if shown.stock.is_some() { Vec::new() } else { shown.container },
            stock: shown.stock.map(|stock| stock.into_iter().map(StockRequest::from).collect()),
            algorithm: shown.algorithm,
            m: shown.m,
            p: shown.p,
            classes: shown.classes,
            max_height: shown.max_height,
            resolution: shown.resolution,
            rotate: shown.rotate,
            gap: shown.gap,
            max_weight: shown.max_weight,
            max_bins: shown.max_bins,
            support: shown.support,
            guillotine: shown.guillotine,
            ..Self::default()
        }
    }
}

impl Server {
    pub fn new(
        client: Client,
        session: &str,
        id_prefix: Option<String>,
        file_name: String,
    ) -> Result<Self, Failure> {
        check_session_id(session)
            .map_err(|refusal| Failure::usage(format!("--session: {refusal}")))?;
        Ok(Self { client, session: session.to_owned(), id_prefix, file_name, exists: false })
    }

    /// The session's settings. The inner failure says that there is no such session.
    pub fn existing_settings(&mut self) -> Result<Result<SessionRequest, Failure>, Failure> {
        match self.client.get::<Settings>(&format!("/v1/sessions/{}", self.session)) {
            Ok(Settings { kind: Kind::Mesh, .. }) => Err(Failure::usage(format!(
                "session {:?} is a mesh, which takes no items: name another",
                self.session
            ))),
            Ok(settings) => {
                self.exists = true;
                Ok(Ok(settings.into()))
            }
            Err(error) if matches!(error.cause, Cause::Refused(404)) => Ok(Err(explain(error))),
            Err(error) => Err(explain(error)),
        }
    }

    /// The session for a material, or for the whole list. It is created, or must have these settings.
    pub fn open(
        &self,
        material: Option<&str>,
        settings: SessionRequest,
    ) -> Result<Remote, Failure> {
        let id = material.map_or(self.session.clone(), |name| format!("{}-{name}", self.session));
        check_session_id(&id).map_err(|refusal| {
            Failure::usage(format!("--session is too long to take a material's name: {refusal}"))
        })?;
        let settings = SessionRequest { id: Some(id.clone()), ..settings };
        let own = PackingSettings::new(&settings).map_err(Failure::usage)?;
        if material.is_some() || !self.exists {
            self.client.post::<IgnoredAny>("/v1/sessions", &settings).map_err(explain)?;
        }
        let rotate = settings.rotate.unwrap_or(Rotate::None);
        let comparison = Comparison { lengths: own.lengths, weights: own.weights, rotate };
        let ids = Ids::new(self.id_prefix.clone(), &self.file_name, comparison);
        Remote::open(self.client.clone(), id, own.kind(), ids)
    }
}

pub fn explain(client::Error { cause, message, .. }: client::Error) -> Failure {
    match cause {
        Cause::Unavailable { .. } => {
            Failure::failed(format!("{message}; run this again, and nothing is placed twice"))
        }
        Cause::Refused(404) => {
            Failure::failed(format!("{message} (with --container, a missing session is created)"))
        }
        Cause::Refused(409 | 422) => Failure::Usage(message),
        Cause::Refused(_) | Cause::WrongServer => Failure::Failed(message),
    }
}
