//! A database that lasts as long as a test.

use std::path::{Path, PathBuf};
use std::process::Output;
use std::sync::Arc;

use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;

const POSTGRES: &str = "PACKLINE_TEST_POSTGRES";

#[derive(Clone)]
pub struct Database {
    /// The value for `--database`.
    pub location: String,
    folder: Arc<TempDir>,
}

impl Database {
    /// Creates a database on PostgreSQL if `PACKLINE_TEST_POSTGRES` is set, and otherwise on
    /// SQLite.
    pub fn fresh() -> Self {
        if std::env::var_os(POSTGRES).is_some() { Self::postgres() } else { Self::sqlite() }
    }

    pub fn sqlite() -> Self {
        let folder = Arc::new(TempDir::new().unwrap());
        Self { location: folder.path().join("packline.db").display().to_string(), folder }
    }

    pub fn postgres() -> Self {
        let url = std::env::var(POSTGRES).expect("set PACKLINE_TEST_POSTGRES to a server's URL");
        Self::on_postgres(&url)
    }

    /// A new database on the server at `url`, which ends in the name of an existing one.
    pub fn on_postgres(url: &str) -> Self {
        let name = format!("test_{:x}", fastrand::u64(..));
        let server = Self { location: url.to_owned(), ..Self::sqlite() };
        server.execute(&format!("CREATE DATABASE {name}"));
        Self { location: format!("{}/{name}", url.rsplit_once('/').unwrap().0), ..server }
    }

    /// A temporary folder, which the test may use for other files.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self) -> PathBuf {
        self.location.clone().into()
    }

    pub fn is_sqlite(&self) -> bool {
        !self.location.starts_with("postgres")
    }

    pub fn execute(&self, sql: &str) {
        if self.is_sqlite() {
            return self.connect_to_sqlite().execute_batch(sql).unwrap();
        }
        block_on(async {
            let mut connection = PgConnection::connect(&self.location).await?;
            sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await?;
            connection.close().await
        });
    }

    /// The result of a query for one whole number.
    pub fn number(&self, sql: &'static str) -> i64 {
        if self.is_sqlite() {
            return self.connect_to_sqlite().query_one(sql, [], |row| row.get(0)).unwrap();
        }
        block_on(async {
            let mut connection = PgConnection::connect(&self.location).await?;
            sqlx::query_scalar(sql).fetch_one(&mut connection).await
        })
    }

    pub fn connect_to_sqlite(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(&self.location).unwrap()
    }

    /// Runs a command of the program on this database.
    pub fn run(&self, args: &[&str]) -> Output {
        super::packline(args).args(["--database", &self.location]).output().unwrap()
    }

    #[track_caller]
    pub fn assert_sound(&self) {
        let output = self.run(&["verify"]);
        assert!(output.status.success(), "{output:?}");
    }
}

fn block_on<T>(work: impl Future<Output = sqlx::Result<T>>) -> T {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
        .block_on(work)
        .unwrap()
}
