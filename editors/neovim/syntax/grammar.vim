" What can be told without reading the whole file. The server's semantic tokens refine it.
if exists('b:current_syntax')
  finish
endif

syntax match grammarName /\k\+\%(-\k\+\)*['’′]*/
syntax match grammarEmpty /\<[εϵλ]\>/
syntax match grammarBar /|/
syntax match grammarLiteral /"\%(\\.\|[^"\\]\)*"\|'\%(\\.\|[^'\\]\)*'\|“[^”]*”\|‘[^’]*’/
syntax match grammarHead /^\s*\%(<[^<>]\+>\|\k\+\%(-\k\+\)*['’′]*\)\ze\s*\%(--\?>\|→\|[:=]\)/
      \ nextgroup=grammarSign skipwhite
syntax match grammarSign /--\?>\|→\|::=\|:=\|=>\|[:=]/ contained
syntax match grammarDirective /%\l[a-z-]*/
syntax match grammarDirective /%\%(token\|fragment\|skip\)\>/
      \ nextgroup=grammarToken,grammarPattern skipwhite
syntax match grammarToken /\k\+/ contained nextgroup=grammarPattern skipwhite
syntax match grammarPattern +/[/*]\@!\%(\\.\|\[\%(\\.\|[^]\\]\)*\]\|[^/\\[]\)\{1,}/+ contained
" Lezer's keywords, sets, markers and rule heads.
syntax match grammarDirective /@\a\+/
syntax match grammarPattern /[$!]\[\%(\\.\|[^]\\]\)*\]/
syntax match grammarMarker /[!~]\h[[:alnum:]_-]*/
syntax match grammarHead /^\s*\h[[:alnum:]_-]*\ze\%(\[[^]]*\]\)\?\%(<[[:alnum:]_, ]*>\)\?\s*{/
syntax match grammarComment +//.*\|^\s*#.*\|(\*\s.\{-}\*)+ contains=@Spell
syntax region grammarComment start=+/\*+ end=+\*/+ contains=@Spell

highlight default link grammarBar Operator
highlight default link grammarComment Comment
highlight default link grammarDirective Keyword
highlight default link grammarEmpty Constant
highlight default link grammarHead Function
highlight default link grammarLiteral String
highlight default link grammarMarker Label
highlight default link grammarPattern Special
highlight default link grammarSign Operator

let b:current_syntax = 'grammar'
