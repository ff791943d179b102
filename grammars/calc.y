/* A Yacc calculator with actions, error recovery and one conflict that %expect covers. */

%{
#include <stdio.h>
int yylex(void);
void yyerror(const char *message);
%}

%define api.value.type {double}
%token NUMBER "number"
%token PRINT "print" WHEN "when" OTHERWISE "otherwise"
%left '+' '-'
%left '*' '/'
%precedence NEGATIVE
%expect 1

%%

lines
  : %empty
  | lines command ';'
  | lines error ';' { yyerrok; }
  ;

command
  : "print" expr { printf("%g\n", $expr); }
  | "when" expr ':' command
  | "when" expr ':' command "otherwise" command
  ;

expr
  : "number"
  | expr '+' expr { $$ = $1 + $3; }
  | expr '-' expr { $$ = $1 - $3; }
  | expr '*' expr { $$ = $1 * $3; }
  | expr '/' expr { $$ = $1 / $3; }
  | '-' expr %prec NEGATIVE { $$ = -$2; }
  | '(' expr ')' { $$ = $2; }
  ;
