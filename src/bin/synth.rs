//! The `synth` program, which is `relight build` under a name of its own.

fn main() -> std::process::ExitCode {
    relight::synth_main()
}
