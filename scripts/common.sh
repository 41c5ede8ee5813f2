# shellcheck shell=bash
# What the scripts behind the Makefile share. Sourcing it moves to the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# CMake's own make must not look for the job server of the make that started us.
unset MAKEFLAGS MAKELEVEL MFLAGS
export JOBS=${JOBS:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

say() {
    printf '%s\n' "$*" >&2
}

# Runs a command and shows its output only if it fails.
quietly() {
    local output status=0
    output=$("$@" 2>&1) || status=$?
    if ((status != 0)); then
        say "$output"
    fi
    return "$status"
}

# alone FOLDER COMMAND... Two make targets may run at once, but only one may change a folder.
alone() {
    mkdir -p "$1"
    flock --close "$1" "${@:2}"
}

# configure FOLDER [OPTION...]. Options from earlier calls stay in CMake's cache, so going from
# one make target to another only adds to a build.
configure() {
    quietly alone "$1" cmake -S . -B "$1" -DCMAKE_TARGET_MESSAGES=OFF \
        ${CI:+-DCONTRAKT_WERROR=ON} "${@:2}"
}

# compile FOLDER TARGET...
compile() {
    alone "$1" cmake --build "$1" --parallel "$JOBS" --target "${@:2}"
}

# Adds bench/ to the build, with an optimised CVODE if one can be had.
configure_bench() {
    local cvode=$PWD/build/cvode
    if ! scripts/cvode.sh "$cvode"; then
        say "There is no optimised CVODE, so the system's is used, and no ratio is given against it."
        scripts/install.sh sundials
        cvode=
    fi
    configure build -DCONTRAKT_BENCH=ON -DCONTRAKT_CVODE="$cvode"
}
