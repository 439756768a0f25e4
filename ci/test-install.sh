#!/bin/sh
# Usage: test-install.sh PYTHON wheel|git. Installs sortcert as a user would, in a new environment with an empty cache,
# and certifies 7 channels outside the checkout, from a site-packages that is read-only.
set -eu
python=$1
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

case $2 in
wheel)
    # Asked for neither kind, build makes the sdist and then the wheel from that.
    "$python" -m build --outdir "$scratch/dist" "$checkout" > "$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
    source=$(echo "$scratch"/dist/*.whl)
    ;;
git) source=git+file://$checkout ;;
esac
"$python" -m venv "$scratch/venv"
cd "$scratch"
"$checkout/ci/pip-install.sh" venv/bin/python "$source"

chmod -R a-w venv
touch before
SORTCERT_CACHE=$scratch/cache XDG_CACHE_HOME=$scratch/cache venv/bin/sortcert certify 7 > output
tail -n 1 output | grep -x 'VERIFIED s(7) = 16'

# Permissions do not bind root, so also look for anything that was written.
if find venv -newer before | grep .; then
    echo "sortcert wrote these files inside its installation." >&2
    exit 1
fi
