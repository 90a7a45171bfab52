#!/usr/bin/env bash
# ./run.sh                  every recipe on its demo corpus
# ./run.sh RECIPE [OPTION]  one recipe; see ./run.sh --help
# ./run.sh test [OPTION]    the tests; options go to pytest
#
# The first use makes .venv. Set PYTHON to choose its interpreter, or SYLLAKIT_VENV to keep it elsewhere.
set -euo pipefail

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
venv=${SYLLAKIT_VENV:-$root/.venv}

fail() { echo "error: $1" >&2; exit 1; }

find_python() {
    for python in ${PYTHON:+"$PYTHON"} python3 python python3.14 python3.13 python3.12 python3.11; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    fail "no Python 3.11 or later was found; install one, or name it in PYTHON"
}

# Installs the package with one extra, unless this pyproject.toml is installed from this folder already.
install() {
    local extra=$1 stamp="$venv/installed-${1:-base}" wanted python
    wanted="$root $(cksum <"$root/pyproject.toml")"
    if [[ -x $venv/bin/python && -f $stamp && $(<"$stamp") == "$wanted" ]]; then return; fi
    echo "installing syllakit${extra:+[$extra]} in $venv" >&2
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv "$venv" || fail "cannot make $venv; on Debian or Ubuntu, install python3-venv"
    fi
    # Python compiles the few modules that are used; pip would take longer over all of them than the demos take.
    (cd "$root" && "$venv/bin/python" -m pip install --quiet --no-compile --editable ".${extra:+[$extra]}") ||
        fail "pip failed; check the network, and run this again"
    echo "$wanted" | tee "$stamp" >"$venv/installed-base"
}

# The ready Tamil model is a package of its own. It is installed again whenever its files change.
install_tamil() {
    local package=$root/models/tamil stamp=$venv/installed-tamil wanted
    [[ -f $package/syllakit_tamil/model.yaml ]] || return 0
    wanted=$(cd "$package" && find pyproject.toml syllakit_tamil -type f -exec cksum {} + | sort | cksum)
    if [[ -f $stamp && $(<"$stamp") == "$wanted" ]]; then return; fi
    echo "installing the ready model tamil in $venv" >&2
    "$venv/bin/python" -m pip install --quiet --force-reinstall "$package" ||
        fail "pip failed; check the network, and run this again"
    echo "$wanted" >"$stamp"
}

if [[ ${1:-} == test ]]; then
    install test
    install_tamil
    cd "$root"
    exec "$venv/bin/python" -m pytest "${@:2}"
fi
extra=
for word in "$@"; do
    case $word in
        --neural | *neural=true | --init | *init=*) extra=neural ;;
        --encoder | --encoder=* | *encoder=*) extra=neural && install encoder ;;
        --scheduler | --scheduler=*) install dask ;;
    esac
done
install "$extra"
install_tamil
exec "$venv/bin/python" -P -m syllakit run "$@"
