//! PostgreSQL: any number of replicas, each committing a group in one statement.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use sqlx::postgres::{PgArguments, PgConnectOptions, PgListener, PgPoolOptions};
use sqlx::{Arguments, AssertSqlSafe, ConnectOptions, Connection, PgConnection, PgPool};
use tokio::sync::Notify;

use super::link::Link;
use super::session_rows::ProgressRow;
use super::table::{Cell, Field, Row, Rows, Type};
use super::writes::Changes;
use super::{Access, Error, MIGRATIONS_TABLE, Result, check_version};

const CONNECTIONS_PER_POOL: u32 = 8;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(15);

/// A commit is always flushed, and a replica that stalls in a transaction loses its locks.
const CONNECTION_SETTINGS: &str = "\
    SET idle_in_transaction_session_timeout = '2s'; \
    SET lock_timeout = '5s'; \
    SET default_transaction_isolation = 'read committed'; \
    SELECT set_config('synchronous_commit', 'on', false) \
    WHERE current_setting('synchronous_commit') = 'off'";
/// Safely within the timeout above.
const LONGEST_TURN: Duration = Duration::from_millis(1500);

const CHANNEL: &str = "packline";
const HINT_INTERVAL: Duration = Duration::from_millis(20);
/// A notification holds under 8,000 bytes.
const SESSIONS_PER_HINT: usize = 300;

pub struct Postgres {
    pool: PgPool,
    /// Apart, because the holder of a turn also reads, and must not wait for those who wait for it.
    turns: PgPool,
    /// The sessions written since the other replicas were last told.
    written: Mutex<BTreeSet<u64>>,
    has_written: Notify,
}

pub struct Turn {
    transaction: sqlx::Transaction<'static, sqlx::Postgres>,
    began: Instant,
}

impl Postgres {
    pub async fn open(options: &PgConnectOptions, access: Access) -> Result<Self> {
        prepare_schema(in_time(options.connect()).await?, access).await?;
        let pool = || {
            PgPoolOptions::new()
                .max_connections(CONNECTIONS_PER_POOL)
                .acquire_timeout(CONNECT_TIMEOUT)
                .after_connect(|connection, _| {
                    Box::pin(async {
                        sqlx::raw_sql(CONNECTION_SETTINGS).execute(connection).await.map(drop)
                    })
                })
                // A connection that was just used needs no round trip to show that it lives.
                .test_before_acquire(false)
                .before_acquire(|connection, meta| {
                    let is_fresh = meta.idle_for < Duration::from_millis(100);
                    Box::pin(async move { Ok(is_fresh || connection.ping().await.is_ok()) })
                })
                .connect_lazy_with(options.clone())
        };
        Ok(Self {
            pool: pool(),
            turns: pool(),
            written: Mutex::default(),
            has_written: Notify::new(),
        })
    }

    pub fn reader(&self) -> Link<'_> {
        Link::PostgresPool(&self.pool)
    }

    pub async fn snapshot(&self) -> Result<Link<'_>> {
        // It holds no lock that a writer waits for, so it may take its time.
        let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; \
                     SET LOCAL idle_in_transaction_session_timeout = '10min'";
        Ok(Link::Postgres(in_time(self.pool.begin_with(begin)).await?))
    }

    pub async fn transaction(&self) -> Result<Link<'_>> {
        Ok(Link::Postgres(in_time(self.pool.begin()).await?))
    }

    pub async fn commit(&self, changes: Changes) -> Result<Vec<u64>> {
        let passed = in_time(fenced_commit(changes)?.fetch_all(&self.pool)).await?;
        Ok(self.note_written(passed))
    }

    /// Gives none if all the connections for turns are in use.
    pub async fn take_turn(&self, session: u64) -> Result<Option<Turn>> {
        let begin = async {
            match self.turns.begin().await {
                Err(sqlx::Error::PoolTimedOut) => Ok(None),
                begun => begun.map(Some),
            }
        };
        let Some(mut transaction) = in_time(begin).await? else { return Ok(None) };
        let lock = sqlx::query("SELECT FROM progress WHERE session = $1 FOR UPDATE");
        in_time(lock.bind(session.cast_signed()).execute(&mut *transaction)).await?;
        Ok(Some(Turn { transaction, began: Instant::now() }))
    }

    pub async fn commit_in_turn(&self, mut turn: Turn, changes: Changes) -> Result<Vec<u64>> {
        if turn.began.elapsed() > LONGEST_TURN {
            // The database may have ended it, and the fence decides just as well without.
            drop(in_time(turn.transaction.rollback()).await);
            return self.commit(changes).await;
        }
        let passed = in_time(fenced_commit(changes)?.fetch_all(&mut *turn.transaction)).await?;
        in_time(turn.transaction.commit()).await?;
        Ok(self.note_written(passed))
    }

    fn note_written(&self, sessions: Vec<i64>) -> Vec<u64> {
        let sessions: Vec<u64> = sessions.into_iter().map(i64::cast_unsigned).collect();
        self.written.lock().unwrap_or_else(PoisonError::into_inner).extend(&sessions);
        self.has_written.notify_one();
        sessions
    }

    pub async fn exchange_hints(&self, wake: impl Fn(u64)) {
        let listen = async {
            loop {
                if let Err(error) = self.listen(&wake).await {
                    tracing::debug!(%error, "not hearing of other replicas' commits");
                }
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        };
        tokio::join!(listen, self.announce());
    }

    async fn listen(&self, wake: &impl Fn(u64)) -> Result<()> {
        let mut listener = PgListener::connect_with(&self.pool).await?;
        listener.listen(CHANNEL).await?;
        loop {
            let hint = listener.recv().await?;
            hint.payload().split(',').filter_map(|session| session.parse().ok()).for_each(wake);
        }
    }

    /// Not part of the commit, because transactions that notify commit one at a time.
    async fn announce(&self) {
        loop {
            self.has_written.notified().await;
            let written =
                std::mem::take(&mut *self.written.lock().unwrap_or_else(PoisonError::into_inner));
            let written: Vec<String> = written.iter().map(u64::to_string).collect();
            for sessions in written.chunks(SESSIONS_PER_HINT) {
                let notify = sqlx::query("SELECT pg_notify($1, $2)").bind(CHANNEL);
                drop(in_time(notify.bind(sessions.join(",")).execute(&self.pool)).await);
            }
            tokio::time::sleep(HINT_INTERVAL).await;
        }
    }

    pub async fn close(&self) {
        tokio::join!(self.pool.close(), self.turns.close());
    }
}

/// sqlx holds a lock while it migrates, so replicas may start together.
async fn prepare_schema(mut connection: PgConnection, access: Access) -> Result<()> {
    let mut migrator = sqlx::migrate!("migrations/postgres");
    migrator.dangerous_set_table_name(MIGRATIONS_TABLE);
    let exists = sqlx::query_scalar("SELECT to_regclass($1) IS NOT NULL").bind(MIGRATIONS_TABLE);
    let version = if exists.fetch_one(&mut connection).await? {
        let newest = format!("SELECT coalesce(max(version), 0) FROM {MIGRATIONS_TABLE}");
        sqlx::query_scalar(AssertSqlSafe(newest)).fetch_one(&mut connection).await?
    } else {
        check_is_suitable(&mut connection).await?;
        0
    };
    check_version(version, &migrator, access)?;
    if let Access::Serve { .. } = access {
        migrator.run(&mut connection).await?;
    }
    Ok(connection.close().await?)
}

/// Looks at a database that Packline has never used, before anything is written to it.
async fn check_is_suitable(connection: &mut PgConnection) -> Result<()> {
    // One statement, because another replica may be creating our tables this very moment.
    let (encoding, is_taken): (String, bool) = sqlx::query_as(
        "SELECT current_setting('server_encoding'), count(*) > 0 AND NOT bool_or(tablename = $1) \
         FROM pg_tables WHERE schemaname = current_schema()",
    )
    .bind(MIGRATIONS_TABLE)
    .fetch_one(connection)
    .await?;
    let complaint = match encoding.as_str() {
        _ if is_taken => "it holds another program's tables: give a database of its own".into(),
        "UTF8" | "SQL_ASCII" => return Ok(()),
        _ => {
            format!("its encoding {encoding} cannot hold every id: create one with ENCODING 'UTF8'")
        }
    };
    Err(Error::Refused(complaint))
}

/// A database that has vanished does not always close its connections.
pub async fn in_time<T>(work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    let late = |_| Error::Unavailable(format!("PostgreSQL gave no answer in {ANSWER_TIMEOUT:?}"));
    Ok(tokio::time::timeout(ANSWER_TIMEOUT, work).await.map_err(late)??)
}

/// One statement, and so one round trip that a stalled replica cannot leave half done. A session
/// that another replica has locked counts as having lost at the fence: nobody waits or deadlocks.
fn fenced_commit(
    changes: Changes,
) -> Result<sqlx::query::QueryScalar<'static, sqlx::Postgres, i64, PgArguments>> {
    let mut arguments = PgArguments::default();
    let progress = ProgressRow::TABLE;
    let fenced = unnest(&mut arguments, &changes.fenced, &[progress.types, &[Type::Int]].concat())?;
    let mut sql = format!(
        "WITH locked AS (SELECT session FROM progress WHERE session = ANY($1) FOR UPDATE SKIP LOCKED), \
         passed AS (UPDATE progress SET {} FROM {fenced} AS new ({}, fence) \
             WHERE progress.session = new.session AND progress.last_event = new.fence \
             AND progress.session = ANY(ARRAY(SELECT session FROM locked)) \
             RETURNING progress.session)",
        progress.assignments("new"),
        progress.column_list(),
    );
    for Rows { table, cells } in &changes.rows {
        let source = format!(
            "SELECT * FROM {} AS new (session) WHERE session IN (SELECT session FROM passed)",
            unnest(&mut arguments, cells, table.types)?
        );
        sql += &format!(", new_{} AS ({})", table.name, table.insert(&source));
    }
    Ok(sqlx::query_scalar_with(AssertSqlSafe(sql + " SELECT session FROM passed"), arguments))
}

pub async fn insert(connection: &mut PgConnection, Rows { table, cells }: Rows) -> Result<()> {
    let mut arguments = PgArguments::default();
    let source = format!("SELECT * FROM {}", unnest(&mut arguments, &cells, table.types)?);
    let insert = sqlx::query_with(AssertSqlSafe(table.insert(&source)), arguments);
    in_time(insert.execute(connection)).await.map(drop)
}

/// Binds each column as one array, so that a statement serves any number of rows.
fn unnest(arguments: &mut PgArguments, cells: &[Cell], types: &[Type]) -> Result<String> {
    fn array<F: Field>(column: impl Iterator<Item = Cell>) -> Vec<Option<F>> {
        column.map(F::from_cell).collect()
    }

    let mut placeholders = Vec::new();
    for (position, kind) in types.iter().enumerate() {
        let column = cells.iter().skip(position).step_by(types.len()).cloned();
        let added = match kind {
            Type::Int => arguments.add(array::<i64>(column)),
            Type::Real => arguments.add(array::<f64>(column)),
            Type::Flag => arguments.add(array::<bool>(column)),
            Type::Text => {
                let texts = array::<Arc<str>>(column);
                arguments.add(texts.iter().map(Option::as_deref).collect::<Vec<_>>())
            }
        };
        added.map_err(sqlx::Error::Encode)?;
        placeholders.push(format!("${}", arguments.len()));
    }
    Ok(format!("unnest({})", placeholders.join(", ")))
}
