# shellcheck shell=bash
# Runs the recipes of docs/clusters.md, as they are printed there, in a temporary folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit
ln -s "$root/examples" examples

# Prints the fenced block whose first line is $1.
block() {
    sed -n "/^$1\$/,/^\`\`\`\$/p" "$root/docs/clusters.md" | sed '$d' | grep ''
}

run_block() {
    block "$1" >recipe.sh
    bash -eu recipe.sh
}

without_machine() {
    sed 's/,"run":{[^}]*}//' "$@"
}

# Fails unless the result folder $1 has the records of a single run.
check_records() {
    rumorlab run sweep.toml --json | without_machine >expected.jsonl
    test -s expected.jsonl
    without_machine "$1/trials.jsonl" | cmp - expected.jsonl
    echo "ok: $1 has the $(wc -l <expected.jsonl) records of a single run"
}

block '# sweep.toml' >sweep.toml
