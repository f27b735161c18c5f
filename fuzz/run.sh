#!/usr/bin/env bash
# Fuzzes the targets that are named, or all, for ten minutes each. It needs `cargo install cargo-fuzz`.
set -euo pipefail
cd "$(dirname "$0")/.."

# Every model of the project is a seed, also in each format that it can be written in.
cargo build --quiet
seeds=$(mktemp -d)
trap 'rm -rf "$seeds"' EXIT
git ls-files -z '*.ses' 'tests/*.xml' fuzz/seeds |
    while read -r -d '' file; do
        seed=$seeds/${file//\//-}
        cp "$file" "$seed"
        for format in xml json sestopy-xml devs-xml pnml; do
            target/debug/sesc convert "$file" --to $format -o "$seed.$format" 2> /dev/null || true
        done
    done

for target in ${*:-$(cargo fuzz list)}; do
    mkdir -p "fuzz/corpus/$target"
    cargo fuzz run --sanitizer none --no-trace-compares "$target" "fuzz/corpus/$target" "$seeds" -- \
        -max_total_time=600 -max_len=12000 -len_control=0 -timeout=25 -entropic_scale_per_exec_time=1
done
