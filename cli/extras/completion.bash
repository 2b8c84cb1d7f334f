# Completion of emod's commands, options and examples for bash.

_emod() {
  local current=$2 previous=$3 words='' wants_files=false
  # What follows an option: FILE, one of some words, or something that cannot be guessed.
  # shellcheck disable=SC2190 # filled in by the build
  local -A takes=(@TAKES@)
  # Bash splits --dialect=ampl at the sign.
  [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}

  if [[ $previous && ${takes[$previous]+known} ]]; then
    words=${takes[$previous]}
    [[ $words != FILE ]] || words='' wants_files=true
  elif ((COMP_CWORD > 1)) && [[ ${COMP_WORDS[1]} == example && ! -f example ]]; then
    ((COMP_CWORD > 2)) || words=$("${1/#\~/$HOME}" example 2>/dev/null | cut -d ' ' -f 1)
  elif [[ $current == -* ]]; then
    words='@FLAGS@'
    [[ ! " ${COMP_WORDS[*]:0:COMP_CWORD} " =~ \ (-m|--math|--model)\  ]] || words='@GLPSOL_FLAGS@'
  elif [[ $3 != = ]]; then
    wants_files=true
    ((COMP_CWORD > 1)) || words='@COMMANDS@'
  fi

  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  if ! $wants_files; then
    return 0
  elif ((${#COMPREPLY[@]} == 0)); then
    compopt -o default
  else
    compopt -o filenames
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$current")
  fi
}

complete -F _emod emod
