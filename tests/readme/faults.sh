#!/usr/bin/env bash
# Usage: faults.sh BUILD
# run.sh must fail the blocks of faults.md that follow the word "Wrong", and no others.
source "$(dirname "$0")/../../scripts/common.sh"

page=tests/readme/faults.md
printed=$(tests/readme/run.sh "$1" "$page" 2>&1) && exit 1
diff <(awk '/^Wrong/ { print NR + 2 }' "$page") <(sed -n "s|^$page:\([0-9]*\):.*|\1|p" <<<"$printed")
