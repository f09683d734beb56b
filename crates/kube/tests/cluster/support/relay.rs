//! A TCP relay between the controller and a server, at which tests break the connection.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread;

use parking_lot::Mutex;

pub struct Relay {
    pub address: SocketAddr,
    state: Arc<State>,
}

#[derive(Default)]
struct State {
    target: Mutex<Option<SocketAddr>>,
    connections: Mutex<Vec<Arc<Connection>>>,
    reads: AtomicU64,
    writes: AtomicU64,
    loses_answers: AtomicBool,
}

struct Connection {
    client: TcpStream,
    server: TcpStream,
    is_stalled: AtomicBool,
    loses_answer: AtomicBool,
}

impl Relay {
    pub fn to(target: Option<SocketAddr>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let state = Arc::new(State { target: Mutex::new(target), ..State::default() });
        let relay = Self { address: listener.local_addr().unwrap(), state: state.clone() };
        thread::spawn(move || {
            listener.incoming().flatten().for_each(|client| accept(&state, client))
        });
        relay
    }

    /// Breaks all connections, and sends new connections to this target or closes them.
    pub fn redirect(&self, target: Option<SocketAddr>) {
        *self.state.target.lock() = target;
        self.state.connections.lock().drain(..).for_each(|connection| connection.close());
    }

    /// Makes the open connections deliver no more answers. New connections work.
    pub fn stall(&self) {
        self.state.connections.lock().iter().for_each(|one| one.is_stalled.store(true, SeqCst));
    }

    /// Breaks the connection in place of every answer to a write in plain HTTP.
    pub fn lose_answers(&self) {
        self.state.loses_answers.store(true, SeqCst);
    }

    /// Counts the GET requests in plain HTTP.
    pub fn reads(&self) -> u64 {
        self.state.reads.load(SeqCst)
    }

    /// Counts the other requests in plain HTTP.
    pub fn writes(&self) -> u64 {
        self.state.writes.load(SeqCst)
    }
}

fn accept(state: &Arc<State>, client: TcpStream) {
    let target = state.target.lock();
    let Some(server) = target.and_then(|target| TcpStream::connect(target).ok()) else { return };
    let _ = (client.set_nodelay(true), server.set_nodelay(true));
    let (is_stalled, loses_answer) = Default::default();
    let link = Arc::new(Connection { client, server, is_stalled, loses_answer });
    state.connections.lock().push(link.clone());

    let (state, answers) = (state.clone(), link.clone());
    thread::spawn(move || {
        link.copy(&link.client, &link.server, |bytes| {
            if bytes.starts_with(b"GET /") {
                state.reads.fetch_add(1, SeqCst);
            } else if ["POST /", "PATCH /", "DELETE /"]
                .iter()
                .any(|verb| bytes.starts_with(verb.as_bytes()))
            {
                state.writes.fetch_add(1, SeqCst);
                link.loses_answer.store(state.loses_answers.load(SeqCst), SeqCst);
            }
            true
        });
    });
    thread::spawn(move || {
        answers.copy(&answers.server, &answers.client, |_| {
            if answers.loses_answer.load(SeqCst) {
                answers.close();
            }
            !answers.is_stalled.load(SeqCst)
        });
    });
}

impl Connection {
    fn copy(&self, mut from: &TcpStream, mut to: &TcpStream, passes: impl Fn(&[u8]) -> bool) {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            if passes(&buffer[..count]) && to.write_all(&buffer[..count]).is_err() {
                break;
            }
        }
        self.close();
    }

    fn close(&self) {
        let _ = (self.client.shutdown(Shutdown::Both), self.server.shutdown(Shutdown::Both));
    }
}
