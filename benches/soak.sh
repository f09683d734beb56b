#!/usr/bin/env bash
# Everything at once, while the server is killed every minute: items that come and go, hosts with launchers,
# borrowing, retention, and the page. It prints the memory and the disk for each minute. It fails if an answered write
# is lost, a job does not finish, or `verify` finds a fault.
#
#   benches/soak.sh [POSTGRES_URL]    an empty database; without it, a SQLite file under TMPDIR
#
# Needs curl, jq and chromium, and psql for PostgreSQL. PACKLINE names a binary to use instead of building one, and
# MINUTES how long it runs: 30.
set -euo pipefail
cd "$(dirname "$0")/.."

[[ ${PACKLINE:-} ]] || cargo build --release --quiet
packline=$(realpath "${PACKLINE:-${CARGO_TARGET_DIR:-target}/release/packline}")
work=$(mktemp -d)
database=${1:-$work/soak.db} address=127.0.0.1:$((20000 + RANDOM % 10000))
export PACKLINE_SERVER=http://$address PACKLINE_SESSION=gpus
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT
cd "$work"

serve() {
    "$packline" serve --listen "$address" --database "$database" --log-level warn >/dev/null &
    server=$!
}

# Sends a request until it is answered: PATH [JSON]
call() {
    curl --silent --fail-with-body --retry 30 --retry-delay 1 --retry-all-errors --output "answer-$BASHPID" \
        ${2:+--json "$2"} "$PACKLINE_SERVER/v1/sessions$1" || { cat "answer-$BASHPID" >&2 && return 1; }
    cat "answer-$BASHPID" && rm "answer-$BASHPID"
}

fail() {
    echo "$1" >&2
    exit 1
}

# Posts the batch that the function $2 makes for each round. Ten rounds later it posts that batch again, which must
# give the first answer: ROUTE FUNCTION FILTER [WHAT TO DO WITH THE ANSWER THEN]
write_and_check() {
    local round answers=() again
    for ((round = 0; ; round++)); do
        [[ ! -e stop ]] || return 0
        answers[round % 11]=$(call "$1" "$($2 $round)" | jq --compact-output --exit-status "$3")
        if ((round >= 10)); then
            again=$(call "$1" "$($2 $((round - 10)))" | jq --compact-output "$3")
            [[ $again == "${answers[(round + 1) % 11]}" ]] || fail "$1 has lost round $((round - 10))"
            "${4:-true}" "$again"
        fi
        sleep 1
    done
}

# Prints a batch of $1 entries for the round $2. In the jq expression $4, `.` is each entry's number: COUNT ROUND KEY ENTRY
batch() {
    jq --null-input --compact-output "{$3: [range($1 * $2; $1 * $2 + $1) | {id: \"n\(.)\"} + $4]}"
}
glyphs() {
    batch 200 "$1" items '{size: [4 + . * 7 % 29, 4 + . * 11 % 31]}'
}
cartons() {
    batch 20 "$1" items '{size: [20 + . * 7 % 29, 20 + . * 11 % 23, 10 + . % 3 * 10], group: "store-\(. % 3)"}'
}
remove_glyphs() {
    call /cache/items/remove "$(jq '{items: map(.index)}' <<<"$1")" >/dev/null
}
# One team borrows much of the time, and the other takes a host back every few seconds.
jobs_of_teams() {
    batch 3 "$1" jobs 'if . % 24 == 0 then {owner: "speech", processors: 8, duration: 20}
        else {owner: "vision", processors: 2, duration: 20, preemptible: true} end + {requeue: 3}'
}

megabytes() {
    awk '$1 == "VmHWM:" { printf "%.0f", $2 * 1024 / 1e6 }' "/proc/$1/status"
}
disk_megabytes() {
    if [[ $database == postgres* ]]; then
        psql --no-align --tuples-only "$database" --command 'SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables'
    else
        stat --format %s "$database"
    fi | awk '{ printf "%.1f", $1 / 1e6 }'
}

serve
call "" '{"id": "cache", "container": [1024, 1024], "resolution": 1, "keep_for": "1m"}' >/dev/null
call "" '{"id": "dock", "container": [120, 80, 100], "support": 0.75, "max_open_bins": 4, "keep_for": "1m"}' >/dev/null
"$packline" session create gpus --hosts a,b,c,d --per-host 8 --share '*=12' --eviction-notice 2s --keep-for 1m >/dev/null 2>&1
for host in a b c d; do
    "$packline" launch --host $host -- sleep 4 2>"$host.log" &
    launcher=$!
done
browser_flags=(--headless --disable-gpu --disable-background-networking --disable-component-update --user-data-dir=browser)
((EUID)) || browser_flags+=(--no-sandbox)
chromium "${browser_flags[@]}" --remote-debugging-pipe "$PACKLINE_SERVER/#/sessions/gpus" 3< <(tail --pid $$ --follow /dev/null) 4>/dev/null &>/dev/null &

placements='.results | map(.item | {index, bin, position} | select(.index)) | select(length > 0)'
write_and_check /cache/items/batch glyphs "$placements" remove_glyphs &
writers=($!)
write_and_check /dock/items/batch cartons "$placements" &
writers+=($!)
write_and_check /gpus/jobs/batch jobs_of_teams '.results | map(.job | {index, submitted} | select(.index)) | select(length == 3)' &
writers+=($!)

printf '| Minute | Server, peak MB | A launcher | Database | Subscribers | Jobs finished | Failed |\n|--:|--:|--:|--:|--:|--:|--:|\n'
for ((minute = 1; minute <= ${MINUTES:-30}; minute++)); do
    sleep 60
    for writer in "${writers[@]}"; do kill -0 "$writer" || fail "a writer has stopped"; done
    subscribers=$(curl --silent --fail "$PACKLINE_SERVER/metrics" | awk '$1 == "packline_subscribers" { print $2 }')
    echo "| $minute | $(megabytes $server) | $(megabytes "$launcher") | $(disk_megabytes) | $subscribers" \
        "| $(call /gpus | jq --raw-output '.stats | "\(.finished) | \(.failed)"') |"
    kill -KILL $server
    wait $server 2>/dev/null || true
    serve
done

touch stop
for writer in "${writers[@]}"; do wait "$writer"; done
for _ in {1..120}; do
    stats=$(call /gpus | jq .stats)
    [[ $(jq '.waiting + .held + .running' <<<"$stats") != 0 ]] || break
    sleep 1
done
"$packline" usage
"$packline" verify --database "$database"
[[ $(jq '.waiting + .held + .running + .failed' <<<"$stats") == 0 ]] || fail "not every job has finished: $stats"
