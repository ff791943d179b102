" The scratch buffers of :GrammarTables and :GrammarTrace.
if exists('b:current_syntax')
  finish
endif

syntax match grammarOutputLine /[─│├└┼]\+/
syntax match grammarOutputDot /•/
syntax match grammarOutputConflict /⚠\s*\S\+/
syntax match grammarOutputAccepted /^Accepted .*/
syntax match grammarOutputRejected /^Rejected .*/

highlight default link grammarOutputLine NonText
highlight default link grammarOutputDot Special
highlight default link grammarOutputConflict DiagnosticWarn
highlight default link grammarOutputAccepted DiagnosticOk
highlight default link grammarOutputRejected DiagnosticError

let b:current_syntax = 'grammar-output'
