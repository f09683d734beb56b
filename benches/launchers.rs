//! The processor time that idle launchers cost the real server, on loopback.
//!
//! ```sh
//! cargo bench --bench launchers -- [--hold]
//! ```
//!
//! Each of 1,000 launchers holds a host's lease with a named token, sends its heartbeats on a
//! connection of its own, and follows the session's events. `PACKLINE_TEST_POSTGRES` measures a server on
//! PostgreSQL, without the database's own time. `--hold` fails at a tenth of a core. The time is read
//! from Linux's `/proc`.
#![allow(clippy::unwrap_used, reason = "a benchmark stops at the first surprise")]

#[path = "../tests/common/mod.rs"]
mod common;

use std::process::ExitCode;
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use common::{Client, Server};
use serde_json::{Value, json};

const LAUNCHERS: u32 = 1_000;
/// The time between two heartbeats under the default `host_timeout`.
const HEARTBEAT: Duration = Duration::from_secs(10);
/// This is longer than that timeout, so it includes a check of the leases.
const MEASURED_HEARTBEATS: u32 = 7;
const MAX_SHARE_OF_A_CORE: f64 = 0.1;

fn main() -> ExitCode {
    drop(rlimit::increase_nofile_limit(8 * u64::from(LAUNCHERS)));
    let mut server = Server::start_with(&["PACKLINE_WRITE_TOKENS=secret"]);
    let admin = server.with_token("secret");
    let host =
        |n| json!({"name": format!("h{n}"), "processors": 8, "resources": {"memory": "1Ti"}});
    admin.create(json!({"id": "s", "hosts": Value::from_iter((0..LAUNCHERS).map(host))}));
    let token = admin.create_token(json!({"name": "launchers", "role": "launcher"}));
    let new_client = || Client::new(&server.url).with_token(&token);
    let launchers = Vec::from_iter((0..LAUNCHERS).map(|_| new_client()));
    let send_heartbeats = || {
        let began = Instant::now();
        for (n, launcher) in (0..).zip(&launchers) {
            sleep((began + HEARTBEAT * n / LAUNCHERS).saturating_duration_since(Instant::now()));
            let lease = json!({"host": format!("h{n}"), "process": format!("h{n}:1")});
            launcher.put(&format!("s/leases/{n:016}"), lease).expect(200);
        }
    };

    send_heartbeats();
    let path = format!("s/events?after={LAUNCHERS}");
    let streams = Vec::from_iter(launchers.iter().map(|launcher| launcher.events(&path)));
    let share = scope(|scope| {
        streams.into_iter().for_each(|stream| drop(scope.spawn(|| stream.count())));
        send_heartbeats();
        let (began, before) = (Instant::now(), processor_time(&server));
        (0..MEASURED_HEARTBEATS).for_each(|_| send_heartbeats());
        let share = (processor_time(&server) - before).div_duration_f64(began.elapsed());
        assert_eq!(admin.metric("subscribers"), f64::from(LAUNCHERS));
        assert_eq!(admin.get("s").expect(200)["last_event"], LAUNCHERS);
        server.kill();
        share
    });
    println!("{LAUNCHERS} idle launchers take {share:.3} of a core");
    let is_held = std::env::args().any(|word| word == "--hold");
    if is_held && share >= MAX_SHARE_OF_A_CORE { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn processor_time(server: &Server) -> Duration {
    /// Linux shows these times in hundredths of a second on every machine.
    const TICK: Duration = Duration::from_millis(10);
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", server.pid())).unwrap();
    let user_and_system = stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
    TICK * user_and_system.map(|ticks| ticks.parse::<u32>().unwrap()).sum::<u32>()
}
