#!/usr/bin/env bash
# Work against error for the families of methods: the table of docs/methods.md.
# Usage, after make: bench/methods.sh [flags of contrakt bench]
set -euo pipefail
cd "$(dirname "$0")/.."

methods=(radau3 radau5 radau7 radau9 radau13 radauia5 lobatto4 lobatto8 gauss4 gauss8 sdirk2 sdirk4 dsrk3
    tsit5 dopri5 dopri8 rk4 heun2)
for model in robertson hires lorenz; do
    for accuracy in 1e-4 1e-9; do
        echo "== $model to $accuracy"
        # shellcheck disable=SC2068 # each element is a flag and its value
        build/contrakt bench "examples/$model.ode" --device cpu --threads 1 --seconds 0.15 \
            --accuracy $accuracy ${methods[@]/#/--method } "$@" | awk '$3 == "double" || $1 == "method"'
    done
done
