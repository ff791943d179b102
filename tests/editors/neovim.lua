local cases = {}

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 10), 'never came: ' .. what)
end

local function text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), '\n')
end

local function has(whole, part)
  assert(whole:find(part, 1, true), ('no %q in:\n%s'):format(part, whole))
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), 'tx', false)
end

local function attached()
  return #vim.lsp.get_clients({ bufnr = 0 }) > 0
end

local function open(name)
  vim.cmd.edit(name)
  wait_for('the server', attached)
end

local function wait_for_codes(expected)
  wait_for('the diagnostics ' .. expected, function()
    return expected == table.concat(vim.tbl_map(function(it)
      return it.code
    end, vim.diagnostic.get(0)), ' ')
  end)
end

local function wait_for_lens(part)
  wait_for('a lens with ' .. part, function()
    local lens = vim.lsp.codelens.get(0)[1]
    return lens ~= nil and lens.command.title:find(part, 1, true) ~= nil
  end)
end

local function hover()
  press('K')
  wait_for('the hover', function()
    return vim.b.lsp_floating_preview ~= nil
  end)
  local window = vim.b.lsp_floating_preview
  local shown = text(vim.api.nvim_win_get_buf(window))
  vim.api.nvim_win_close(window, true)
  return shown
end

local function syntax_at(line, column)
  return vim.fn.synIDattr(vim.fn.synID(line, column, 1), 'name')
end

local function scratch(command)
  vim.cmd(command)
  wait_for('a scratch buffer', function()
    return vim.bo.buftype == 'nofile'
  end)
  local shown = text()
  press('q')
  return shown
end

function cases.a_typed_conflict_is_shown_explained_and_fixed()
  open('typed.grammar')
  press('iE -> E + T | T<CR>T -> id<Esc>gg0')
  wait_for_codes('left-recursion')
  wait_for_lens('LL(1): 1 conflict')
  has(hover(), 'FOLLOW')
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.isPreferred
    end,
  })
  wait_for_codes('')
  has(text(), "E' -> + T E'")
  wait_for_lens('LL(1): ok')
end

function cases.grammar_files_are_highlighted_and_commented()
  open('json.grammar')
  assert(syntax_at(1, 1) == 'grammarComment' and syntax_at(3, 1) == 'grammarDirective')
  assert(syntax_at(4, 20) == 'grammarPattern' and syntax_at(7, 1) == 'grammarHead')
  wait_for('semantic tokens', function()
    local token = (vim.lsp.semantic_tokens.get_at_pos(0, 6, 11) or {})[1]
    return token ~= nil and token.type == 'function'
  end)
  press('7Ggcc')
  has(vim.fn.getline(7), '// value')
end

function cases.navigation_rename_and_format_work()
  vim.fn.writefile({ 'S -> "→" item', 'item   ->   a' }, 'small.grammar')
  open('small.grammar')
  press('$<C-]>')
  assert(vim.fn.line('.') == 2)
  vim.lsp.buf.rename('entry')
  wait_for('the rename', function()
    return vim.fn.getline(1) == 'S -> "→" entry'
  end)
  vim.lsp.buf.format({ timeout_ms = 60000 })
  has(text(), 'entry -> a')
end

function cases.settings_reach_the_server()
  vim.lsp.config('grammar_ls', { settings = { ['grammar-ls'] = { parsers = { 'lr0' }, inlayHints = true } } })
  open('expr.grammar')
  wait_for_lens('LR(0): 2 conflicts')
  vim.lsp.inlay_hint.enable()
  wait_for('inlay hints', function()
    return #vim.lsp.inlay_hint.get({ bufnr = 0 }) == 3
  end)
end

function cases.yacc_files_keep_their_highlighting()
  vim.fn.writefile({ '%token N', '%%', "e: e '+' e | N;" }, 'sum.y')
  open('sum.y')
  wait_for_codes('shift-reduce')
  press('3G0')
  has(hover(), 'FIRST')
  assert(vim.b.current_syntax == 'yacc')
  assert(#(vim.lsp.semantic_tokens.get_at_pos(0, 2, 0) or {}) == 0)
end

function cases.yacc_files_can_be_left_out()
  vim.g.grammar_ls_yacc = false
  vim.cmd.edit('calc.y')
  local yacc = vim.api.nvim_get_current_buf()
  open('expr.grammar')
  wait_for_codes('left-recursion left-recursion')
  assert(#vim.lsp.get_clients({ bufnr = yacc }) == 0)
end

function cases.tables_and_traces_open_in_scratch_buffers()
  open('expr.grammar')
  has(scratch('GrammarTables slr1'), 'SLR(1) table')
  has(scratch('GrammarTrace id + id'), 'reduce E -> E + T')
  has(scratch('vertical GrammarTrace --parser=earley id +'), 'Rejected by the Earley parser')
  assert(#vim.api.nvim_list_wins() == 1)
  assert(vim.deep_equal(vim.fn.getcompletion('GrammarTables la', 'cmdline'), { 'lalr1' }))
  local said
  vim.notify = function(message)
    said = message
  end
  vim.cmd('GrammarTables lalr9')
  wait_for('a complaint', function()
    return said ~= nil
  end)
  has(said, 'is not a parser')
end

function cases.a_grammar_is_converted_by_command_and_by_code_action()
  local said
  vim.notify = function(message)
    said = message
  end
  local function converted(filetype)
    wait_for('a new buffer', function()
      return vim.api.nvim_buf_get_name(0) == '' and vim.bo.filetype == filetype
    end)
    local shown = text()
    vim.cmd('bwipeout!')
    return shown
  end
  open('json.grammar')
  press(':GrammarConvert yacc<CR>')
  has(converted('yacc'), '%token STRING')
  has(said, '`yylex` must match')
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.title == 'Convert to BNF'
    end,
  })
  has(converted('grammar'), '%notation bnf')
end

function cases.the_report_goes_to_the_browser()
  local opened
  vim.ui.open = function(uri)
    opened = uri
    return vim.system({ 'true' })
  end
  open('expr.grammar')
  wait_for_lens('LALR(1): ok')
  for _, command in ipairs({ 'GrammarReport', 'lua vim.lsp.codelens.run()' }) do
    opened = nil
    vim.cmd(command)
    wait_for('the browser', function()
      return opened ~= nil
    end)
    has(table.concat(vim.fn.readfile(vim.uri_to_fname(opened))), '<h1>expr.grammar</h1>')
  end
end

function cases.the_report_opens_at_the_conflict_under_the_cursor()
  local opened
  vim.ui.open = function(uri)
    opened = uri
    return vim.system({ 'true' })
  end
  vim.fn.writefile({ '%parser lalr1', 'E -> E + E', '| E * E | id' }, 'sum.grammar')
  open('sum.grammar')
  wait_for_lens('4 conflicts')
  has(require('grammar-ls').verdict(), '4 conflicts')
  for command, id in pairs({
    ['call cursor(3, 5) | GrammarConflict'] = 'problem-2',
    ['GrammarReport sets'] = 'sets',
    ['call cursor(1, 1) | lua vim.lsp.codelens.run()'] = 'conflicts',
  }) do
    opened = nil
    vim.cmd(command)
    wait_for('the browser', function()
      return opened ~= nil
    end)
    has(table.concat(vim.fn.readfile(vim.uri_to_fname(opened))), ('data-opens-at="%s"'):format(id))
  end
end

function cases.every_extension_that_check_takes_is_checked()
  for _, extension in ipairs({ 'GRAMMAR', 'bnf', 'EBNF' }) do
    vim.fn.writefile({ 'S -> S a | b' }, 'a.' .. extension)
    open('a.' .. extension)
    wait_for_codes('left-recursion')
  end
  for _, extension in ipairs({ 'Y', 'yy', 'ypp', 'yxx', 'y++', 'yacc', 'bison' }) do
    vim.fn.writefile({ '%%', "s: s s | 'a';" }, 'a.' .. extension)
    open('a.' .. extension)
    wait_for_codes('shift-reduce')
  end
end

function cases.the_health_check_finds_the_server_or_says_how_to_get_it()
  vim.cmd('checkhealth grammar-ls')
  has(text(), 'OK grammar-ls 0.')
  vim.lsp.config('grammar_ls', { cmd = { 'no-such-server' } })
  vim.cmd('checkhealth grammar-ls')
  has(text(), '`no-such-server` was not found')
end

vim.schedule(function()
  local passed, failure = xpcall(cases[vim.env.CASE], debug.traceback)
  if not passed then
    io.stderr:write(failure, '\n')
  end
  vim.cmd(passed and 'qall!' or 'cquit!')
end)
