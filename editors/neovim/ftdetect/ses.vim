autocmd BufRead,BufNewFile *.ses setfiletype ses
