//! The types of the settings' values. The error for bad text says what the type expects.

use std::net::{SocketAddr, ToSocketAddrs};
use std::str::FromStr;
use std::time::Duration;

macro_rules! value {
    ($name:ident($type:ty), $expected:literal, $parse:expr) => {
        pub struct $name(pub $type);

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                let parse: fn(&str) -> Option<$type> = $parse;
                parse(text).map(Self).ok_or_else(|| format!("{text:?} is not {}", $expected))
            }
        }
    };
}

value!(Address(SocketAddr), "an address and port, such as 127.0.0.1:8080", |text| {
    text.to_socket_addrs().ok()?.min_by_key(SocketAddr::is_ipv6)
});

value!(Count(u32), "a whole number from 1 to 500000000", |text| {
    text.parse().ok().filter(|count| (1..=500_000_000).contains(count))
});

value!(Size(u64), "a whole number of bytes, at least 1024", |text| {
    text.parse().ok().filter(|&bytes| bytes >= 1024)
});

value!(Seconds(Duration), "a number of seconds from 0.001 to 100000000", |text| {
    text.parse().ok().filter(|seconds| (0.001..=1e8).contains(seconds)).map(Duration::from_secs_f64)
});

value!(Switch(bool), "true or false", packline_api::boolean);

value!(Level(tracing::Level), "error, warn, info or debug", |text| text.parse().ok());

value!(Names(Vec<String>), "a list of domain names, without scheme or port", |text| {
    let names = text.split(',').map(str::trim).filter(|name| !name.is_empty());
    names.map(|name| (!name.contains([':', '/', ' '])).then(|| name.to_owned())).collect()
});

impl Count {
    pub fn get(&self) -> usize {
        self.0 as usize
    }
}

pub enum LogFormat {
    Text,
    Json,
}

impl FromStr for LogFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "text" => Ok(Self::Text),
            "json" => Ok(Self::Json),
            _ => Err(format!("{text:?} is not text or json")),
        }
    }
}
