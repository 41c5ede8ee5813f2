#!/usr/bin/env bash
# Usage: bench_networks.sh [OPTION of the benchmark...]
# BENCH_VENV names a virtual environment to use in place of build/networks/venv.
source "$(dirname "$0")/common.sh"

venv=${BENCH_VENV:-build/networks/venv}

# provide PACKAGE, whose module has the same name.
provide() {
    if "$venv/bin/python" -c "from importlib.util import find_spec; exit(not find_spec('$1'))"; then
        return
    fi
    say "Installing with pip into $venv: $1"
    quietly "$venv/bin/python" -m pip install "$1"
}

# On Linux, PyTorch comes with 6 GB of CUDA libraries.
provide_peer() {
    local free
    free=$(df -Pk "$venv" | awk 'NR == 2 { print $4 }')
    if [[ $1 == torch* && ! -e $venv/bin/torchrun ]] && ((free < 12 * 1024 * 1024)); then
        say "$1 is left out: installing PyTorch needs 12 GB of free disk."
    elif ! provide "$1"; then
        say "$1 is left out: it would not install."
    fi
}

scripts/install.sh build
configure build
quietly compile build contrakt_shared

if [[ ! -x $venv/bin/pip ]]; then
    scripts/install.sh venv
    quietly python3 -m venv "$venv"
fi
for package in scipy safetensors; do
    provide "$package"
done
if [[ " $* " != *" --alone "* && " $* " != *" --help "* ]]; then
    for peer in torchdiffeq torchode diffrax; do
        provide_peer "$peer"
    done
fi
export CONTRAKT_BUILD=$PWD/build PYTHONPATH=$PWD/python
exec "$venv/bin/python" bench/networks/main.py "$@"
