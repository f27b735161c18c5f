//! The `sesc` command.

mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Reporting = allocator::Reporting;

fn main() -> std::process::ExitCode {
    allocator::grow_in_large_steps();
    sesc::command_line()
}
