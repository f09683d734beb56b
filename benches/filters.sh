#!/usr/bin/env bash
# The filters of GET /jobs on a mesh with 1,000,000 past jobs, beside the plain SQL query that gives
# the same page from the same database.
#
#   benches/filters.sh [POSTGRES_URL]    an empty database; without it, a SQLite file under TMPDIR
#
# Needs curl, and sqlite3 or psql. PACKLINE names a binary to use instead of building one, and
# TEN_THOUSANDS how many ten thousands of jobs there are.
set -euo pipefail
cd "$(dirname "$0")/.."

[[ ${PACKLINE:-} ]] || cargo build --release --quiet
work=$(mktemp -d)
database=${1:-$work/filters.db}
ten_thousands=${TEN_THOUSANDS:-100}
"${PACKLINE:-${CARGO_TARGET_DIR:-target}/release/packline}" serve --listen 127.0.0.1:0 \
    --log-level error --database "$database" >"$work/said" &
server=$!
trap 'kill $server; wait $server; rm -rf "$work"' EXIT
until sessions=$(grep -o 'http://.*' "$work/said")/v1/sessions; do kill -0 $server && sleep 0.05; done

send() {
    curl --silent --show-error --fail --output /dev/null --json "$2" "$sessions$1"
}

# Prints a batch of $2 jobs from number $1 on. Half are one owner's, and one in 50,000 is a guest's.
jobs_from() {
    awk -v first="$1" -v count="$2" 'BEGIN {
        srand(first); printf "{\"jobs\":["
        for (n = first; n < first + count; n++) {
            owner = n % 50000 == 49999 ? "guest" : rand() < 0.5 ? "vision" : "team-" int(rand() * 20)
            printf "%s{\"id\":\"train-%d\",\"owner\":\"%s\",\"processors\":1,\"duration\":60,", \
                (n > first ? "," : ""), n, owner
            printf "\"labels\":{\"run\":\"r%d\",\"stage\":\"s%d\"}}", n / 100, n % 3
        }
        print "]}"
    }' >"$work/batch.json"
    echo "@$work/batch.json"
}

send "" '{"id": "pod", "kind": "mesh", "container": [16, 16], "clock": "manual"}'
for ((first = 0; first < ten_thousands * 10000; first += 250)); do
    send /pod/jobs/batch "$(jobs_from $first 250)"
    send /pod/clock '{"now": "+1m"}'
done
send /pod/jobs/batch "$(jobs_from $first 1000)"
[[ $database != postgres* ]] || psql --quiet "$database" --command 'VACUUM ANALYZE'

# The median of five runs of a command that prints seconds, in milliseconds.
median() {
    for _ in 1 2 3 4 5; do "$@"; done | sort -g | awk 'NR == 3 { printf "%.0f", $1 * 1000 }'
}

through_the_api() {
    curl --silent --show-error --fail --output /dev/null --write-out '%{time_total}\n' "$sessions/pod/jobs?$1"
}

in_plain_sql() {
    local query="SELECT * FROM jobs WHERE session = 1 AND $1 LIMIT 101;"
    if [[ $database == postgres* ]]; then
        psql "$database" --command '\timing' --command "$query" | awk '/^Time/ { print $2 / 1000 }'
    else
        printf '.timer on\n%s\n' "$query" | sqlite3 -readonly "$database" | awk '/^Run Time/ { print $4 }'
    fi
}

last=$((ten_thousands * 100 - 1))
printf '| First page of | API, ms | Plain SQL, ms |\n|---|--:|--:|\n'
while IFS='|' read -r filter sql; do
    echo "| \`$filter\` | $(median through_the_api "$filter") | $(median in_plain_sql "$sql") |"
done <<QUERIES
state=waiting,running&sort=start|state IN ('waiting', 'running') ORDER BY start_ms, job
owner=vision&state=waiting|owner = 'vision' AND state = 'waiting' ORDER BY job
owner=vision|owner = 'vision' ORDER BY job
owner=vision&sort=start|owner = 'vision' ORDER BY start_ms, job
owner=guest|owner = 'guest' ORDER BY job
owner=guest&state=finished&sort=start|owner = 'guest' AND state = 'finished' ORDER BY start_ms, job
label=run=r$last&label=stage=s1|labels LIKE '%"run":"r$last"%' AND labels LIKE '%"stage":"s1"%' ORDER BY job
search=train&state=waiting|(id LIKE '%train%' OR owner LIKE '%train%') AND state = 'waiting' ORDER BY job
search=gues|(id LIKE '%gues%' OR owner LIKE '%gues%') ORDER BY job
label=stage=s1&label=stage=s2|labels LIKE '%"stage":"s1"%' AND labels LIKE '%"stage":"s2"%' ORDER BY job
QUERIES
