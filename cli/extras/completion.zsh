#compdef emod
# Completion of emod's commands, options and examples for zsh.

local -a commands examples specifications
local context state state_descr line
typeset -A opt_args

# With a file called `example` here, the program would run it.
if ((CURRENT > 2)) && [[ $words[2] == example && ! -f example ]]; then
  ((CURRENT == 3)) || return 1
  examples=(${(f)"$(${(Q)~words[1]} example 2>/dev/null | sed 's/  */:/')"})
  _describe example examples
  return
fi

if ((${words[(I)(-m|--math|--model)]})); then
  specifications=(
    '!-m' '!--math' '!--model'
    @GLPSOL_OPTIONS@
  )
else
  specifications=(
    @OPTIONS@
  )
fi
_arguments $specifications '*: :->operand' && return
[[ $state == operand ]] || return 1

if ((CURRENT == 2)); then
  commands=(
    @COMMANDS@
  )
  _alternative 'commands:command:{_describe command commands}' 'files:file:_files'
else
  _files
fi
