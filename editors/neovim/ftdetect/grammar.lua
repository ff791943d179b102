-- Every extension that `grammar-ls check` takes, in either case.
local FILETYPES = {
  grammar = 'grammar',
  bnf = 'grammar',
  ebnf = 'grammar',
  y = 'yacc',
  yy = 'yacc',
  ypp = 'yacc',
  yxx = 'yacc',
  ['y++'] = 'yacc',
  yacc = 'yacc',
  bison = 'yacc',
}

-- A negative priority leaves the file to Neovim or another plugin, if one knows it.
local patterns = {}
for extension, filetype in pairs(FILETYPES) do
  local either_case = vim.pesc(extension):gsub('%l', function(letter)
    return '[' .. letter .. letter:upper() .. ']'
  end)
  patterns['.*%.' .. either_case] = { filetype, { priority = -1 } }
end

vim.filetype.add({ extension = { grammar = 'grammar' }, pattern = patterns })
