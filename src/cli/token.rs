//! The command `packline token`.

use packline_api::{Decimal, Role, TokenRequest};
use packline_remote::Error;
use strum::VariantNames;

use super::Failure;
use super::connection::ServerArgs;
use super::console::{columns, describe_deletion, note, print, print_json};
use super::value_parsers::one_of;

const EXAMPLES: &str = "\
Examples:
  packline token create ana --role user --sessions pod,'team-a-*'
  packline token list
  packline token delete ana";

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
        /// The token's name, which is the owner of its jobs and shows in events and the log
        name: String,
        /// A user submits and ends its own jobs; a launcher finishes or fails any
        #[arg(long, value_parser = one_of::<Role>(Role::VARIANTS))]
        role: Role,
        /// The sessions that the token sees, where * stands for any characters [default: all]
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

pub fn run(args: &Args) -> Result<(), Failure> {
    let client = args.server.client()?;
    match &args.action {
        Action::Create { name, role, sessions, max_priority } => {
            let request = TokenRequest {
                sessions: sessions.clone(),
                max_priority: max_priority.map(|priority| Decimal::from_signed(priority.into())),
                ..TokenRequest::new(name, *role)
            };
            let created = client
                .create_token(&request)
                .map_err(|error| creation_failure(name, error.into()))?;
            if args.json {
                return print_json(&created);
            }
            note(format!("created the {role} token {name}; its secret is shown only this once"));
            print(format!("{}\n", created.token))
        }
        Action::List => {
            let tokens: Vec<_> = client.tokens().collect::<Result<_, _>>()?;
            if args.json {
                return print_json(&tokens);
            }
            let rows = tokens.iter().map(|token| {
                [
                    token.name.to_string(),
                    token.role.to_string(),
                    token.max_priority.to_string(),
                    token.sessions.join(","),
                ]
            });
            print(columns(["NAME", "ROLE", "MAX PRIORITY", "SESSIONS"], rows))
        }
        Action::Delete { name } => {
            note(describe_deletion(client.delete_token(name)?, &format!("token {name}")));
            Ok(())
        }
    }
}

fn creation_failure(name: &str, error: Error) -> Failure {
    if !error.is_transient() {
        return error.into();
    }
    Failure::failed(format!(
        "{error}; if `packline token list` then shows {name}, nobody has its secret: delete it"
    ))
}
