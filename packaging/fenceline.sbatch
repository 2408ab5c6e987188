#!/bin/sh
#SBATCH --job-name=fenceline
#SBATCH --array=1-4
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --no-requeue
#SBATCH --output=fenceline-%A-%a.log
#
# Splits a suite over a Slurm array, one shard a task. The arguments are those of `fenceline run`:
#
#   sbatch --array=1-16 fenceline.sbatch --results /shared/results /shared/litmus
#
# To make up for shard 3 of the 16 of array 1234, with the same arguments:
#
#   FENCELINE_SHARDS=16 FENCELINE_ARRAY=1234 sbatch --array=3 fenceline.sbatch ...
#
# FENCELINE names the program, if it is not on PATH.
set -eu
index=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch, as an array}

if [ -n "${FENCELINE_SHARDS:-}" ]; then
    count=$FENCELINE_SHARDS
else
    count=$SLURM_ARRAY_TASK_COUNT
    index=$((index - SLURM_ARRAY_TASK_MIN + 1))
    if [ $((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1)) -ne "$count" ]; then
        echo "The array has gaps: number it from 1, and set FENCELINE_SHARDS." >&2
        exit 2
    fi
fi

# The report merges the shards that have the same number here.
export SLURM_ARRAY_JOB_ID="${FENCELINE_ARRAY:-$SLURM_ARRAY_JOB_ID}"
exec "${FENCELINE:-fenceline}" run --shard "$index/$count" "$@"
