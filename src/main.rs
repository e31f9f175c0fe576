//! The `coasp` command. Its code is in the library crate, under `src/cli`.

fn main() -> std::process::ExitCode {
    coasp::run_command_line()
}
