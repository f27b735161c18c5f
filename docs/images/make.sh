#!/usr/bin/env bash
# Makes the pictures of the README and the manual again, here or in the folder that is given.
# SESC names a binary to use in place of a fresh build.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
out=${1:-$here}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

sesc() {
    if [[ -n ${SESC:-} ]]; then
        "$SESC" "$@"
    else
        cargo run --quiet --release --manifest-path "$here/../../Cargo.toml" -- "$@"
    fi
}

sesc draw "$here/shop.ses" -o "$out/tree.svg"
sesc draw "$here/shop.ses" --set speed=1.2 --set lathe.count=4 --set packing=robot -o "$out/design.svg"
sesc optimize "$here/shop.ses" --search exhaustive --study "$scratch/shop.study"
sesc report "$scratch/shop.study" --plot effect -o "$out/plot.svg"
