# shellcheck shell=bash
# Runs the fenced blocks of the manual's page $page, as they are printed there, in a temporary folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit

# Prints the fenced block whose first line is $1.
block() {
    sed -n "\\|^$1\$|,/^\`\`\`\$/p" "$root/docs/${page:?}" | sed '$d' | grep ''
}

run_block() {
    block "$1" >recipe.sh
    bash -eu recipe.sh
}
