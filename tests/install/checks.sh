# shellcheck shell=bash
# What tests/install/moved.sh and scripts/check_install.sh share. They work in the current folder,
# which holds copies of robertson.ode and of this folder's projects.

sweep=(run robertson.ode --sweep k1=0.02:0.06:1001 --t1 40 --quiet)

fail() {
    say "FAILED: $*"
    exit 1
}

# enter_scratch: moves to a new folder outside the checkout, which is removed at the end.
enter_scratch() {
    # shellcheck disable=SC2034 # the callers read it
    checkout=$PWD
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    cp -r examples/robertson.ode tests/install/{user,parent} "$scratch"
    cd "$scratch" || exit
}

# solves WHAT COMMAND... The command prints the sweep as CSV. Member 500 is the classical problem,
# whose state at t = 40 is known; every member keeps its mass, and has less of a than the one before.
solves() {
    "${@:2}" >sweep.csv || fail "$1 ended with status $?"
    awk -F , '
        function near(value, known) { return value ~ /^[0-9]/ && (value / known - 1) ^ 2 < 1e-10 }
        NR > 1 && $8 == "ok" && near($4 + $5 + $6, 1) && (NR == 2 || $4 < before) { right++ }
        $1 == 500 { known = near($4, 0.7158270687) && near($5, 9.185534765e-6) && near($6, 0.2841637457) }
        { before = $4 }
        END { exit !(known && right == 1001 && NR == 1002) }' sweep.csv ||
        fail "$1 gave wrong values: $(sed -n '1p; 502p' sweep.csv)"
    say "ok: $1"
}

# builds_and_solves WHAT PROJECT [OPTION of CMake...]
builds_and_solves() {
    local folder
    folder=$(mktemp -d -p .)
    quietly cmake -S "$2" -B "$folder" "${@:3}"
    quietly cmake --build "$folder" --parallel "$JOBS"
    solves "$1, shared" "$folder/sweep_shared" robertson.ode
    solves "$1, static" "$folder/sweep_static" robertson.ode
}

# has_only_our_names FILE OPTION of nm
has_only_our_names() {
    local names
    names=$(nm --defined-only "$2" "$1" | awk 'NF == 3 { print $3 }')
    [[ $names == *crk_solver_run* ]] || fail "$1 lacks the API"
    ! grep -v '^crk_' <<<"$names" || fail "$1 has the global names above"
}

# has_no_path FOLDER PATH... Debugging information would have them, and is not read at run time.
has_no_path() {
    local file
    while IFS= read -r file; do
        strip --strip-debug -o plain "$file" 2>/dev/null || cp "$file" plain
        ! grep -qaF -f <(printf '%s/\n' "${@:2}") plain || fail "$file refers to one of: ${*:2}"
    done < <(find "$1" -type f -not -path '*/share/doc/*')
}

# check_tree WHAT PREFIX: all that a user can do with an installed tree.
check_tree() {
    local libraries flags declared exported
    libraries=$(dirname "$(find "$2" -name libcontrakt.a)")
    solves "$1, the command" "$2/bin/contrakt" "${sweep[@]}"
    builds_and_solves "$1, find_package" user -DCMAKE_PREFIX_PATH="$2"

    local -x PKG_CONFIG_PATH=$libraries/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
    read -ra flags < <(pkg-config --cflags --libs contrakt)
    cc -std=c99 -Wall -Wextra -Wpedantic -Werror user/sweep.c "${flags[@]}" -o shared
    solves "$1, pkg-config, shared" env LD_LIBRARY_PATH="$libraries" ./shared robertson.ode
    read -ra flags < <(pkg-config --cflags --libs --static contrakt)
    cc user/sweep.c "${flags[@]/#-lcontrakt/-l:libcontrakt.a}" -o static
    solves "$1, pkg-config, static" ./static robertson.ode

    local version
    version=$(pkg-config --modversion contrakt)
    [[ $("$2/bin/contrakt" --version) == *"$version"* ]] || fail "the command is not version $version"
    [[ $(readelf -d "$libraries/libcontrakt.so.$version") == *"[libcontrakt.so.${version%%.*}]"* ]] ||
        fail "the shared library lacks its major version"
    has_only_our_names "$libraries/libcontrakt.so" --dynamic
    has_only_our_names "$libraries/libcontrakt.a" --extern-only
    declared=$(cat "$2"/include/contrakt/*.h | grep -zoP '(?m)^CRK_API [^;(]*\(' | grep -aoP '\w+(?=\()')
    exported=$(nm --dynamic --defined-only "$libraries/libcontrakt.so" | awk '{ print $3 }')
    diff <(sort <<<"$declared") <(sort <<<"$exported") ||
        fail "the headers (<) and the shared library (>) differ"
    say "ok: $1, versions and names"
}
