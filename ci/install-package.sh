#!/bin/sh
# Usage: install-package.sh PACKAGE WHY. Says why, and installs the package with the system's package manager.
set -eu
package=$1
exec >&2

has() { command -v "$1" > /dev/null; }

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif has sudo; then
        sudo "$@"
    else
        echo "There is no sudo here. Run this as root, and then make again: $*"
        exit 2
    fi
}

echo "$2 Installing the package $package."
if has apt-get; then
    as_root env DEBIAN_FRONTEND=noninteractive sh -c \
        "apt-get -qq update; apt-get -qq install --yes --no-install-recommends $package"
elif has dnf; then
    as_root dnf install --assumeyes "$package"
elif has brew; then
    brew install "$package"
else
    echo "Found no apt-get, dnf or brew. Install $package yourself, and then run make again."
    exit 2
fi
