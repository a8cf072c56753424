//! The `relight` program. Its code is in the library, so that a user's program can share it.

fn main() -> std::process::ExitCode {
    relight::relight_main()
}
