//! The command `packline session`.

use std::collections::BTreeMap;

use packline_api::exact::Decimal;
use packline_api::{
    ClockKind, Duration, Kind, LimitsRequest, MeshStats, OnExpiry, OutageState, PackingStats,
    SessionPatch, SessionQuery, SessionRequest, SessionView, Wrap,
};
use packline_client::{Client, Received};
use packline_remote::MeshSnapshot;
use packline_remote::text::joined;
use packline_remote::times::format_duration;
use serde_json::Value;
use strum::VariantNames;

use super::tables::outage_table;
use crate::cli::Failure;
use crate::cli::connection::{ServerArgs, session_id};
use crate::cli::console::{columns, describe_deletion, facts, note, print, print_json, printable};
use crate::cli::value_parsers::{Sides, one_of};

const EXAMPLES: &str = "\
Examples:
  packline session create pod --mesh 8x8
  packline session create torus --mesh 8x8x8 --wrap --max-duration 2d
  packline session set pod --max-processors-per-owner 32
  packline session set pod --keep-for 90d
  packline session show pod";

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
    Create(Box<CreateArgs>),
    /// List the sessions that you may see
    List,
    /// Show a session's settings and load, and a mesh's outages
    Show(IdArg),
    /// Change how long a session keeps its history, or a mesh's settings for the jobs to come
    Set {
        #[command(flatten)]
        id: IdArg,
        #[command(flatten)]
        policy: Box<PolicyArgs>,
    },
    /// Delete a session for good, with all its jobs or items; their work is stopped
    Delete {
        /// The session's id; it is never taken from PACKLINE_SESSION
        id: String,
    },
}

#[derive(clap::Args)]
struct IdArg {
    /// The session's id
    #[arg(env = "PACKLINE_SESSION")]
    id: Option<String>,
}

#[derive(clap::Args)]
struct CreateArgs {
    /// Letters, digits, '.', '_' or '-'
    #[arg(env = "PACKLINE_SESSION")]
    id: String,
    /// The 1, 2 or 3 sides, such as 64, 8x8 or 8x8x8
    #[arg(long, value_name = "SIDES")]
    mesh: Sides,
    /// Wraps every side around, or the sides given as in --wrap=true,false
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
    policy: PolicyArgs,
}

// The settings that `set` can change.
#[derive(clap::Args)]
struct PolicyArgs {
    /// What becomes of a job that reaches its end unreported [default of create: fail]
    #[arg(long, value_name = "WHAT", value_parser = one_of::<OnExpiry>(OnExpiry::VARIANTS))]
    on_expiry: Option<OnExpiry>,
    /// How much later than its booked start a waiting job's promise is, which leaves room for
    /// priorities
    #[arg(long, value_name = "DURATION")]
    slack: Option<Duration>,
    /// How long ended jobs, removed items and closed bins are kept; "none" is for ever
    #[arg(long, value_name = "DURATION")]
    keep_for: Option<Limit<Duration>>,
    /// The longest job
    #[arg(long, help_heading = LIMITS_HEADING, value_name = "DURATION")]
    max_duration: Option<Limit<Duration>>,
    /// The most processors of one job
    #[arg(long, help_heading = LIMITS_HEADING, value_name = "N")]
    max_processors: Option<Limit<Decimal>>,
    /// The most waiting jobs of one owner
    #[arg(long, help_heading = LIMITS_HEADING, value_name = "N")]
    max_waiting_per_owner: Option<Limit<Decimal>>,
    /// The most processors that one owner holds at a time
    #[arg(long, help_heading = LIMITS_HEADING, value_name = "N")]
    max_processors_per_owner: Option<Limit<Decimal>>,
}

const LIMITS_HEADING: &str = "Limits (\"none\" lifts one)";

/// The value of a limit's flag, in which `none` removes the limit.
#[derive(Clone, Copy)]
struct Limit<T>(Option<T>);

impl<T: std::str::FromStr> std::str::FromStr for Limit<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        (text != "none").then(|| text.parse()).transpose().map(Self)
    }
}

impl PolicyArgs {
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
        // A session that packs items refuses `limits`, even if they are empty.
        let counts =
            [self.max_processors, self.max_waiting_per_owner, self.max_processors_per_owner];
        let has_limits = self.max_duration.is_some() || counts.iter().any(Option::is_some);
        SessionPatch {
            hosts: None,
            add_hosts: None,
            drop_hosts: None,
            host_timeout: None,
            limits: has_limits.then(|| Some(self.limits())),
            slack: self.slack.map(Some),
            on_expiry: self.on_expiry.map(Some),
            keep_for: self.keep_for.map(|limit| limit.0),
            _non_exhaustive: (),
        }
    }
}

impl CreateArgs {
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
            // By default a job fails if nobody reports its end, so that work which nobody ran does
            // not start its dependents.
            on_expiry: self.policy.on_expiry.or(Some(OnExpiry::Fail)),
            limits: Some(self.policy.limits()),
            keep_for: self.policy.keep_for.and_then(|limit| limit.0),
            ..SessionRequest::default()
        }
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let client = args.server.client()?;
    let session = match &args.action {
        Action::List => return list(&client, args.json),
        Action::Delete { id } => {
            let deletion = client.session(session_id(Some(id))?).delete()?;
            note(describe_deletion(deletion, &format!("session {id}")));
            return Ok(());
        }
        Action::Show(IdArg { id }) => client.session(session_id(id.as_deref())?).get()?,
        Action::Set { id: IdArg { id }, policy } => {
            client.session(session_id(id.as_deref())?).change(&policy.patch())?
        }
        Action::Create(create) => {
            let session = client.create_session(&create.request())?;
            if !args.json {
                let (id, opening_words) =
                    (&create.id, if session.is_new() { "created" } else { "there is already" });
                note(format!(
                    "{opening_words} the mesh {id}; to use it: export PACKLINE_SESSION={id}"
                ));
                return Ok(());
            }
            session
        }
    };
    if args.json { print_json(&session) } else { show(&client, &session) }
}

fn list(client: &Client, as_json: bool) -> Result<(), Failure> {
    let sessions: Vec<_> = client.sessions(&SessionQuery::default()).collect::<Result<_, _>>()?;
    if as_json {
        return print_json(&sessions);
    }
    let rows = sessions.iter().map(|session| {
        let (settings, jobs) = (&session.settings, session.stats.mesh().map(job_counts));
        [
            session.id.to_string(),
            settings.kind.to_string(),
            joined(&settings.container, "x"),
            jobs.unwrap_or_default(),
        ]
    });
    print(columns(["SESSION", "KIND", "SIZE", "JOBS"], rows))
}

fn job_counts(stats: &MeshStats) -> String {
    let held = if stats.held > 0 { format!(", {} held", stats.held) } else { String::new() };
    format!("{} running, {} waiting{held}", stats.running, stats.waiting)
}

/// Lists the limits that are set. They are read from the JSON, so that limits which only a newer
/// server knows are listed too.
fn describe_limits(session: &Received<SessionView>) -> String {
    let json: Value = serde_json::from_str(session.json()).unwrap_or_default();
    let by_name: BTreeMap<_, _> = json["limits"].as_object().into_iter().flatten().collect();
    let limits = by_name.into_iter().filter(|(_, limit)| !limit.is_null()).map(|(name, limit)| {
        let seconds = limit.as_f64().filter(|_| name == "max_duration");
        let limit = seconds.map_or_else(|| limit.to_string(), format_duration);
        format!("{} {limit}", name.replace('_', "-"))
    });
    let limits: Vec<_> = limits.collect();
    if limits.is_empty() { "none".into() } else { limits.join(", ") }
}

/// Returns a text such as `8x8, wrapped in x`.
fn describe_shape(sides: &[u32], wrap: &[bool]) -> String {
    let wrapped = ['x', 'y', 'z'].into_iter().zip(wrap).filter(|&(_, &wraps)| wraps);
    match &wrapped.map(|(axis, _)| axis).collect::<Vec<_>>()[..] {
        [] => joined(sides, "x"),
        axes => format!("{}, wrapped in {}", joined(sides, "x"), joined(axes, ", ")),
    }
}

/// Formats the facts about a session. A line on its history follows if that is not kept for ever.
fn session_facts(session: &SessionView, lines: &[(&'static str, String)]) -> String {
    let keep_for = session.settings.keep_for.map(|seconds| format_duration(seconds.to_float()));
    let history = keep_for.map(|time| ("history", format!("kept for {time}")));
    let lines = lines.iter().chain(&history).map(|(label, text)| (*label, printable(text)));
    facts(&lines.collect::<Vec<_>>()) + "\n"
}

fn show_packing(session: &SessionView, stats: &PackingStats) -> Result<(), Failure> {
    let settings = &session.settings;
    let lines = [
        ("session", format!("{}, {}", session.id, session.state)),
        ("kind", format!("{}, {}", settings.kind, joined(&settings.container, "x"))),
        ("algorithm", settings.algorithm.clone()),
        ("items", stats.items.to_string()),
        ("used", stats.used.to_string()),
    ];
    print(session_facts(session, &lines))
}

fn show(client: &Client, session: &Received<SessionView>) -> Result<(), Failure> {
    if let Some(stats) = session.stats.packing() {
        return show_packing(session, stats);
    }
    let (mesh, settings) = (MeshSnapshot::of(session)?, &session.settings);
    let (times, stats) = (mesh.time_format(), session.stats.mesh());
    let slack = settings.slack.filter(|slack| !slack.is_zero());
    let slack = slack.map(|slack| format!(", with {} of slack", format_duration(slack.to_float())));
    let processors: u64 = mesh.container.iter().map(|&side| u64::from(side)).product();
    let lines = [
        ("session", format!("{}, {}", mesh.id, session.state)),
        ("mesh", describe_shape(&mesh.container, settings.wrap.as_deref().unwrap_or_default())),
        ("algorithm", format!("{}{}", settings.algorithm, slack.unwrap_or_default())),
        ("on expiry", settings.on_expiry.iter().map(ToString::to_string).collect()),
        ("limits", describe_limits(session)),
        ("time", format!("{}, by a {} clock", times.show(Some(mesh.now())), mesh.clock)),
        ("processors", format!("{} of {processors} busy", stats.map_or(0, |stats| stats.busy))),
        ("jobs", stats.map(job_counts).unwrap_or_default()),
    ];
    let mut text = session_facts(session, &lines);
    let outages = client.session(&mesh.id).outages().map(|outage| outage.map(Received::into_inner));
    let mut outages: Vec<_> = outages.collect::<Result<_, _>>()?;
    outages.retain(|outage| {
        outage.state != OutageState::Ended && outage.state != OutageState::Removed
    });
    if !outages.is_empty() {
        text += &format!("\n{}", outage_table(&outages, &times));
    }
    print(text)
}
