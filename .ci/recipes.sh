# shellcheck shell=bash
# What the tests of the recipes in docs/clusters.md share.

page=clusters.md
# shellcheck source-path=SCRIPTDIR source=blocks.sh
source "$(dirname "${BASH_SOURCE[0]}")/blocks.sh"
ln -s "$root/examples" examples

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
