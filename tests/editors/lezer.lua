-- Types a conflict into a Lezer file and takes its first fix. Run by lezer.test.js.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 10), 'never came: ' .. what)
end

local function wait_for_code(code)
  wait_for('the diagnostic ' .. tostring(code), function()
    local found = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
    return #found <= 1 and (found[1] or {}).code == code
  end)
end

local function run()
  vim.cmd.edit('sum.grammar')
  wait_for_code('undefined-symbol')
  -- The quote inside the set must not start a string.
  local groups = { ['@top'] = 'Directive', ['\\^list'] = 'Head', ['!['] = 'Pattern', ['@digit'] = 'Directive' }
  for word, group in pairs(groups) do
    local line, column = unpack(vim.fn.searchpos('\\V' .. word, 'cnw'))
    assert(vim.fn.synIDattr(vim.fn.synID(line, column, 1), 'name') == 'grammar' .. group, word)
  end
  wait_for('the colour of a parameter', function()
    local token = (vim.lsp.semantic_tokens.get_at_pos(0, 1, 6) or {})[1]
    return token ~= nil and token.type == 'type'
  end)

  vim.api.nvim_feedkeys(vim.keycode('Go' .. vim.env.TYPED .. '<Esc>07l'), 'tx', false)
  wait_for_code('shift-reduce')
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.isPreferred
    end,
  })
  wait_for_code(nil)
  assert(vim.fn.search('sum !plus "+" sum', 'nw') > 0)
end

vim.schedule(function()
  local passed, failure = xpcall(run, debug.traceback)
  if not passed then
    io.stderr:write(failure, '\n')
  end
  vim.cmd(passed and 'qall!' or 'cquit!')
end)
