# What the scripts for other platforms share. They source this file, which moves to the project's
# root. The installers report on standard error, and do nothing if their packages are there.
# shellcheck shell=bash disable=SC2034
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}"
# Tools that do not depend on the checkout.
tools="${XDG_CACHE_HOME:-$HOME/.cache}/latrect-tools"
# Where a Python environment keeps its programs.
case $OSTYPE in
    msys* | cygwin*) bin=Scripts ;;
    *) bin=bin ;;
esac

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

fail() {
    echo "${0##*/}: $1" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# install_debian PACKAGE...
install_debian() {
    command -v apt-get > /dev/null || fail "this needs Debian or Ubuntu, for: $*"
    local installed
    installed=$(dpkg-query --show --showformat '${db:Status-Status}\n' "$@" 2> /dev/null || true)
    [ "$(grep --count --line-regexp installed <<< "$installed")" -lt $# ] || return 0
    local apt=(as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
    "${apt[@]}" update >&2
    "${apt[@]}" install --yes --no-install-recommends "$@" > /dev/null
}

# install_conda NAME PACKAGE...: conda-forge's packages, into the environment $tools/NAME.
install_conda() {
    local prefix=$tools/$1 action=create
    shift
    if grep --quiet --no-messages --line-regexp --fixed-strings "$*" "$prefix/requested"; then
        return
    fi
    command -v micromamba > /dev/null || fail "this needs micromamba, for conda-forge's $*"
    if [ -d "$prefix/conda-meta" ]; then action=install; fi
    micromamba "$action" --quiet --yes --prefix "$prefix" --channel conda-forge "$@" >&2
    echo "$*" >> "$prefix/requested"
}

# install_python NAME REQUIREMENT...: PyPI's packages, into the environment $tools/NAME.
install_python() {
    local prefix=$tools/$1
    shift
    [ -x "$prefix/$bin/pip" ] || python3 -m venv "$prefix"
    "$prefix/$bin/pip" install --quiet --disable-pip-version-check --no-compile "$@" >&2
}

# use_toolchain TARGET
use_toolchain() { eval "$(scripts/toolchain "$1")"; }

# A folder that is deleted at the exit.
make_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
}

# install_package NAME REQUIREMENT...: the checkout's Python package and these, into the environment
# $tools/NAME. It is built as in scripts/test, and shares its compiled crates with that.
install_package() {
    local name=$1 wheels=$CARGO_TARGET_DIR/platforms/$1
    install_python "$@" maturin
    rm -rf "$wheels"
    "$tools/$name/bin/maturin" build --quiet --locked --profile dev --out "$wheels"
    install_python "$name" --force-reinstall --no-deps "$wheels"/*.whl
    install_python "$name" "$wheels"/*.whl
}

# published K: F(2^K).
published() { sed -n "s/^$1 //p" tests/data/powers_of_two.txt; }

# Sets $native to this machine's command, built as in scripts/test.
build_native() {
    cargo test --quiet --locked --workspace --exclude latrect-benches --test command --no-run
    native=$CARGO_TARGET_DIR/debug/latrect
}

# Sets $qemu to the command that runs a program for aarch64 Linux.
use_qemu() {
    install_debian qemu-user libc6-arm64-cross libgcc-s1-arm64-cross
    qemu=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
}

# Makes `wine` ready, with a Windows of its own.
use_wine() {
    install_debian wine wine64 gcc-mingw-w64-x86-64-win32
    export WINEPREFIX=$tools/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
    local system=$WINEPREFIX/drive_c/windows/system32
    if [ -e "$system/bcryptprimitives.dll" ]; then return; fi
    mkdir -p "$WINEPREFIX"
    timeout 600 wineboot --init > /dev/null 2>&1
    if [ -e "$system/bcryptprimitives.dll" ]; then return; fi
    x86_64-w64-mingw32-gcc -shared -o "$system/bcryptprimitives.dll" \
        scripts/platforms/bcryptprimitives.c -ladvapi32
}
