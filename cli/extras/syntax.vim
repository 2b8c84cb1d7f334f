" Syntax highlighting for emod.
if exists('b:current_syntax')
  finish
endif

syntax case match
syntax sync minlines=200

" No word is reserved, so one before a subscript or `in` is a name. Of two matches at one place, the later one wins.
syntax match emodDeclaration /\<@DECLARATIONS@\>\%(\[\|\s\+\%(not\s\+\)\=in\>\)\@!/
syntax match emodAttribute /\<@ATTRIBUTES@\>\[\@!/
syntax match emodOperator /\<@OPERATORS@\>\[\@!/
syntax match emodCommand /\<@COMMANDS@\>\%(\[\|\s\+\%(not\s\+\)\=in\>\)\@!/
syntax match emodConstant /\<@CONSTANTS@\>/
syntax match emodFunction /\<@FUNCTIONS@\ze(/
syntax match emodDeclaration /\<\%(s\.t\.\|subj\%(ect\)\=\s\+to\>\)/ nextgroup=emodName skipwhite
syntax match emodDeclaration /\<@NAMING_DECLARATIONS@\ze\s\+\%(\%(not\s\+\)\=in\>\)\@!\h/ nextgroup=emodName skipwhite
syntax match emodCommand /\<@NAMING_COMMANDS@\ze\s\+\%(\%(not\s\+\)\=in\>\)\@!\h/ nextgroup=emodName skipwhite
syntax match emodName /\h\k*/ contained

syntax match emodNumber /\%(\<\d\+\%(\.\.\@!\d*\)\=\|\%(\k\|\.\)\@1<!\.\d\+\)\%([eEdD][-+]\=\d\+\)\=\k\@!/
syntax match emodField /\%(\k\|\]\)\@1<=\.\h\k*/
syntax match emodSuffix /\%(\k\|\]\)\@1<=\.@SUFFIXES@\>/
syntax match emodOption /\$\$\=\k\+/
syntax region emodString start=/\z(['"]\)/ skip=/\z1\z1\|\\\n/ end=/\z1\|$/
syntax match emodComment /#.*/ contains=@Spell
syntax region emodComment start=+/\*+ end=+\*/+ contains=@Spell

highlight default link emodDeclaration Type
highlight default link emodAttribute StorageClass
highlight default link emodOperator Operator
highlight default link emodCommand Statement
highlight default link emodConstant Constant
highlight default link emodFunction Function
highlight default link emodName Identifier
highlight default link emodNumber Number
highlight default link emodSuffix Special
highlight default link emodOption PreProc
highlight default link emodString String
highlight default link emodComment Comment

let b:current_syntax = 'emod'
