#!/usr/bin/env bash
# Usage: moved.sh BUILD
# The quick part of scripts/check_install.sh, which compiles no second library: installs a build,
# moves the tree and uses it, and configures contrakt as a part of another project.
source "$(dirname "$0")/../../scripts/common.sh"
source tests/install/checks.sh

enter_scratch
quietly cmake --install "$1" --prefix "$scratch/first"
mv first moved
has_no_path moved "$checkout" "$1" "$scratch/first"
check_tree "a moved tree" "$scratch/moved"

quietly cmake -S parent -B parent-build -DSOURCE="$checkout"
quietly cmake --install parent-build --prefix "$scratch/parents"
[[ ! -e parents ]] || fail "contrakt adds to a parent's installation"
say "ok: add_subdirectory leaks nothing"
