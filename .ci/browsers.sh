# shellcheck shell=bash
# Sourced by the checks that need a browser.

fail() {
    echo "$(basename "$0"): $1" >&2
    exit 1
}

browser=chromium
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Headless Chromium has no narrower window. It is well within the pages' layouts for phones.
export phone=500,900

# Each of these two opens a page at a size, and prints at least its <body> tag once it has loaded.
open_in_chromium() {
    local flags=(
        --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
        --disable-component-update --disable-sync "--user-data-dir=$work/chromium" "--window-size=$2"
    )
    # Chromium does not start as root with its sandbox on.
    if [[ $EUID -eq 0 ]]; then
        flags+=(--no-sandbox)
    fi
    timeout 120 "$(command -v chromium-browser || echo chromium)" "${flags[@]}" --dump-dom "file://$1"
}

open_in_firefox() {
    mkdir -p "$work/firefox"
    cat >"$work/firefox/user.js" <<'PREFERENCES'
user_pref("browser.dom.window.dump.enabled", true);
user_pref("network.dns.disabled", true);
PREFERENCES
    # Firefox cannot print a page, so the page does. Taking a screenshot is what makes it quit.
    cat -- "$1" - >"$work/firefox/page.html" <<'PROBE'
<script>addEventListener("load", () => dump(`${document.body.cloneNode().outerHTML}\n`));</script>
PROBE
    HOME=$work/firefox timeout 120 firefox-esr --headless --profile "$work/firefox" --window-size "$2" \
        --screenshot "$work/firefox/page.png" "file://$work/firefox/page.html"
}

# Opens the page $work/$1 in $browser at the size $window, and prints the verdict that its script leaves.
verdict_of() {
    if ! "open_in_$browser" "$work/$1" "${window:-1300,2000}" >"$work/dom" 2>"$work/log"; then
        cat "$work/log" >&2
        fail "$browser could not open $1"
    fi
    sed -n 's/.*<body data-verdict="\([^"]*\)".*/\1/p' "$work/dom"
}
