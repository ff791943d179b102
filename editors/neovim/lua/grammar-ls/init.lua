local M = {}

---The server's executable, unless the configuration starts it with a function.
---@return string?
function M.executable()
  local cmd = vim.lsp.config.grammar_ls.cmd
  return type(cmd) == 'table' and cmd[1] or nil
end

---@return boolean
function M.wants_yacc()
  return vim.g.grammar_ls_yacc ~= false and vim.g.grammar_ls_yacc ~= 0
end

---@param buffer integer
---@return boolean
function M.serves(buffer)
  return M.wants_yacc() or not vim.list_contains({ 'yacc', 'bison' }, vim.bo[buffer].filetype)
end

---The verdict on a buffer, for a status line. It is empty if there is none.
---@param buffer integer? By default the current one.
---@return string
function M.verdict(buffer)
  for _, lens in ipairs(vim.lsp.codelens.get(buffer or 0)) do
    if lens.command and lens.command.command == 'grammar-ls.openReport' then
      return lens.command.title
    end
  end
  return ''
end

---Neovim or another plugin highlights Yacc files, with the code in their actions.
---@param client vim.lsp.Client
---@param buffer integer
local function leave_highlighting_alone(client, buffer)
  local tokens = vim.lsp.semantic_tokens
  if tokens.enable then
    tokens.enable(false, { bufnr = buffer })
  else
    tokens.stop(buffer, client.id)
  end
end

---The verdict changes with the diagnostics, and Neovim 0.11 never asks for lenses by itself.
---@param buffer integer
local function keep_lens_fresh(buffer)
  local function refresh()
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
  vim.api.nvim_create_autocmd({ 'DiagnosticChanged', 'InsertLeave', 'CursorHold' }, {
    group = vim.api.nvim_create_augroup('grammar-ls-lens-' .. buffer, {}),
    buffer = buffer,
    callback = refresh,
  })
  refresh()
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attached(client, buffer)
  if vim.lsp.codelens.enable then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  else
    keep_lens_fresh(buffer)
  end
  if vim.bo[buffer].filetype ~= 'grammar' then
    -- Neovim starts semantic tokens in a callback that it schedules after this event.
    vim.schedule(vim.schedule_wrap(function()
      if vim.api.nvim_buf_is_valid(buffer) then
        leave_highlighting_alone(client, buffer)
      end
    end))
  end
end

return M
