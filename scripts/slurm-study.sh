#!/usr/bin/env bash
# Spreads a study or a comparison over a Slurm job array, and merges the parts when all have ended.
#
#     scripts/slurm-study.sh PARTS FOLDER study my-line.csv --runs 100000000
#
# The nodes need railnet on PATH and must all see the current folder. sbatch takes its account,
# partition and time limit from SBATCH_ACCOUNT, SBATCH_PARTITION and SBATCH_TIMELIMIT.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 PARTS FOLDER study|compare|punctuality [ARGUMENTS...]" >&2
    exit 2
fi
parts=$1 folder=$2
shift 2
mkdir -p "$folder/parts"

array=$(sbatch --parsable --job-name railnet --array "1-$parts" --output "$folder/parts/%A-%a.log" /dev/stdin "$parts" "$folder" "$@" <<'TASK'
#!/usr/bin/env bash
threads=(--threads "${SLURM_CPUS_PER_TASK:-1}")
for word in "${@:3}"; do
    [[ $word != --threads && $word != --threads=* ]] || threads=()
done
exec railnet "${@:3}" "${threads[@]}" --shard "$SLURM_ARRAY_TASK_ID/$1" --out "$2/parts/$SLURM_ARRAY_JOB_ID"
TASK
)

# It runs even after a failed task, so that its log names the parts that are missing.
# Each array has its own folder of parts, so that an earlier study's cannot stand in for them.
sbatch --job-name railnet-merge --dependency "afterany:${array%%;*}" --output "$folder/merge.log" /dev/stdin "$folder" "${array%%;*}" <<'MERGE'
#!/usr/bin/env bash
exec railnet merge "$1/parts/$2" --out "$1"
MERGE
