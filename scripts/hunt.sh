#!/usr/bin/env bash
# Usage: hunt.sh BUILD [OPTION...]
# Solves random models with the library of BUILD, and judges the results. --help lists the options.
source "$(dirname "$0")/common.sh"

use_python "$1"
export CONTRAKT_CACHE=${CONTRAKT_CACHE:-$CONTRAKT_BUILD/test-cache}
# The references have tiny matrices, for which BLAS's threads only spin.
export OPENBLAS_NUM_THREADS=1
exec python tests/hunt/hunt.py --out "$1/hunt" --jobs "$JOBS" "${@:2}"
