//! The `packline` program.

fn main() -> std::process::ExitCode {
    packline::run_command_line()
}
