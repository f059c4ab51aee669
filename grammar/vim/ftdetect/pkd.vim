autocmd BufNewFile,BufRead *.pkd setfiletype pkd
