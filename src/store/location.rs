//! Where the database is.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use super::postgres_url::PostgresUrl;

/// A SQLite file or a PostgreSQL URL. Neither its `Display` nor its parse errors show a password.
#[derive(Clone)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres(Box<PostgresUrl>),
}

impl FromStr for Location {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const ADVICE: &str = "give the path of a SQLite file, or a postgres:// URL";
        let path = match text.split_once("://") {
            Some(("postgres" | "postgresql", _)) => {
                return Ok(Self::Postgres(Box::new(PostgresUrl::parse(text)?)));
            }
            Some(("sqlite", path)) => path,
            Some(_) => return Err(format!("that kind of URL is not supported: {ADVICE}")),
            None => text.strip_prefix("sqlite:").unwrap_or(text),
        };
        let is_mistyped_url = path.starts_with("postgres:") || path.contains("password=");
        if path.is_empty() || path == ":memory:" || is_mistyped_url {
            return Err(format!("it names no file: {ADVICE}"));
        }
        Ok(Self::Sqlite(path.into()))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(url) => url.fmt(f),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_shows_neither_in_a_location_nor_in_its_refusal() {
        for text in [
            "postgres://me:hunter2@db:5433/packs",
            "postgresql://db/packs?password=hunter2",
            "postgres://me:hunter2@db:port/packs",
            "postgres://db/packs?password=a&hunter2",
            "postgres://me:1?hunter2@db/packs",
            "postgres://db/packs?sslpassword=hunter2",
            "postgres:/me:hunter2@db/packs",
            "mysql://me:hunter2@db/packs",
            "host=db password=hunter2",
        ] {
            assert!(!format!("{:?}", text.parse::<Location>()).contains("hunter2"), "{text}");
        }
    }
}
