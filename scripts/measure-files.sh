#!/usr/bin/env bash
# Measures the file modules on big inputs, for docs/files.md: seconds and peak memory. It needs GNU time and 8 GB of disk.
# Usage: scripts/measure-files.sh trees|copy|unarchive
set -euo pipefail
kedge=$(realpath "$(dirname "$0")/../dist/kedge.js")
work=$(mktemp -d -p /var/tmp)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Runs one task twice: the first run writes, the second only checks.
measure() {
  for run in write check; do
    /usr/bin/time -f "$1, $run: %e s, %M kB" node "$kedge" adhoc localhost -m "$2" -a "$3 remote_src=yes" 2>&1 | tail -1
  done
}

case ${1:-} in
trees)
  for count in 1000 10000; do
    for ((at = 0; at < count; at++)); do
      ((at % 100)) || mkdir -p "in$count/$((at / 100))"
      echo "$at" > "in$count/$((at / 100))/$at"
    done
    measure "copy $count files" copy "src=$work/in$count dest=$work/out"
  done
  ;;
copy)
  truncate -s 2G big
  measure "copy 2 GB" copy "src=$work/big dest=$work/copy"
  ;;
unarchive)
  truncate -s 2G big
  tar -cf big.tar big
  mkdir out
  measure "unarchive 2 GB" unarchive "src=$work/big.tar dest=$work/out"
  ;;
*) echo "Usage: $0 trees|copy|unarchive" >&2; exit 2 ;;
esac
