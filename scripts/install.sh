#!/usr/bin/env bash
# Usage: install.sh GROUP...
# Installs what the groups need and this machine lacks. It probes for the tools and headers
# themselves, so an installation from any source counts.
source "$(dirname "$0")/common.sh"

# The Debian packages of a group.
packages() {
    case $1 in
    build)
        echo gcc libc6-dev make cmake pkg-config libsleef-dev libxxhash-dev libjansson-dev \
            liblapacke-dev liblapack-dev libblas-dev librandom123-dev
        ;;
    fuzz) echo clang libclang-rt-dev llvm ;;
    test) echo g++ libgtest-dev libgmock-dev libopenmpi-dev openmpi-bin libplplot17 ;;
    lint) echo clang-format clang-tidy shellcheck ;;
    bench) echo libgsl-dev xz-utils ;;
    fortran) echo gfortran g++ ;;
    sundials) echo libsundials-dev ;;
    deb) echo dpkg-dev file ;;
    git) echo git ;;
    pip) echo python3-pip ;;
    venv) echo python3-venv ;;
    *)
        say "install.sh: unknown group '$1'"
        return 2
        ;;
    esac
}

# CC and CXX may hold arguments too, as in "ccache gcc".
read -ra c_compiler <<<"${CC:-cc}"
read -ra cxx_compiler <<<"${CXX:-c++}"

# has_header HEADER COMPILER... LANGUAGE
has_header() {
    printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" | "${@:2:$#-2}" -E -x "${!#}" -
}

# has_library MODULE HEADER. The build asks pkg-config; until that is there, the header tells.
has_library() {
    if command -v pkg-config; then
        pkg-config --exists "$1"
    else
        has_header "$2" "${c_compiler[@]}" c
    fi
}

has_cmake() {
    [[ $(cmake --version) =~ ([0-9]+)\.([0-9]+) ]] &&
        ((BASH_REMATCH[1] * 1000 + BASH_REMATCH[2] >= 3020))
}

has() {
    case $1 in
    gcc) command -v "${c_compiler[0]}" ;;
    g++) command -v "${cxx_compiler[0]}" ;;
    libc6-dev) has_header stdio.h "${c_compiler[@]}" c ;;
    cmake) has_cmake ;;
    libsleef-dev) has_library sleef sleef.h ;;
    libxxhash-dev) has_library libxxhash xxhash.h ;;
    libjansson-dev) has_library jansson jansson.h ;;
    liblapacke-dev) has_library lapacke lapacke.h ;;
    # Only Debian's archives are used, and elsewhere the system's LAPACK (cmake/lapack.cmake).
    liblapack-dev) ! command -v dpkg || compgen -G '/usr/lib/*/liblapack_pic.a' ;;
    libblas-dev) ! command -v dpkg || compgen -G '/usr/lib/*/blas/libblas.a' ;;
    librandom123-dev) has_header Random123/philox.h "${c_compiler[@]}" c ;;
    libclang-rt-dev) compgen -G "$(clang -print-runtime-dir)/libclang_rt.fuzzer*" ;;
    llvm) command -v llvm-cov && command -v llvm-profdata ;;
    libgsl-dev) has_library gsl gsl/gsl_odeiv2.h ;;
    libgtest-dev) pkg-config --exists gtest || has_header gtest/gtest.h "${cxx_compiler[@]}" c++ ;;
    libgmock-dev) pkg-config --exists gmock || has_header gmock/gmock.h "${cxx_compiler[@]}" c++ ;;
    libsundials-dev) has_header cvode/cvode.h "${c_compiler[@]}" c ;;
    libopenmpi-dev) command -v mpicc ;;
    openmpi-bin) command -v mpiexec ;;
    libplplot17) [[ $(PATH=$PATH:/sbin:/usr/sbin ldconfig -p) == *libplplot.so.17* ]] ;;
    dpkg-dev) command -v dpkg-shlibdeps ;;
    xz-utils) command -v xz ;;
    python3-pip) python3 -m pip --version ;;
    python3-venv) python3 -c 'import ensurepip, venv' ;;
    *) command -v "$1" ;;
    esac
}

# Sets `missing` to those of the given packages that are not there.
find_missing() {
    missing=()
    local package
    for package in "$@"; do
        has "$package" &>/dev/null || missing+=("$package")
    done
}

give_up() {
    say "$1 Install these packages (Debian's names) or their equivalents, and try again:"
    say "    ${missing[*]}"
    if [[ " ${missing[*]} " == *" cmake "* ]]; then
        say "CMake must be version 3.20 or later."
    fi
    exit 1
}

install_missing() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -y -o DPkg::Lock::Timeout=120) how=apt-get
    command -v apt-get >/dev/null || give_up "Packages are missing, and there is no apt-get."
    if (($(id -u) != 0)); then
        command -v sudo >/dev/null || give_up "Packages are missing, and there is no sudo."
        apt=(sudo "${apt[@]}")
        how="sudo apt-get"
    fi
    say "Installing with $how: ${missing[*]}"
    if [[ ${apt[0]} == sudo ]]; then
        sudo true || give_up "sudo refused."
    fi
    local install=("${apt[@]}" install --no-install-recommends "${missing[@]}")
    if ! "${install[@]}" &>/dev/null; then
        say "Updating apt's package lists first."
        # One broken source fails the update, yet the others may be all that is needed.
        quietly "${apt[@]}" update || true
        quietly "${install[@]}" || give_up "apt-get failed."
    fi
}

wanted=()
for group in "$@"; do
    names=$(packages "$group")
    read -ra names <<<"$names"
    wanted+=("${names[@]}")
done
find_missing "${wanted[@]}"
if ((${#missing[@]} > 0)); then
    install_missing
    hash -r
    find_missing "${missing[@]}"
    ((${#missing[@]} == 0)) || give_up "What apt-get installed is too old or cannot be found."
fi
