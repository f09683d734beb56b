//! A client of the API.

use std::fmt::Display;
use std::io::{BufRead, BufReader, Lines};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;
use ureq::http::{HeaderMap, Request, Response};
use ureq::{Agent, Body, BodyReader};

const TIMEOUT: Duration = Duration::from_secs(120);

/// A client of one server. A path that does not start with `/` is relative to `/v1/sessions/`.
#[derive(Clone)]
pub struct Client {
    pub url: String,
    agent: Agent,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Client {
    pub fn new(url: &str) -> Self {
        let config = Agent::config_builder().http_status_as_error(false).proxy(None);
        let agent = config.timeout_global(Some(TIMEOUT)).build().into();
        Self { url: url.to_owned(), agent, headers: Vec::new() }
    }

    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    pub fn with_token(&self, token: &str) -> Self {
        self.with_header("authorization", &format!("Bearer {token}"))
    }

    /// Opens a plain TCP connection, for requests that an HTTP library would not send.
    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(self.url.trim_start_matches("http://")).unwrap();
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        stream
    }

    /// Returns the request line and the headers for a JSON body, without the final empty line.
    pub fn head(&self, method: &str, path: &str, body_bytes: usize) -> String {
        let headers = self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n"));
        let path = full_path(path);
        format!(
            "{method} {path} HTTP/1.1\r\nhost: localhost\r\n{}\
             content-type: application/json\r\ncontent-length: {body_bytes}\r\n",
            String::from_iter(headers)
        )
    }

    fn open(&self, method: &str, path: &str, body: &[u8]) -> Result<Response<Body>, ureq::Error> {
        let mut request =
            Request::builder().method(method).uri(format!("{}{}", self.url, full_path(path)));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        if !["POST", "PUT", "PATCH"].contains(&method) {
            return self.agent.run(request.body(()).unwrap());
        }
        if !self.headers.iter().any(|(name, _)| name == "content-type") {
            request = request.header("content-type", "application/json");
        }
        self.agent.run(request.body(body).unwrap())
    }

    pub fn send(&self, method: &str, path: &str, body: &[u8]) -> Result<Reply, ureq::Error> {
        let (parts, mut body) = self.open(method, path, body)?.into_parts();
        let text = body.with_config().read_to_string()?;
        Ok(Reply { status: parts.status.as_u16(), headers: parts.headers, text })
    }

    /// Sends a request, discards the answer's body, and returns its status.
    pub fn send_and_discard(
        &self,
        method: &str,
        path: &str,
        body: &str,
    ) -> Result<u16, ureq::Error> {
        let (parts, body) = self.open(method, path, body.as_bytes())?.into_parts();
        std::io::copy(&mut body.into_reader(), &mut std::io::sink())?;
        Ok(parts.status.as_u16())
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, b"").unwrap()
    }

    pub fn post(&self, path: &str, body: impl Display) -> Reply {
        self.send("POST", path, body.to_string().as_bytes()).unwrap()
    }

    pub fn put(&self, path: &str, body: impl Display) -> Reply {
        self.send("PUT", path, body.to_string().as_bytes()).unwrap()
    }

    pub fn patch(&self, path: &str, body: impl Display) -> Reply {
        self.send("PATCH", path, body.to_string().as_bytes()).unwrap()
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, b"").unwrap()
    }

    /// Creates a session.
    #[track_caller]
    pub fn create(&self, settings: impl Display) -> Value {
        self.post("/v1/sessions", settings).expect(201)
    }

    /// Creates a named token, and returns its secret.
    #[track_caller]
    pub fn create_token(&self, token: impl Display) -> String {
        self.post("/v1/tokens", token).expect(201)["token"].as_str().unwrap().to_owned()
    }

    /// Returns an answer's status without reading its body, so it also works for a stream.
    pub fn status(&self, method: &str, path: &str, body: &str) -> u16 {
        self.open(method, path, body.as_bytes()).unwrap().status().as_u16()
    }

    /// Every page of a list.
    #[track_caller]
    pub fn list(&self, path: &str) -> Vec<Value> {
        self.list_in_pages_of(5000, path)
    }

    #[track_caller]
    pub fn list_in_pages_of(&self, limit: usize, path: &str) -> Vec<Value> {
        let (mut all, mut cursor) = (Vec::new(), String::new());
        let joint = if path.contains('?') { '&' } else { '?' };
        loop {
            let page = self.get(&format!("{path}{joint}limit={limit}{cursor}")).expect(200);
            all.extend_from_slice(page["data"].as_array().unwrap());
            let Some(next) = page["next"].as_str() else { return all };
            cursor = format!("&after={next}");
        }
    }

    #[track_caller]
    pub fn events(&self, path: &str) -> Events {
        let response = self.open("GET", path, b"").unwrap();
        assert_eq!(response.headers()["content-type"], "text/event-stream");
        Events(BufReader::new(response.into_body().into_reader()).lines())
    }

    /// Every session with all that it holds and every event.
    pub fn contents(&self) -> Value {
        let with_contents = |mut session: Value| {
            let id = session["id"].as_str().unwrap().to_owned();
            let is_mesh = session["kind"] == "mesh";
            for list in if is_mesh { ["jobs", "outages"] } else { ["items", "bins"] } {
                session[list] = self.list(&format!("{id}/{list}")).into();
            }
            let count = session["last_event"].as_u64().unwrap() as usize;
            let events = self.events(&format!("{id}/events")).take(count);
            session["events"] = events.map(|event| event.data).collect();
            if session["clock"] == "wall" {
                session["stats"].as_object_mut().unwrap().remove("now");
            }
            session
        };
        self.list("/v1/sessions").into_iter().map(with_contents).collect()
    }

    /// The value of the metric whose line starts with `packline_{name} `.
    #[track_caller]
    pub fn metric(&self, name: &str) -> f64 {
        let (text, start) = (self.get("/metrics").text, format!("packline_{name} "));
        let value = text.lines().find_map(|line| line.strip_prefix(&start));
        value.unwrap_or_else(|| panic!("no {name} in {text}")).parse().unwrap()
    }
}

fn full_path(path: &str) -> String {
    if path.starts_with('/') { path.to_owned() } else { format!("/v1/sessions/{path}") }
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The JSON of an answer that must have this status.
    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        if status == 204 { Value::Null } else { serde_json::from_str(&self.text).unwrap() }
    }

    /// The JSON of the answer to a write that may be a retry, and so must have status 201 or 200.
    #[track_caller]
    pub fn expect_accepted(&self) -> Value {
        self.expect(if self.status == 200 { 200 } else { 201 })
    }

    /// A problem document, which must repeat the answer's status.
    #[track_caller]
    pub fn problem(&self) -> Value {
        assert_eq!(self.header("content-type"), "application/problem+json", "{}", self.text);
        let problem: Value = serde_json::from_str(&self.text).unwrap();
        assert_eq!(problem["status"], self.status, "{problem}");
        problem
    }

    /// A problem document that must have this status and code, and these words in its detail.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str, words: &str) -> Value {
        let problem = self.problem();
        assert_eq!(
            (&problem["status"], &problem["code"]),
            (&status.into(), &code.into()),
            "{problem}"
        );
        assert!(problem["detail"].as_str().unwrap().contains(words), "no {words:?} in {problem}");
        problem
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Event {
    pub id: Option<u64>,
    pub kind: String,
    pub data: Value,
}

/// The events of a stream. The iterator ends when the stream does.
pub struct Events(Lines<BufReader<BodyReader<'static>>>);

impl Iterator for Events {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        let mut event = Event::default();
        loop {
            match self.0.next()?.ok()?.split_once(": ") {
                Some(("id", id)) => event.id = Some(id.parse().unwrap()),
                Some(("event", kind)) => event.kind = kind.to_owned(),
                Some(("data", data)) => event.data = serde_json::from_str(data).unwrap(),
                None if !event.kind.is_empty() => return Some(event),
                _ => {}
            }
        }
    }
}
