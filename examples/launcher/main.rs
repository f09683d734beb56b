//! Runs a command for each job of a mesh session, when the job starts.
//!
//! ```text
//! cargo run --example launcher -- http://127.0.0.1:8080/v1/sessions/pod ./run-job.sh
//! ```
//!
//! `PACKLINE_TOKEN` holds a write token, if the server asks for one.

mod launcher;

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [session, program, arguments @ ..] = &arguments[..] else {
        eprintln!("usage: launcher SESSION_URL PROGRAM [ARGUMENT]...");
        return ExitCode::from(2);
    };
    let token = std::env::var("PACKLINE_TOKEN").ok();
    match launcher::run(session, token, program, arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{session}: {error}");
            ExitCode::FAILURE
        }
    }
}
