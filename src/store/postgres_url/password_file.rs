//! Looks up a password in `~/.pgpass`, as libpq does. sqlx's own lookup knows neither the default
//! database nor a socket's folder.

use std::fs;
use std::path::{Path, PathBuf};

use sqlx::postgres::PgConnectOptions;

use super::SOCKET_FOLDERS;

pub fn default_path() -> Option<PathBuf> {
    if cfg!(windows) {
        Some(Path::new(&std::env::var_os("APPDATA")?).join("postgresql").join("pgpass.conf"))
    } else {
        Some(std::env::home_dir()?.join(".pgpass"))
    }
}

/// Returns the password for these options. An `Err` is not fatal: it holds a warning that the file
/// was ignored.
pub fn look_up(path: &Path, options: &PgConnectOptions) -> Result<Option<String>, String> {
    #[cfg(unix)]
    if fs::metadata(path).is_ok_and(|file| std::os::unix::fs::MetadataExt::mode(&file) & 0o77 != 0)
    {
        return Err(format!(
            "{} has no effect: others may use it, so chmod 600 it",
            path.display()
        ));
    }
    let text = fs::read(path).unwrap_or_default();
    Ok(String::from_utf8_lossy(&text).lines().find_map(|line| password_in(line, options)))
}

/// A line is `host:port:database:user:password`, and `*` matches anything.
fn password_in(line: &str, options: &PgConnectOptions) -> Option<String> {
    let (host, port) = (options.get_host(), options.get_port().to_string());
    let hosts = [host, if SOCKET_FOLDERS.contains(&host) { "localhost" } else { host }];
    let mut rest = line;
    for wanted in [&hosts[..], &[&port], &[options.get_database()?], &[options.get_username()]] {
        let (field, after) = first_field(rest);
        if !rest.starts_with("*:") && !wanted.contains(&&*field) {
            return None;
        }
        rest = after?;
    }
    Some(first_field(rest).0)
}

/// The text before the first `:` that has no `\` before it, and what follows that `:`.
fn first_field(text: &str) -> (String, Option<&str>) {
    let (mut field, mut characters) = (String::new(), text.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => return (field, Some(characters.as_str())),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            _ => field.push(character),
        }
    }
    (field, None)
}

#[test]
fn a_line_matches_as_in_libpq() {
    let options = PgConnectOptions::new_without_pgpass().port(7).database("a:b").username("me");
    let found = |host, line| password_in(line, &options.clone().host(host));
    assert_eq!(found("db", r"db:7:a\:b:me:x\\y\:z:rest").as_deref(), Some(r"x\y:z"));
    assert_eq!(found("/tmp", "localhost:*:*:*:x").as_deref(), Some("x"));
    assert_eq!(found("/own", "/own:*:*:*:x").as_deref(), Some("x"));
    for line in ["localhost:*:*:*:x", "*:8:*:*:x", r"\*:*:*:*:x", "#*:*:*:*:x", "*:*:*:me", ""] {
        assert_eq!(found("/own", line), None, "{line}");
    }
}
