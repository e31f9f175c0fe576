//! The `coasp` command.

fn main() -> std::process::ExitCode {
    coasp::run_command_line()
}
