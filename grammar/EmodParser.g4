// The syntax of models and scripts. Data sections have a streaming reader of their own, in frontend/data_reader.cpp.
//
// One token decides every choice, and the first alternative that can take it wins (frontend/lookahead.h). So an
// `else` belongs to the nearest `if`, and an operand reaches as far as its precedence allows.
parser grammar EmodParser;

options { tokenVocab = EmodLexer; }

statement : declaration | command ;

// Declarations

declaration
  : keyword=('set' | 'param' | 'var' | 'arc' | 'suffix') head ((',' | ':')? attribute)* ';'  # entityDeclaration
  | keyword=('minimize' | 'maximize') head row                                      # objectiveDeclaration
  | (('subject' | 'subj') 'to' | 's.t.' | node='node')? head row                     # constraintDeclaration
  | 'check' test                                                                     # checkDeclaration
  | 'problem' (reference indexing? ('environ' environment=reference)? suffixValue*
               (colon=':' arguments?)?)? redirect? ';'                               # problemDeclaration
  | 'environ' (indexing? reference indexing? (':=' source=reference)?)? ';'          # environmentDeclaration
  | 'table' head direction? (value ','?)* ':' columns ';'                            # tableDeclaration
  | IMPORTED_FUNCTION NAME ~';'* ';'                                                 # importDeclaration
  | 'function' NAME formals '=' logical ';'                                          # functionDeclaration
  | 'procedure' NAME formals? block                                                  # procedureDeclaration
  | 'network' NAME indexing '{' networkPart* '}'                                     # networkDeclaration
  | 'nodetype' name=NAME (':' bases+=NAME (',' bases+=NAME)*)? '{' typePart* '}'     # typeDeclaration
  | 'redeclare' ('check' NUMBER test | declaration)                                  # redeclaration
  ;

head : NAME alias=STRING? indexing? ;
test : indexing? ':'? logical? ';' ;
formals : '(' (formal (',' formal)*)? ')' ;
formal : NAME NAME? ('=' argument)? ;  // with two names, the first is a kind such as `set`

attribute
  : keyword=('integer' | 'binary' | 'logical' | 'symbolic')
  | keyword=('dimen' | 'within' | 'in' | 'default' | ':=') value
  | relation value
  | keyword=('ordered' | 'circular') ('by' reversed='reversed'? value)?
  | keyword=('coeff' | 'cover' | 'obj' | 'from' | 'to') indexing? reference value?
  | suffixValue
  | direction
  ;

// MathProg allows a comma before each relation.
row : ((':=' | 'default') initial=value)? (':' body=logical ('complements' complement=logical)?)?
      (',' | relation limits+=value | suffixValue)* ';' ;

suffixValue : 'suffix' NAME value ;
direction : 'IN' | 'OUT' | 'INOUT' | 'LOCAL' ;

columns : column (',' column?)* ;
column
  : keys
  | each ('<' across=columns '>' | '(' group=columns ')' | column)
  | value (arrow keys | ('~' label)? direction?)
  ;
keys : '[' (key (',' key)*)? ']' direction? column? ;  // the comma after the keys may be left out
key : label ('~' label)? ;
label : NAME | STRING | '(' value ')' ;
arrow : '->' | '<' ('-' | '->') ;

networkPart
  : 'node' name=NAME indexing? ':' type=NAME attributes? ';'                    # nodePart
  | 'link' indexing? first=reference (indexing? ':' from=reference)? hop+ ';'   # linkPart
  | 'default' given (',' given)* ';'                                            # defaultPart
  ;
hop : '->' reference attributes? ;
attributes : '(' (given (',' given)*)? ')' ;
given : NAME '=' argument ;

typePart
  : keyword=('input' | 'inputs' | 'output' | 'outputs') NAME ';'  # portPart
  | NAME block                                                    # rulePart
  | declaration                                                   # declarationPart
  ;

// Commands

command
  : block                                                                                 # blockCommand
  | ';'                                                                                   # emptyCommand
  | 'if' logical 'then' statement ('else' statement)?                                     # ifCommand
  | 'for' NAME? indexing ':'? statement                                                   # forCommand
  | 'repeat' NAME? before=loopTest? block after=loopTest?                                 # repeatCommand
  | 'iterate' NAME iteratePhrase* block ('otherwise' statement)?                          # iterateCommand
  | 'study' NAME indexing ('seed' value)? block                                           # studyCommand
  | 'record' indexing? NAME subscripts? ':=' logical ';'                                  # recordCommand
  | 'use' name=(NAME | STRING) ';'                                                        # useCommand
  | 'call' NAME ('(' arguments? ')')? ';'                                                 # callCommand
  | 'return' ';'                                                                          # returnCommand
  | 'error' '(' arguments ')' ';'                                                         # errorCommand
  | keyword=('break' | 'continue') (reach=('commands' | 'all') | NAME)? ';'               # jumpCommand
  | 'let' indexing? reference ':=' logical ';'                                            # letCommand
  | keyword=('fix' | 'unfix' | 'drop' | 'restore' | 'objective') selection (',' selection)*
    redirect? ';'                                                                         # selectCommand
  | keyword=('display' | 'csvdisplay' | '_display' | 'print' | 'printf' | 'expand' | 'solexpand')
    arguments? redirect? ';'                                                              # listCommand
  | 'plot' kind=NAME (plotted (',' plotted)*)? caption* redirect? ';'                     # plotCommand
  | 'read' ('table' reference | arguments (FROM_FILE file)?) ';'                          # readCommand
  | 'write' ('table' reference | 'network' reference redirect? | file)? ';'               # writeCommand
  | 'solve' reference? redirect? ';'                                                      # solveCommand
  | 'explain' redirect? ';'                                                               # explainCommand
  | keyword=('option' | 'options') (setting (',' setting)*)? redirect? ';'                # optionCommand
  | keyword=('model' | 'data' | 'include' | 'commands') file? ';'?                        # loadCommand
  | 'reset' (what=('data' | 'options' | 'option' | 'problem' | 'suffix') names?)? ';'     # resetCommand
  | 'update' ('data' names? | indexing? reference ':=' logical) ';'                       # updateCommand
  | keyword=('delete' | 'purge' | 'show' | 'xref') names? redirect? ';'                   # namesCommand
  | keyword=('cd' | 'close' | 'remove' | 'shell' | 'solution' | 'load' | 'unload' | 'reload')
    (file (','? file)*)? redirect? ';'                                                    # fileCommand
  | keyword=('exit' | 'quit') value? ';'?                                                 # exitCommand
  | 'end' ';'?                                                                            # endCommand
  ;

block : '{' statement* '}' ;
iteratePhrase : keyword=('limit' | 'tolerance' | 'damping') value | keyword='until' logical ;
loopTest : keyword=('while' | 'until') logical ;
plotted : each colon=':'? plotted | logical ('~' label)? ;
caption : keyword=('title' | 'xlabel' | 'ylabel') value ;
selection : indexing? reference (':=' value)? ;
setting : file file* ;
names : (named ','?)+ ;
named : reference NUMBER? ;
redirect : (TO_FILE | APPEND_TO_FILE) (value | WORD) ;
file : WORD | STRING | OPTION | '(' value ')' ;

arguments : argument (',' argument)* ;
argument : each (':' arguments | argument) | logical ;

// Expressions, from the tightest operator to the loosest

logical
  : value                                                              # plain
  | logical negated=('not' | '!')? op=('in' | 'within') logical        # membership
  | logical relation logical                                           # comparison
  | ('not' | '!') logical                                              # negation
  | logical ('and' | '&&') logical                                     # conjunction
  | op=('exists' | 'forall') indexing logical                          # quantifier
  | logical ('or' | '||') logical                                      # disjunction
  | <assoc=right> logical op=('==>' | '<==>') logical                  # implication
  ;

relation : '<' | '<=' | '=' | '==' | '<>' | '!=' | '>=' | '>' ;

value
  : token=(NUMBER | STRING | OPTION)                                   # literal
  | reference (call='(' arguments? ')')?                               # name
  | '(' arguments close=(')' | ']')                                    # parentheses
  | indexing                                                           # braces
  | (keyword=('interval' | INTEGERS) open=('[' | '(') | open='[')
    value ',' value close=(']' | ')')                                  # interval
  | 'card' indexing                                                    # cardinality
  | 'count' indexing '(' logical ')'                                   # count
  | 'if' logical 'then' value ('else' value)?                          # conditional
  | '<<' breakpoints=arguments? ';' slopes=arguments '>>' value        # piecewise
  | <assoc=right> value op=('^' | '**') value                          # binary
  | op=('+' | '-') value                                               # sign
  | value op=('*' | '/' | 'div' | 'mod') value                         # binary
  | op=('sum' | 'prod' | 'product' | 'min' | 'max') indexing value     # iterated
  | value op=('+' | '-' | 'less') value                                # binary
  | value op='&' value                                                 # binary
  | value op=('..' | 'by') value                                       # binary
  | op='setof' indexing value                                          # iterated
  | value op='cross' value                                             # binary
  | op='inter' indexing value                                          # iterated
  | value op='inter' value                                             # binary
  | op='union' indexing value                                          # iterated
  | value op=('union' | 'diff' | 'symdiff') value                      # binary
  ;

// The suffix may stand on either side of the subscripts. Only a network's results have a path after it.
reference : NAME (subscripts ('.' suffix=NAME path)? | '.' suffix=NAME subscripts? path)? ;
path : subscripts? ('.' NAME subscripts?)* ;
subscripts : '[' value (',' value)* ']' ;

// A literal set has the same shape: its entries are members instead of sets.
indexing : '{' entries '}' ;
each : EACH entries '}' ;
entries : (GUARD guard=logical | entry+=logical (',' entry+=logical)* (':' condition=logical)?)? ;
