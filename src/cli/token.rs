//! `packline token`

use packline_api::Role;
use serde::Deserialize;
use serde_json::{Value, json};
use strum::VariantNames;

use super::Failure;
use super::client::{Cause, Client, Error};
use super::connection::ServerArgs;
use super::console::{columns, note, print, print_json};
use super::item_args::one_of;
use super::received::Received;
use crate::token::random_hex;

const EXAMPLES: &str = "\
Examples:
  packline token create ana --role user --sessions pod,'team-a-*'
  packline token list
  packline token delete ana";

const TOKENS: &str = "/v1/tokens";

/// Create, list or delete named tokens
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    /// Prints the server's answer as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Create a token, and print its secret this once
    Create {
        /// It owns the token's jobs, and shows in events and the log
        name: String,
        /// A user submits and ends its own jobs; a launcher finishes or fails any
        #[arg(long, value_parser = one_of::<Role>(Role::VARIANTS))]
        role: Role,
        /// The sessions that it sees, where * stands for any characters [default: all]
        #[arg(long, value_name = "IDS", value_delimiter = ',')]
        sessions: Option<Vec<String>>,
        /// The highest priority that its jobs may have [default: 0, or 100 for an admin]
        #[arg(long, value_name = "N", allow_negative_numbers = true)]
        max_priority: Option<i32>,
    },
    /// List the tokens, without their secrets
    List,
    /// Delete a token; its jobs stay
    Delete {
        /// The token's name
        name: String,
    },
}

#[derive(Deserialize)]
struct Created {
    token: String,
}

#[derive(Deserialize)]
struct Listed {
    name: String,
    role: String,
    sessions: Vec<String>,
    max_priority: i32,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let client = args.server.client()?;
    match &args.action {
        Action::Create { name, role, sessions, max_priority } => {
            let request = json!({
                "name": name, "role": role, "sessions": sessions, "max_priority": max_priority,
            });
            let created: Received<Created> = create(&client, name, request)?;
            if args.json {
                return print_json(&created);
            }
            note(format!("created the {role} token {name}; its secret is shown only this once"));
            print(format!("{}\n", created.token))
        }
        Action::List => {
            let tokens: Vec<Received<Listed>> = client.list(TOKENS, &[])?;
            if args.json {
                return print_json(&tokens);
            }
            let rows = tokens.iter().map(|token| {
                let Listed { name, role, sessions, max_priority } = &**token;
                [name.clone(), role.clone(), max_priority.to_string(), sessions.join(",")]
            });
            print(columns(["NAME", "ROLE", "MAX PRIORITY", "SESSIONS"], rows))
        }
        Action::Delete { name } => {
            let segment: String = url::form_urlencoded::byte_serialize(name.as_bytes()).collect();
            let deletion = client.delete(&format!("{TOKENS}/{segment}"))?;
            note(deletion.describe(&format!("token {name}")));
            Ok(())
        }
    }
}

/// Sends the request with a `retry_key`, so that a retry gets the secret of the first try.
fn create(client: &Client, name: &str, request: Value) -> Result<Received<Created>, Failure> {
    let mut with_key = request.clone();
    with_key["retry_key"] = random_hex().map_err(Failure::failed)?.into();
    let answer = match client.post(TOKENS, &with_key) {
        // The server is from before that field.
        Err(Error { cause: Cause::Refused(422), message, .. })
            if message.contains("`retry_key`") =>
        {
            client.post(TOKENS, &request)
        }
        answer => answer,
    };
    answer.map_err(|error| match error.may_pass() {
        true => Failure::failed(format!(
            "{}; if `packline token list` then shows {name}, nobody has its secret: delete it",
            error.message
        )),
        false => error.into(),
    })
}
