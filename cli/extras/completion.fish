# Completion of emod's commands, options and examples for fish.

function __emod_is_first
    test (count (commandline -opc)) -eq 1
end

function __emod_as_glpsol
    string match -qr -- '^(-m|--math|--model)$' (commandline -opc)
end

# With a file called `example` here, the program would run it.
function __emod_is_example
    set -l words (commandline -opc)
    test "$words[2]" = example; and not test -f example
end

function __emod_examples
    set -l words (commandline -opc)
    test (count $words) -eq 2; and command -q $words[1]; or return
    $words[1] example 2>/dev/null | string replace -r ' +' \t
end

complete -c emod -n __emod_is_example -f -a '(__emod_examples)'
@COMMANDS@
@OPTIONS@
@GLPSOL_OPTIONS@
