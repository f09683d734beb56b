-- A script for wrk. Its arguments are a name for this client, the sessions s<FIRST> to use in turn,
-- and what to send:
--
--   CLIENT FIRST COUNT         a new item with an id
--   CLIENT FIRST COUNT LIVE    a new job with an id, and then the end of the oldest, which keeps LIVE
--                              jobs on each mesh. The meshes must be new
--
-- It prints RESULT, the items or finished jobs a second, the p99 in ms, and the failed requests.

local client, first, count, live, headers
local sent = 0

function setup(thread)
    only_thread = thread
end

function init(args)
    client, first, count, live = args[1], tonumber(args[2]), tonumber(args[3]), tonumber(args[4])
    requests_each = live and 2 or 1
    local token = os.getenv('TOKEN')
    headers = 'Host: localhost\r\nContent-Type: application/json\r\n'
        .. (token and 'Authorization: Bearer ' .. token .. '\r\n' or '')
end

local function post(path, body)
    return 'POST /v1/sessions/s' .. (first + sent % count) .. path .. ' HTTP/1.1\r\n' .. headers
        .. 'Content-Length: ' .. #body .. '\r\n\r\n' .. body
end

local function entry(longest_side, more)
    return '{"id":"' .. client .. '-' .. sent .. '","size":[' .. math.random(longest_side) .. ','
        .. math.random(longest_side) .. ']' .. more .. '}'
end

function request()
    sent = sent + 1
    if not live then
        return post('/items', entry(500, ''))
    end
    local turn = math.floor(sent / count) - live
    if turn >= 0 and turn % 2 == 1 then
        return post('/jobs/' .. (turn - 1) / 2 .. '/finish', '')
    end
    return post('/jobs', entry(4, ',"duration":3600,"movable":true'))
end

function done(summary, latency)
    local failed = 0
    for _, errors in pairs(summary.errors) do failed = failed + errors end
    local answered = (summary.requests - summary.errors.status) / only_thread:get('requests_each')
    print(string.format('RESULT %d %.2f %d', answered / summary.duration * 1e6,
        latency:percentile(99) / 1000, failed))
end
