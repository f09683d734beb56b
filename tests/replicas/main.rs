//! Several replicas on one PostgreSQL database. They need `PACKLINE_TEST_POSTGRES`, the URL of a
//! server; some also need PostgreSQL's programs, nginx, PgBouncer or OpenSSL on `PATH`.
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../common/mod.rs"]
mod common;

mod certificates;
mod cluster;
mod faults;
mod heartbeats;
mod moving_up;
mod nginx;
mod pgbouncer;
mod psql;
mod rewinds;
mod sharing;
mod silence;
mod tls;
mod tokens;
mod upgrades;

use common::{Database, Server};

/// Starts several replicas at once, so that they race to migrate.
fn replicas<const N: usize>(database: &Database) -> [Server; N] {
    std::thread::scope(|scope| {
        let starting = [(); N].map(|()| scope.spawn(|| Server::start_on(database, &[])));
        starting.map(|replica| replica.join().unwrap())
    })
}

fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A program that is killed when this is dropped.
struct Daemon(std::process::Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}
