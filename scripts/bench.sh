#!/usr/bin/env bash
# Usage: bench.sh [OPTION of the benchmark...]
# BENCH_VENV names a virtual environment to use in place of build/bench-venv.
source "$(dirname "$0")/common.sh"

options=" ${*//=/ } "
venv=${BENCH_VENV:-build/bench-venv}

# provide PACKAGE [OPTION of pip...], whose module has the same name.
provide() {
    if "$venv/bin/python" -c "from importlib.util import find_spec; exit(not find_spec('$1'))"; then
        return
    fi
    say "Installing with pip into $venv: $1"
    quietly "$venv/bin/python" -m pip install "$@"
}

provide_peer() {
    case $1 in
    numbalsoda) # comes as source
        scripts/install.sh fortran &&
            CXXFLAGS=-march=native FFLAGS=-march=native provide "$1" --no-cache-dir
        ;;
    heyoka) # its newest release may have no wheel, and its source needs many libraries
        provide "$1" --only-binary heyoka
        ;;
    torch*) # on Linux, PyTorch comes with 6 GB of CUDA libraries
        if [[ ! -e $venv/bin/torchrun ]] && (($(df -Pk "$venv" | awk 'NR == 2 { print $4 }') < 12 << 20)); then
            say "Installing PyTorch needs 12 GB of free disk."
            return 1
        fi
        provide "$1"
        ;;
    *) provide "$1" ;;
    esac
}

provide_all() {
    if [[ ! -x $venv/bin/pip ]]; then
        scripts/install.sh venv
        quietly python3 -m venv "$venv"
    fi
    local name
    for name in scipy safetensors matplotlib threadpoolctl; do
        provide "$name"
    done
    for name in numbalsoda heyoka diffrax torchode torchdiffeq; do
        if [[ ! $options =~ \ --(alone|write|check|peer)\  || $options == *" $name "* ]]; then
            provide_peer "$name" || say "$name is left out: it would not install."
        fi
    done
}

scripts/install.sh build bench
configure_bench
say "Building the benchmark in build/."
quietly compile build contrakt contrakt_shared peers
if [[ $options =~ ^\ --check\ $|\ (-h|--help)\  ]]; then
    # The tests' environment and kernels serve, and may be there already.
    venv=build/venv
    provide_venv "$venv" numpy
    export CONTRAKT_CACHE=${CONTRAKT_CACHE:-$PWD/build/test-cache}
else
    provide_all
fi
# These can hold OpenBLAS to a narrower kernel than the processor has.
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE
export CONTRAKT_BUILD=$PWD/build PYTHONPATH=$PWD/python:$PWD/bench
exec "$venv/bin/python" -m suite "$@"
