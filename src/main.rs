//! The `packline` program.

/// A request makes dozens of small allocations, and some are freed on another thread.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    packline::run_command_line()
}
