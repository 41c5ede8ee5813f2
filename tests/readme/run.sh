#!/usr/bin/env bash
# Usage: run.sh BUILD PAGE...
# Runs every code block of each Markdown page. A page's blocks run in order in one new folder, which
# has examples/ and build/, with contrakt installed. The word after a block's fence says how:
#
#   sh       by bash, and each command must succeed; but see elsewhere.txt
#   python   as a program of its own, in an empty folder, since pip installs no examples/
#   c        compiled, linked and run
#   ode      by contrakt check
#   output   not run: it is what the block before it printed, and "..." stands for any text
#
# A second word is a file name under which the block is saved for later ones; a saved block may be
# of another language, such as csv. Any other block fails, and so does an indented one.
source "$(dirname "$0")/../../scripts/common.sh"

checkout=$PWD
build=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# split_page PAGE FOLDER: writes each block to FOLDER/LINE, and prints its line and its words.
split_page() {
    awk -v folder="$2" '
        match($0, /^ *(```+|~~~+)/) {
            mark = substr($0, 1, RLENGTH); words = substr($0, RLENGTH + 1)
            if (!fence) {
                fence = mark; margin = match(mark, /[`~]/); file = folder "/" NR
                printf "" >file; print NR, words; next
            }
            if (mark == fence && words ~ /^ *$/) { fence = ""; close(file); blank = 1; next }
        }
        fence { print substr($0, margin) >file; next }
        (blank || NR == 1) && /^(    |\t)/ { print NR, "indented" }
        { blank = /^ *$/ || /^#/ }
        END { if (fence) print NR, "unclosed" }' "$1"
}

# Prints a shell block without the lines that another script runs.
without_elsewhere() {
    local line command script
    while IFS= read -r line; do
        command=$(sed -E 's/ +#.*//' <<<"$line")
        script=$(command=$command awk '!/^#/ { script = $1; sub(/^[^ ]+ +/, "") }
            $0 != "" && $0 == ENVIRON["command"] { print script }' "$checkout/tests/readme/elsewhere.txt")
        if [[ -z $script ]]; then
            printf '%s\n' "$line"
        elif ! grep -v '^ *#' "$checkout/$script" | grep -F -- "$command" >/dev/null; then
            say "elsewhere.txt says that $script runs '$command', and it does not"
            return 1
        fi
    done <"$1"
}

# matches BLOCK OUTPUT
matches() {
    local pattern
    pattern=$(sed -E -e 's/ +$//' -e 's/[][*?\\(]/\\&/g' -e 's/\.\.\./*/g' "$1")
    # shellcheck disable=SC2053 # it is a pattern
    [[ $(sed -E 's/ +$//' "$2") == $pattern ]]
}

# run_block FILE LANGUAGE NAME
run_block() {
    local flags
    [[ -z $3 ]] || cp "$1" "$3" || return
    case $2 in
    sh) without_elsewhere "$1" >"$1.sh" && bash -e -o pipefail "$1.sh" ;;
    python) cp "$1" "$1.py" && mkdir "$1.folder" && (cd "$1.folder" && python "$1.py") ;;
    c)
        read -ra flags < <(pkg-config --cflags --libs contrakt)
        cc -Wall -Wextra -Werror -x c "$1" "${flags[@]}" -lm -o "$1.run" && "$1.run"
        ;;
    ode) cp "$1" block.ode && contrakt check block.ode ;;
    *) [[ -n $3 ]] || ! say "no rule runs a block that is '${2:-untagged}'; see tests/readme/run.sh" ;;
    esac
}

# Counts the page's blocks in `passed` and `failed`.
run_page() {
    local work line language name
    work=$(mktemp -d -p "$scratch")
    mkdir -p "$work"/{blocks,folder/build}
    cp -r "$checkout/examples" "$work/folder"
    ln -s "$build"/{contrakt,demo,libcontrakt.*} "$work/folder/build"
    ln -s "$checkout/include" "$work/folder"
    touch "$work/printed"
    while read -r line language name; do
        if [[ $language == output ]]; then
            matches "$work/blocks/$line" "$work/printed"
        else
            (cd "$work/folder" && run_block "$work/blocks/$line" "$language" "$name") \
                </dev/null &>"$work/printed"
        fi && passed=$((passed + 1)) && continue
        failed=$((failed + 1))
        say "$1:$line: this block failed. What was printed:"
        tail -n 40 "$work/printed" >&2
    done < <(split_page "$1" "$work/blocks")
}

if grep -q python "${@:2}"; then
    use_python "$build"
fi
quietly cmake --install "$build" --prefix "$scratch/prefix"
libraries=$(dirname "$(find "$scratch/prefix" -name libcontrakt.a)")
export PATH=$scratch/prefix/bin:$PATH CMAKE_PREFIX_PATH=$scratch/prefix
export PKG_CONFIG_PATH=$libraries/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
export LD_LIBRARY_PATH=$libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}

passed=0
failed=0
for page in "${@:2}"; do
    set +e
    run_page "$page"
    set -e
done
echo "blocks: $passed passed, $failed failed"
((failed == 0 && passed > 0))
