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

# Runs shard $1, as one of $2 jobs that run at once and so share the memory.
run_shard() {
    local jobs=$(($2 < shards ? $2 : shards)) share
    share=$(printf '%d.%02d%%' $((100 / jobs)) $((10000 / jobs % 100)))
    eval "set -- $1 $options"
    rumorlab run "$scenario" --shard "$1/$shards" --out "$folder/shard-$1" \
        --threads 1 --memory "$share" "${@:2}"
}

# All else goes by way of the environment, since in a command parallel would replace any {} or {#}.
options=${*@Q}
export shards scenario folder options
export -f run_shard
# shellcheck disable=SC2016 # This is Perl, for parallel to evaluate.
seq "$shards" | PARALLEL_SHELL=$BASH parallel --env run_shard,shards,scenario,folder,options \
    run_shard {} '{= $_ = $Global::max_jobs_running =}' >/dev/null

rumorlab report "$folder"/shard-* --out "$folder/merged"
