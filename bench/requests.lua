-- For wrk. A body makes the request a POST. With a count, each request puts another number in the path's %d.
-- With a file, the requests take its lines in turn as their Cookie header.
local counter, count, cookies = 0, nil, {}

function init(args)
  count = tonumber(args[2])
  if args[3] ~= "" then
    for line in io.lines(args[3]) do cookies[#cookies + 1] = line end
  end
  if args[1] ~= "" then
    wrk.method, wrk.body = "POST", args[1]
  end
end

function request()
  counter = counter + 7919
  if #cookies > 0 then wrk.headers["Cookie"] = cookies[counter % #cookies + 1] end
  return wrk.format(nil, count and wrk.path:format(counter % count) or wrk.path)
end
