//! Connections to PostgreSQL, on which nothing is awaited without a time limit.
//!
//! sqlx's pool is not used, because it pings each returned connection without a time limit. A
//! connection that has gone silent, as after a failover, would occupy that pool for ever.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use parking_lot::Mutex;
use sqlx::postgres::{PgConnectOptions, PgRow};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection as _, Executor as _, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::statements::Statement;
use crate::store::error::{Error, Result};

/// A replica must be able to write again within 30 s after its connections go silent. This timeout
/// is half of that.
pub const ANSWER_TIMEOUT: Duration = Duration::from_secs(15);
/// This is generous, because TLS and a password take several round trips and much computing. If a
/// busy machine could never finish them in time, the replica would never recover.
pub const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// The timeout of a ping, and of the wait for a free connection.
pub const SHORT_TIMEOUT: Duration = Duration::from_secs(3);
/// A connection that was used this recently is not pinged before its next use.
const FRESH_FOR: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Pool(Arc<Shared>);

struct Shared {
    options: PgConnectOptions,
    /// The script that runs on each new connection.
    setup: String,
    permits: Arc<Semaphore>,
    idle: Mutex<Vec<(PgConnection, Instant)>>,
}

/// A connection from the pool. Dropping it rolls back any open transaction and returns it to the
/// pool, unless it has failed.
pub struct Connection {
    pool: Pool,
    /// `None` once the connection has failed.
    open: Option<(PgConnection, OwnedSemaphorePermit)>,
    is_in_transaction: bool,
    /// Whether a request is under way. It stays true if the caller stops waiting for the answer.
    awaits_answer: bool,
}

/// Limits the time of `work`, because a database that has gone down does not always close its
/// connections.
pub async fn with_timeout<T>(
    limit: Duration,
    work: impl Future<Output = sqlx::Result<T>>,
) -> Result<T> {
    let timed_out = |_| Error::Unavailable(format!("PostgreSQL gave no answer in {limit:?}"));
    Ok(timeout(limit, work).await.map_err(timed_out)??)
}

impl Pool {
    pub fn new(options: PgConnectOptions, setup: String, size: usize) -> Self {
        let permits = Arc::new(Semaphore::new(size));
        Self(Arc::new(Shared { options, setup, permits, idle: Mutex::default() }))
    }

    pub async fn fetch(&self, statement: Statement) -> Result<Vec<PgRow>> {
        self.acquire().await?.fetch(statement).await
    }

    /// Returns a connection on which the script `begin` has started a transaction.
    pub async fn begin(&self, begin: &'static str) -> Result<Connection> {
        let mut connection = self.acquire().await?;
        connection.is_in_transaction = true;
        connection.run_script(begin).await?;
        Ok(connection)
    }

    async fn acquire(&self) -> Result<Connection> {
        let permit = timeout(SHORT_TIMEOUT, self.0.permits.clone().acquire_owned()).await;
        let permit = permit.map_err(|_| sqlx::Error::PoolTimedOut)?;
        let permit = permit.map_err(|_| sqlx::Error::PoolClosed)?;
        let raw = match self.take_working_idle().await {
            Some(raw) => raw,
            None => with_timeout(CONNECT_TIMEOUT, self.connect()).await?,
        };
        let (pool, open) = (self.clone(), Some((raw, permit)));
        Ok(Connection { pool, open, is_in_transaction: false, awaits_answer: false })
    }

    async fn take_working_idle(&self) -> Option<PgConnection> {
        let (mut raw, last_used) = self.0.idle.lock().pop()?;
        if last_used.elapsed() < FRESH_FOR || with_timeout(SHORT_TIMEOUT, raw.ping()).await.is_ok()
        {
            return Some(raw);
        }
        self.discard_idle();
        None
    }

    async fn connect(&self) -> sqlx::Result<PgConnection> {
        let mut raw = self.0.options.connect().await?;
        raw.execute(AssertSqlSafe(self.0.setup.as_str())).await?;
        Ok(raw)
    }

    /// Closes the idle connections, because whatever broke one connection has most likely broken
    /// them all.
    fn discard_idle(&self) {
        self.0.idle.lock().clear();
    }

    pub async fn close(&self) {
        self.0.permits.close();
        let idle = std::mem::take(&mut *self.0.idle.lock());
        join_all(idle.into_iter().map(|(raw, _)| timeout(SHORT_TIMEOUT, raw.close()))).await;
    }
}

impl Connection {
    pub async fn fetch(&mut self, statement: Statement) -> Result<Vec<PgRow>> {
        let answer = with_timeout(ANSWER_TIMEOUT, statement.fetch_all(self.start_request()?)).await;
        self.finish_request(answer)
    }

    pub async fn commit(mut self) -> Result<()> {
        self.run_script("COMMIT").await?;
        self.is_in_transaction = false;
        Ok(())
    }

    /// Rolls back, and waits until that is done. Dropping the connection would not wait.
    pub async fn roll_back(mut self) {
        self.is_in_transaction = self.run_script("ROLLBACK").await.is_err();
    }

    async fn run_script(&mut self, script: &'static str) -> Result<()> {
        let answer = with_timeout(ANSWER_TIMEOUT, self.start_request()?.execute(script)).await;
        self.finish_request(answer).map(drop)
    }

    fn start_request(&mut self) -> Result<&mut PgConnection> {
        self.awaits_answer = true;
        let failed = || Error::Unavailable("the connection to PostgreSQL has failed".into());
        self.open.as_mut().map(|(raw, _)| raw).ok_or_else(failed)
    }

    fn finish_request<T>(&mut self, answer: Result<T>) -> Result<T> {
        self.awaits_answer = false;
        if let Err(Error::Unavailable(_)) = answer {
            self.open = None;
            self.pool.discard_idle();
        }
        answer
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let Some((mut raw, permit)) = self.open.take() else { return };
        if !self.is_in_transaction && !self.awaits_answer {
            return self.pool.0.idle.lock().push((raw, Instant::now()));
        }
        let pool = self.pool.clone();
        let script = if self.is_in_transaction { "ROLLBACK" } else { "SELECT" };
        tokio::spawn(async move {
            if with_timeout(SHORT_TIMEOUT, raw.execute(script)).await.is_ok() {
                pool.0.idle.lock().push((raw, Instant::now()));
            }
            drop(permit);
        });
    }
}
