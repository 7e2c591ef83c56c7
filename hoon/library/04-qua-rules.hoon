::  Ready-made parsing rules.
::
::  Each ASCII sign, by its spoken name.
++  ace  (just ' ')
++  bar  (just '|')
++  bas  (just '\\')
++  buc  (just '$')
++  cab  (just '_')
++  cen  (just '%')
++  col  (just ':')
++  com  (just ',')
++  doq  (just '"')
++  dot  (just '.')
++  fas  (just '/')
++  gal  (just '<')
++  gar  (just '>')
++  hax  (just '#')
++  hep  (just '-')
++  kel  (just '{')
++  ker  (just '}')
++  ket  (just '^')
++  lus  (just '+')
++  mic  (just ';')
++  pal  (just '(')
++  pam  (just '&')
++  par  (just ')')
++  pat  (just '@')
++  sel  (just '[')
++  ser  (just ']')
++  sig  (just '~')
++  soq  (just '\'')
++  tar  (just '*')
++  tic  (just '`')
++  tis  (just '=')
++  wut  (just '?')
++  zap  (just '!')
::  A lowercase letter, a capital, a digit, and anything printable.
++  low  (shim 'a' 'z')
++  hig  (shim 'A' 'Z')
++  nud  (shim '0' '9')
++  prn  ;~(pose (shim 32 126) (shim 128 256))
::  A letter; that or a digit; that or a hyphen.
++  alf  ;~(pose low hig)
++  aln  ;~(pose alf nud)
++  alp  ;~(pose aln hep)
::  A character of an alphabet, as its index there.
++  digit-of
  |=  alphabet=@t
  =/  letters  (trip alphabet)
  (cook |=(letter=@ `@`(need (find ~[letter] letters))) (mask letters))
::  The value of a digit in base 2, 8, 10, 16 and MIME's 64.
++  but  (digit-of '01')
++  cit  (digit-of '01234567')
++  dit  (digit-of '0123456789')
++  hit  ;~(pose (digit-of '0123456789abcdef') (digit-of '0123456789ABCDEF'))
++  vit  (digit-of 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-+')
::  A number in base 2, 10 and 16, with no dots.
++  bin  (bass 2 (most gon but))
++  dem  (bass 10 (most gon dit))
++  hex  (bass 16 (most gon hit))
::  A byte as two hexadecimal digits.
++  mes  (bass 16 (stun [2 2] hit))
::  A space or a newline.
++  gah  ;~(pose ace (just '\0a'))
::  A comment.
++  vul
  (cold ~ ;~(plug (jest '::') (star prn) ;~(pose (just '\0a') (full (easy ~)))))
::  Any whitespace and comments.
++  gaw  (cold ~ (star ;~(pose gah vul)))
::  The start of a gap, which is more than one space; a gap; and a gap or nothing.
++  gaq  ;~(pose vul (just '\0a') ;~(plug gah ;~(pose gah vul)))
++  gap  ;~(pfix gaq gaw)
++  gay  ;~(pose gap (easy ~))
::  A break in a long literal, from \ to /, or nothing.
++  gon  ;~(pose ;~(plug bas gay fas) (easy ~))
::  A dot, one hyphen and two hyphens, each with any gap after it.
++  dog  ;~(plug dot gay)
++  dof  ;~(plug hep gay)
++  doh  ;~(plug ;~(plug hep hep) gay)
::  The ends -- and ==, and three single quotes.
++  dun  (cold ~ (jest '--'))
++  duz  (cold ~ (jest '=='))
++  soz  ;~(plug soq soq soq)
::  The axis of - or +, and of < or >.
++  bet  (cook |=(side=@ `@ud`(add side 2)) (digit-of '-+'))
++  gul  (cook |=(side=@ `@ud`(add side 2)) (digit-of '<>'))
::  The axis of a lark, such as +<-.
++  ven
  %+  cook  |=(sides=(list @) (roll sides |:([side=*@ axis=`@`1] (peg axis side))))
  =/  is-sign=?  &
  |-
  %+  knee  *(list @)
  |.(;~(plug ?:(is-sign bet gul) ;~(pose ^$(is-sign !is-sign) (easy ~))))
::  A term; one with capitals too; and letters, digits and underscores.
++  sym  (boss 256 ;~(plug low (star ;~(pose low nud hep))))
++  mixed-case-symbol  (boss 256 ;~(plug alf (star alp)))
++  nix  (boss 256 (star ;~(pose aln cab)))
::  A character of a cord, which may be escaped.
++  qit  ;~(pose ;~(pfix bas ;~(pose soq bas mes)) ;~(less soq bas prn))
::  A cord in single quotes.
++  qut  ;~(less soz (ifix [soq soq] (boss 256 (more gon qit))))
