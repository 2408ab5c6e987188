# Bash completion for fenceline. Every word comes from the program's own help.

# _fenceline_section PROGRAM TITLE: the indented lines under a title of the overview.
_fenceline_section() {
    "$1" --help 2>/dev/null | sed -n "/^$2:/,/^\$/s/^  *//p"
}

# _fenceline_flags PROGRAM COMMAND: a line for each flag, such as "-o --out FILE".
_fenceline_flags() {
    "$1" "$2" --help 2>/dev/null | sed -n '/^Flags:/,/^$/{s/^  //;T;s/  .*//;s/,//g;p;}'
}

_fenceline() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 command=${COMP_WORDS[1]} words='' flags value
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        words="$(_fenceline_section "$program" Commands | cut -d ' ' -f 1) --help --version"
    else
        flags=$(_fenceline_flags "$program" "$command")
        value=$(awk -v flag="$previous" '($1 == flag || $2 == flag) && /^-/ {
            for (i = 2; i <= NF; i++) if ($i !~ /^-/) print $i }' <<<"$flags")
        case $value in
        M) words=$(_fenceline_section "$program" Models | cut -d ' ' -f 1) ;;
        B) words=$(_fenceline_section "$program" 'Back ends') ;;
        *'|'*) words=${value//|/ } ;;
        '') [[ $word != -* ]] || words="$(tr ' ' '\n' <<<"$flags" | grep '^-') --help" ;;
        esac
    fi
    # With no words, bash completes file names.
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _fenceline fenceline
