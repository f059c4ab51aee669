" :make checks this file. Its arguments come first, so `:make seller.pkd` checks a file of bids.
if exists('current_compiler')
  finish
endif
let current_compiler = 'pkdsl'

CompilerSet makeprg=pkdsl\ check\ --format\ short\ $*\ --\ %:S
CompilerSet errorformat=%f:%l:%c:\ %t%*[a-z]:\ %m,%-Gnote:\ %.%#

" pkdsl counts characters. An errorformat can only count bytes or screen cells.
function! s:InBytes(list) abort
  let files = {}
  for entry in filter(copy(a:list.items), 'v:val.valid && v:val.col > 1')
    if !has_key(files, entry.bufnr)
      let name = bufname(entry.bufnr)
      let files[entry.bufnr] = bufloaded(entry.bufnr) ? getbufline(entry.bufnr, 1, '$') : filereadable(name) ? readfile(name) : []
    endif
    let bytes = byteidxcomp(get(files[entry.bufnr], entry.lnum - 1, ''), entry.col - 1)
    let entry.col = bytes < 0 ? entry.col : bytes + 1
  endfor
  return a:list
endfunction

function! s:Convert(Get, Set) abort
  if a:Get({'title': 1}).title =~# 'pkdsl check --format short'
    call a:Set([], 'r', s:InBytes(a:Get({'items': 1, 'title': 1, 'idx': 0})))
  endif
endfunction

augroup pkdsl_columns
  autocmd!
  autocmd QuickFixCmdPost make call s:Convert(function('getqflist'), function('setqflist'))
  autocmd QuickFixCmdPost lmake call s:Convert(function('getloclist', [0]), function('setloclist', [0]))
augroup END
