//! Requests to a server. One that gets no answer is sent again, so each must be safe to repeat.

use std::io::{BufRead, BufReader};
use std::sync::Arc;
use std::time::{Duration, Instant};

use packline_api::{DetailPart, Page};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use ureq::http::{HeaderValue, Request, Response, StatusCode, Uri, header};
use ureq::tls::{Certificate, TlsConfig};
use ureq::{Agent, AsSendBody, Body};

use super::console::printable;
use super::{Failure, proxy};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// The pause before a new try doubles from the first of these up to the second.
const PAUSES: (Duration, Duration) = (Duration::from_millis(100), Duration::from_secs(1));
/// A report of a job's end cannot wait for long, whatever a proxy asks for.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(5);
const PAGE_SIZE: usize = 1_000;
const MAX_ANSWER_BYTES: u64 = 256 << 20;

#[derive(Clone)]
pub struct Client {
    agent: Agent,
    base: String,
    /// The variable that names the proxy, if one is used.
    proxy_variable: Option<&'static str>,
    authorization: Option<HeaderValue>,
    /// The longest that one try may take.
    pub timeout: Duration,
    /// How long to go on trying after a first failure that may pass.
    pub retry_for: Duration,
}

#[derive(Deserialize)]
pub struct Problem {
    pub code: String,
    pub detail: String,
    #[serde(default)]
    pub parts: Vec<DetailPart>,
}

#[derive(Debug)]
pub struct Error {
    pub cause: Cause,
    /// One line for the user.
    pub message: String,
    /// The message in parts, if it is a problem's detail that has them.
    pub parts: Vec<DetailPart>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// There was no answer, or the server cannot serve just now.
    Unavailable {
        /// How long the server has asked to be left alone.
        retry_after: Duration,
        /// Whether the request may have been carried out all the same.
        may_have_acted: bool,
    },
    /// Its certificate is not trusted, or it does not answer as Packline does.
    WrongServer,
    /// With this status.
    Refused(u16),
}

pub enum Deletion {
    Confirmed,
    /// The answer to one try was lost, and a later try found nothing to delete.
    FoundGone,
}

impl Deletion {
    /// A line for the user about a thing such as `token ana`.
    pub fn describe(self, thing: &str) -> String {
        match self {
            Self::Confirmed => format!("deleted the {thing}"),
            Self::FoundGone => format!(
                "there is no {thing} now: the answer to the first try was lost, so that try has \
                 deleted it, unless the name is wrong"
            ),
        }
    }
}

impl Error {
    pub fn new(cause: Cause, message: String) -> Self {
        Self { cause, message, parts: Vec::new() }
    }

    pub fn may_pass(&self) -> bool {
        matches!(self.cause, Cause::Unavailable { .. })
    }

    pub fn may_have_acted(&self) -> bool {
        matches!(self.cause, Cause::Unavailable { may_have_acted: true, .. })
    }

    pub fn is_not_found(&self) -> bool {
        self.cause == Cause::Refused(404)
    }
}

impl From<Error> for Failure {
    fn from(Error { cause, message, .. }: Error) -> Self {
        match cause {
            Cause::Refused(422) => Self::Usage(message),
            _ => Self::Failed(message),
        }
    }
}

impl Client {
    pub fn new(server: &str, token: Option<&str>, retry_for: Duration) -> Result<Self, Failure> {
        let scheme = if server.contains("://") { "" } else { "http://" };
        let base = format!("{scheme}{}", server.trim_end_matches('/'));
        let Some(url) = base.parse().ok().filter(is_web_address) else {
            return Err(Failure::usage(format!(
                "--server is {server:?}: give a URL such as http://127.0.0.1:8080"
            )));
        };
        let (proxy_variable, proxy) = proxy::for_url(&url)?.unzip();
        let token = token.map(str::trim).filter(|token| !token.is_empty());
        let authorization =
            token.map(|token| HeaderValue::try_from(format!("Bearer {token}"))).transpose();
        let authorization =
            authorization.map_err(|_| Failure::usage("the token has a control character in it"))?;
        let config = Agent::config_builder()
            .tls_config(trusting_the_system())
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(proxy)
            .timeout_connect(Some(CONNECT_TIMEOUT));
        Ok(Self {
            agent: config.build().into(),
            base,
            proxy_variable,
            authorization,
            timeout: Duration::from_secs(60),
            retry_for,
        })
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Error> {
        Ok(self.call("GET", path, &[])?.1)
    }

    /// Every page of a list.
    pub fn list<T: DeserializeOwned>(
        &self,
        path: &str,
        filters: &[(&str, String)],
    ) -> Result<Vec<T>, Error> {
        let mut entries = Vec::new();
        self.for_each(path, filters, |entry| entries.push(entry))?;
        Ok(entries)
    }

    /// The same, one entry at a time. Only `next` ends a list, since any page may be short or empty.
    pub fn for_each<T: DeserializeOwned>(
        &self,
        path: &str,
        filters: &[(&str, String)],
        mut take: impl FnMut(T),
    ) -> Result<(), Error> {
        let mut after = None;
        loop {
            let query = url::form_urlencoded::Serializer::new(String::new())
                .append_pair("limit", &PAGE_SIZE.to_string())
                .extend_pairs(filters)
                .extend_pairs(after.map(|after: String| ("after", after)))
                .finish();
            let page: Page<T> = self.get(&format!("{path}?{query}"))?;
            page.data.into_iter().for_each(&mut take);
            after = page.next;
            if after.is_none() {
                return Ok(());
            }
        }
    }

    pub fn post<T: DeserializeOwned>(&self, path: &str, body: &impl Serialize) -> Result<T, Error> {
        Ok(self.create(path, body)?.0)
    }

    /// Posts, and also says whether the thing is new.
    pub fn create<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<(T, bool), Error> {
        let (status, answer) = self.call("POST", path, &json(body))?;
        Ok((answer, status == StatusCode::CREATED))
    }

    pub fn patch<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<T, Error> {
        Ok(self.call("PATCH", path, &json(body))?.1)
    }

    pub fn delete(&self, path: &str) -> Result<Deletion, Error> {
        let mut may_be_gone = false;
        self.retrying(|| match self.send("DELETE", path, &[]) {
            Ok(_) => Ok(Deletion::Confirmed),
            Err(error) if error.is_not_found() && may_be_gone => Ok(Deletion::FoundGone),
            Err(error) => {
                may_be_gone |= error.may_have_acted();
                Err(error)
            }
        })
    }

    /// An answer that is read as it arrives. It breaks off after `timeout`.
    pub fn stream(&self, path: &str) -> Result<impl BufRead + use<>, Error> {
        let response = self.retrying(|| self.send("GET", path, &[]))?;
        Ok(BufReader::new(response.into_body().into_reader()))
    }

    fn call<T: DeserializeOwned>(
        &self,
        method: &str,
        path: &str,
        body: &[u8],
    ) -> Result<(StatusCode, T), Error> {
        self.retrying(|| {
            let response = self.send(method, path, body)?;
            Ok((response.status(), self.read(response)?))
        })
    }

    fn retrying<T>(&self, mut attempt: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
        let mut outcome = attempt();
        let (first_failure, (mut pause, longest)) = (Instant::now(), PAUSES);
        while let Err(Error { cause: Cause::Unavailable { retry_after, .. }, .. }) = outcome
            && let Some(time_left) = self.retry_for.checked_sub(first_failure.elapsed())
        {
            std::thread::sleep(spread(pause.max(retry_after)).min(time_left));
            pause = longest.min(2 * pause);
            outcome = attempt();
        }
        outcome
    }

    /// One try. Any status but a success is an error.
    fn send(&self, method: &str, path: &str, body: &[u8]) -> Result<Response<Body>, Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.base));
        if let Some(authorization) = &self.authorization {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        let response = match body {
            [] => self.run(request.body(())),
            json => self.run(request.header(header::CONTENT_TYPE, "application/json").body(json)),
        };
        let response = response.map_err(|error| self.no_answer(&error))?;
        let (status, retry_after) = (response.status(), retry_after(&response));
        if status.is_success() {
            return Ok(response);
        }
        Err(self.refusal(status, retry_after, &self.read(response)?))
    }

    fn run(
        &self,
        request: ureq::http::Result<Request<impl AsSendBody>>,
    ) -> Result<Response<Body>, ureq::Error> {
        let request = self.agent.configure_request(request?).timeout_global(Some(self.timeout));
        self.agent.run(request.build())
    }

    fn read<T: DeserializeOwned>(&self, response: Response<Body>) -> Result<T, Error> {
        let (base, status) = (&self.base, response.status());
        // A proxy answers so while the server behind it restarts.
        let busy = Cause::Unavailable { retry_after: retry_after(&response), may_have_acted: true };
        let body = response.into_body().into_with_config().limit(MAX_ANSWER_BYTES).read_to_vec();
        let body = body.map_err(|error| self.no_answer(&error))?;
        serde_json::from_slice(&body).map_err(|error| {
            let message = match error.is_data() && status.is_success() {
                true => printable(&format!(
                    "cannot read the answer of {base} ({error}): check --server and its version"
                )),
                false => {
                    format!("{base} answered {status}, and not as Packline does: check --server")
                }
            };
            Error::new(if is_busy(status) { busy } else { Cause::WrongServer }, message)
        })
    }

    fn refusal(&self, status: StatusCode, retry_after: Duration, problem: &Problem) -> Error {
        let (base, detail) = (&self.base, printable(&problem.detail));
        let (how, mut parts) = ("PACKLINE_TOKEN or --token", Vec::new());
        let message = match (status.as_u16(), problem.code.as_str()) {
            _ if is_busy(status) => format!("{base} answered {status}: {detail}"),
            (401, _) if self.authorization.is_none() => {
                format!("{base} needs a token: give yours in {how}")
            }
            (401, _) => {
                format!("{base} does not know the token: check {how}, or ask for a new one")
            }
            (403, "forbidden" | "read-only") => format!("{detail} (the token is set by {how})"),
            (404, "no-route") => {
                format!("{base} has no such route: check --server and its version")
            }
            _ => {
                parts.clone_from(&problem.parts);
                detail
            }
        };
        let cause = match status.as_u16() {
            _ if is_busy(status) => {
                Cause::Unavailable { retry_after, may_have_acted: problem.code != "overloaded" }
            }
            404 if problem.code == "no-route" => Cause::WrongServer,
            status => Cause::Refused(status),
        };
        Error { cause, message, parts }
    }

    fn no_answer(&self, error: &ureq::Error) -> Error {
        let base = &self.base;
        if is_bad_certificate(error) {
            let message = format!(
                "cannot trust {base}: {error}; to trust a private authority, add it to the \
                 system's or name its file in SSL_CERT_FILE"
            );
            return Error::new(Cause::WrongServer, message);
        }
        let why = match error {
            ureq::Error::Io(error) => error.to_string(),
            other => other.to_string(),
        };
        let way = self.proxy_variable.map(|name| format!(" through the proxy in {name}"));
        let way = way.unwrap_or_default();
        let message = format!("cannot reach {base}{way}: {why}; check --server, and that it is up");
        let may_have_acted = !has_failed_to_connect(error);
        Error::new(Cause::Unavailable { retry_after: Duration::ZERO, may_have_acted }, message)
    }
}

fn json(body: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(body).expect("a request is plain data with text keys")
}

fn is_busy(status: StatusCode) -> bool {
    status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS
}

/// Packline gives seconds. A date, which a proxy may give, counts as no advice.
fn retry_after(response: &Response<Body>) -> Duration {
    let header = response.headers().get(header::RETRY_AFTER);
    let seconds = header.and_then(|value| value.to_str().ok()?.parse().ok());
    Duration::from_secs(seconds.unwrap_or(0)).min(LONGEST_RETRY_AFTER)
}

/// Lengthens a pause at random, so that a server is not met by all its clients at once.
pub fn spread(pause: Duration) -> Duration {
    pause.mul_f64(1.0 + fastrand::f64() / 2.0)
}

fn has_failed_to_connect(error: &ureq::Error) -> bool {
    use ureq::Error::{ConnectionFailed, HostNotFound, Io, Timeout};
    match error {
        Io(error) => error.kind() == std::io::ErrorKind::ConnectionRefused,
        Timeout(ureq::Timeout::Resolve | ureq::Timeout::Connect) => true,
        other => matches!(other, HostNotFound | ConnectionFailed),
    }
}

/// The system's authorities, or those in `SSL_CERT_FILE` and `SSL_CERT_DIR` if either is set.
fn trusting_the_system() -> TlsConfig {
    let roots = rustls_native_certs::load_native_certs().certs;
    #[expect(deprecated, reason = "it is sqlx's provider, and with a second built in sqlx panics")]
    let provider = rustls::crypto::ring::default_provider();
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(provider))
        .root_certs(roots.iter().map(|root| Certificate::from_der(root).to_owned()).into())
        .build()
}

fn is_bad_certificate(error: &ureq::Error) -> bool {
    let ureq::Error::Io(error) = error else { return false };
    let cause = error.get_ref().and_then(|cause| cause.downcast_ref());
    matches!(cause, Some(rustls::Error::InvalidCertificate(_)))
}

/// A mistyped port parses as none, and would send the token to the default one.
fn is_web_address(url: &Uri) -> bool {
    let ends_in_host = url.authority().is_some_and(|all| all.as_str().ends_with(all.host()));
    matches!(url.scheme_str(), Some("http" | "https"))
        && (url.port_u16().is_some() || ends_in_host)
        && url.query().is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistyped_url_is_refused_before_anything_is_sent() {
        for url in ["localhost:8080", "http://[::1]", "https://localhost/packline/"] {
            assert!(Client::new(url, None, Duration::ZERO).is_ok(), "{url}");
        }
        for url in
            ["localhost:808o", "localhost:80800", "ftp://localhost", "localhost/?a", "a b", ""]
        {
            assert!(
                matches!(Client::new(url, None, Duration::ZERO), Err(Failure::Usage(_))),
                "{url}"
            );
        }
    }
}
