#!/bin/bash
# Runs a scenario as a Slurm job array, a shard for each task, into FOLDER/shard-1, shard-2, ...
#
#   sbatch --array=1-N slurm.sh SCENARIO FOLDER [OPTION]...
#
# The options go to `rumorlab run`. Submitting it again resumes each shard.
#
#SBATCH --job-name=rumorlab
#SBATCH --output=rumorlab-%A-%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
set -euo pipefail

if (($# < 2)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "usage: sbatch --array=1-N slurm.sh SCENARIO FOLDER [OPTION]..." >&2
    exit 2
fi
scenario=$1 folder=$2
shift 2

# Any other array would silently be a different split.
if [[ -z ${SHARDS:-} ]] && ((${SLURM_ARRAY_TASK_MIN:?} != 1 || SLURM_ARRAY_TASK_MAX != SLURM_ARRAY_TASK_COUNT)); then
    echo "the array must be 1-N; to run only some of N shards, set SHARDS=N" >&2
    exit 2
fi

exec rumorlab run "$scenario" \
    --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
    --out "$folder/shard-$SLURM_ARRAY_TASK_ID" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
