#!/usr/bin/env bash
# Sottas's convection-diffusion problem with three methods and three fixed steps. Prints each run's
# largest error at t = 0.02, and the range of its values, which should stay within [0, 1].
# Usage, after make: examples/convection.sh [PATH of contrakt]
set -euo pipefail
folder=$(dirname "$0")
contrakt=${1:-$folder/../build/contrakt}

# Prints the states, one on each line.
solve() {
    "$contrakt" run "$folder/convection.ode" --t1 0.02 --quiet "$@" |
        awk -F , 'NR == 2 { for (i = 3; i < NF; i++) print $i }'
}

exact=$(solve --rtol 1e-10 --atol 1e-12)
printf '%-10s %7s %9s %9s %9s\n' method step error least greatest
for method in rational1 dsrk3 radau5; do
    for step in 0.0001 0.001 0.01; do
        values=$(solve --method $method --step $step)
        paste <(echo "$exact") <(echo "$values") | awk -v method=$method -v step=$step '
            { apart = $2 > $1 ? $2 - $1 : $1 - $2 }
            NR == 1 || apart > error { error = apart }
            NR == 1 || $2 < least { least = $2 }
            NR == 1 || $2 > greatest { greatest = $2 }
            END { printf "%-10s %7s %9.1e %9.4f %9.4f\n", method, step, error, least, greatest }'
    done
done
