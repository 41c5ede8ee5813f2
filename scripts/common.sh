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

# provide_venv FOLDER REQUIREMENT... Makes a virtual environment, or adds what it has not been given.
provide_venv() {
    local lock wanted=() requirement
    mkdir -p "$1"
    exec {lock}<"$1"
    flock "$lock"
    for requirement in "${@:2}"; do
        grep -qsxF "$requirement" "$1/provided" || wanted+=("$requirement")
    done
    if ((${#wanted[@]} > 0)); then
        say "Installing with pip into $1: ${wanted[*]}"
        if [[ ! -x $1/bin/pip ]]; then
            scripts/install.sh venv
            quietly python3 -m venv "$1"
        fi
        # Most modules are never imported, and compiling them all takes longer than the tests.
        quietly "$1/bin/python" -m pip install --no-compile "${wanted[@]}"
        printf '%s\n' "${wanted[@]}" >>"$1/provided"
    fi
    exec {lock}<&-
}

# use_python BUILD [VENV [REQUIREMENT...]]. From here on `python` has what the tests need, and imports
# the checkout's contrakt with the library of BUILD.
use_python() {
    local venv=${2:-build/venv}
    provide_venv "$venv" numpy scipy pandas pytest "${@:3}"
    PATH=$(realpath "$venv")/bin:$PATH
    CONTRAKT_BUILD=$(realpath "$1")
    export CONTRAKT_BUILD PYTHONPATH=$PWD/python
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
