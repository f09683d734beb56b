//! Connections to PostgreSQL, on which nothing is awaited without a time limit.
//!
//! The pool is ours because sqlx's waits without a limit for each connection that is given back. A
//! connection that has gone silent, as after a failover, would keep its place in it for ever.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use sqlx::postgres::{PgConnectOptions, PgRow};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection as _, Executor as _, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::statements::Statement;
use crate::store::error::{Error, Result};

/// Half of the 30 s within which a replica must write again after its connections go silent.
pub const ANSWER_TIMEOUT: Duration = Duration::from_secs(15);
/// TLS and a password take several round trips and much computing. If a busy machine could never
/// finish them in time, the replica would never recover.
pub const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// For a ping, and for waiting until a connection is free.
pub const SHORT_TIMEOUT: Duration = Duration::from_secs(3);
/// A connection that was used this recently needs no round trip to show that it works.
const FRESH_FOR: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Pool(Arc<Shared>);

struct Shared {
    options: PgConnectOptions,
    /// Runs on each new connection.
    setup: String,
    places: Arc<Semaphore>,
    idle: Mutex<Vec<(PgConnection, Instant)>>,
}

/// Goes back to its pool when it is dropped, unless it has failed. An open transaction is rolled back.
pub struct Connection {
    pool: Pool,
    /// None once it has failed.
    open: Option<(PgConnection, OwnedSemaphorePermit)>,
    is_in_transaction: bool,
    /// Stays true if the caller stops waiting for an answer.
    awaits_answer: bool,
}

/// A database that has vanished does not always close its connections.
pub async fn with_timeout<T>(
    limit: Duration,
    work: impl Future<Output = sqlx::Result<T>>,
) -> Result<T> {
    let late = |_| Error::Unavailable(format!("PostgreSQL gave no answer in {limit:?}"));
    Ok(timeout(limit, work).await.map_err(late)??)
}

impl Pool {
    pub fn new(options: PgConnectOptions, setup: String, size: usize) -> Self {
        let places = Arc::new(Semaphore::new(size));
        Self(Arc::new(Shared { options, setup, places, idle: Mutex::default() }))
    }

    pub async fn fetch(&self, statement: Statement) -> Result<Vec<PgRow>> {
        self.acquire().await?.fetch(statement).await
    }

    /// A connection in the transaction that the script `begin` starts.
    pub async fn begin(&self, begin: &'static str) -> Result<Connection> {
        let mut connection = self.acquire().await?;
        connection.is_in_transaction = true;
        connection.run_script(begin).await?;
        Ok(connection)
    }

    async fn acquire(&self) -> Result<Connection> {
        let place = timeout(SHORT_TIMEOUT, self.0.places.clone().acquire_owned()).await;
        let place = place.map_err(|_| sqlx::Error::PoolTimedOut)?;
        let place = place.map_err(|_| sqlx::Error::PoolClosed)?;
        let raw = match self.take_working().await {
            Some(raw) => raw,
            None => with_timeout(CONNECT_TIMEOUT, self.connect()).await?,
        };
        let (pool, open) = (self.clone(), Some((raw, place)));
        Ok(Connection { pool, open, is_in_transaction: false, awaits_answer: false })
    }

    async fn take_working(&self) -> Option<PgConnection> {
        let (mut raw, last_used) = self.idle().pop()?;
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

    fn idle(&self) -> MutexGuard<'_, Vec<(PgConnection, Instant)>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What broke one connection has most likely broken them all.
    fn discard_idle(&self) {
        self.idle().clear();
    }

    pub async fn close(&self) {
        self.0.places.close();
        let idle = std::mem::take(&mut *self.idle());
        join_all(idle.into_iter().map(|(raw, _)| timeout(SHORT_TIMEOUT, raw.close()))).await;
    }
}

impl Connection {
    pub async fn fetch(&mut self, statement: Statement) -> Result<Vec<PgRow>> {
        let answer = with_timeout(ANSWER_TIMEOUT, statement.fetch_all(self.ask()?)).await;
        self.answered(answer)
    }

    pub async fn commit(mut self) -> Result<()> {
        self.run_script("COMMIT").await?;
        self.is_in_transaction = false;
        Ok(())
    }

    /// Ends the transaction before it returns, which dropping does not.
    pub async fn roll_back(mut self) {
        self.is_in_transaction = self.run_script("ROLLBACK").await.is_err();
    }

    async fn run_script(&mut self, script: &'static str) -> Result<()> {
        let answer = with_timeout(ANSWER_TIMEOUT, self.ask()?.execute(script)).await;
        self.answered(answer).map(drop)
    }

    fn ask(&mut self) -> Result<&mut PgConnection> {
        self.awaits_answer = true;
        let failed = || Error::Unavailable("the connection to PostgreSQL has failed".into());
        self.open.as_mut().map(|(raw, _)| raw).ok_or_else(failed)
    }

    fn answered<T>(&mut self, answer: Result<T>) -> Result<T> {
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
        let Some((mut raw, place)) = self.open.take() else { return };
        if !self.is_in_transaction && !self.awaits_answer {
            return self.pool.idle().push((raw, Instant::now()));
        }
        let pool = self.pool.clone();
        let script = if self.is_in_transaction { "ROLLBACK" } else { "SELECT" };
        tokio::spawn(async move {
            if with_timeout(SHORT_TIMEOUT, raw.execute(script)).await.is_ok() {
                pool.idle().push((raw, Instant::now()));
            }
            drop(place);
        });
    }
}
