-- Types the file `keys` into a second Neovim, whose main loop runs between two keys as a user's does.
-- Prints what it saw as JSON.

local WATCH = [[
  _G.seen = { flashes = 0, stalls = 0 }
  local function has_errors()
    return vim.diagnostic.count(0)[vim.diagnostic.severity.ERROR] ~= nil
  end
  local had_error, last_key = has_errors(), nil
  vim.on_key(function()
    local now = vim.uv.hrtime() / 1e6
    seen.stalls = seen.stalls + ((last_key and now - last_key > tonumber(vim.env.STALL_MS)) and 1 or 0)
    last_key = now
  end)
  vim.api.nvim_create_autocmd('DiagnosticChanged', {
    callback = function()
      local has_error = has_errors()
      seen.flashes = seen.flashes + ((has_error and not had_error) and 1 or 0)
      had_error = has_error
    end,
  })
  -- The harshest of Neovim's own set-ups: it inserts the first entry unasked.
  vim.lsp.completion.enable(true, vim.lsp.get_clients()[1].id, 0, { autotrigger = true })
]]

local function main()
  local command = { 'nvim', '--embed', '--headless', '-n', '--cmd', vim.env.ADD_PLUGIN, vim.env.NAME }
  local child = vim.fn.jobstart(command, { rpc = true })
  local function lua(code)
    return vim.rpcrequest(child, 'nvim_exec_lua', code, {})
  end
  local function wait_for(condition)
    assert(vim.wait(60000, function()
      return lua('return ' .. condition)
    end, 20), 'never came: ' .. condition)
  end

  wait_for('#vim.lsp.get_clients({ bufnr = 0 }) > 0')
  -- An empty Yacc file has an error, as in Bison. It is no flash, so it must come before the first key.
  if vim.endswith(vim.env.NAME, '.y') then
    wait_for('#vim.diagnostic.get(0) > 0')
  end
  lua(WATCH)
  vim.rpcrequest(child, 'nvim_input', 'i')
  for _, key in ipairs(vim.fn.split(table.concat(vim.fn.readfile('keys'), '\n'), '\\zs')) do
    vim.rpcrequest(child, 'nvim_input', ({ ['<'] = '<lt>', ['\n'] = '<CR>', ['\t'] = '<C-v><Tab>' })[key] or key)
    -- After a trigger character, there is time for the list to open.
    vim.wait(key == '%' and 200 or 15)
  end
  vim.rpcrequest(child, 'nvim_input', '<Esc>')
  local seen = lua('return seen')
  lua('vim.cmd("silent write")')
  vim.wait(2000)
  seen.counts = lua('local counts = vim.diagnostic.count(0); return { counts[1] or 0, counts[2] or 0 }')
  io.stdout:write(vim.json.encode(seen))
  vim.fn.jobstop(child)
end

vim.schedule(function()
  local passed, failure = xpcall(main, debug.traceback)
  if not passed then
    io.stderr:write(failure, '\n')
  end
  vim.cmd(passed and 'qall!' or 'cquit!')
end)
