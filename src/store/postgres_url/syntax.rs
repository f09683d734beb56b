//! Splits a URL into parameters, as libpq does.
//!
//! A parser of web URLs would refuse an empty host, end the text at `#` and take `+` for a space.

use percent_encoding::percent_decode_str;

const UNREADABLE: &str = "the URL cannot be read: write postgres://USER:PASSWORD@HOST:PORT/NAME, \
    with special characters percent-encoded";
pub const SEVERAL_HOSTS: &str = "lists several hosts: give one, which leads to the primary";

/// The parts of a URL, decoded.
#[derive(Debug, PartialEq)]
pub struct Parts {
    /// The parts before the query that are not empty, each with the name of its parameter.
    pub address: Vec<(&'static str, String)>,
    pub query: Vec<(String, String)>,
}

pub fn split(url: &str) -> Result<Parts, String> {
    let (_, rest) = url.split_once("://").ok_or(UNREADABLE)?;
    let (login, rest) = end_of_login(rest).map_or(("", rest), |at| (&rest[..at], &rest[at + 1..]));
    let (user, password) = split_at(login, ':');
    let (rest, query) = split_at(rest, '?');
    let (server, dbname) = split_at(rest, '/');
    if server.contains(',') {
        return Err(format!("the URL {SEVERAL_HOSTS}"));
    }
    let (host, port) = match server.strip_prefix('[') {
        Some(ipv6) => match ipv6.split_once(']').ok_or(UNREADABLE)? {
            (host, "") => (host, ""),
            (host, port) => (host, port.strip_prefix(':').ok_or(UNREADABLE)?),
        },
        None => split_at(server, ':'),
    };
    // A bad port is refused here, because it may be the start of a password with an unencoded `/`.
    // The rest of that password would then be shown as the database's name.
    if !port.is_empty() && port.parse::<u16>().is_err() {
        return Err(UNREADABLE.into());
    }
    let address = [
        ("user", user),
        ("password", password),
        ("host", host),
        ("port", port),
        ("dbname", dbname),
    ];
    let address = address.into_iter().filter(|(_, value)| !value.is_empty());
    let pairs = query.split('&').filter(|pair| !pair.is_empty()).map(|pair| split_at(pair, '='));
    Ok(Parts {
        address: address
            .map(|(name, value)| Ok((name, decode(value)?)))
            .collect::<Result<_, String>>()?,
        query: pairs
            .map(|(key, value)| Ok((decode(key)?, decode(value)?)))
            .collect::<Result<_, String>>()?,
    })
}

/// Finds the `@` that follows the user and the password. Unlike libpq, this allows a further `@` in
/// the password, or in a query that directly follows the host.
fn end_of_login(rest: &str) -> Option<usize> {
    let (before_path, _) = split_at(rest, '/');
    let mut question_marks = before_path.match_indices('?').map(|(at, _)| at);
    let query = question_marks.find(|&at| split_at(&before_path[at..], '@').0.contains('='));
    before_path[..query.unwrap_or(before_path.len())].rfind('@')
}

fn split_at(text: &str, separator: char) -> (&str, &str) {
    text.split_once(separator).unwrap_or((text, ""))
}

fn decode(text: &str) -> Result<String, String> {
    let decoded = percent_decode_str(text).decode_utf8().ok().filter(|text| !text.contains('\0'));
    Ok(decoded.ok_or(UNREADABLE)?.into())
}

#[test]
fn a_url_is_split_as_in_libpq() {
    for (url, expected) in [
        ("", ""),
        ("u:pw@/db?host=/socket/dir", "user=u password=pw dbname=db host=/socket/dir"),
        ("%2Frun:5433/a%20b?password=a+b#c&", "host=/run port=5433 dbname=a b password=a+b#c"),
        ("u:a?b#c:d@[::1]:7", "user=u password=a?b#c:d host=::1 port=7"),
        ("u:a@b@:7?user=c@d", "user=u password=a@b port=7 user=c@d"),
    ] {
        let Parts { address, query } = split(&format!("postgres://{url}")).unwrap();
        let all = address.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(query);
        let all: Vec<_> = all.map(|(name, value)| format!("{name}={value}")).collect();
        assert_eq!(all.join(" "), expected);
    }
    for url in ["[::1", "[::1]7", "u:pass/word@db", "db/a%00b"] {
        assert_eq!(split(&format!("postgres://{url}")), Err(UNREADABLE.into()));
    }
    assert!(split("postgres://a:1,b:2/db").unwrap_err().contains("several hosts"));
}
