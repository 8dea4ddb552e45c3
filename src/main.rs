//! The `rumorlab` program.

// Actix allocates twice for each message, and this allocator does that much faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rumorlab::cli::main()
}
