#!/bin/sh
# The searches over many seeds, and beside Optuna.
set -eu

python3 -m pip install --quiet 'optuna>=5.1,<6'
ruff check benches/search
ruff format --check benches/search
mypy --strict benches/search/compare.py

cargo test --release --test search -- --ignored --nocapture
python3 benches/search/compare.py "${CARGO_TARGET_DIR:-target}/release/sesc" --seeds 3
