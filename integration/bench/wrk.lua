-- Prints wrk's totals as JSON. Given a file, it also compares every body with it.

local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  matched = 0
  if args[1] then
    local want = assert(io.open(args[1], "rb")):read("*a")
    -- wrk hands answers to Lua, which is slow, only if this function exists.
    function response(status, _, body)
      if status == 200 and body == want then
        matched = matched + 1
      end
    end
  end
end

function done(summary)
  local matched, errors = 0, summary.errors
  for _, thread in ipairs(threads) do
    matched = matched + thread:get("matched")
  end
  io.write(string.format(
    'totals {"requests":%.0f,"bytes":%.0f,"microseconds":%.0f,"refused":%d,"broken":%d,"matched":%d}\n',
    summary.requests, summary.bytes, summary.duration, errors.status,
    errors.connect + errors.read + errors.write + errors.timeout, matched))
end
