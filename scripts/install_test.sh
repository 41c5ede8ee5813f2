#!/usr/bin/env bash
# Tests install.sh on mock machines: a PATH that holds only stand-ins, so nothing is installed.
source "$(dirname "$0")/common.sh"

MACHINE=$(mktemp -d)
export MACHINE
trap 'rm -rf "$MACHINE"' EXIT
passed=0
failed=0

# tool NAME BODY
tool() {
    printf '#!%s\n%s\n' "$BASH" "$2" >"$MACHINE/bin/$1"
    chmod +x "$MACHINE/bin/$1"
}

# A machine with root, current package lists and all that the build needs.
# shellcheck disable=SC2016 # the stand-ins expand these themselves
new_machine() {
    rm -rf "${MACHINE:?}"/*
    mkdir "$MACHINE/bin"
    ln -s "$(command -v dirname)" "$(command -v env)" "$MACHINE/bin"
    touch "$MACHINE"/{calls,lists,sleef,libxxhash,jansson,lapacke}
    tool id 'echo 0'
    tool cc 'while read -r; do :; done'
    tool make :
    tool cmake 'echo cmake version 3.20.0'
    tool pkg-config '[[ -e $MACHINE/$2 ]]'
    tool sudo 'printf "sudo " >>"$MACHINE/calls"; "$@"'
    tool true :
    tool apt-get 'shift 3; printf "%s; " "${*/--no-install-recommends/}" >>"$MACHINE/calls"
        [[ $1 == update ]] && : >"$MACHINE/lists" && exit
        [[ -e $MACHINE/lists ]] && : >"$MACHINE/sleef"'
}

# expect CASE STATUS CALLS MESSAGE: runs install.sh, then makes a new machine for the next case.
expect() {
    local status=0 output calls
    output=$(PATH=$MACHINE/bin CC=cc JOBS=1 "$BASH" scripts/install.sh build 2>&1) || status=$?
    calls=$(xargs <"$MACHINE/calls")
    # shellcheck disable=SC2053 # the message is a pattern
    if [[ $status == "$2" && $calls == "$3" && $output == $4 ]]; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        say "FAILED $1: status $status, calls '$calls', output '$output'"
    fi
    new_machine
}

new_machine
tool id 'echo 1000'
expect "nothing is missing" 0 "" ""

rm "$MACHINE/sleef"
expect "root" 0 "install libsleef-dev;" "Installing with apt-get: libsleef-dev"

rm "$MACHINE"/{sleef,lists}
expect "no package lists" 0 "install libsleef-dev; update; install libsleef-dev;" "*Updating*"

rm "$MACHINE/sleef"
tool id 'echo 1000'
expect "a user" 0 "sudo sudo install libsleef-dev;" "Installing with sudo apt-get: libsleef-dev"

rm "$MACHINE"/{sleef,bin/sudo}
tool id 'echo 1000'
expect "no sudo" 1 "" "*no sudo*    libsleef-dev"

rm "$MACHINE/sleef"
tool id 'echo 1000'
tool sudo 'exit 1'
expect "sudo refuses" 1 "" "*sudo refused*    libsleef-dev"

rm "$MACHINE"/{sleef,jansson,bin/apt-get}
expect "no apt" 1 "" "*no apt-get*    libsleef-dev libjansson-dev"

rm "$MACHINE"/bin/{pkg-config,apt-get}
expect "headers without pkg-config" 1 "" "*:"$'\n'"    pkg-config"

rm "$MACHINE/sleef"
tool apt-get 'echo no space left; exit 100'
expect "apt fails" 1 "" "*no space left*apt-get failed*    libsleef-dev"

tool cmake 'echo cmake version 3.19.8'
expect "an old CMake" 1 "install cmake;" "*too old*3.20 or later*"

echo "install: $passed passed, $failed failed"
((failed == 0))
