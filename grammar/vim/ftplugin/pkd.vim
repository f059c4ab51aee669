if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:# commentstring=#\ %s formatoptions-=t formatoptions+=cq
compiler pkdsl

let b:undo_ftplugin = 'setlocal comments< commentstring< formatoptions< makeprg< errorformat< | unlet! b:current_compiler'
