#!/usr/bin/env bash
# Runs every linter, also after one has failed, and fails if any did.
source "$(dirname "$0")/common.sh"

failed=()

# check NAME COMMAND...
check() {
    say "Linting: $1"
    "${@:2}" || failed+=("$1")
}

# Sets `files` to the project's files that match the given tests of find.
find_files() {
    mapfile -t files < <(find . \( -path './build' -o -path './build-*' -o -name '.?*' \) -prune \
        -o -type f \( "$@" \) -print | sort)
}

# tidy_file FILE [OPTION...]. Prints the findings in one piece, as several files are checked at once.
tidy_file() {
    # Each of these is a second name of a check that runs anyway.
    local idle=(-cert-{con36,dcl03,dcl37,exp42,fio38,flp37,pos44,sig30}-c
        -cert-{con54,dcl51,dcl54,err09,err61,oop11}-cpp)
    # These are for other systems, or for C++, and take time even where they can find nothing.
    idle+=(-clang-analyzer-{osx,optin.osx,fuchsia,webkit}'.*')
    if [[ $1 == *.c ]]; then
        idle+=(-clang-analyzer-{,optin.}'cplusplus.*' -misc-unused-using-decls -bugprone-dangling-handle)
    fi
    local IFS=,
    # The analyser spends most of its time in the few functions whose paths it cannot exhaust.
    quietly clang-tidy --quiet -p build --checks="${idle[*]}" --extra-arg={-Xclang,-analyzer-config} \
        --extra-arg={-Xclang,max-nodes="${LINT_NODES:-25000}"} "$@"
}

# Generated functions share signatures, and each weight leaves the others' variables unread.
tidy_kernel() {
    quietly clang-tidy --quiet --checks=-misc-unused-parameters,-clang-analyzer-deadcode.DeadStores"${2:+,$2}" \
        "$1" -- -std=gnu11 -march=native
}

# Prints C++ files as one. What follows a test file's includes gets a namespace of its own.
join_files() {
    awk 'FNR == 1 {
             if (inside) print "}"
             print "// from " FILENAME " 1"
             inside = 0; ahead = FILENAME ~ /_test\.cpp$/
         }
         ahead && (/NOLINTNEXT/ || !/^(#include |extern "C" [{]$|[}]$|\/\/|$)/) {
             print "namespace file_" NR " {\n// from " FILENAME " " FNR
             inside = 1; ahead = 0
         }
         { print }
         END { if (inside) print "}" }' "$@"
}

# true_places JOINED NAME. Rewrites each NAME:LINE: of its input to where that line came from.
true_places() {
    awk -F : -v OFS=: -v name="$2" '
        NR == FNR && /^\/\/ from [^ ]+ [0-9]+$/ { split($0, mark, " "); next }
        NR == FNR { file[FNR] = mark[3]; line[FNR] = mark[4]++; next }
        $1 == name && $2 in file { $1 = file[$2]; $2 = line[$2] }
        { print }' "$1" -
}

# Nearly all the time for a C++ file goes to the headers of googletest and the standard library, so
# files with the same flags are checked as one text. They are pasted, not included, because some
# checks see only the main file. The text stands in for the first, to get its flags and checks.
tidy_together() {
    local first joined findings clash cut=$(($# / 2)) i status=0
    first=$(realpath "$1")
    joined=$PWD/build/lint/${1//\//-}
    join_files "$@" >"$joined"
    printf '{"version": 0, "use-external-names": false, "roots": [
        {"type": "file", "name": "%s", "external-contents": "%s"}]}' "$first" "$joined" >"$joined.json"
    if findings=$(tidy_file "$first" --vfsoverlay="$joined.json" 2>&1); then
        return
    fi
    findings=$(true_places "$joined" "$first" <<<"$findings")
    if ! clash=$(grep -m 1 -F '[clang-diagnostic-error]' <<<"$findings") || (($# == 1)); then
        say "$findings"
        return 1
    fi
    for ((i = 2; i <= $#; i++)); do
        [[ $clash != "${!i}":* ]] || cut=$((i - 1))
    done
    say "Note: these files are checked in two parts, which is slower; a name may be used twice:"
    say "    ${clash/ error:/}"
    tidy_together "${@:1:cut}" || status=1
    tidy_together "${@:cut+1}" || status=1
    return "$status"
}

# tidy JOB... A job is one of the functions above and its files, separated by spaces.
tidy() {
    export -f tidy_file tidy_kernel tidy_together join_files true_places quietly say
    # shellcheck disable=SC2016 # the inner shell expands it
    printf '%s\n' "$@" | xargs -L 1 -P "$JOBS" bash -c '"$@"' tidy
}

lint_c() {
    find_files -name '*.[ch]' -o -name '*.cpp' -o -name '*.cu' -o -name '*.cuh'
    check clang-format clang-format --dry-run --Werror "${files[@]}"

    configure build -DCONTRAKT_TESTS=ON
    configure_bench
    quietly compile build contrakt
    check layout python3 scripts/check_layout.py build
    mkdir -p build/lint

    # The files in kernels/ are fragments, so they are analysed as parts of whole kernels.
    local kernels=() flags
    for flags in "robertson.ode --method auto" \
        "dosing.ode --method sdirk2:solve=coupled --feature max:gut" \
        "vanderpol.ode --method dsrk2:relax=jacobi:window=2 --until-steady --error-estimate" \
        "vanderpol.ode --method rational1" "hodgkin-huxley.ode --method tsit5"; do
        kernels+=("tidy_kernel build/lint/kernel${#kernels[@]}.c")
        # shellcheck disable=SC2086 # they are several words
        CONTRAKT_CACHE=$PWD/build/test-cache build/contrakt compile examples/$flags \
            --emit source >"${kernels[-1]#* }"
    done

    # These checks would only object to a model of one state, and to its generated rates for sliding.
    kernels+=("tidy_kernel build/lint/surfaces.c -bugprone-branch-clone,-misc-redundant-expression,-readability-function-size")
    CONTRAKT_CACHE=$PWD/build/test-cache build/contrakt compile examples/tank.ode --emit source >build/lint/surfaces.c

    # The slow jobs go first, so that no core is left with one at the end.
    local work=()
    find_files -path './tests/*.cpp' -not -path './tests/gpusim/*'
    work+=("tidy_together ${files[*]#./}")
    find_files -path './tests/gpusim/*.cpp'
    work+=("tidy_together ${files[*]#./}" "${kernels[@]}")
    find_files -name '*.c' -not -path './kernels/*' -o -name '*.cpp' -not -path './tests/*'
    check clang-tidy tidy "${work[@]}" "${files[@]/#/tidy_file }"
}

lint_python() {
    find_files -name '*.py'
    if ((${#files[@]} == 0)); then
        return
    fi
    local tools=build/venv/bin
    provide_venv build/venv 'ruff==0.14.*' 'mypy==1.18.*' numpy scipy pandas pytest
    check "ruff check" "$tools/ruff" check --quiet --no-cache "${files[@]}"
    check "ruff format" "$tools/ruff" format --quiet --no-cache --diff "${files[@]}"
    find_files -name '*.py' -not -path '*/tests/*' -not -name 'test_*' -not -name '*_test.py'
    if ((${#files[@]} > 0)); then
        check mypy "$tools/mypy" --strict --cache-dir build/mypy "${files[@]}"
    fi
}

scripts/install.sh build test bench lint
find_files -name '*.sh'
check shellcheck shellcheck --external-sources --source-path=SCRIPTDIR .ci/run "${files[@]}"
lint_python
lint_c
if ((${#failed[@]} > 0)); then
    say "Failed: ${failed[*]}"
    exit 1
fi
