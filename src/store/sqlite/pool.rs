//! Connections to SQLite. Its calls block, so each connection has a thread that makes them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rusqlite::Connection;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::thread::{Afterwards, Thread};
use crate::store::error::{Error, Result};

const LONGEST_WAIT: Duration = Duration::from_secs(30);

pub struct Pool {
    connect: Arc<dyn Fn() -> Result<Connection> + Send + Sync>,
    idle: Idle,
    places: Arc<Semaphore>,
    size: u32,
}

type Idle = Arc<Mutex<Vec<(Connection, Thread)>>>;

/// One connection, for several calls. A call keeps it until it ends, even if nobody waits for it.
pub struct Lease {
    held: Arc<Mutex<Held>>,
    thread: Thread,
}

struct Held {
    connection: Option<Connection>,
    thread: Thread,
    idle: Idle,
    _place: OwnedSemaphorePermit,
}

impl Pool {
    /// It connects only when it has to.
    pub fn new(
        size: u32,
        connect: impl Fn() -> Result<Connection> + Send + Sync + 'static,
    ) -> Self {
        let places = Arc::new(Semaphore::new(size as usize));
        Self { connect: Arc::new(connect), idle: Idle::default(), places, size }
    }

    pub fn starting_with(self, connection: Connection) -> Result<Self> {
        lock(&self.idle).push((connection, Thread::start()?));
        Ok(self)
    }

    pub async fn lease(&self) -> Result<Lease> {
        let place = timeout(LONGEST_WAIT, self.places.clone().acquire_owned()).await;
        let _place = place.map_err(|_| Error::no_free_connection())?.map_err(|_| closed())?;
        let idle = lock(&self.idle).pop();
        let (connection, thread) = match idle {
            Some(idle) => idle,
            None => {
                let (connect, thread) = (self.connect.clone(), Thread::start()?);
                (thread.run(move || connect()).await?, thread)
            }
        };
        let (connection, idle) = (Some(connection), self.idle.clone());
        let held = Held { connection, thread: thread.clone(), idle, _place };
        Ok(Lease { held: Arc::new(Mutex::new(held)), thread })
    }

    /// Waits for the calls under way.
    pub async fn close(&self) {
        let _all = self.places.acquire_many(self.size).await;
        self.places.close();
        let connections = std::mem::take(&mut *lock(&self.idle));
        drop(tokio::task::spawn_blocking(move || drop(connections)).await);
    }
}

impl Lease {
    pub async fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.call_and(Afterwards::Sleep, work).await
    }

    pub async fn call_and<T: Send + 'static>(
        &self,
        afterwards: Afterwards,
        work: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let held = self.held.clone();
        let call = move || work(lock(&held).connection.as_ref().ok_or_else(closed)?);
        self.thread.run_and(afterwards, call).await
    }
}

impl Drop for Held {
    /// Rolls back what was not committed. A connection on which that fails is closed.
    fn drop(&mut self) {
        let is_clean = |it: &Connection| it.is_autocommit() || it.execute_batch("ROLLBACK").is_ok();
        if let Some(connection) = self.connection.take().filter(is_clean) {
            lock(&self.idle).push((connection, self.thread.clone()));
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn closed() -> Error {
    Error::Unavailable("the database is closed".into())
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_call_that_is_given_up_keeps_its_connection_and_is_then_rolled_back() {
        let pool = Pool::new(1, || Ok(Connection::open_in_memory()?));
        let (lease, (go_on, wait)) = (pool.lease().await.unwrap(), mpsc::channel());
        lease.call(|it| Ok(it.execute_batch("CREATE TABLE t (n)")?)).await.unwrap();
        let slow = lease.call(move |it| {
            wait.recv().unwrap();
            Ok(it.execute_batch("BEGIN; INSERT INTO t VALUES (1)")?)
        });
        assert!(slow.now_or_never().is_none());
        drop(lease);
        assert!(pool.lease().now_or_never().is_none());

        go_on.send(()).unwrap();
        let count = |it: &Connection| {
            Ok(it.query_one("SELECT count(*) FROM t", [], |row| row.get::<_, i64>(0))?)
        };
        assert_eq!(pool.lease().await.unwrap().call(count).await.unwrap(), 0);
    }
}
