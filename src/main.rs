//! The `latrect` command. It lives in the library, where the Python package can reach it too.

fn main() -> std::process::ExitCode {
    latrect::cli::run(std::env::args_os()).into()
}

/// Runs before Rust's own start-up, which would turn a closed standard output into one that
/// swallows the results without an error.
#[cfg(any(target_os = "linux", target_os = "macos"))]
// SAFETY: the section holds pointers to C functions, and this one needs nothing to be set up.
#[allow(unsafe_code)]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
#[used]
static BEFORE_MAIN: extern "C" fn() = latrect::cli::plug_closed_descriptors;
