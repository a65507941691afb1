#!/usr/bin/env bash
# Sweep a job as a Slurm array, and merge its shards when they have all ended:
#
#   jobs/slurm.sh JOB.yaml SHARDS OUT [SBATCH OPTION...] [-- SWEEP FLAG...]
#   jobs/slurm.sh jobs/factors.yaml 20 results/factors --cpus-per-task 8 --time 2:00:00
#
# Run it on a login node, with distcover on the PATH, in a folder that the nodes share. The shards
# and their logs go to OUT.shards. Running it again does only the runs that are still missing.
#
#SBATCH --nodes=1
#SBATCH --ntasks=1
set -euo pipefail
shopt -s nullglob

# Slurm calls this script again for each of the three steps.
case ${1-} in
--as-compile)
    exec distcover compile
    ;;
--as-shard)
    shard=$SLURM_ARRAY_TASK_ID
    exec distcover sweep "$2" --shard "$shard/$3" --out "$4.shards/$shard-of-$3" "${@:5}"
    ;;
--as-merge)
    manifests=("$3.shards/"*"-of-$2/manifest.json")
    exec distcover merge "${manifests[@]%/manifest.json}" --out "$3"
    ;;
esac

if [ $# -lt 3 ] || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 JOB.yaml SHARDS OUT [SBATCH OPTION...] [-- SWEEP FLAG...]" >&2
    exit 2
fi
job=$1 shards=$2 out=${3%/}
shift 3
options=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do
    options+=("$1")
    shift
done
[ $# -eq 0 ] || shift

# A fault in the job shows here, and not after hours in the queue.
distcover sweep "$job" --shard "1/$shards" --out "$out.shards/1-of-$shards" --dry-run "$@"
mkdir -p "$out.shards"
# Once, into the cache that the nodes share. Should it fail, each shard compiles what it needs.
compile=$(sbatch --parsable --job-name distcover-compile --output "$out.shards/compile.log" \
    ${options[@]+"${options[@]}"} "$0" --as-compile)
array=$(sbatch --parsable --job-name distcover --output "$out.shards/%a-of-$shards.log" \
    --array "1-$shards" ${options[@]+"${options[@]}"} --dependency "afterany:${compile%%;*}" \
    "$0" --as-shard "$job" "$shards" "$out" "$@")
# A shard with a failed run exits with 1, and its other runs are wanted all the same.
merge=$(sbatch --parsable --job-name distcover-merge --output "$out.shards/merge.log" \
    ${options[@]+"${options[@]}"} --dependency "afterany:${array%%;*}" \
    "$0" --as-merge "$shards" "$out")
echo "Submitted the array $array and the merge $merge, which writes $out and $out.shards/merge.log."
