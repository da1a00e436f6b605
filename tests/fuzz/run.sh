#!/usr/bin/env bash
# Fuzzes the parsers with libFuzzer, under AddressSanitizer and UBSan. Needs clang.
#
#     [JOBS=N] tests/fuzz/run.sh [SECONDS [TARGET]...]
#
# Each target gets SECONDS of a processor (600 by default), however busy the machine is. JOBS of
# them run at once, by default one for each core. Corpora, logs and failing inputs stay in
# build-fuzz/, and a later run goes on from there.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
build=$root/build-fuzz
fuzzer=$build/tests/fuzz/fuzz
seconds=${1:-600}
targets=("${@:2}")
at_once=${JOBS:-$(nproc)}

cmake -S "$root" -B "$build" -DCMAKE_C_COMPILER=clang -DCMAKE_C_FLAGS=-fsanitize=fuzzer-no-link \
    -DCMAKE_C_FLAGS_RELEASE=-O1 -DHSMQ_SANITIZE=address,undefined >/dev/null
cmake --build "$build" --target fuzz --parallel "$at_once" >/dev/null

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# libFuzzer looks for leaks after each input; those at the exit are MPI's.
export ASAN_OPTIONS=quarantine_size_mb=32:leak_check_at_exit=0
((${#targets[@]})) || mapfile -t targets < <(setarch -R "$fuzzer")

# Older sanitizers need setarch, to turn off address randomisation.
fuzz() {
    local TIMEFORMAT='processor seconds: %U %S' verdict=clean
    mkdir -p "$build/corpus/$1"
    {
        time setarch -R "$fuzzer" --target="$1" --seconds="$seconds" -max_len=2048 -timeout=60 \
            -dict="$root/tests/fuzz/words.dict" -print_final_stats=1 \
            -artifact_prefix="$build/$1-" "$build/corpus/$1" "$root/tests/fuzz/seeds" \
            "$root/tests/graph/stored" "$root/tests/faults/stored" "$root/tests/search/stored"
    } >"$build/$1.log" 2>&1 || verdict="FAILED, see $build/$1.log"
    awk -v target="$1" -v verdict="$verdict" '
        /^runs:|number_of_executed_units/ { runs = $2 }
        /^processor seconds/ { used = $3 + $4 }
        END { printf "%-13s %9d runs %6.0f processor seconds  %s\n", target, runs, used, verdict }
    ' "$build/$1.log"
    [[ $verdict == clean ]]
}

result=0
running=0
for target in "${targets[@]}"; do
    ((running++ < at_once)) || wait -n || result=1
    fuzz "$target" &
done
for ((running = running < at_once ? running : at_once; running > 0; running--)); do
    wait -n || result=1
done
exit "$result"
