::  Literals as atoms.
::
::  Any literal.
++  slay  |=(text=@ta `(unit coin)`(rush text nuck:so))
::  The atom of a literal, if it has an aura.
++  slaw
  |=  [aura=@tas text=@ta]
  ^-  (unit @)
  =/  read  (slay text)
  ?:(&(?=([~ %$ *] read) =(aura p.p.u.read)) `q.p.u.read ~)
::  The same, but crashes if it does not.
++  slav  |=([aura=@tas text=@ta] (need (slaw aura text)))
::  Makes a gate that does +slaw for an aura.
++  slat  |=(aura=@tas |=(text=@ta (slaw aura text)))
::  Rules for digits, syllables and knots.
++  ab
  |%
  ::  A rule that gives an atom.
  +$  reader  $-(nail (like @))
  ::  A reader as a rule again, with a type that says no more than that.
  ++  plain  |=(inner=reader |=(input=nail (inner input)))
  ::  A digit in a base.
  ++  digit  |=(base=@ (plain (digit-of (end [3 base] base-64-digits))))
  ::  From a least to a greatest count of digits in a base.
  ++  run-of  |=([base=@ times=[@ @]] (plain (bass base (stun times (digit base)))))
  ::  What a rule reads, unless it starts with a zero.
  ++  no-zero  |=(inner=reader (plain ;~(less (just '0') (plain inner))))
  ::  A digit in base 2, 10, 16, 32 and 64; and one that is not zero.
  ++  sib  (digit 2)
  ++  sid  (digit 10)
  ++  six  (digit 16)
  ++  siv  (digit 32)
  ++  siw  (digit 64)
  ++  seb  (no-zero sib)
  ++  sed  (no-zero sid)
  ++  sex  (no-zero six)
  ++  sev  (no-zero siv)
  ++  sew  (no-zero siw)
  ::  The first group of digits of a number in those bases; and a later group.
  ++  qeb  (no-zero (run-of 2 1 4))
  ++  ted  (no-zero (run-of 10 1 3))
  ++  qex  (plain (bass 16 ;~(plug sex (stun [0 3] hit))))
  ++  pev  (no-zero (run-of 32 1 5))
  ++  pew  (no-zero (run-of 64 1 5))
  ++  qib  (run-of 2 4 4)
  ++  tid  (run-of 10 3 3)
  ++  qix  (run-of 16 4 4)
  ++  piv  (run-of 32 5 5)
  ++  piw  (run-of 64 5 5)
  ::  A byte in hexadecimal.
  ++  bix  (run-of 16 2 2)
  ::  Three letters; a prefix; and a suffix.
  ++  til  (plain (boss 256 (stun [3 3] low)))
  ++  tip  (plain (sear ins:po til))
  ++  tiq  (plain (sear ind:po til))
  ::  A word of two syllables.
  ++  hif  (plain (bass 256 ;~(plug tip tiq (easy ~))))
  ::  Text from a rule for its pieces.
  ++  text-of  |=(piece=reader (plain (cook |=(all=(list @) (rap 3 all)) (star (plain piece)))))
  ::  A knot; one with no underscore; and a cord escaped as by +wood.
  ++  urs  (text-of ;~(pose low nud (mask "-.~_")))
  ++  urt  (text-of ;~(pose low nud (mask "-.~")))
  ++  urx
    %-  text-of
    ;~  pose
      low  nud  hep  cab
      (cold ' ' dot)
      ;~(pfix sig ;~(pose (cook tuft ;~(sfix hex dot)) sig dot))
    ==
  --
::  Rules for the bodies of literals.
++  ag
  =,  ab
  |%
  ::  Zero, or what a rule reads.
  ++  ape  |=(inner=reader (plain ;~(pose (cold 0 (just '0')) (plain inner))))
  ::  A first group of digits, and later ones after dots.
  ++  groups
    |=  [base=@ first=reader later=reader]
    (ape (bass base ;~(plug (plain first) (star ;~(pfix dog (plain later))))))
  ::  A number with dots, in base 2, 10, 16, 32 and 64.
  ++  bay  (groups 16 qeb qib)
  ++  dem  (groups 1.000 ted tid)
  ++  hex  (groups 0x1.0000 qex qix)
  ++  viz  (groups (bex 25) pev piv)
  ++  wiz  (groups (bex 30) pew piw)
  ::  Decimal with no dots: any digits; no leading zero; and that or zero.
  ++  dum  (plain (bass 10 (plus sid)))
  ++  dip  (no-zero dum)
  ++  dim  (ape dip)
  ::  Base 32 with no dots, and a Bitcoin address.
  ++  vum  (plain (bass 32 (plus siv)))
  ++  fim  (plain (sear den:fa (bass 58 (plus (digit-of key:fa)))))
  ::  A day and a month. Those under 10 may have a zero before them.
  ++  dap  (plain ;~(pose ;~(pfix (just '0') sed) dip))
  ++  mot  (plain (sear (flit |=(month=@ (lte month 12))) dap))
  ::  An internet address of version 4, and of version 6.
  ++  lip  (plain (bass 256 ;~(plug (ape ted) (stun [3 3] ;~(pfix dog (ape ted))))))
  ++  bip  (plain (bass 0x1.0000 ;~(plug (ape qex) (stun [7 7] ;~(pfix dog (ape qex))))))
  ::  Syllables as bytes.
  ++  feq  (plain (bass 0x1.0000 ;~(plug ;~(pose hif tiq) (star ;~(pfix dof hif)))))
  ::  A ship's name, without its ~.
  ++  fed
    %-  plain
    =/  words
      |=  [first=reader times=[@ @]]
      (plain (bass 0x1.0000 ;~(plug (plain first) (stun times ;~(pfix hep hif)))))
    =/  from  |=(least=@ (plain (sear (flit |=(word=@ (gte word least))) hif)))
    %+  cook  fynd:ob
    ;~  pose
      (bass (bex 64) ;~(plug (words (from 1) 0 3) (plus ;~(pfix doh (words hif 3 3)))))
      (words (from 1) 1 3)
      (from 256)
      tiq
    ==
  --
::  Rules for whole literals.
++  so
  |%
  ::  A rule that gives an atom and its aura.
  +$  dime-reader  $-(nail (like dime))
  ::  Such a reader as a rule again.
  ++  plain  |=(inner=dime-reader |=(input=nail (inner input)))
  ::  A prefix, then a body, as an aura.
  ++  literal
    |=  [aura=@ta prefix=@t body=reader:ab]
    (plain (stag aura ;~(pfix (jest prefix) (plain:ab body))))
  ::  The first of some rules that parses.
  ++  any-of
    |=  rules=(list dime-reader)
    %-  plain
    |-  ^-  dime-reader
    ?~(rules fail ;~(pose (plain i.rules) (plain $(rules t.rules))))
  ::  An unsigned number.
  ++  bisk
    %-  any-of
    :~  (literal %ub '0b' bay:ag)  (literal %uc '0c' fim:ag)
        (literal %ui '0i' dim:ag)  (literal %uv '0v' viz:ag)
        (literal %uw '0w' wiz:ag)  (literal %ux '0x' hex:ag)
        (literal %ud '' dem:ag)
    ==
  ::  A signed number.
  ++  tash
    %-  plain
    %+  cook
      |=([positive=? size=dime] [(sew 3 [0 1 's'] p.size) (new:si positive q.size)])
    ;~(plug (fuss '--' '-') bisk)
  ::  Yes, unless there is a hyphen.
  ++  no-hyphen  ;~(pose (cold | hep) (easy &))
  ::  Fractions of a second, if there are any.
  ++  fractions
    %+  knee  *(list @)  |.
    ;~(pose ;~(pfix dot (plus ;~(pfix dot qix:ab))) (easy ~))
  ::  A date, without its ~.
  ++  when
    %+  knee  *date  |.
    =/  field  ;~(pfix dot dum:ag)
    ;~  plug
      (cook |=([number=@ is-ad=?] [is-ad number]) ;~(plug dim:ag no-hyphen))
      ;~(pfix dot mot:ag)
      ;~(pfix dot dap:ag)
      ;~(pose ;~(pfix dot ;~(plug field field field fractions)) (easy [0 0 0 ~]))
    ==
  ::  A span of time, without its ~.
  ++  span
    %-  plain:ab
    =/  part
      %+  cook
        |=([unit=@ count=@] (mul count (snag unit `(list @)`~[day hor mit 1]:yo)))
      ;~(plug (digit-of 'dhms') dim:ag)
    %+  cook
      |=([seconds=(list @) words=(list @)] `@`(yule 0 0 0 (roll seconds add) words))
    ;~(plug (most dot part) fractions)
  ::  What follows a ~: a date, a span, a ship or text.
  ++  crub
    %-  any-of
    :~  (stag %da (cook year when))
        (literal %dr '' span)
        (literal %p '' fed:ag)
        (literal %ta '.' urs:ab)
        (literal %t '~' urx:ab)
        (literal %c '-' (cook taft urx:ab))
    ==
  ::  The decimal parts of a float.
  ++  decimal
    %+  knee  *dn  |.
    ;~  pose
      (cold [%n ~] (jest 'nan'))
      (stag %i ;~(sfix no-hyphen (jest 'inf')))
      %+  cook
        |=  [positive=? whole=@ after=(list @) power=[? @]]
        ^-  dn
        :^  %d  positive
          (dif:si (new:si power) (sun:si (lent after)))
        (from-digits 10 whole after)
      ;~  plug
        no-hyphen
        dim:ag
        ;~(pose ;~(pfix dot (plus dit)) (easy ~))
        ;~(pose ;~(pfix (just 'e') ;~(plug no-hyphen dim:ag)) (easy [& 0]))
      ==
    ==
  ::  A float of each width, and of any, without its dot.
  ++  royl-rs  (cook ryls decimal)
  ++  royl-rd  (cook ryld ;~(pfix sig decimal))
  ++  royl-rh  (cook rylh ;~(pfix (jest '~~') decimal))
  ++  royl-rq  (cook rylq ;~(pfix (jest '~~~') decimal))
  ++  royl
    %-  any-of
    ~[(stag %rs royl-rs) (stag %rd royl-rd) (stag %rh royl-rh) (stag %rq royl-rq)]
  ::  What follows a dot: an address, a float, a flag or syllables.
  ++  zust
    %-  any-of
    :~  (literal %is '' bip:ag)
        (literal %if '' lip:ag)
        royl
        (literal %f '' (digit-of 'yn'))
        (literal %q '~' feq:ag)
    ==
  ::  Any literal.
  ++  nuck
    |=  input=nail
    ^-  (like coin)
    ?~  q.input  (fail input)
    ?+    i.q.input
        ((stag %$ ;~(pose (stag %tas sym) bisk)) input)
      %'-'  ((stag %$ tash) input)
    ::
        %'.'
      =/  part  (sear |=(text=@ (biff (wick text) slay)) urt:ab)
      =/  many  (stag %many (ifix [cab (jest '__')] (more cab part)))
      (;~(pfix dot ;~(pose (stag %$ zust) many)) input)
    ::
        %'~'
      =/  blob  (sear |=(bits=@ (mure |.((cue bits)))) ;~(pfix (just '0') vum:ag))
      (;~(pfix sig ;~(pose (stag %blob blob) (stag %$ crub) (easy [%$ %n 0]))) input)
    ==
  --
