#!/usr/bin/env bash
# Runs programs with dynamic structure, lists and maps on the native engine under memcheck.
set -euo pipefail

if ! command -v valgrind > /dev/null; then
    apt-get update -qq
    apt-get install -y -qq valgrind
fi

# Without this, mimalloc and the runtime's arenas would hide their blocks from memcheck.
export SESC_MEMCHECK=1

# The second replication reuses what the first has left.
for program in tests/kernel/memory/*.ses tests/interchange/models/processes.ses tests/samples/elastic.ses; do
    echo "$program"
    valgrind --quiet --error-exitcode=99 \
        "$SESC_UNDER_TEST" run "$program" --engine native --jobs 1 --replications 2 > /dev/null
done
