if exists("b:current_syntax")
  finish
endif

" Most words are special only at the start of a declaration or a statement.
function! s:Starting(group, words) abort
  let l:words = join(split(a:words), '|')
  execute 'syntax match' a:group '"\v%(^|[{};])@1<=\s*<%(' .. l:words .. ')>%(\s*%([:.]|[-+*/%]?\=|-\>))@!"'
endfunction

syntax match sesType "\v<%(\u\k*|int|real|bool|text|dist|list|map|option|tally|level|counter|task)>"
syntax match sesStatement "\v\s@1<=%(in|is|as|add|from|with|when|step|until|send|expect|unless|after|servers|spawn|take|while)\ze\s+[[:keyword:]`([]"
syntax match sesStatement "\v\s@1<=%(immediate|back)>"
call s:Starting("sesDeclaration", "use const type enum fn data atomic extern entity net experiment test")
call s:Starting("sesDeclaration", "in out var let attr param stat spec aspect dynamic place transition measure")
call s:Starting("sesDeclaration", "process resource mark")
call s:Starting("sesStatement", "on init output internal external confluent require select while return break")
call s:Starting("sesStatement", "continue assert hold passivate stop send remove connect disconnect replace resize")
call s:Starting("sesStatement", "wait spawn with race acquire release cancel settle take give")
call s:Starting("sesStatement", "status holds waits sends queues misses")
call s:Starting("sesStatement", "until warmup replications seed budget set start minimize maximize estimate search allow at expect")
syntax keyword sesStatement if else for match
syntax keyword sesConstant true false none inf now
syntax match sesNumber "\v<\d[0-9_]*%(\.\d[0-9_]*)?%([eE][+-]?\d+)?%(ms|s|min|h|d)?>"
syntax region sesText start=+"+ skip=+\\.+ end=+"+ oneline
syntax region sesName start=+`+ skip=+\\.+ end=+`+ oneline
syntax match sesComment "//.*" contains=@Spell
syntax region sesComment start="/\*" end="\*/" contains=@Spell

highlight default link sesDeclaration Keyword
highlight default link sesStatement Statement
highlight default link sesType Type
highlight default link sesConstant Constant
highlight default link sesNumber Number
highlight default link sesText String
highlight default link sesName Identifier
highlight default link sesComment Comment

let b:current_syntax = "ses"
