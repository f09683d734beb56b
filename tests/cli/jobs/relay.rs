//! A server on loopback that passes requests on to a real one, and may change its answers.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

use serde_json::Value;

use crate::common::Client;

pub struct Request {
    pub method: String,
    pub path: String,
    pub body: Vec<u8>,
}

impl Request {
    pub fn read(stream: &TcpStream) -> Option<Self> {
        let mut reader = BufReader::new(stream);
        let lines = (&mut reader).lines().map_while(Result::ok);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let length =
            head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap_or(0)];
        reader.read_exact(&mut body).ok()?;
        let mut words = head.first()?.split(' ').map(String::from);
        Some(Self { method: words.next()?, path: words.next()?, body })
    }

    /// The status and the body of a server's answer.
    pub fn send_to(&self, server: &Client) -> (u16, Value) {
        let reply = server.send(&self.method, &self.path, &self.body).unwrap();
        (reply.status, serde_json::from_str(&reply.text).unwrap_or_default())
    }
}

/// Serves `answer`, and returns the URL. A request for a stream gets one event of an unknown type.
pub fn relay(answer: impl Fn(&Request) -> (u16, Value) + Send + Sync + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, answer) = (format!("http://{}", listener.local_addr().unwrap()), Arc::new(answer));
    let serve = move |mut stream: TcpStream| {
        let request = Request::read(&stream)?;
        let (status, body) = if request.path.contains("/events") {
            (200, "event: host.down\ndata: {\"type\":\"host.down\",\"job\":7}\n\n".to_owned())
        } else {
            let (status, body) = answer(&request);
            (status, if body.is_null() { String::new() } else { body.to_string() })
        };
        let advice = if status == 503 { "retry-after: 1\r\n" } else { "" };
        write!(stream, "HTTP/1.1 {status} -\r\n{advice}connection: close\r\n\r\n{body}").ok()
    };
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            let serve = serve.clone();
            std::thread::spawn(move || serve(stream.ok()?));
        }
    });
    url
}
