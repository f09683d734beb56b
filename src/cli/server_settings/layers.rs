//! Looks up a setting in the flags, the variables and the file, and says where a bad value came
//! from. The common crates for settings do not generate flags, and they quote secrets in their
//! errors.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::{Arg, ArgMatches, Command};

use super::{Failure, SETTINGS, Scope, ServerSettings};

pub struct Setting {
    pub name: &'static str,
    pub help: &'static str,
    pub default: &'static str,
    /// The name of the setting's value in `--help`.
    pub value_name: &'static str,
}

type TextsBySetting = BTreeMap<&'static str, String>;

/// The flags of the settings in the scope `S`, and `--config`.
pub struct Flags<S> {
    given: TextsBySetting,
    config: Option<PathBuf>,
    scope: PhantomData<S>,
}

pub struct Layers<'a> {
    flags: &'a TextsBySetting,
    file: Option<(&'a Path, TextsBySetting)>,
}

impl<S> Flags<S> {
    pub fn file(&self) -> Option<&Path> {
        self.config.as_deref()
    }

    pub fn resolve(&self) -> Result<ServerSettings, Failure> {
        let file = self.config.as_deref().map(|path| match read_file(path) {
            Ok(texts) => Ok((path, texts)),
            Err(cause) => Err(Failure::Usage(format!("the file {}: {cause}", path.display()))),
        });
        ServerSettings::resolve(&Layers { flags: &self.given, file: file.transpose()? })
    }
}

impl Layers<'_> {
    pub fn get<T: FromStr<Err: Display>>(&self, name: &str, default: &str) -> Result<T, Failure> {
        let variable = variable_name(name);
        // An empty variable counts as unset, since compose files and scripts use it that way.
        let from_variable = std::env::var_os(&variable).filter(|text| !text.is_empty());
        let from_file = self.file.as_ref().and_then(|(path, texts)| Some((path, texts.get(name)?)));
        let (text, source) = match (self.flags.get(name), from_variable, from_file) {
            (Some(text), ..) => (text.clone(), format!("the flag --{}", flag_name(name))),
            (_, Some(text), _) => {
                (text.to_string_lossy().into(), format!("the variable {variable}"))
            }
            (.., Some((path, text))) => (text.clone(), format!("the file {}", path.display())),
            _ => (default.to_owned(), "the defaults".to_owned()),
        };
        let bad_value = |cause| Failure::Usage(format!("setting {name}, from {source}: {cause}"));
        text.trim().parse().map_err(bad_value)
    }
}

fn flag_name(name: &str) -> String {
    name.replace('_', "-")
}

fn variable_name(name: &str) -> String {
    format!("PACKLINE_{}", name.to_uppercase())
}

fn read_file(path: &Path) -> Result<TextsBySetting, String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    // The decoder honours a byte-order mark, which Windows editors write.
    read_toml(&encoding_rs::UTF_8.decode(&bytes).0)
}

/// Parses the file of settings. The errors never quote the file, because it may hold tokens.
pub fn read_toml(text: &str) -> Result<TextsBySetting, String> {
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        format!("line {} is not TOML: {}", before.matches('\n').count() + 1, error.message())
    })?;
    let parse_entry = |(key, value): (&String, &toml::Value)| {
        let setting = SETTINGS.iter().find(|setting| setting.name == key).ok_or_else(|| {
            let names: Vec<_> = SETTINGS.iter().map(|setting| setting.name).collect();
            format!("there is no setting {key:?}: use one of {}", names.join(", "))
        })?;
        let text = as_text(value).ok_or_else(|| format!("setting {key} takes a plain value"))?;
        Ok((setting.name, text))
    };
    table.iter().map(parse_entry).collect()
}

/// Converts a TOML value to the text that a variable would hold.
fn as_text(value: &toml::Value) -> Option<String> {
    match value {
        toml::Value::String(text) => Some(text.clone()),
        toml::Value::Array(list) => {
            Some(list.iter().map(as_text).collect::<Option<Vec<_>>>()?.join(","))
        }
        toml::Value::Table(_) => None,
        other => Some(other.to_string()),
    }
}

impl<S: Scope> clap::Args for Flags<S> {
    fn augment_args(command: Command) -> Command {
        let config = Arg::new("config")
            .long("config")
            .env("PACKLINE_CONFIG")
            .value_name("FILE")
            .value_parser(clap::value_parser!(PathBuf))
            .help("A TOML file of settings");
        let flags = SETTINGS.iter().filter(|setting| S::has(setting.name)).map(|setting| {
            let Setting { name, help, default, value_name } = *setting;
            let default = if default.is_empty() { "none" } else { default };
            let arg = Arg::new(name)
                .long(flag_name(name))
                .value_name(value_name)
                .allow_negative_numbers(true)
                .help(format!("{} [default: {default}]", help.trim()));
            match value_name {
                "BOOL" => arg.num_args(0..=1).require_equals(true).default_missing_value("true"),
                _ => arg,
            }
        });
        command.arg(config).args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Scope> clap::FromArgMatches for Flags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let names = SETTINGS.iter().map(|setting| setting.name).filter(|name| S::has(name));
        let given = names.filter_map(|name| Some((name, matches.get_one::<String>(name)?.clone())));
        let config = matches.get_one("config").cloned();
        Ok(Self { given: given.collect(), config, scope: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
