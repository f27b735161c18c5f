//! The `sesc` command.

fn main() -> std::process::ExitCode {
    sesc::command_line()
}
