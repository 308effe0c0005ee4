-- For wrk. A body makes the request a POST. With a count, each request puts another number in the path's %d.
local counter, count = 0, nil

function init(args)
  count = tonumber(args[2])
  if args[1] ~= "" then
    wrk.method, wrk.body = "POST", args[1]
  end
end

function request()
  counter = counter + 7919
  return wrk.format(nil, count and wrk.path:format(counter % count) or wrk.path)
end
