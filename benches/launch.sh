#!/usr/bin/env bash
# How long a launcher takes for many commands `true` on 8 processors, from their submit to their last
# report. The server is on loopback, and its files go under TMPDIR.
#
#   benches/launch.sh
#
# A shared machine's speed drifts, so the rows are measured in turns. Needs curl. As root, it runs the
# stored commands as the account nobody. Variables:
#
#   PACKLINE   a binary to use instead of building one
#   BASELINE   a binary to compare with, such as the last release
#   TURNS      how often each row is measured: 9
#   JOBS       how many jobs a turn has: 200
set -euo pipefail
cd "$(dirname "$0")/.."

turns=${TURNS:-9} jobs=${JOBS:-200}
if [[ -z ${PACKLINE:-} ]]; then
    cargo build --release --quiet
    PACKLINE=${CARGO_TARGET_DIR:-target}/release/packline
fi
work=$(mktemp -d)
chmod 755 "$work"
started=()
trap 'stop_started; rm -rf "$work"' EXIT

# The launcher is stopped first, so that it can release its lease.
stop_started() {
    local process
    for process in "${started[@]}"; do { kill "$process" && wait "$process"; } || true; done
    started=()
}

# Starts a command in the background, and waits until it prints the pattern $1.
start() {
    : >"$turn/said"
    "${@:2}" >>"$turn/said" 2>&1 &
    started=($! "${started[@]}")
    until grep --quiet "$1" "$turn/said"; do
        kill -0 $! || { cat "$turn/said" >&2 && return 1; }
        sleep 0.01
    done
}

# Calls a path below /v1/sessions, with any further flags for curl.
call() {
    curl --silent --show-error --fail "${@:2}" "$url/v1/sessions$1"
}

# Adds one turn's seconds to the file of a row: ROW BINARY SESSION_FIELDS JOB_FIELDS LAUNCH_ARGUMENT...
measure() {
    local began job list=
    turn=$(mktemp -d -p "$work")
    chmod 777 "$turn"
    start 'on http://' "$2" serve --listen 127.0.0.1:0 --database "$turn/packline.db"
    url=$(grep --only-matching --max-count 1 'http://[0-9.:]*' "$turn/said")
    call "" --json "{\"id\": \"pod\", \"kind\": \"mesh\", \"algorithm\": \"flexible\", $3}" >/dev/null
    start launching "$2" launch --server "$url" --session pod --state "$turn/state" "${@:5}"
    for ((job = 0; job < jobs; job++)); do
        list+="${list:+,}{\"processors\": 1, \"duration\": 60${4//TURN/$turn}}"
    done

    began=$EPOCHREALTIME
    call /pod/jobs/batch --json "{\"jobs\": [$list]}" >/dev/null
    call "/pod/jobs/$((jobs - 1))?wait=ended&timeout=120" >/dev/null
    while [[ $(call '/pod/jobs?state=waiting,running&limit=1') == *'"index"'* ]]; do :; done
    awk "BEGIN { print $EPOCHREALTIME - $began }" >>"$work/$1.row"

    if (($(call "/pod/jobs?limit=$jobs" | grep --only-matching '"outcome":"completed"' | wc -l) != jobs)); then
        echo "$1: some jobs did not finish" >&2 && return 1
    fi
    stop_started
}

mesh='"container": [8]'
host='"hosts": [{"name": "a", "processors": 8}]'
stored=', "owner": "nobody", "command": {"args": ["true"], "directory": "TURN"}'
flags=(--host a --allow-anonymous)
((EUID != 0)) || flags+=(--as-owner)
for ((n = 0; n < turns; n++)); do
    [[ -z ${BASELINE:-} ]] || measure "baseline: launch -- true" "$BASELINE" "$mesh" "" -- true
    measure "launch -- true" "$PACKLINE" "$mesh" "" -- true
    measure "stored commands on a host" "$PACKLINE" "$host" "$stored" "${flags[@]}"
done

printf '| %d commands, in seconds | median | least | most |\n|---|---|---|---|\n' "$jobs"
for row in "$work"/*.row; do
    sort --numeric-sort "$row" | awk -v name="$(basename "$row" .row)" '{ seconds[NR] = $1 }
        END { printf "| %s | %.2f | %.2f | %.2f |\n", name, seconds[int((NR + 1) / 2)], seconds[1], seconds[NR] }'
done
