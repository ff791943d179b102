local M = {}

---@param executable string
local function check_server(executable)
  if vim.fn.executable(executable) == 0 then
    return vim.health.error(('`%s` was not found'):format(executable), {
      'Run `cargo install --locked --path .` in the source folder, and put ~/.cargo/bin on the PATH.',
      "Or give its place: vim.lsp.config('grammar_ls', { cmd = { '/path/to/grammar-ls' } })",
    })
  end
  local run = vim.system({ executable, '--version' }, { text = true }):wait(10000)
  if run.code == 0 then
    vim.health.ok(('%s at %s'):format(vim.trim(run.stdout), vim.fn.exepath(executable)))
  else
    vim.health.error(('`%s --version` failed: %s'):format(executable, run.stderr))
  end
end

function M.check()
  vim.health.start('grammar-ls')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('Neovim 0.11 or later is needed')
  end
  local plugin = require('grammar-ls')
  local executable = plugin.executable()
  if executable then
    check_server(executable)
  end
  if vim.filetype.match({ filename = 'example.grammar' }) == 'grammar' then
    vim.health.ok('`.grammar` files have the filetype `grammar`')
  else
    vim.health.warn('`.grammar` files have another filetype', 'Load this plugin at start-up.')
  end
  vim.health.info('Yacc files: ' .. (plugin.wants_yacc() and 'on' or 'off'))
  vim.health.info(('Running servers: %d'):format(#vim.lsp.get_clients({ name = 'grammar_ls' })))
end

return M
