#!/bin/bash
# Runs a scenario in N shards with GNU parallel, and merges them into FOLDER/merged.
#
#   parallel.sh N SCENARIO FOLDER [OPTION]...
#
# The options go to `rumorlab run`, and those in $PARALLEL to parallel. Running it again resumes.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: parallel.sh N SCENARIO FOLDER [OPTION]..." >&2
    exit 2
fi
shards=$1 scenario=$2 folder=$3
shift 3

# The jobs that run at once share the memory.
# shellcheck disable=SC2016 # This is Perl, for parallel to evaluate.
slots=$(parallel --joblog /dev/null echo '{= $_ = $Global::max_jobs_running =}' ::: 1 | awk 'END { print $NF }')
jobs=$((slots < shards ? slots : shards))
share=$(printf '%d.%02d%%' $((100 / jobs)) $((10000 / jobs % 100)))

# Parallel gets whole commands, since in a template it would replace any {} or {#} in an option.
for ((shard = 1; shard <= shards; shard++)); do
    printf '%q ' rumorlab run "$scenario" --shard "$shard/$shards" --out "$folder/shard-$shard" \
        --threads 1 --memory "$share" "$@"
    echo
done | PARALLEL_SHELL=$BASH parallel >/dev/null

rumorlab report "$folder"/shard-* --out "$folder/merged"
