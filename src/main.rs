//! The `rumorlab` program.

mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Recycling = allocator::Recycling;

fn main() -> std::process::ExitCode {
    rumorlab::Lab::new().main()
}
