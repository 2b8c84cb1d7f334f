" Other languages use .mod and .dat too, so such a file is taken only if it declares a parameter or an objective.
function! s:Detect() abort
  if match(getline(1, 200), '\C^\s*\%(param\%(\s\+\h\|\s*:\)\|\%(minimize\|maximize\)\s\+\h\)') >= 0
    setlocal filetype=emod
  endif
endfunction

autocmd BufNewFile,BufRead *.emod setfiletype emod
autocmd BufRead *.mod,*.dat call s:Detect()
