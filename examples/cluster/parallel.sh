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

# Parallel's usual {} could be part of a value for --set, so it gets a word of its own.
seq "$shards" | parallel --quote -I @SHARD@ \
    rumorlab run "$scenario" --shard "@SHARD@/$shards" --out "$folder/shard-@SHARD@" --threads 1 "$@" \
    >/dev/null

rumorlab report "$folder"/shard-* --out "$folder/merged"
