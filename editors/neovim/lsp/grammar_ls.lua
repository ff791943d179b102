---@type vim.lsp.Config
return {
  cmd = { 'grammar-ls' },
  filetypes = { 'grammar', 'bnf', 'ebnf', 'yacc', 'bison' },
  init_options = {
    -- Neovim's completion menu never takes Enter for itself.
    completeWhileTyping = true,
    reportLink = { hint = ':GrammarConflict' },
  },
  commands = {
    ['grammar-ls.convert'] = function(command, context)
      require('grammar-ls.commands').open_converted(context.bufnr, command.arguments[1].to)
    end,
  },
  root_dir = function(buffer, on_dir)
    if require('grammar-ls').serves(buffer) then
      on_dir(vim.fs.root(buffer, '.git'))
    end
  end,
}
