//! The client of a server, and the requests that concern no single session.

use std::time::Duration;

use packline_api::{
    AccessView, AlgorithmView, NewToken, PackRequest, PackingView, ReadQuery, ReadingView,
    SessionQuery, SessionRequest, SessionView, TokenRequest, TokenView,
};
use ureq::http::{HeaderValue, StatusCode};

use crate::error::{Error, Result};
use crate::list::List;
use crate::query::{Parameters, escape};
use crate::received::Received;
use crate::session::SessionClient;
use crate::transport::{Deletion, Transport, id_or_random, random_hex};

const SESSIONS: &str = "/v1/sessions";
const TOKENS: &str = "/v1/tokens";

/// A client of one server.
///
/// ```
/// # use packline_client as client;
/// use std::time::Duration;
///
/// let client = client::Client::new("http://127.0.0.1:8080")?
///     .with_token("a-secret")?
///     .with_retry_for(Duration::from_secs(60));
/// assert_eq!(client.session("pod").id(), "pod");
/// # Ok::<(), client::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Client {
    transport: Transport,
}

impl Client {
    /// Creates a client, and sends nothing yet. A URL without a scheme means `http`.
    ///
    /// The client trusts the system's certificate authorities. It takes its proxy from `http_proxy`,
    /// `https_proxy`, `all_proxy` and `no_proxy`, as curl does.
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self { transport: Transport::new(url, true)? })
    }

    /// Creates a client that uses no proxy, whatever the environment says.
    pub fn without_proxy(url: &str) -> Result<Self> {
        Ok(Self { transport: Transport::new(url, false)? })
    }

    /// Sends this token with every request.
    pub fn with_token(mut self, token: &str) -> Result<Self> {
        let header = HeaderValue::try_from(format!("Bearer {}", token.trim()));
        self.transport.authorization = Some(header.map_err(|_| Error::InvalidToken)?);
        Ok(self)
    }

    /// Sets the longest that one attempt of a request may take. The default is 60 s.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.transport.timeout = timeout;
        self
    }

    /// Sets how long a request is retried after its first [transient](Error::is_transient) failure.
    /// The default is 10 s, and zero turns retries off.
    #[must_use]
    pub fn with_retry_for(mut self, retry_for: Duration) -> Self {
        self.transport.retry_for = retry_for;
        self
    }

    /// Returns a client of the session with this id, and sends nothing.
    pub fn session(&self, id: &str) -> SessionClient {
        SessionClient::new(self.transport.clone(), id)
    }

    /// Creates a session. It is not an error if the session exists with the same settings.
    pub fn create_session(&self, request: &SessionRequest) -> Result<Received<SessionView>> {
        let id = id_or_random(request.id.as_ref())?;
        self.transport.post(SESSIONS, &SessionRequest { id, ..request.clone() })
    }

    /// Lists the sessions that the token may see, in the order of their ids.
    pub fn sessions(&self, query: &SessionQuery) -> List<SessionView> {
        List::new(&self.transport, SESSIONS.into(), Parameters::of(query))
    }

    /// Packs a list of up to 10,000 items in one call. The server stores nothing. A refused item
    /// does not stop the others, so look at each result.
    ///
    /// ```no_run
    /// # use {packline_api as api, packline_client as client};
    /// use api::{ItemRequest, PackRequest, SessionRequest};
    ///
    /// let packing = client::Client::new("localhost:8080")?.pack(&PackRequest {
    ///     settings: SessionRequest { container: vec![6000.into()], ..Default::default() },
    ///     items: vec![ItemRequest { quantity: Some(7.into()), ..ItemRequest::new([1450]) }],
    ///     ..Default::default()
    /// })?;
    /// println!("{} bars", packing.bins.len());
    /// # Ok::<(), client::Error>(())
    /// ```
    pub fn pack(&self, request: &PackRequest) -> Result<Received<PackingView>> {
        self.transport.post("/v1/pack", request)
    }

    /// Reads a list of items or a stock from the bytes of a file, and stores nothing. A doubt about
    /// the file is part of the answer, and is not an error.
    pub fn read_file(&self, file: &[u8], query: &ReadQuery) -> Result<Received<ReadingView>> {
        self.transport.post_file(&Parameters::of(query).append_to("/v1/read"), file)
    }

    /// Lists the algorithms, with their guarantees for items whose sides are at most `1/m` of the
    /// container's. With an `m` of 1, the guarantees hold for all items.
    pub fn algorithms(&self, m: u32) -> List<AlgorithmView> {
        let mut query = Parameters::default();
        query.add("m", m);
        List::new(&self.transport, "/v1/algorithms".into(), query)
    }

    /// Creates a named token, and returns it with its secret.
    ///
    /// A request without a `retry_key` is given a random one, so that a retry gets the same secret.
    /// A server of version 0.2.0 does not know `retry_key`. If its answer is lost, the retry fails
    /// with `token-exists`.
    pub fn create_token(&self, request: &TokenRequest) -> Result<Received<NewToken>> {
        let retry_key = request.retry_key.clone().map_or_else(|| random_hex(32), Ok)?;
        let send =
            |retry_key| self.transport.post(TOKENS, &TokenRequest { retry_key, ..request.clone() });
        match send(Some(retry_key)) {
            Err(Error::Problem { status: StatusCode::UNPROCESSABLE_ENTITY, problem, .. })
                if request.retry_key.is_none() && problem.detail.contains("`retry_key`") =>
            {
                send(None)
            }
            answer => answer,
        }
    }

    /// Lists the named tokens, without their secrets.
    pub fn tokens(&self) -> List<TokenView> {
        List::new(&self.transport, TOKENS.into(), Parameters::default())
    }

    /// Deletes a named token. The jobs that it submitted are not affected.
    pub fn delete_token(&self, name: &str) -> Result<Deletion> {
        self.transport.delete(&format!("{TOKENS}/{}", escape(name)))
    }

    /// Returns who the caller is, and what it may do.
    pub fn access(&self) -> Result<Received<AccessView>> {
        self.transport.get("/v1/access")
    }

    /// Succeeds if the server is up and its storage accepts writes.
    pub fn check_ready(&self) -> Result<()> {
        self.transport.get_text("/readyz").map(drop)
    }

    /// Returns the server's metrics, in the text format of OpenMetrics.
    pub fn metrics(&self) -> Result<String> {
        self.transport.get_text("/metrics")
    }
}
