autocmd BufNewFile,BufRead *.yalo setfiletype yalo
autocmd BufNewFile,BufRead * if getline(1) =~# '^#!.*\<yalo\>' | set filetype=yalo | endif
