#!/usr/bin/env bash
# Runs programs with dynamic structure, lists, maps and processes on the native engine under memcheck.
set -euo pipefail

if ! command -v valgrind > /dev/null; then
    apt-get update -qq
    apt-get install -y -qq valgrind
fi

# Without this, mimalloc and the runtime's arenas would hide their blocks from memcheck.
export SESC_MEMCHECK=1

# The second replication reuses what the first has left.
check() {
    echo "$1"
    valgrind --quiet --error-exitcode=99 \
        "$SESC_UNDER_TEST" run "$@" --engine native --jobs 1 --replications 2 > /dev/null
}

for program in tests/kernel/memory/*.ses tests/samples/elastic.ses; do
    check "$program"
done
check tests/interchange/models/processes.ses --set beds=2 --set aspect=noisy
