#!/bin/bash
# On a machine with a network: fills FOLDER with all that a Pi needs, for Bookworm and for Trixie.
# It fails if any dependency has no wheel for it.
set -euo pipefail
folder=${1:?usage: make-wheels.sh FOLDER [ARCHITECTURE]} machine=${2:-aarch64}
project=$(dirname "$(readlink -f "$0")")/..
pip() { "${PYTHON:-python3}" -m pip "$@"; }

mkdir -p "$folder/wheels"
rm -f "$folder"/wheels/warraq-*.whl
pip wheel --quiet --no-deps --wheel-dir "$folder/wheels" "$project"
platforms=(--platform "manylinux2014_$machine")
for glibc in $(seq 17 36); do platforms+=(--platform "manylinux_2_${glibc}_$machine"); done
fetch() { pip download --quiet --only-binary :all: "${platforms[@]}" --dest "$folder/wheels" "$folder"/wheels/warraq-*.whl "$@"; }
fetch --python-version 3.11 --constraint "$project/systemd/versions-numpy1.txt"
fetch --python-version 3.13 --constraint "$project/systemd/versions-numpy2.txt"
cp -r "$project/systemd" "$project/examples" "$folder/"
echo "On the Pi, in that folder: sudo bash systemd/install.sh --wheels wheels"
