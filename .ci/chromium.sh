# shellcheck shell=bash
# Sourced by the checks that need a browser.

fail() {
    echo "$(basename "$0"): $1" >&2
    exit 1
}

chromium=$(command -v chromium || command -v chromium-browser) || fail "no Chromium on PATH"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Headless Chromium has no narrower window. It is well within the pages' layouts for phones.
export phone=500,900

# Opens the page $work/$1 in headless Chromium, at the size $window if that is set, and prints the verdict that its script leaves.
verdict_of() {
    local flags=(
        --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
        --disable-component-update --disable-sync "--user-data-dir=$work/profile" "--window-size=${window:-1300,2000}"
    )
    # Chromium does not start as root with its sandbox on.
    if [[ $EUID -eq 0 ]]; then
        flags+=(--no-sandbox)
    fi
    if ! timeout 120 "$chromium" "${flags[@]}" --dump-dom "file://$work/$1" >"$work/dom" 2>"$work/log"; then
        cat "$work/log" >&2
        fail "Chromium could not open $1"
    fi
    sed -n 's/.*<body data-verdict="\([^"]*\)".*/\1/p' "$work/dom"
}
