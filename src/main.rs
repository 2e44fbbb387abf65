//! The `latrect` command. It lives in the library, where the Python package can reach it too.

fn main() -> std::process::ExitCode {
    latrect::cli::run(std::env::args_os()).into()
}
