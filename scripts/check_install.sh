#!/usr/bin/env bash
# Usage: check_install.sh [--system]
# Installs the last commit in every way that docs/install.md gives, removes its clone and its builds,
# and runs a sweep with each installation and an empty kernel cache. It compiles the library five
# times, so it is no part of .ci/run. The Debian packages are unpacked into a temporary folder; with
# --system, which needs root, apt installs them and removes them again.
source "$(dirname "$0")/common.sh"
source tests/install/checks.sh

if (($# > 1)) || [[ ${1:---system} != --system ]]; then
    say "usage: check_install.sh [--system]"
    exit 2
fi
if [[ ${1:-} ]] && dpkg -s contrakt &>/dev/null; then
    fail "the package contrakt is installed already, and --system would remove it"
fi
scripts/install.sh build deb git venv
enter_scratch
export CONTRAKT_CACHE=$scratch/cache
git clone --quiet --bare "$checkout" remote.git
git clone --quiet remote.git clone
url=file://$scratch/remote.git

# in_venv NAME COMMAND...
in_venv() {
    [[ -d $scratch/$1 ]] || quietly python3 -m venv "$scratch/$1"
    PATH=$scratch/$1/bin:$PATH "${@:2}"
}

build_everything() {
    say "Building the Debian packages."
    quietly make deb
    mv build/contrakt*.deb "$scratch"
    HOME=$scratch/home bash -c 'make install PREFIX="$HOME/.local"' >/dev/null
    say "Building with pip: from the folder, as a wheel, and from a git URL."
    in_venv folder quietly pip install .
    in_venv wheel quietly pip wheel --no-deps --wheel-dir "$scratch" .
    in_venv git quietly pip install "git+$url"
}

# check_python NAME of a virtual environment
check_python() {
    rm -rf cache
    has_no_path "$(echo "$1"/lib/python*/site-packages/contrakt)" "$checkout" "$scratch/clone"
    solves "pip ($1), Python" "$1/bin/python" user/sweep.py robertson.ode
    solves "pip ($1), the command" "$1/bin/contrakt" "${sweep[@]}"
}

check_debian() {
    local main package needed
    main=$(echo contrakt_*.deb)
    for package in contrakt*.deb; do
        say "$package depends on: $(dpkg-deb --field "$package" Depends)"
        dpkg-deb --extract "$package" unpacked
    done
    for needed in gcc libsleef libjansson libxxhash; do
        [[ $(dpkg-deb --field "$main" Depends) == *"$needed"* ]] || fail "$main lacks $needed"
    done
    [[ $(dpkg-deb --field "$main" Depends) != *mpi* ]] || fail "$main needs MPI"
    has_no_path unpacked "$checkout" "$scratch"
    rm -rf cache
    check_tree "the unpacked .deb" "$scratch/unpacked/usr"
}

# Nothing says where contrakt is, so all must be in the system's own places.
check_system() {
    local flags package names=()
    for package in contrakt*.deb; do
        names+=("${package%%_*}")
    done
    # shellcheck disable=SC2064 # the names are local
    trap "dpkg --purge ${names[*]} >/dev/null; rm -rf '$scratch'" EXIT
    quietly apt-get install -y --no-install-recommends ./contrakt*.deb
    rm -rf cache
    solves "the installed .deb, the command" /usr/bin/contrakt "${sweep[@]}"
    builds_and_solves "the installed .deb, find_package" user
    read -ra flags < <(pkg-config --cflags --libs contrakt)
    cc user/sweep.c "${flags[@]}" -o shared
    solves "the installed .deb, pkg-config" ./shared robertson.ode
}

cd clone
build_everything
cd ..
rm -rf clone

check_debian
rm -rf cache
check_tree "make install" "$scratch/home/.local"
in_venv wheel quietly pip install contrakt-*.whl
check_python folder
check_python wheel
check_python git
builds_and_solves FetchContent parent -DURL="$url" -DTAG="$(git -C remote.git rev-parse HEAD)"
if [[ ${1:-} ]]; then
    check_system
fi
say "Every installation works."
