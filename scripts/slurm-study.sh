#!/usr/bin/env bash
# Spreads a study, a comparison or a sweep over a Slurm job array, and merges the parts when all have ended.
#
#     scripts/slurm-study.sh PARTS FOLDER study my-line.csv --runs 100000000 --threads 16
#
# Each task asks for as many CPUs as --threads gives, or else for those of the partition's smallest node, up to 8.
# The nodes need railnet on PATH and must all see the current folder. sbatch takes its account,
# partition and time limit from SBATCH_ACCOUNT, SBATCH_PARTITION and SBATCH_TIMELIMIT.
set -euo pipefail

refuse() {
    echo "$0: $1" >&2
    exit 2
}

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]{0,8}$ ]]; then
    refuse "give PARTS FOLDER study|compare|punctuality [ARGUMENTS...]"
fi
parts=$1 folder=$2
shift 2
[[ $folder == /* ]] || folder=$PWD/$folder

# The tasks add these flags in their own way.
cpus='' raw='' words=()
while (($#)); do
    case $1 in
        --threads) cpus=${2-none} && shift $(($# > 1)) ;;
        --threads=*) cpus=${1#*=} ;;
        --raw=*) raw=${1#*=} ;;
        --raw) if [[ ${2--} == -* ]]; then words+=(--raw); else raw=$2 && shift; fi ;;
        --out | --out=* | --shard | --shard=*) refuse "leave out ${1%%=*}, which follows from PARTS and FOLDER" ;;
        *) words+=("$1") ;;
    esac
    shift
done
if [[ -z $cpus ]]; then
    cpus=$({ sinfo --noheader --Node --format %c ${SBATCH_PARTITION:+--partition "$SBATCH_PARTITION"} || echo 1; echo 8; } | sort -n | sed -n 1p)
fi
[[ $cpus =~ ^[1-9][0-9]*$ ]] || refuse "--threads takes a whole number from 1 up, not $cpus"

# An array's highest index lies below MaxArraySize, which is 1001 by default.
size=$(scontrol show config | sed -n 's/^MaxArraySize *= *\([0-9][0-9]*\).*/\1/p') || true
tasks=$((${size:-1001} - 1))
((tasks > 0)) || refuse "this cluster takes no job arrays; run each part with --shard, and then railnet merge"
if ((tasks < parts)); then
    echo "note: this cluster's arrays have at most $tasks tasks, so some of them do several of the $parts parts in turn" >&2
else
    tasks=$parts
fi

# Slurm reads % in a log's path as a pattern, and no pattern at all in a path with a backslash.
[[ $folder != *\\* ]] || refuse "Slurm cannot write logs into a folder with a backslash in its path; choose another"
logs=${folder//%/%%}
mkdir -p "$folder/parts"

array=$(sbatch --parsable --job-name railnet --array "1-$tasks" --cpus-per-task "$cpus" --output "$logs/parts/%A-%a.log" \
    /dev/stdin "$parts" "$tasks" "$folder" "$cpus" "$raw" "${words[@]}" <<'TASK'
#!/usr/bin/env bash
parts=$1 tasks=$2 folder=$3 cpus=$4 raw=$5 status=0
shift 5
stem=$raw ending=
[[ ${raw##*/} != ?*.* ]] || stem=${raw%.*} ending=.${raw##*.}
for ((part = SLURM_ARRAY_TASK_ID; part <= parts; part += tasks)); do
    railnet "$@" ${raw:+"--raw=$stem-$part-of-$parts$ending"} --threads "$cpus" --shard "$part/$parts" \
        --out "$folder/parts/$SLURM_ARRAY_JOB_ID" || { status=$? && echo "part $part ended with exit code $status"; }
done
exit "$status"
TASK
)
array=${array%%;*}

# It runs even after a failed task, so that its log says which parts are missing, and why.
# Each array has its own folder of parts, so that an earlier study's cannot stand in for them.
sbatch --job-name railnet-merge --dependency "afterany:$array" --output "$logs/merge.log" \
    /dev/stdin "$parts" "$tasks" "$folder" "$array" <<'MERGE'
#!/usr/bin/env bash
parts=$1 tasks=$2 folder=$3 array=$4 missing=0
shopt -s nullglob
for ((part = 1; part <= parts; part++)); do
    found=("$folder/parts/$array"/*"-$part-of-$parts.part")
    ((${#found[@]} == 0 && ++missing <= 10)) || continue
    task=$(((part - 1) % tasks + 1))
    log=$folder/parts/$array-$task.log
    state=$(sacct --noheader --allocations --parsable2 --format State --jobs "${array}_$task" 2>/dev/null)
    [[ $state ]] || state=$(scontrol show job "${array}_$task" 2>/dev/null | sed -n 's/.*JobState=\([A-Z_]*\).*/\1/p')
    echo "part $part of $parts is missing, and its task ${array}_$task ended as ${state:-Slurm no longer knows}."
    if [[ -s $log ]]; then
        echo "$log ends:" && tail -n 6 "$log" | sed 's/^/    /'
    else
        echo "It wrote no log, so it was stopped without a word or never started."
    fi
done
((missing <= 10)) || echo "$((missing - 10)) more parts are missing; their logs are in $folder/parts."
((missing < parts)) || exit 2
exec railnet merge "$folder/parts/$array" --out "$folder"
MERGE
