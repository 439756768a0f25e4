#!/bin/sh
# Usage: test-fresh.sh [MAKE ARGUMENTS]. Builds a minimal Debian that has only Python and make, copies this checkout
# into it, and runs make there: by default `make certify N=7`. It needs root.
# SUITE names another release of Debian. The system is deleted afterwards, unless KEEP names a new folder for it.
set -eu
cd "$(dirname "$0")/.."

if [ "$(id -u)" != 0 ]; then
    echo "Building a fresh system needs root. Run: sudo make test-fresh" >&2
    exit 2
fi
command -v mmdebstrap > /dev/null || ci/install-package.sh mmdebstrap "A fresh system is built with mmdebstrap."
[ -e /usr/share/keyrings/debian-archive-keyring.gpg ] ||
    ci/install-package.sh debian-archive-keyring "Debian's packages are checked with its keys, which are missing."

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir "$stage/sortcert"
git -c safe.directory="$PWD" ls-files -z --cached --others --exclude-standard > "$stage/files"
tar --create --null --files-from "$stage/files" --ignore-failed-read | tar --extract --directory "$stage/sortcert"
[ ! -d ../shared/data ] || { mkdir "$stage/shared" && cp -R ../shared/data "$stage/shared"; }

# Of this machine's settings, only the way to the network goes along.
[ -z "${PIP_CERT:-}" ] || cp "$PIP_CERT" "$stage/pip.crt"
{
    export -p | grep -iE '^export (PIP_INDEX_URL|PIP_DEFAULT_TIMEOUT|(https?|no)_proxy)=' || true
    [ -z "${PIP_CERT:-}" ] || echo 'export PIP_CERT=/srv/pip.crt'
    echo 'export HOME=/root PATH=/usr/sbin:/usr/bin'
    echo 'cd /srv/sortcert'
} > "$stage/environment"
cat > "$stage/run" << END
set -eu
. /srv/environment
if command -v ghc || command -v gcc || python3 -c 'import ensurepip' 2> /dev/null; then
    echo "The fresh system is not minimal." >&2
    exit 1
fi
make ${*:-certify N=7}
echo "That was Debian \$(cat /etc/debian_version), \$(python3 --version) and GHC \$(ghc --numeric-version)."
END

# The hooks' $1 is the new system's root.
STAGE=$stage mmdebstrap --variant=apt --include=python3,make --dpkgopt=force-unsafe-io \
    --customize-hook='cp -R "$STAGE"/. "$1/srv" && cp /etc/hosts "$1/etc"' \
    --customize-hook='chroot "$1" env -i sh /srv/run' \
    "${SUITE:-trixie}" "${KEEP:-/dev/null}"
