//! `packline session`

use packline_api::exact::Decimal;
use packline_api::{
    ClockKind, Duration, Kind, LimitsRequest, OnExpiry, OutageState, OutageView, SessionPatch,
    SessionRequest, Wrap,
};
use serde::Deserialize;
use serde_json::Value;
use strum::VariantNames;

use super::describe::joined;
use super::mesh::{AnySession, Session};
use super::{drain, times};
use crate::cli::Failure;
use crate::cli::client::Client;
use crate::cli::connection::{ServerArgs, session_path};
use crate::cli::console::{columns, facts, note, print, print_json, printable};
use crate::cli::item_args::{Sides, one_of};
use crate::cli::received::Received;

const EXAMPLES: &str = "\
Examples:
  packline session create pod --mesh 8x8
  packline session create torus --mesh 8x8x8 --wrap --max-duration 2d
  packline session set pod --max-processors-per-owner 32
  packline session show pod";

const SESSIONS: &str = "/v1/sessions";

/// Create, show or change a mesh, and list or delete sessions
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
    /// Create a mesh; running it again changes nothing
    Create(Box<Create>),
    /// List the sessions that you may see
    List,
    /// Show a mesh's settings, load and outages
    Show(Id),
    /// Change a mesh's settings, for the jobs that are submitted from now on
    Set {
        #[command(flatten)]
        id: Id,
        #[command(flatten)]
        policy: Box<Policy>,
    },
    /// Delete a session for good, with all its jobs or items; their work is stopped
    Delete {
        /// The session's id, which PACKLINE_SESSION does not stand in for
        id: String,
    },
}

#[derive(clap::Args)]
struct Id {
    /// The session's id
    #[arg(env = "PACKLINE_SESSION")]
    id: Option<String>,
}

#[derive(clap::Args)]
struct Create {
    /// Letters, digits, '.', '_' or '-'
    #[arg(env = "PACKLINE_SESSION")]
    id: String,
    /// The 1, 2 or 3 sides, such as 64, 8x8 or 8x8x8
    #[arg(long, value_name = "SIDES")]
    mesh: Sides,
    /// Closes every side into a ring, or those given as in --wrap=true,false
    #[arg(long, value_name = "BOOLS", value_delimiter = ',', hide_possible_values = true)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    wrap: Vec<bool>,
    /// Under flexible a waiting job may move, within its promise; under backfill only if it asks to
    #[arg(long, default_value = "flexible", value_parser = ["flexible", "backfill"])]
    algorithm: String,
    /// Jobs that give --processors take any that are free, unless they say otherwise
    #[arg(long)]
    scattered: bool,
    /// A manual clock starts at 0, and moves when it is told to [default: wall]
    #[arg(long, value_parser = one_of::<ClockKind>(ClockKind::VARIANTS))]
    clock: Option<ClockKind>,
    #[command(flatten)]
    policy: Policy,
}

// The settings that can be changed.
#[derive(clap::Args)]
struct Policy {
    /// What becomes of a job that reaches its end unreported [default of create: fail]
    #[arg(long, value_name = "WHAT", value_parser = one_of::<OnExpiry>(OnExpiry::VARIANTS))]
    on_expiry: Option<OnExpiry>,
    /// How much later than it is booked a waiting job is promised, which leaves room for priorities
    #[arg(long, value_name = "DURATION")]
    slack: Option<Duration>,
    /// The longest job
    #[arg(long, help_heading = LIMITS, value_name = "DURATION")]
    max_duration: Option<Limit<Duration>>,
    /// The most processors of one job
    #[arg(long, help_heading = LIMITS, value_name = "N")]
    max_processors: Option<Limit<Decimal>>,
    /// The most waiting jobs of one owner
    #[arg(long, help_heading = LIMITS, value_name = "N")]
    max_waiting_per_owner: Option<Limit<Decimal>>,
    /// The most processors that one owner holds at a time
    #[arg(long, help_heading = LIMITS, value_name = "N")]
    max_processors_per_owner: Option<Limit<Decimal>>,
}

const LIMITS: &str = "Limits (\"none\" lifts one)";

#[derive(Clone, Copy)]
struct Limit<T>(Option<T>);

impl<T: std::str::FromStr> std::str::FromStr for Limit<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        (text != "none").then(|| text.parse()).transpose().map(Self)
    }
}

impl Policy {
    fn limits(&self) -> LimitsRequest {
        LimitsRequest {
            max_duration: self.max_duration.map(|limit| limit.0),
            max_processors: self.max_processors.map(|limit| limit.0),
            max_waiting_per_owner: self.max_waiting_per_owner.map(|limit| limit.0),
            max_processors_per_owner: self.max_processors_per_owner.map(|limit| limit.0),
            _non_exhaustive: (),
        }
    }

    fn patch(&self) -> SessionPatch {
        SessionPatch {
            limits: Some(Some(self.limits())),
            slack: self.slack.map(Some),
            on_expiry: self.on_expiry.map(Some),
            _non_exhaustive: (),
        }
    }
}

impl Create {
    fn request(&self) -> SessionRequest {
        SessionRequest {
            id: Some(self.id.clone()),
            kind: Some(Kind::Mesh),
            container: self.mesh.0.clone(),
            algorithm: Some(self.algorithm.clone()),
            clock: self.clock,
            scattered: self.scattered.then_some(true),
            wrap: match self.wrap[..] {
                [] => None,
                [all] => Some(Wrap::All(all)),
                _ => Some(Wrap::Each(self.wrap.clone())),
            },
            slack: self.policy.slack,
            // Work that nobody ran or reported must not count as done, and release what follows it.
            on_expiry: self.policy.on_expiry.or(Some(OnExpiry::Fail)),
            limits: Some(self.policy.limits()),
            ..SessionRequest::default()
        }
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let client = args.server.client()?;
    let session = match &args.action {
        Action::List => return list(&client, args.json),
        Action::Delete { id } => {
            note(client.delete(&session_path(Some(id))?)?.describe(&format!("session {id}")));
            return Ok(());
        }
        Action::Show(Id { id }) => client.get(&session_path(id.as_deref())?)?,
        Action::Set { id: Id { id }, policy } => {
            client.patch(&session_path(id.as_deref())?, &policy.patch())?
        }
        Action::Create(create) => {
            let (session, is_new) = client.create(SESSIONS, &create.request())?;
            if !args.json {
                let (id, what) = (&create.id, if is_new { "created" } else { "there is already" });
                note(format!("{what} the mesh {id}; to use it: export PACKLINE_SESSION={id}"));
                return Ok(());
            }
            session
        }
    };
    if args.json { print_json(&session) } else { show(&client, &session) }
}

fn list(client: &Client, as_json: bool) -> Result<(), Failure> {
    let sessions: Vec<Received<AnySession>> = client.list(SESSIONS, &[])?;
    if as_json {
        return print_json(&sessions);
    }
    let rows = sessions.iter().map(|session| {
        let jobs = Session::of(session).map(|mesh| jobs(&mesh)).unwrap_or_default();
        [session.id.clone(), session.kind.to_string(), joined(&session.container, "x"), jobs]
    });
    print(columns(["SESSION", "KIND", "SIZE", "JOBS"], rows))
}

fn jobs(Session { stats, .. }: &Session) -> String {
    let held = if stats.held > 0 { format!(", {} held", stats.held) } else { String::new() };
    format!("{} running, {} waiting{held}", stats.running, stats.waiting)
}

#[derive(Deserialize)]
struct Settings {
    state: String,
    algorithm: String,
    wrap: Vec<bool>,
    slack: Option<Decimal>,
    on_expiry: String,
    limits: std::collections::BTreeMap<String, Value>,
}

impl Settings {
    fn limits(&self) -> String {
        let set = self.limits.iter().filter(|(_, limit)| !limit.is_null());
        let limits = set.map(|(name, limit)| {
            let seconds = limit.as_f64().filter(|_| name == "max_duration");
            let limit = seconds.map_or_else(|| limit.to_string(), times::duration);
            format!("{} {limit}", name.replace('_', "-"))
        });
        let limits: Vec<_> = limits.collect();
        if limits.is_empty() { "none".into() } else { limits.join(", ") }
    }

    fn rings(&self) -> String {
        let axes = ['x', 'y', 'z'].into_iter().zip(&self.wrap).filter(|&(_, &wraps)| wraps);
        let axes: Vec<_> = axes.map(|(axis, _)| axis).collect();
        if axes.is_empty() {
            String::new()
        } else {
            format!(", wrapped in {}", joined(&axes, ", "))
        }
    }
}

fn show(client: &Client, session: &Received<AnySession>) -> Result<(), Failure> {
    let mesh = Session::of(session)?;
    let settings: Settings = serde_json::from_str(session.json()).map_err(Failure::failed)?;
    let slack = settings.slack.filter(|slack| !slack.is_zero());
    let slack = slack.map(|slack| format!(", with {} of slack", times::duration(slack.to_float())));
    let processors: u64 = mesh.container.iter().map(|&side| u64::from(side)).product();
    let lines = [
        ("session", format!("{}, {}", mesh.id, settings.state)),
        ("mesh", joined(&mesh.container, "x") + &settings.rings()),
        ("algorithm", format!("{}{}", settings.algorithm, slack.unwrap_or_default())),
        ("on expiry", settings.on_expiry.clone()),
        ("limits", settings.limits()),
        ("time", format!("{}, by a {} clock", mesh.times().show(Some(mesh.stats.now)), mesh.clock)),
        ("processors", format!("{} of {processors} busy", mesh.stats.busy)),
        ("jobs", jobs(&mesh)),
    ];
    let mut text = facts(&lines.map(|(label, text)| (label, printable(&text)))) + "\n";
    let mut outages: Vec<OutageView> =
        client.list(&format!("{SESSIONS}/{}/outages", mesh.id), &[])?;
    outages.retain(|outage| {
        outage.state != OutageState::Ended && outage.state != OutageState::Removed
    });
    if !outages.is_empty() {
        text += &format!("\n{}", drain::table(&outages, &mesh.times()));
    }
    print(text)
}
