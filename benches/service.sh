#!/usr/bin/env bash
# Durable placements and jobs through HTTP, beside Redis with `appendfsync always`, all on loopback.
#
#   benches/service.sh [PART...]    parts: redis jobs full postgres readers memory (the default),
#                                   and release, moves, retention, passed
#
# A shared machine's speed drifts by more than the servers differ. So all servers stay up and are
# measured in short turns, and a ratio is the median of the turns' own ratios.
#
# Needs wrk, curl, redis-server, redis-benchmark and psql. The parts postgres and readers need
# PACKLINE_TEST_POSTGRES, the URL of a server on this machine that ends in a database's name.
# With it, moves and retention measure PostgreSQL too.
# The files go under TMPDIR, which should be on the disk to be measured. Other variables:
#
#   PACKLINE       a binary to use instead of building one
#   BASELINE       for the parts release and moves: the binary to compare with, such as the last release
#   TURNS          how often each row is measured: 25
#   SECONDS_EACH   the length of a turn: 1
#   MINUTES        for the part retention, the length of each row: 6
#   SUBSCRIBERS    for the part readers: 1000
#   PASSED         for the part passed: how many items go through a session: 10000000
set -euo pipefail
cd "$(dirname "$0")/.."

parts=${*:-redis jobs full postgres readers memory}
turns=${TURNS:-25} seconds=${SECONDS_EACH:-1}
if [[ -z ${PACKLINE:-} ]]; then
    cargo build --release --quiet
    PACKLINE=${CARGO_TARGET_DIR:-target}/release/packline
fi
work=$(mktemp -d)
servers=()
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
    local output
    output=$(mktemp -p "$work")
    "$PACKLINE" serve --listen 127.0.0.1:0 --database "$@" >"$output" 2>"$output.log" &
    servers+=($!)
    until url=$(grep -o 'http://.*' "$output"); do
        kill -0 $! || { cat "$output.log" >&2 && return 1; }
        sleep 0.01
    done
}

post() {
    call "/v1/sessions$1" "$2" >/dev/null
}

# Posts the JSON $2 to the path $1.
call() {
    curl --silent --show-error --fail ${TOKEN:+--oauth2-bearer "$TOKEN"} --json "$2" "$url$1"
}

create_sessions() {
    local n
    for ((n = 0; n < $1; n++)); do
        post "" "{\"id\": \"s$n\", \"container\": [1000, 1000], \"resolution\": 1}"
    done
}

# Creates 16 meshes, numbered from $1.
create_meshes() {
    local n
    for ((n = $1; n < $1 + 16; n++)); do
        post "" "{\"id\": \"s$n\", \"kind\": \"mesh\", \"container\": [16, 16]}"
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

# Starts a table with these columns, unless that table is already being printed.
heading() {
    [[ $1 == "${columns:-}" ]] || printf '\n| %s |\n|%s---|\n' "$1" "$(tr -cd '|' <<<"$1" | sed 's/|/---|/g')"
    columns=$1
}

# Sums an I/O counter of some processes: COUNTER PROCESS...
# rchar includes what is read from sockets, and write_bytes only what goes to disk.
io_count() {
    local process
    for process in "${@:2}"; do cat "/proc/$process/io"; done |
        awk -v counter="$1:" '$1 == counter { sum += $2 } END { printf "%.0f", sum }'
}

# By a row's name: its latest rate, its failures, and the row that it is compared with.
declare -A rates failed against

# Measures a row once: NAME, THE ROW TO COMPARE WITH, A COMMAND THAT PRINTS "RATE P99 FAILURES"
take_turn() {
    local name=$1 rate p99 failures written began=$EPOCHREALTIME
    written=$(io_count write_bytes "${servers[@]}")
    read -r rate p99 failures <<<"$("${@:3}")"
    ((${rate:-0} > 0)) || { echo "$name: no request succeeded" >&2 && return 1; }
    written=$(($(io_count write_bytes "${servers[@]}") - written))
    [[ -f $data/$name ]] || { rows+=("$name") && failed[$name]=0; }
    rates[$name]=$rate against[$name]=$2 failed[$name]=$((${failed[$name]} + failures))
    awk "BEGIN { print $rate, $p99, $written / 1000 / $rate / ($EPOCHREALTIME - $began), \
        $rate / ${rates[${2:-$name}]} }" >>"$data/$name"
}

# Prints a quantile of one column of a row's turns: NAME COLUMN SHARE DECIMALS
quantile() {
    cut -d ' ' -f "$2" "$data/$1" | sort -g |
        awk "{ sorted[NR] = \$1 } END { printf \"%.$4f\", sorted[int(1.5 + $3 * (NR - 1))] }"
}

# Prints the medians of the rows that have taken turns.
report_turns() {
    local name kilobytes ratio
    heading 'Store, connections | Items or jobs a second | p99, ms | KB to disk, each | Failed | Ratio (quartiles)'
    for name in "${rows[@]}"; do
        kilobytes=$(quantile "$name" 3 0.5 1)
        # On PostgreSQL, other processes write.
        [[ $name != PostgreSQL* ]] || kilobytes=
        ratio="$(quantile "$name" 4 0.5 2) ($(quantile "$name" 4 0.25 2) to $(quantile "$name" 4 0.75 2))"
        echo "| $name | $(quantile "$name" 1 0.5 0) | $(quantile "$name" 2 0.5 1) | $kilobytes" \
            "| ${failed[$name]} | ${against[$name]:+$ratio of ${against[$name]}} |"
    done
}

# Like load, for Redis: PORT CONNECTIONS
load_redis() {
    redis-benchmark -p "$1" -c "$2" -n $((seconds * ($2 == 1 ? 4000 : 50000))) -r 16 --csv \
        rpush 's:__rand_int__' 'id=1234567890-123456;size=250,250;bin=1234;position=500,500' |
        awk -F '"' 'NR == 2 { printf "%d %.2f 0", $4, $14 }'
}

# Starts Redis, and sets $port.
serve_redis() {
    port=$((20000 + RANDOM % 10000))
    redis-server --bind 127.0.0.1 --port "$port" --dir "$data" --save '' --appendonly yes \
        --appendfsync always --auto-aof-rewrite-percentage 0 >/dev/null &
    servers+=($!)
    until redis-cli -p "$port" ping &>/dev/null; do
        kill -0 $!
        sleep 0.05
    done
}

measure_redis() {
    local port open_url write_token=$SRANDOM$SRANDOM named_token connections turn redis
    serve_redis
    serve "$data/open.db"
    create_sessions 16
    open_url=$url
    PACKLINE_WRITE_TOKENS=$write_token serve "$data/tokens.db"
    TOKEN=$write_token create_sessions 32
    named_token=$(TOKEN=$write_token call /v1/tokens \
        '{"name": "bench", "role": "user", "sessions": ["s*"]}' | grep -o 'pkl_[0-9a-f]*')
    for connections in 64 1; do
        redis="Redis, $connections"
        for ((turn = 0; turn < turns; turn++)); do
            take_turn "$redis" "" load_redis "$port" $connections
            take_turn "SQLite, $connections" "$redis" load "$open_url" $connections 0 16
            TOKEN=$write_token take_turn "SQLite with a write token, $connections" "$redis" \
                load "$url" $connections 0 16
            TOKEN=$named_token take_turn "SQLite with a named token, $connections" "$redis" \
                load "$url" $connections 16 16
        done
    done
    report_turns
}

# About 35 of these jobs fit on a mesh at once. A turn first fills new meshes, so turns are fewer and longer.
measure_jobs() {
    local seconds=$((seconds * 4)) first=0 turn live
    serve "$data/jobs.db"
    for ((turn = 0; turn < turns; turn += 5)); do
        for live in 24 48; do
            create_meshes $first
            take_turn "Jobs on SQLite, $live live on each mesh, 64" "" load "$url" 64 $first 16 $live
            first=$((first + 16))
        done
    done
    report_turns
}

measure_full() {
    local empty_url empty="SQLite, empty at first, 64" full="SQLite with 10,000,000 stored" turn
    serve "$data/empty.db"
    create_sessions 16
    empty_url=$url
    serve "$data/full.db"
    create_sessions 32
    fill 1000 16
    for ((turn = 0; turn < turns; turn++)); do
        take_turn "$empty" "" load "$empty_url" 64 0 16
        take_turn "$full, the same sessions, 64" "$empty" load "$url" 64 0 16
        take_turn "$full, new sessions, 64" "$empty" load "$url" 64 16 16
    done
    report_turns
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
    local database=$1 sqlite_url first_url turn
    serve "$data/beside.db"
    create_sessions 16
    sqlite_url=$url
    serve "$database"
    create_sessions 48
    first_url=$url
    serve "$database"
    for ((turn = 0; turn < turns; turn++)); do
        take_turn "SQLite, 64" "" load "$sqlite_url" 64 0 16
        take_turn "PostgreSQL, 64" "SQLite, 64" load "$first_url" 64 0 16
        take_turn "PostgreSQL, two replicas, routed, 64" "PostgreSQL, 64" load_two 16 8 24 8
        take_turn "PostgreSQL, two replicas, not routed, 64" "PostgreSQL, 64" load_two 32 16 32 16
    done
    report_turns
}

measure_readers() {
    write_beside_subscribers SQLite "$data/readers.db"
    stop_servers
    on_postgres write_beside_subscribers PostgreSQL
}

# Times writes to one session while subscribers read another's 50,000 events: NAME DATABASE
write_beside_subscribers() {
    local count=${SUBSCRIBERS:-1000} seconds=$((seconds * 4)) subscribers began bytes=0
    # An event has over 100 bytes, so the subscribers are still behind until they have read this much.
    local history=$((count * 50000 * 100))
    serve "$2"
    create_sessions 2
    fill 5 1
    post /s1/items '{"size": [1, 1]}'
    ulimit -Sn "$(ulimit -Hn)"
    wrk --threads 1 --connections "$count" --duration $((seconds + 60))s \
        "$url/v1/sessions/s0/events" >/dev/null &
    subscribers=$! began=$SECONDS
    servers+=("$subscribers")
    while ((bytes < history && SECONDS - began < seconds)); do
        # The writes begin with the first events.
        ((bytes < 1000000)) || curl --silent --max-time 30 --output /dev/null --json '{"size": [1, 1]}' \
            --write-out '%{time_total} %{http_code}\n' "$url/v1/sessions/s1/items" || true
        sleep 0.02
        bytes=$(io_count rchar "$subscribers")
    done >"$work/writes"
    heading "Beside $count subscribers | Writes | Failed | Median, ms | Slowest, ms | Streamed, MB"
    sort -n "$work/writes" | awk -v name="$1" -v streamed=$((bytes / 1000000)) '
        { ms[NR] = $1 * 1000; failed += $2 != 201 }
        END {
            if (!NR) { print "no write was timed" > "/dev/stderr"; exit 1 }
            printf "| %s | %d | %d | %.1f | %.1f | %d |\n", name, NR, failed, ms[int(NR / 2) + 1], ms[NR], streamed
        }'
}

# Prints a figure of the newest server's memory: FIELD [DECIMALS]
megabytes() {
    awk -v field="$1:" '$1 == field { printf "%.'"${2:-0}"'f MB", $2 * 1024 / 1e6 }' "/proc/${servers[-1]}/status"
}

# Prints the seconds from a server's start on the database $1 to its next placement in s0.
time_reopening() {
    local began=$EPOCHREALTIME
    serve "$1"
    post /s0/items '{"size": [1, 1]}'
    awk "BEGIN { printf \"%.2f\", $EPOCHREALTIME - $began }"
    stop_servers
}

# Compares with BASELINE.
measure_release() {
    local old=${BASELINE:?names the binary to compare with} old_url connections turn first=16
    PACKLINE=$old serve "$data/old.db"
    create_sessions 16
    old_url=$url
    serve "$data/new.db"
    create_sessions 16
    for connections in 64 1; do
        for ((turn = 0; turn < turns; turn++)); do
            take_turn "Baseline, $connections" "" load "$old_url" $connections 0 16
            take_turn "SQLite, $connections" "Baseline, $connections" load "$url" $connections 0 16
        done
    done
    for ((turn = 0; turn < turns; turn += 3, first += 16)); do
        url=$old_url create_meshes $first
        create_meshes $first
        take_turn "Baseline jobs, 64" "" load "$old_url" 64 $first 16 24
        take_turn "Jobs, 64" "Baseline jobs, 64" load "$url" 64 $first 16 24
    done
    report_turns
    stop_servers

    PACKLINE=$old serve "$data/old-million.db"
    create_sessions 1
    fill 100 1
    stop_servers
    cp "$data/old-million.db" "$data/million.db"
    # The first start migrates the copy.
    time_reopening "$data/million.db" >/dev/null
    heading 'Reopening 1,000,000 items: baseline, s | This binary, s'
    for ((turn = 0; turn < turns; turn += 5)); do
        echo "| $(PACKLINE=$old time_reopening "$data/old-million.db") | $(time_reopening "$data/million.db") |"
    done
}

measure_memory() {
    local first sizes=()
    serve "$data/million.db"
    create_sessions 1
    fill 100 1
    heading "Memory | "
    echo "| Peak, with a 2D session of 1,000,000 items | $(megabytes VmHWM) |"
    stop_servers
    echo "| From a start to its next placement | $(time_reopening "$data/million.db") s |"

    serve "$data/many.db" --idle-timeout 2
    create_sessions 1600
    for first in {0..1400..200}; do
        seconds=$((seconds * 3)) load "$url" 64 "$first" 200 >/dev/null
        sizes+=("$(megabytes VmRSS)")
    done
    echo "| Under full load, after each 200 of 1,600 sessions | $(printf '%s, ' "${sizes[@]}" | sed 's/, $//') |"
}

# Prints the size of the database $1 in MB, without its log.
database_megabytes() {
    if [[ $1 == postgres* ]]; then
        psql --no-align --tuples-only "$1" --command 'SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables'
    else
        stat --format %s "$1"
    fi | awk '{ printf "%.1f", $1 / 1e6 }'
}

# Runs a command with a name and a new database as its last arguments, once for each store.
on_each_store() {
    "$@" SQLite "$(mktemp -u -p "$data")"
    stop_servers
    [[ -z ${PACKLINE_TEST_POSTGRES:-} ]] || on_postgres "$@" PostgreSQL
}

# Prints a JSON list of $1 times the text $2.
repeated() {
    awk -v count="$1" -v text="$2" 'BEGIN { for (i = 0; i < count; i++) printf "%s%s", i ? "," : "[", text; print "]" }'
}

measure_moves() {
    heading 'Moves of 1,000 jobs | Events | Database, MB | Writing, s | Streaming, s | Checksum of the stream'
    [[ -z ${BASELINE:-} ]] || PACKLINE=$BASELINE on_each_store end_jobs_early Baseline
    on_each_store end_jobs_early "This binary"
}

# Each job takes the whole mesh and ends early, which moves all the later ones: BINARY STORE DATABASE
end_jobs_early() {
    local job began written streamed events checksum
    serve "$3"
    post "" '{"id": "s", "kind": "mesh", "container": [8, 8], "clock": "manual", "movable": true}'
    began=$EPOCHREALTIME
    post /s/jobs/batch "{\"jobs\": $(repeated 1000 '{"size": [8, 8], "duration": 3600}')}"
    for ((job = 0; job < 1000; job++)); do
        post "/s/jobs/$job/finish" '{}'
    done
    written=$EPOCHREALTIME
    events=$(curl --silent "$url/v1/sessions/s" | grep -o '"last_event":[0-9]*' | cut -d : -f 2)
    # The stream does not end, so curl is left to find that nobody reads it.
    checksum=$(grep --max-count $((3 * events)) '^[a-z]' < <(curl --silent --no-buffer "$url/v1/sessions/s/events") | cksum)
    streamed=$EPOCHREALTIME
    stop_servers
    awk "BEGIN { printf \"| $1, $2 | $events | $(database_megabytes "$3") | %.1f | %.1f | ${checksum% *} |\n\", \
        $written - $began, $streamed - $written }"
}

# keep_for is at least a minute, and PostgreSQL vacuums once a minute. So this part takes minutes.
measure_retention() {
    heading "Steady load | Jobs and items | Database after each minute, MB"
    on_each_store run_steady_load 60
    on_each_store run_steady_load null
}

# Each second, 100 jobs run and 100 items fill bins that are then closed: KEEP_FOR STORE DATABASE
run_steady_load() {
    local sizes=() count=0 jobs items end
    serve "$3"
    post "" "{\"id\": \"mesh\", \"kind\": \"mesh\", \"container\": [256], \"keep_for\": $1}"
    post "" "{\"id\": \"bins\", \"container\": [10], \"max_open_bins\": 2, \"keep_for\": $1}"
    jobs=$(repeated 100 '{"processors": 1, "duration": 1, "owner": "ana", "labels": {"a": "b"}}')
    items=$(repeated 100 '{"size": [3]}')
    while ((${#sizes[@]} < ${MINUTES:-6})); do
        for ((end = SECONDS + 60; SECONDS < end; count += 200)); do
            post /mesh/jobs/batch "{\"jobs\": $jobs}"
            post /bins/items/batch "{\"items\": $items}"
            sleep 1
        done
        sizes+=("$(database_megabytes "$3")")
    done
    echo "| $2, keep_for $1 | $count | ${sizes[*]} |"
}

# Prints a batch that removes $2 items, from the index $1.
removal_batch() {
    echo "{\"items\": [$(seq --separator , "$1" $(($1 + $2 - 1)))]}"
}

# Posts a batch to s0, and fails if an entry is refused: ROUTE BODY
post_batch() {
    call "/v1/sessions/s0/items/$1" "$2" >"$work/answer.json"
    ! grep --max-count 1 --only-matching '"detail":"[^"]*' "$work/answer.json" >&2
}

# Writes 1,000 small items to thousand.json. They fill about 4 bins.
write_thousand_items() {
    awk 'BEGIN {
        srand(2); printf "{\"items\":["
        for (i = 0; i < 1000; i++)
            printf "%s{\"size\":[%d,%d]}", i ? "," : "", 8 + rand() * 100, 8 + rand() * 100
        print "]}"
    }' >"$work/thousand.json"
}

# Sends $2 items through s0. If $1 is "removal", each thousand is removed once the next has arrived.
pass_items() {
    local first
    for ((first = 0; first < $2; first += 1000)); do
        post_batch batch "@$work/thousand.json"
        [[ $1 != removal || $first == 0 ]] || post_batch remove "$(removal_batch $((first - 1000)) 1000)"
    done
}

# Prints a row for a session through which items have passed: HOW COUNT [SETTINGS]
report_passed() {
    local database=$data/$1-$2.db running reopened open turn
    serve "$database"
    post "" "{\"id\": \"s0\", \"container\": [1000, 1000], \"resolution\": 1${3:+, $3}}"
    pass_items "$1" "$2"
    running=$(megabytes RssAnon 1)
    open=$(curl --silent --show-error --fail "$url/v1/sessions/s0/bins?closed=false" |
        grep --only-matching '"items":[0-9]*' | awk -F : '{ sum += $2 } END { print sum }')
    stop_servers
    serve "$database"
    post /s0/items '{"size": [1, 1]}'
    reopened=$(megabytes RssAnon 1)
    stop_servers
    for ((turn = 0; turn < turns; turn++)); do time_first_placement "$database"; done >"$data/times"
    echo "| $1 | $2 | $open | $running | $reopened | $(quantile times 1 0.5 1)" \
        "| $(database_megabytes "$database") |"
    rm "$database"*
}

# Prints the milliseconds that a new server on the database $1 takes for its first placement in s0.
time_first_placement() {
    serve "$1"
    curl --silent --show-error --fail --output /dev/null --write-out '%{time_total}\n' \
        --json '{"size": [1, 1]}' "$url/v1/sessions/s0/items" | awk '{ print $1 * 1000 }'
    stop_servers
}

# Compares a session that many items have passed through with a new one that holds as many as are left.
measure_passed() {
    local count
    write_thousand_items
    heading 'Items leave by | Placed | In open bins | Memory | Memory after a restart | Reopening, ms | File, MB'
    for count in 1000 "${PASSED:-10000000}"; do report_passed removal "$count"; done
    for count in 1000 "${PASSED:-10000000}"; do report_passed closing "$count" '"max_open_bins": 4'; done
}

# Runs the part $1 in a folder of its own.
measure() {
    data=$(mktemp -d -p "$work") rows=()
    "measure_$1"
    stop_servers
    rm -r "$data"
}

for part in $parts; do
    measure "$part"
done
