#!/usr/bin/env bash
# Durable placements and jobs through HTTP, beside Redis with `appendfsync always`, all on loopback.
#
#   benches/service.sh [PART...]    parts: redis sqlite tokens jobs full postgres readers memory (default: all)
#
# A part may be named several times. A row is compared with the latest run of the other.
#
# Needs wrk, curl, redis-server, redis-benchmark and psql. The parts postgres and readers need
# PACKLINE_TEST_POSTGRES, the URL of a server on this machine that ends in a database's name.
# The files go under TMPDIR, which should be on the disk to be measured. Other variables:
#
#   PACKLINE       a binary to use instead of building one
#   BASELINE       another binary, such as the last release, on which each part is run first
#   SECONDS_EACH   the length of a run: 10
#   SUBSCRIBERS    for the part readers: 1000
set -euo pipefail
cd "$(dirname "$0")/.."

parts=${*:-redis sqlite tokens jobs full postgres readers memory}
seconds=${SECONDS_EACH:-10}
if [[ -z ${PACKLINE:-} ]]; then
    cargo build --release --quiet
    PACKLINE=${CARGO_TARGET_DIR:-target}/release/packline
fi
work=$(mktemp -d)
servers=()
# Follows a row's name while the baseline is measured.
label=
trap 'stop_servers; rm -rf "$work"' EXIT

awk 'BEGIN {
    srand(1); printf "{\"items\":["
    for (i = 0; i < 10000; i++)
        printf "%s{\"size\":[%d,%d]}", i ? "," : "", 1 + rand() * 500, 1 + rand() * 500
    print "]}"
}' >"$work/batch.json"

stop_servers() {
    ((${#servers[@]} == 0)) || { kill "${servers[@]}" && wait "${servers[@]}"; } || true
    servers=()
}

# Starts a server on the database $1, with any further flags, and sets $url.
serve() {
    local said
    said=$(mktemp -p "$work")
    "$program" serve --listen 127.0.0.1:0 --database "$@" >"$said" 2>"$said.log" &
    servers+=($!)
    until url=$(grep -o 'http://.*' "$said"); do
        kill -0 $! || { cat "$said.log" >&2 && return 1; }
        sleep 0.05
    done
}

post() {
    call "/v1/sessions$1" "$2" >/dev/null
}

# PATH JSON
call() {
    curl --silent --show-error --fail ${TOKEN:+--oauth2-bearer "$TOKEN"} --json "$2" "$url$1"
}

create_sessions() {
    local n
    for ((n = 0; n < $1; n++)); do
        post "" "{\"id\": \"s$n\", \"container\": [1000, 1000], \"resolution\": 1}"
    done
}

# Sends $1 batches of 10,000 items, spread over $2 sessions.
fill() {
    local n
    for ((n = 0; n < $1; n++)); do
        post "/s$((n % $2))/items/batch" "@$work/batch.json"
    done
}

# Prints the rate, the p99 in ms, and failures: URL CONNECTIONS FIRST COUNT [LIVE JOBS]
load() {
    wrk --threads 1 --connections "$2" --duration "${seconds}s" --timeout 10s \
        --script benches/service/writes.lua "$1" -- "$SRANDOM" "${@:3}" | sed -n 's/^RESULT //p'
}

# Starts a table with these columns, unless it is the one that is being printed.
heading() {
    [[ $1 == "${columns:-}" ]] || printf '\n| %s |\n|%s---|\n' "$1" "$(tr -cd '|' <<<"$1" | sed 's/|/---|/g')"
    columns=$1
}

# COUNTER PROCESS... rchar includes what is read from sockets, and write_bytes only what goes to disk.
io_count() {
    local process
    for process in "${@:2}"; do cat "/proc/$process/io"; done |
        awk -v counter="$1:" '$1 == counter { sum += $2 } END { printf "%.0f", sum }'
}

declare -A rates
# Prints a row: NAME, THE NAME OF THE ROW TO COMPARE WITH, A COMMAND THAT PRINTS "RATE P99 FAILURES"
report() {
    local rate p99 failures against='' other ticks stolen began=$EPOCHREALTIME written
    ticks=$(head -n 1 /proc/stat) written=$(io_count write_bytes "${servers[@]}")
    read -r rate p99 failures <<<"$("${@:3}")"
    written=$(($(io_count write_bytes "${servers[@]}") - written))
    # On PostgreSQL, other processes write.
    written=$(awk "BEGIN { if ($written && $rate) printf \"%.1f\", $written / 1000 / $rate / ($EPOCHREALTIME - $began) }")
    # The share of the processors that a virtual machine's host took away meanwhile.
    stolen=$(awk -v before="$ticks" 'NR == 1 {
        split(before, was); for (i = 2; i <= 9; i++) all += $i - was[i]
        printf "%.0f%%", 100 * ($9 - was[9]) / all
    }' /proc/stat)
    rates[$1$label]=$rate
    for other in "$2$label" "$1 (baseline)"; do
        if [[ $other && $other != "$1$label" && ${rates[$other]:-} ]]; then
            against+=${against:+; }$(awk "BEGIN { printf \"%.2f of $other\", $rate / ${rates[$other]} }")
        fi
    done
    heading 'Store, connections | Items or jobs a second | p99, ms | KB to disk, each | Failed | Stolen | '
    echo "| $1$label | $rate | $p99 | $written | $failures | $stolen | $against |"
}

# PORT CONNECTIONS
load_redis() {
    redis-benchmark -p "$1" -c "$2" -n $((seconds * ($2 == 1 ? 4000 : 50000))) -r 16 --csv \
        rpush 's:__rand_int__' 'id=1234567890-123456;size=250,250;bin=1234;position=500,500' |
        awk -F '"' 'NR == 2 { printf "%d %.2f 0", $4, $14 }'
}

measure_redis() {
    local port=$((20000 + RANDOM % 10000)) connections
    redis-server --bind 127.0.0.1 --port $port --dir "$data" --save '' --appendonly yes \
        --appendfsync always --auto-aof-rewrite-percentage 0 >/dev/null &
    servers+=($!)
    until redis-cli -p $port ping &>/dev/null; do
        kill -0 $!
        sleep 0.05
    done
    for connections in 64 1; do
        report "Redis, $connections" "" load_redis $port $connections
    done
}

measure_sqlite() {
    serve "$data/empty.db"
    create_sessions 16
    report "SQLite, 64" "Redis, 64" load "$url" 64 0 16
    report "SQLite, 1" "Redis, 1" load "$url" 1 0 16
}

measure_tokens() {
    local -x TOKEN=$SRANDOM$SRANDOM
    PACKLINE_WRITE_TOKENS=$TOKEN serve "$data/tokens.db"
    create_sessions 32
    report "SQLite with a write token, 64" "Redis, 64" load "$url" 64 0 16
    # Version 0.1.0 has no named tokens.
    [[ -z $label ]] || return 0
    TOKEN=$(call /v1/tokens '{"name": "bench", "role": "user", "sessions": ["s*"]}' | grep -o 'pkl_[0-9a-f]*')
    report "SQLite with a named token, 64" "Redis, 64" load "$url" 64 16 16
    report "SQLite with a named token, 1" "Redis, 1" load "$url" 1 16 16
}

# About 35 of these jobs fit on a mesh at once.
measure_jobs() {
    local n
    serve "$data/jobs.db"
    for n in {0..31}; do
        post "" "{\"id\": \"s$n\", \"kind\": \"mesh\", \"container\": [16, 16]}"
    done
    report "Jobs on SQLite, 24 live on each mesh, 64" "" load "$url" 64 0 16 24
    report "Jobs on SQLite, 48 live on each mesh, 64" "" load "$url" 64 16 16 48
}

# The two servers take turns, because a shared machine's speed drifts by more than they differ.
measure_full() {
    local empty_url empty="SQLite, empty at first, 64" full="SQLite with 10,000,000 stored"
    serve "$data/empty.db"
    create_sessions 16
    empty_url=$url
    serve "$data/full.db"
    create_sessions 32
    fill 1000 16
    for _ in {1..5}; do
        report "$empty" "" load "$empty_url" 64 0 16
        report "$full, new sessions, 64" "$empty" load "$url" 64 16 16
        report "$full, the same sessions, 64" "$empty" load "$url" 64 0 16
    done
}

# Two replicas with 32 connections each: FIRST AND COUNT OF THE SESSIONS OF ONE, AND OF THE OTHER
load_two() {
    {
        load "$first_url" 32 "$1" "$2" &
        load "$url" 32 "$3" "$4"
        wait
    } | awk '{ rate += $1; failed += $3; if ($2 > p99) p99 = $2 } END { print rate, p99, failed }'
}

# Runs a command with the URL of a new PostgreSQL database as its last argument.
on_postgres() {
    local name=bench_$SRANDOM
    psql --quiet "$PACKLINE_TEST_POSTGRES" --command "CREATE DATABASE $name"
    "$@" "${PACKLINE_TEST_POSTGRES%/*}/$name"
    stop_servers
    psql --quiet "$PACKLINE_TEST_POSTGRES" --command "DROP DATABASE $name WITH (FORCE)"
}

measure_postgres() {
    on_postgres load_replicas
}

load_replicas() {
    local database=$1
    serve "$database"
    create_sessions 48
    report "PostgreSQL, 64" "SQLite, 64" load "$url" 64 0 16
    first_url=$url
    serve "$database"
    report "PostgreSQL, two replicas, routed, 64" "PostgreSQL, 64" load_two 16 8 24 8
    report "PostgreSQL, two replicas, not routed, 64" "PostgreSQL, 64" load_two 32 16 32 16
}

measure_readers() {
    write_beside_subscribers SQLite "$data/readers.db"
    stop_servers
    on_postgres write_beside_subscribers PostgreSQL
}

# Times writes to one session while subscribers read another's 50,000 events: NAME DATABASE
write_beside_subscribers() {
    local count=${SUBSCRIBERS:-1000} crowd began bytes=0
    # An event has over 100 bytes, so the subscribers are still behind until they have read this much.
    local history=$((count * 50000 * 100))
    serve "$2"
    create_sessions 2
    fill 5 1
    post /s1/items '{"size": [1, 1]}'
    ulimit -Sn "$(ulimit -Hn)"
    wrk --threads 1 --connections "$count" --duration $((seconds + 60))s \
        "$url/v1/sessions/s0/events" >/dev/null &
    crowd=$! began=$SECONDS
    servers+=("$crowd")
    while ((bytes < history && SECONDS - began < seconds)); do
        # The writes begin with the first events.
        ((bytes < 1000000)) || curl --silent --max-time 30 --output /dev/null --json '{"size": [1, 1]}' \
            --write-out '%{time_total} %{http_code}\n' "$url/v1/sessions/s1/items" || true
        sleep 0.02
        bytes=$(io_count rchar "$crowd")
    done >"$work/writes"
    heading "Beside $count subscribers | Writes | Failed | Median, ms | Slowest, ms | Streamed, MB"
    sort -n "$work/writes" | awk -v name="$1$label" -v streamed=$((bytes / 1000000)) '
        { ms[NR] = $1 * 1000; failed += $2 != 201 }
        END {
            if (!NR) { print "no write was timed" > "/dev/stderr"; exit 1 }
            printf "| %s | %d | %d | %.1f | %.1f | %d |\n", name, NR, failed, ms[int(NR / 2) + 1], ms[NR], streamed
        }'
}

megabytes() {
    awk -v field="$1:" '$1 == field { printf "%d MB", $2 * 1024 / 1e6 }' "/proc/${servers[-1]}/status"
}

measure_memory() {
    local began first sizes=()
    serve "$data/million.db"
    create_sessions 1
    fill 100 1
    heading "Memory$label | "
    echo "| Peak, with a 2D session of 1,000,000 items | $(megabytes VmHWM) |"
    stop_servers
    began=$EPOCHREALTIME
    serve "$data/million.db"
    post /s0/items '{"size": [1, 1]}'
    awk "BEGIN { printf \"| From a start to its next placement | %.1f s |\n\", $EPOCHREALTIME - $began }"
    stop_servers

    serve "$data/many.db" --idle-timeout 2
    create_sessions 1600
    for first in {0..1400..200}; do
        seconds=$((seconds / 2 + 1)) load "$url" 64 "$first" 200 >/dev/null
        sizes+=("$(megabytes VmRSS)")
    done
    echo "| Under full load, after each 200 of 1,600 sessions | $(printf '%s, ' "${sizes[@]}" | sed 's/, $//') |"
}

# PART PROGRAM LABEL
measure() {
    program=$2 label=$3 data=$(mktemp -d -p "$work")
    "measure_$1"
    stop_servers
    rm -r "$data"
}

for part in $parts; do
    if [[ ${BASELINE:-} && $part != redis ]]; then measure "$part" "$BASELINE" " (baseline)"; fi
    measure "$part" "$PACKLINE" ""
done
