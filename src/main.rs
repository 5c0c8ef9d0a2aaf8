//! The `railnet` program.

fn main() -> std::process::ExitCode {
    railnet::run_program()
}
