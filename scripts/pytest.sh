#!/usr/bin/env bash
# Usage: [TESTS=FOLDER] pytest.sh BUILD [VENV [REQUIREMENT...]]
# Runs the Python package's tests, or those in the folder TESTS, with the library of BUILD.
source "$(dirname "$0")/common.sh"

use_python "$@"
export CONTRAKT_CACHE=${CONTRAKT_CACHE:-$CONTRAKT_BUILD/test-cache}
exec python -m pytest -q -rs -p no:cacheprovider "${TESTS:-python/tests}"
