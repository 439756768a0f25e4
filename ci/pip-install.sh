#!/bin/sh
# Usage: pip-install.sh PYTHON ARGUMENTS. Installs at the versions in requirements.lock. Where one of those has no
# wheel, as on an Intel Mac or a newer Python, it says so and takes the newest that pyproject.toml allows.
set -eu
python=$1
shift
lock=$(dirname "$0")/../requirements.lock

install() { "$python" -m pip install --quiet --disable-pip-version-check "$@"; }

if ! said=$(install --only-binary :all: --constraint "$lock" "$@" 2>&1); then
    if ! printf '%s\n' "$said" | grep -Eq 'No matching distribution|ResolutionImpossible'; then
        printf '%s\n' "$said" >&2
        exit 1
    fi
    system=$("$python" -c 'import platform as p; print("Python", p.python_version(), "on", p.system(), p.machine())')
    echo "pip found no wheel of a version in requirements.lock for $system. Trying the ranges in pyproject.toml." >&2
    install --prefer-binary --only-binary numba,llvmlite,numpy "$@"
fi
