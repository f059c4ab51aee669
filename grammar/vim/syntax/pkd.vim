" Follows pkd.lark. No keyword is reserved, so whatever calls for a name or an amount takes it, over any line breaks.
" A word that is left over can then be a keyword.
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax case ignore
syntax iskeyword @,48-57,_,192-214,216-255
syntax sync minlines=20

let s:spaces = '\u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000'
let s:blank = '[ \t\x0b\x0c' . s:spaces . ']'
let s:gap = '\%(' . s:blank . '\|\n\|#.*\n\)'
let s:word = '\%(\w\|[^\x01-\x7f' . s:spaces . '“”„«»−–—‐‑→⇒⟶➔\uf0e0×∗·⋅…‥≤≥]\)\+'
let s:quoted = '"\%([^"\\]\|\\.\)*"\=\|[“”„«»]\%([^"“”«»\\]\|\\.\)*["“”«»]\='
let s:digits = '\d[0-9_]*'
let s:sign = '[-+−–—‐‑]\='
let s:symbol = '[$¢-¥฿\u20a0-\u20c0]'
let s:code = '\%(\%(US\|CA\|AU\|NZ\|HK\|[ACRS]\)\$\|S\=Fr\.\=\|kr\.\=\|zł\|Kč\|Ft\|元\|円\|'
let s:code .= 'USD\|EUR\|GBP\|CHF\|JPY\|CNY\|CAD\|AUD\|NZD\|SEK\|NOK\|DKK\|PLN\|'
let s:code .= 'CZK\|HUF\|INR\|BRL\|MXN\|ZAR\|KRW\|SGD\|HKD\|TRY\|RUB\|ILS\|AED\)'
let s:currency = '\%(' . s:symbol . '\|' . s:code . '\)'
let s:count = '[+-]\=\%(' . s:digits . '\%(\.' . s:digits . '\)\=\|\.' . s:digits . '\)\%(e[+-]\=\d\+\)\='
let s:count .= '\%(' . s:gap . '*[*×∗·⋅]\|' . s:gap . '\+of\>\)\@='
" A line that starts with a keyword and a name is a new statement, even after an unfinished one.
let s:fresh = '\%(\%(item\|items\|cost\|edge\|graph\|buyer\|reserve\|values\|need\|needs\|supplier\|ceiling\|fee\|discount\|rule\|set\|group\|scenario\)'
let s:fresh .= '\s\+\%(\%(supply\|steps\=\|quantity\|exactly\|for\)\>\)\@!\%(\k\|["“”„«»]\)\)\@=\%(^\s*\)\@<='

function! s:Amount(marks) abort
  let before = '\%(' . s:sign . s:currency . s:blank . '*\)\=' . s:sign
  let groups = s:digits . '\%([' . a:marks . '''’\u00a0\u2007\u2009\u202f]' . s:digits . '\)*'
  let groups .= '\%([' . trim(a:marks) . '][-−–—‐‑]\{1,2}\)\='
  let unit = s:blank . '*\%(' . s:symbol . '\|' . s:code . '\w\@!\)'
  let after = '\%(e' . s:sign . '\d\+\)\=\%(' . unit . '\|\w\@!\)'
  return before . '\%(' . groups . '\|\.' . s:digits . '\)' . after
endfunction

" Where `due` is due ('' is anywhere else), the pattern is of this kind, and `next` is due after it. Later rules win.
function! s:Rule(due, kind, pattern, next) abort
  let group = 'pkd' . a:due . a:kind
  let options = a:kind ==# 'Comment' ? ' contains=@Spell' : ''
  let options .= empty(a:next) ? '' : ' skipwhite skipempty nextgroup=@pkd' . a:next
  execute 'syntax match' group '/' . a:pattern . '/' (empty(a:due) ? '' : 'contained') options
  if !empty(a:due)
    execute 'syntax cluster pkd' . a:due 'add=' . group
    execute 'highlight default link' group 'pkd' . a:kind
  endif
endfunction

function! s:Words(due, kind, words, next) abort
  call s:Rule(a:due, a:kind, '\%(' . join(split(a:words), '\|') . '\)\>', a:next)
endfunction

call s:Rule('', 'Comment', '#.*', '')
call s:Rule('', 'Name', s:word, '')
call s:Rule('', 'Quoted', s:quoted, '')
call s:Rule('', 'Delimiter', ')', '')
call s:Rule('', 'Delimiter', '[:,(]', 'Part')
call s:Rule('', 'Sign', '[-−–—‐‑]\{1,2}>\|[→⇒⟶➔\uf0e0+*×∗·⋅]', 'Part')
call s:Rule('', 'Sign', '[<>=]=\|=[<>]\=\|\.\.\|[…‥≤≥]', 'Amount')
call s:Rule('', 'Sign', '%', '')
call s:Words('', 'Keyword', 'item items edge reserve or xor need needs ceiling fee discount scenario', 'Part')
call s:Words('', 'Keyword', 'buyer supplier', 'Who')
call s:Words('', 'Keyword', 'rule', 'RulePart')
call s:Words('', 'Keyword', 'set group', 'ListPart')
call s:Words('', 'Keyword', 'of', 'Of')
call s:Words('', 'Keyword', 'for', 'For')
call s:Words('', 'Keyword', 'cost', 'CostPart')
call s:Words('', 'Keyword', 'supply step steps quantity exactly from', 'Amount')
call s:Words('', 'Keyword', 'graph values each', '')
call s:Words('', 'Constant', 'complete monotone superadditive unit units packages amount winners', '')

let s:parts = [['Part', ''], ['CostPart', 'CostSign'], ['RulePart', 'RuleSign'], ['ListPart', 'ListSign']]
let s:parts += [['Of', ''], ['OfEach', ''], ['For', ''], ['ForEach', '']]
for s:due in ['Who', 'Amount', 'CostSign', 'RuleSign', 'ListSign', 'Listed', 'ListComma'] + map(copy(s:parts), 'v:val[0]')
  call s:Rule(s:due, 'Comment', '#.*', s:due)
  call s:Rule(s:due, 'Blank', s:blank . '\+', s:due)
endfor
call s:Rule('Who', 'Buyer', '\%(' . s:fresh . '\)\@!' . s:word, '')
for [s:due, s:next] in s:parts
  call s:Rule(s:due, 'Name', '\%(' . s:fresh . '\)\@!' . s:word, s:next)
  call s:Rule(s:due, 'Quoted', s:quoted, s:next)
  call s:Rule(s:due, 'Number', s:count, s:next)
endfor
" An amount stands where a name could at the start of a range, as the rate of one, and as the rate of a discount.
call s:Rule('Part', 'Number', s:Amount('., ') . '\%(' . s:blank . '*\%(\.\.\|[…‥%]\|each\>\)\)\@=', '')
" Where no name follows, `each` is itself a name.
for s:due in ['Of', 'For']
  call s:Rule(s:due, 'Keyword', 'each\>\%(' . s:gap . '*\%(for\>\)\@![^ \t#<>=≤≥+]\)\@=', s:due . 'Each')
endfor
call s:Rule('OfEach', 'Keyword', 'item\>\%(' . s:gap . '*+\)\@!', '')
call s:Words('ForEach', 'Keyword', 'buyer supplier winner', '')
call s:Rule('RuleSign', 'Delimiter', ':', '')
call s:Rule('ListSign', 'Sign', '=', 'Part')
" In a list of costs a comma parts amounts. Elsewhere it can be inside one.
for [s:due, s:marks, s:next] in [['Amount', '., ', ''], ['Listed', '.', 'ListComma']]
  call s:Rule(s:due, 'Number', s:Amount(s:marks), s:next)
  call s:Words(s:due, 'Constant', 'inf', s:next)
endfor
call s:Rule('CostSign', 'Sign', '[+*×∗·⋅]', 'CostPart')
call s:Rule('CostSign', 'Sign', '=', 'Listed')
call s:Rule('ListComma', 'Delimiter', ',', 'Listed')

highlight default link pkdBuyer Function
highlight default link pkdComment Comment
highlight default link pkdConstant Constant
highlight default link pkdDelimiter Delimiter
highlight default link pkdKeyword Keyword
highlight default link pkdNumber Number
highlight default link pkdQuoted String
highlight default link pkdSign Operator

let b:current_syntax = 'pkd'
