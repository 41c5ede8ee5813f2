#!/usr/bin/env bash
# Usage: build.sh TARGET [ARGUMENT...], for the targets of the Makefile that build.
source "$(dirname "$0")/common.sh"

has_nvrtc() {
    local folders folder
    IFS=: read -ra folders <<<"${LD_LIBRARY_PATH:-}"
    folders+=("${CONTRAKT_CUDA_LIBS:-}" {"${CUDA_HOME:-/usr/local/cuda}",/usr/local/cuda}/lib{64,})
    for folder in "${folders[@]}"; do
        if [[ -e $folder/libnvrtc.so.13 || -e $folder/libnvrtc.so.12 ]]; then
            return 0
        fi
    done
    [[ $(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) =~ libnvrtc\.so\.1[23] ]]
}

# The tests compile kernels with NVRTC, which needs no GPU.
provide_nvrtc() {
    if has_nvrtc; then
        return
    fi
    local folder=$PWD/build/nvrtc/nvidia/cu13/lib
    if [[ ! -e $folder/libnvrtc.so.13 ]]; then
        say "Installing NVRTC with pip into build/nvrtc."
        if ! scripts/install.sh pip || ! quietly python3 -m pip install --upgrade --no-deps \
            --only-binary :all: --target build/nvrtc 'nvidia-cuda-nvrtc==13.0.*'; then
            say "NVRTC cannot be had here, so the tests that compile for CUDA will be skipped."
            return
        fi
    fi
    export CONTRAKT_CUDA_LIBS=$folder
}

# ctest hides the output of a program that passes, and with it the tests that googletest skipped.
show_skipped() {
    awk '/^[0-9]+\/[0-9]+ Test: / { suite = $3 }
         reason { print suite ": skipped: " $0 " (" place ")"; reason = 0 }
         /: Skipped$/ { reason = 1; place = $0; sub(/: Skipped$/, "", place) }
         /^SKIPPED \[/ { print suite ": " $0 }
         /^\[  SKIPPED \] [0-9]/ { print suite ": " $0 }' "$1/Testing/Temporary/LastTest.log" | uniq
}

build_product() {
    scripts/install.sh build
    configure build
    compile build contrakt contrakt_shared contrakt_static
}

# build_tests FOLDER [OPTION of CMake...]
build_tests() {
    scripts/install.sh build test
    configure "$@" -DCONTRAKT_TESTS=ON
    compile "$1" all
}

# run_tests FOLDER
run_tests() {
    provide_nvrtc
    # Kernels are the same whichever build asks for them.
    export CONTRAKT_CACHE=$PWD/build/test-cache
    local status=0
    ctest --test-dir "$1" --parallel "$JOBS" --output-on-failure --no-tests=error || status=$?
    show_skipped "$1"
    return "$status"
}

case ${1:-} in
all)
    build_product
    ;;
install)
    build_product
    # The shell leaves the tilde of PREFIX=~/folder as it is.
    prefix=${2:-/usr/local}
    cmake --install build --prefix "${prefix/#\~\//$HOME/}"
    if (($(id -u) == 0)) && [[ -z ${DESTDIR:-} && $prefix == /usr* ]]; then
        ldconfig
    fi
    ;;
deb)
    scripts/install.sh deb
    build_product
    cd build
    cpack
    ;;
demo)
    scripts/install.sh build
    say "Building contrakt in build/."
    configure build
    quietly compile build demo contrakt
    exec build/demo examples/robertson.ode
    ;;
test-torch)
    scripts/install.sh build test
    configure build -DCONTRAKT_TESTS=ON
    compile build contrakt contrakt_shared gpusim
    provide_nvrtc
    exec scripts/pytest.sh build "${BENCH_VENV:-build/bench-venv}" torch torchdiffeq
    ;;
bench-python)
    build_product
    use_python build
    exec python bench/python/overhead.py "${@:2}"
    ;;
test)
    use_python build
    build_tests build
    run_tests build
    ;;
sanitize)
    export UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1}
    if [[ ${2:-} == --all ]]; then
        folder=build/sanitize-all plain=
    else
        folder=build/sanitize plain=$PWD/build
        build_tests build
    fi
    build_tests "$folder" -DCONTRAKT_SANITIZE=ON -DCMAKE_BUILD_TYPE=Debug -DCONTRAKT_PLAIN_BUILD="$plain"
    run_tests "$folder"
    ;;
gpu-model)
    scripts/install.sh build test
    provide_nvrtc
    configure build -DCONTRAKT_TESTS=ON
    quietly compile build gpu_model
    exec build/tests/gpu_model
    ;;
*)
    say "usage: build.sh TARGET [ARGUMENT...]; the Makefile lists the targets"
    exit 2
    ;;
esac
