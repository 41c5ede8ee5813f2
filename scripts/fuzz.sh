#!/usr/bin/env bash
# Usage: fuzz.sh [SECONDS [TARGET...]]
# Runs each target of tests/fuzz for SECONDS (default: 300) under ASan and UBSan, one at a time, and
# prints how much of its parser it has reached. Corpora grow in build/fuzz from run to run. An input
# that fails is left in build/fuzz/found; the target's program repeats it if given its path.
source "$(dirname "$0")/common.sh"

folder=$PWD/build/fuzz

# The files whose coverage a target is judged by.
sources() {
    case $1 in
    csv) echo src/members/binding.c src/table/{cell,csv,csv_header,record,selection}.c src/base/{decode,lines}.c ;;
    npy) echo src/table/{npy_header,npy,table}.c ;;
    model) echo src/{graph,model,formats/xpp,formats/xpp/syntax}/*.c ;;
    safetensors) echo src/formats/safetensors/*.c ;;
    table) echo src/formats/xpp/table_file.c ;;
    tableau) echo src/method/{tableau_file,value,arrange}.c ;;
    *) return 1 ;;
    esac
}

# seed PREFIX TEXT... The texts may have escapes, as in C.
seed() {
    local text
    for text in "${@:2}"; do
        seeds=$((seeds + 1))
        printf '%b' "${text//\\\"/\"}" >"$1-$seeds" 2>/dev/null
    done
}

# seed_from_tests PREFIX PATTERN FOLDER. Takes the tests' strings that match, plain and raw.
seed_from_tests() {
    local text
    while IFS= read -r -d '' text; do
        if [[ $text =~ $2 ]]; then
            seed "$1" "$text"
        fi
    done < <(grep -rhzoP --include='*.cpp' '(?s)R"\(.*?\)"|("([^"\\\n]|\\.)*"\s*)+' "$3" |
        sed -zE '/^R/ { s/^R"\(|\)"$//g; b }; s/"\s*\n\s*"//g; s/^"|"\s*$//g')
}

# The target completes these headers.
seed_npy() {
    local type order
    for type in "'<f8'" "'>f2'" "'>i4'" "[('a', '<f4'), ('id', '<U1')]" \
        "[('index', '|S2'), ('', '|V2'), ('b', '>u2'), ('note', '<f2')]"; do
        for order in True False; do
            local start="{'descr': $type, 'fortran_order': $order, 'shape':"
            seed "$1" "$start (2,), }\n1234p\x00\x00\x005678q\x00\x00\x00" "$start (2, 2), }\n12345678"
        done
    done
}

# make_seeds TARGET FOLDER
make_seeds() {
    seeds=0
    case $1 in
    csv) seed_from_tests "$2/test" '\\n' tests/io && cp tests/networks/*_members.csv "$2" ;;
    npy) seed_npy "$2/array" ;;
    model)
        seed_from_tests "$2/test" "'|/dt" tests
        find examples tests -name '*.ode' -exec cp -t "$2" {} +
        ;;
    safetensors)
        seed "$2/small" '{"w":{"dtype":"F16","shape":[2,2],"data_offsets":[0,8]},"__metadata__":{},'\
'"b":{"dtype":"F64","shape":[1],"data_offsets":[8,16]}}\n1234567812345678'
        cp examples/networks/*.safetensors tests/networks/*.safetensors "$2"
        ;;
    table) seed "$2/small" {,i,s}'4\n0\n3\n1\n-2.5 words\n\n4\n8\n' ;;
    tableau)
        seed "$2/small" '1/3 | 5/12 -1/12\n1 | 3/4 1/4\n---+---\n | 3/4 1/4\n'
        seed_from_tests "$2/test" '\|' tests
        find examples -name '*.tableau' -exec cp -t "$2" {} +
        ;;
    esac
}

# report TARGET FOLDER FILE... A compiler cache may rewrite paths, so files are told by their ends.
report() {
    llvm-profdata merge -o "$2/profile" "$2/profile.raw"
    llvm-cov report "$folder/fuzz_$1" -instr-profile="$2/profile" |
        grep -F -f <(printf '%s \n' "${@:3}") >"$2/coverage"
    awk -v target="$1" '
        NR == FNR { if (/number_of_executed_units/) runs = $2; next }
        { lines += $8; lines_missed += $9; branches += $11; branches_missed += $12 }
        END { printf "%s: %d executions reached %.1f%% of %d lines and %.1f%% of %d branches\n", target, runs,
              100 - 100 * lines_missed / lines, lines, 100 - 100 * branches_missed / branches, branches }' \
        "$2/log" "$2/coverage"
}

# To the words in tests/fuzz/words come the keywords in the parser's own source.
fuzz() {
    local target=$1 work=$folder/work/$1 files status=0
    read -ra files <<<"$(sources "$target")"
    rm -rf "$work"
    mkdir -p "$work/seeds" "$folder/corpus/$target" "$folder/found"
    make_seeds "$target" "$work/seeds"
    grep -ohE '"[a-z_]{2,}"' "${files[@]}" | sort -u | cat "tests/fuzz/words/$target.dict" - >"$work/words"
    # A model finds its weights and tables in the current folder.
    find examples tests -type f \( -name '*.safetensors' -o -name '*.csv' \) -exec cp -t "$work" {} +

    say "Fuzzing $target for $seconds s; the log is in ${work#"$PWD"/}/log."
    (cd "$work" && LLVM_PROFILE_FILE=profile.raw "$folder/fuzz_$target" -dict=words \
        -max_total_time="$seconds" -max_len=20000 -timeout=60 -print_final_stats=1 \
        -artifact_prefix="$folder/found/$target-" "$folder/corpus/$target" seeds &>log) || status=$?
    if ((status != 0)); then
        tail -n 60 "$work/log" >&2
        return 1
    fi
    report "$target" "$work" "${files[@]}"
}

seconds=${1:-300}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(csv npy model safetensors table tableau)
for target in "${targets[@]}"; do
    if [[ ! $seconds =~ ^[1-9][0-9]*$ ]] || ! sources "$target" >/dev/null; then
        say "usage: fuzz.sh [SECONDS [csv|npy|model|safetensors|table|tableau]...]"
        exit 2
    fi
done

scripts/install.sh build fuzz
say "Building the targets in build/fuzz."
quietly cmake -S tests/fuzz -B "$folder" -DCMAKE_C_COMPILER=clang
quietly compile "$folder" "${targets[@]/#/fuzz_}"
export UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1}
failed=()
for target in "${targets[@]}"; do
    fuzz "$target" || failed+=("$target")
done
if ((${#failed[@]} > 0)); then
    say "Failed: ${failed[*]}"
    exit 1
fi
