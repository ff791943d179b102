local M = {}

local TABLE_PARSERS = vim.split('ll1 ll2 ll3 ll4 ll5 ll6 ll7 ll8 ll9 lr0 slr1 lalr1 ielr1 lr1', ' ')
local PARSERS = vim.list_extend({ 'earley', 'glr', 'cyk', 'backtrack' }, TABLE_PARSERS)
local FORMS = { 'yacc', 'bnf', 'ebnf' }
local SECTIONS = { 'grammar', 'conflicts', 'sets', 'll1', 'lr', 'rules', 'tokens', 'examples', 'stepper' }

---@param message string
local function complain(message)
  vim.notify('grammar-ls: ' .. message, vim.log.levels.ERROR)
end

---The current buffer, or the grammar that a scratch buffer was made from.
---@return integer
local function source_buffer()
  return vim.b.grammar_ls_source or vim.api.nvim_get_current_buf()
end

---@param buffer integer
---@param name string
---@param options table
---@param on_result fun(result: table)
local function execute(buffer, name, options, on_result)
  local client = vim.lsp.get_clients({ name = 'grammar_ls', bufnr = buffer })[1]
  if not client then
    return complain('the server is not attached to this buffer; see :checkhealth grammar-ls')
  end
  local argument = vim.tbl_extend('force', options, { uri = vim.uri_from_bufnr(buffer) })
  local params = { command = 'grammar-ls.' .. name, arguments = { argument } }
  client:request('workspace/executeCommand', params, function(failure, result)
    if failure then
      complain(failure.message)
    else
      on_result(result)
    end
  end, buffer)
end

---@param name string
---@return integer
local function scratch_buffer(name)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_get_name(buffer) == name then
      return buffer
    end
  end
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, name)
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].filetype = 'grammar-output'
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buffer, desc = 'Close' })
  return buffer
end

---Shows a command's text in a split. There is one for each grammar and kind.
---@param source integer
---@param kind string
---@param modifiers table
---@return fun(result: { text: string })
local function show(source, kind, modifiers)
  return function(result)
    local buffer = scratch_buffer(('grammar-ls://%d/%s'):format(source, kind))
    vim.b[buffer].grammar_ls_source = source
    vim.bo[buffer].modifiable = true
    vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(result.text, '\n', { trimempty = true }))
    vim.bo[buffer].modifiable = false
    if vim.fn.win_gotoid(vim.fn.bufwinid(buffer)) == 0 then
      vim.cmd.sbuffer({ args = { tostring(buffer) }, mods = modifiers })
      vim.wo[0][0].wrap = false
    end
  end
end

---`:GrammarTables [parser ...]`
---@param command vim.api.keyset.create_user_command.command_args
function M.tables(command)
  local source = source_buffer()
  execute(source, 'tables', { parsers = command.fargs }, show(source, 'tables', command.smods))
end

---`:GrammarTrace [--parser=KIND] [sentence]`
---@param command vim.api.keyset.create_user_command.command_args
function M.trace(command)
  local source = source_buffer()
  local parser, rest = command.args:match('^%-%-parser[= ](%S+)%s*(.*)')
  local sentence = rest or command.args
  ---@param input string?
  local function run(input)
    if input then
      execute(source, 'parse', { input = input, parser = parser }, show(source, 'trace', command.smods))
    end
  end
  if sentence == '' then
    vim.ui.input({ prompt = 'Sentence: ' }, run)
  else
    run(sentence)
  end
end

---Opens the grammar in another form, in a new buffer that has no file yet.
---@param source integer
---@param form string
---@param modifiers table?
function M.open_converted(source, form, modifiers)
  execute(source, 'convert', { to = form }, function(result)
    vim.cmd.new({ mods = modifiers })
    vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(result.text, '\n', { trimempty = true }))
    vim.bo.filetype = result.languageId
    if #result.notes > 0 then
      vim.notify('grammar-ls: converted, but ' .. table.concat(result.notes, '; '))
    end
  end)
end

---`:GrammarConvert [form]`
---@param command vim.api.keyset.create_user_command.command_args
function M.convert(command)
  local source = source_buffer()
  ---@param form string?
  local function run(form)
    if form then
      M.open_converted(source, form, command.smods)
    end
  end
  if command.args == '' then
    vim.ui.select(FORMS, { prompt = 'Convert to' }, run)
  else
    run(command.args)
  end
end

---The server asks Neovim to open the file.
---@param destination table
local function open_report(destination)
  execute(source_buffer(), 'openReport', destination, function(result)
    vim.notify('grammar-ls: the report is ' .. vim.uri_to_fname(result.uri))
  end)
end

---`:GrammarReport [section]`
---@param command vim.api.keyset.create_user_command.command_args?
function M.report(command)
  open_report({ section = command and command.fargs[1] })
end

---`:GrammarConflict`
function M.conflict()
  local client = vim.lsp.get_clients({ name = 'grammar_ls', bufnr = 0 })[1]
  local position = client and vim.lsp.util.make_position_params(0, client.offset_encoding).position
  open_report(vim.tbl_extend('force', position or {}, { section = 'conflicts' }))
end

---@param words string[]
---@param prefix string
---@return fun(lead: string): string[]
local function completion(words, prefix)
  return function(lead)
    return vim
      .iter(words)
      :map(function(word)
        return vim.startswith(prefix .. word, lead) and prefix .. word or nil
      end)
      :totable()
  end
end

M.complete_tables = completion(TABLE_PARSERS, '')
M.complete_convert = completion(FORMS, '')
M.complete_report = completion(SECTIONS, '')
M.complete_trace = completion(PARSERS, '--parser=')

return M
