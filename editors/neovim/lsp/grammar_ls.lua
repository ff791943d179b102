---@type vim.lsp.Config
return {
  cmd = { 'grammar-ls' },
  filetypes = { 'grammar', 'yacc', 'bison' },
  root_dir = function(buffer, on_dir)
    if require('grammar-ls').serves(buffer) then
      on_dir(vim.fs.root(buffer, '.git'))
    end
  end,
}
