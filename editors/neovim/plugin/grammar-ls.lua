if vim.g.loaded_grammar_ls or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.g.loaded_grammar_ls = true

local commands = require('grammar-ls.commands')

vim.api.nvim_create_user_command('GrammarTables', commands.tables, {
  nargs = '*',
  complete = commands.complete_tables,
  desc = "Show the grammar's sets and tables",
})
vim.api.nvim_create_user_command('GrammarTrace', commands.trace, {
  nargs = '?',
  complete = commands.complete_trace,
  desc = 'Show how a sentence is parsed',
})
vim.api.nvim_create_user_command('GrammarConvert', commands.convert, {
  nargs = '?',
  complete = commands.complete_convert,
  desc = 'Open the grammar as Yacc, BNF or EBNF',
})
vim.api.nvim_create_user_command('GrammarReport', commands.report, {
  nargs = '?',
  complete = commands.complete_report,
  desc = "Open the grammar's report in a browser",
})
vim.api.nvim_create_user_command('GrammarConflict', commands.conflict, {
  desc = 'Open the report at the conflict under the cursor',
})

-- Not `on_attach`, which a user's own configuration would replace.
vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('grammar-ls', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'grammar_ls' then
      require('grammar-ls').attached(client, event.buf)
    end
  end,
})

if vim.g.grammar_ls_enable ~= false and vim.g.grammar_ls_enable ~= 0 then
  vim.lsp.enable('grammar_ls')
end
