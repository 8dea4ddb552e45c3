//! The `rumorlab` program.

#[global_allocator]
static ALLOCATOR: rumorlab::Allocator = rumorlab::Allocator;

fn main() -> std::process::ExitCode {
    rumorlab::Lab::new().main()
}
