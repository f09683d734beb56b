//! The command that `submit` stores with a job, and the variables that go with it.

use std::collections::BTreeMap;
use std::env::{self, VarError};

use packline_api::JobCommand;

use crate::cli::Failure;
use crate::cli::console::note;

/// The variables whose values are tokens, separated by commas.
const TOKEN_VARIABLES: [&str; 3] =
    ["PACKLINE_TOKEN", "PACKLINE_WRITE_TOKENS", "PACKLINE_READ_TOKENS"];
/// A token that the server has made is this prefix and at least this many hexadecimal digits.
const ISSUED_TOKEN: (&str, usize) = ("pkl_", 32);

#[derive(clap::Args)]
pub struct StoredCommandArgs {
    /// The file that gets the command's output [default: packline-ID.out]
    ///
    /// All parts and attempts append to it, and %a stands for a task's number. In the id, / becomes
    /// %2F and % becomes %25. The index stands in for an id that is too long.
    #[arg(long, short, value_name = "FILE", requires = "command")]
    output: Option<String>,
    /// The variables that the command gets besides PATH: NAME, NAME=VALUE or ALL; never a token
    #[arg(long, value_name = "NAMES", value_delimiter = ',', requires = "command")]
    export: Vec<String>,
    /// The program and its arguments, which a launcher runs in this directory with no shell
    #[arg(value_name = "COMMAND", trailing_var_arg = true)]
    command: Vec<String>,
}

impl StoredCommandArgs {
    /// Returns the command to store, if one is given. `own_token` is the token of this submit.
    pub fn command(&self, own_token: Option<&str>) -> Result<Option<JobCommand>, Failure> {
        if self.command.is_empty() {
            return Ok(None);
        }
        let tokens = Tokens::find(own_token);
        if self.command.iter().any(|argument| tokens.occur_in(argument)) {
            return Err(token_refusal("an argument of the command"));
        }
        Ok(Some(JobCommand {
            args: self.command.clone(),
            directory: Some(working_directory()?),
            environment: self.environment(&tokens)?,
            output: self.output.clone(),
            _non_exhaustive: (),
        }))
    }

    fn environment(&self, tokens: &Tokens) -> Result<BTreeMap<String, String>, Failure> {
        let (all, named): (Vec<_>, Vec<_>) = self.export.iter().partition(|entry| *entry == "ALL");
        let is_wanted =
            |name: &str| name == "PATH" || (!all.is_empty() && !is_packline_variable(name));
        let mut environment = BTreeMap::new();
        for (name, value) in env::vars_os() {
            let Some(name) = name.to_str().filter(|name| is_wanted(name)) else { continue };
            match value.to_str() {
                None => note(format!("{name} is not exported, because it is not UTF-8")),
                Some(value) if tokens.occur_in(value) => {
                    note(format!("{name} is not exported, because it holds a token"));
                }
                Some(value) => drop(environment.insert(name.into(), value.into())),
            }
        }
        for entry in named {
            let (name, value) = match entry.split_once('=') {
                Some((name, value)) => (name, value.into()),
                None => (&**entry, exported_value(entry)?),
            };
            if tokens.occur_in(name) || tokens.occur_in(&value) || TOKEN_VARIABLES.contains(&name) {
                return Err(token_refusal("a variable of --export"));
            }
            environment.insert(name.into(), value);
        }
        Ok(environment)
    }
}

/// Whether a variable is a setting of Packline, or describes the job in which `submit` runs.
fn is_packline_variable(name: &str) -> bool {
    name.starts_with("PACKLINE_") || name.starts_with("JOB_LABEL_") || name == "JOB"
}

fn exported_value(name: &str) -> Result<String, Failure> {
    env::var(name).map_err(|error| {
        Failure::usage(match error {
            VarError::NotPresent => {
                format!("--export names {name:?}, which the shell has not exported")
            }
            VarError::NotUnicode(_) => format!("--export names {name:?}, which is not UTF-8"),
        })
    })
}

fn working_directory() -> Result<String, Failure> {
    let directory = env::current_dir()
        .map_err(|error| Failure::failed(format!("cannot find the working directory: {error}")))?;
    directory.into_os_string().into_string().map_err(|directory| {
        Failure::failed(format!("the working directory {directory:?} is not UTF-8"))
    })
}

fn token_refusal(holder: &str) -> Failure {
    Failure::usage(format!(
        "{holder} holds a token, which is never stored: the command gets one of its own in \
         PACKLINE_TOKEN"
    ))
}

/// The tokens that this process knows.
struct Tokens(Vec<String>);

impl Tokens {
    fn find(own_token: Option<&str>) -> Self {
        let lists: Vec<_> = TOKEN_VARIABLES.iter().filter_map(|name| env::var(name).ok()).collect();
        let tokens = lists.iter().flat_map(|list| list.split(',')).chain(own_token).map(str::trim);
        Self(tokens.filter(|token| !token.is_empty()).map(Into::into).collect())
    }

    /// Whether the text holds one of these tokens, or any token that a server has made.
    fn occur_in(&self, text: &str) -> bool {
        let (prefix, digits) = ISSUED_TOKEN;
        let is_issued =
            |rest: &str| rest.bytes().take_while(u8::is_ascii_hexdigit).count() >= digits;
        self.0.iter().any(|token| text.contains(token)) || text.split(prefix).skip(1).any(is_issued)
    }
}
