#!/usr/bin/env bash
# Spreads a study or a comparison over a Slurm job array, and merges the parts when all have ended.
#
#     scripts/slurm-study.sh PARTS FOLDER study my-line.csv --runs 100000000
#
# The nodes need railnet on PATH and must all see the current folder. sbatch takes its account,
# partition and time limit from SBATCH_ACCOUNT, SBATCH_PARTITION and SBATCH_TIMELIMIT.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 PARTS FOLDER study|compare [ARGUMENTS...]" >&2
    exit 2
fi
parts=$1 folder=$2
shift 2
mkdir -p "$folder/parts"

array=$(sbatch --parsable --job-name railnet --array "1-$parts" --output "$folder/parts/%a.log" /dev/stdin "$parts" "$folder" "$@" <<'TASK'
#!/usr/bin/env bash
exec railnet "${@:3}" --shard "$SLURM_ARRAY_TASK_ID/$1" --threads "${SLURM_CPUS_PER_TASK:-1}" --out "$2/parts"
TASK
)

# It runs even after a failed task, so that its log names the parts that are missing.
sbatch --job-name railnet-merge --dependency "afterany:${array%%;*}" --output "$folder/merge.log" /dev/stdin "$folder" <<'MERGE'
#!/usr/bin/env bash
exec railnet merge "$1/parts" --out "$1"
MERGE
