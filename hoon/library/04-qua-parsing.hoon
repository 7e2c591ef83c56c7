::  Parser combinators.
::
::  A line and a column.
+$  hair  [p=@ud q=@ud]
::  A place, and the text from there on.
+$  nail  [p=hair q=tape]
::  The farthest place looked at; and, if it parsed, a value and what is left.
+$  edge  [p=hair q=(unit [p=* q=nail])]
::  An edge whose value has a type.
++  like  |$([value] [p=hair q=(unit [p=value q=nail])])
::  A gate from a nail to an edge.
+$  rule  _|:($:nail $:edge)
::  The value of an edge. Crashes if it has none.
++  wonk  |*(result=edge ?>(?=(^ q.result) p.u.q.result))
::  The farther of two places.
++  last
  |=  [left=hair right=hair]
  ^-  hair
  ?:((dor left right) right left)
::  The place after a character.
++  lust
  |=  [passed=char place=hair]
  ^-  hair
  ?.(=('\0a' passed) place(q +(q.place)) [+(p.place) 1])
::
::  Ways to join rules with ;~. Each is given the edge of the first rule, and
::  the second rule with the same input in its sample.
::
::  Makes a joiner that passes both values to a gate.
++  comp
  ~/  %comp
  |*  combine=_|*([left=* right=*] [left right])
  ~/  %fun
  |*  [first=edge then=rule]
  ?~  q.first  first
  =/  second  (then q.u.q.first)
  =/  place  (last p.first p.second)
  ?~  q.second  [p=place q=~]
  [p=place q=[~ u=[p=(combine p.u.q.first p.u.q.second) q=q.u.q.second]]]
::  Both in turn, giving the pair of values, the second, or the first.
++  plug
  ~/  %plug
  |*([first=edge then=rule] ((comp |*([left=* right=*] [left right])) first then))
++  pfix
  ~/  %pfix
  |*([first=edge then=rule] ((comp |*([* right=*] right)) first then))
++  sfix
  ~/  %sfix
  |*([first=edge then=rule] ((comp |*([left=* *] left)) first then))
::  Makes a joiner like +plug, with a separator.
++  glue
  ~/  %glue
  |*  separator=rule
  ~/  %fun
  |*([first=edge then=rule] (plug (sfix first separator) then))
::  Makes a joiner whose second rule is optional, and whose gate may refuse it.
++  bend
  ~/  %bend
  |*  combine=_|*([left=* right=*] [~ u=[left right]])
  ~/  %fun
  |*  [first=edge then=rule]
  ?~  q.first  first
  =/  second  (then q.u.q.first)
  :-  p=(last p.first p.second)
  ^=  q
  ?~  q.second  q.first
  =/  value  (combine p.u.q.first p.u.q.second)
  ::  Not ?~, which the default gate's type would settle at compile time.
  ?:(=(~ value) q.first [~ u=[p=(need value) q=q.u.q.second]])
::  The first that parses.
++  pose
  ~/  %pose
  |*  [first=edge otherwise=rule]
  ?^  q.first  first
  =/  second  (otherwise)
  [p=(last p.first p.second) q=q.second]
::  The second, but only where the first fails.
++  less
  |*  [first=edge then=rule]
  ?^(q.first (fail +<.then) (pose first then))
::  The second, but only where the first parses.
++  simu  |*([first=edge then=rule] ?^(q.first (then) first))
::
::  Rules for characters.
::
::  Never parses.
++  fail  |=(input=nail [p=p.input q=~])
::  Any one character.
++  next
  |=  input=nail
  ^-  (like char)
  ?~  q.input  (fail input)
  =/  place  (lust i.q.input p.input)
  [place `[i.q.input place t.q.input]]
::  One given character.
++  just
  ~/  %just
  |=  wanted=char
  ~/  %fun
  |=  input=nail
  ^-  (like char)
  ?:(&(?=(^ q.input) =(wanted i.q.input)) (next input) (fail input))
::  Any character of a list.
++  mask
  ~/  %mask
  |=  choices=(list char)
  ~/  %fun
  |=  input=nail
  ^-  (like char)
  ?:(.?((find (scag 1 q.input) choices)) (next input) (fail input))
::  Any character in a range.
++  shim
  ~/  %shim
  |=  [from=@ to=@]
  ~/  %fun
  |=  input=nail
  ^-  (like char)
  ?:(&(?=(^ q.input) (is-between from to i.q.input)) (next input) (fail input))
::  A given cord.
++  jest
  |=  wanted=@t
  |=  input=nail
  =/  letters  (trip wanted)
  |-  ^-  (like @t)
  ?~  letters  [p.input `[wanted input]]
  =/  result  ((just i.letters) input)
  ?~(q.result [p.result ~] $(letters t.letters, input q.u.q.result))
::  Either of two cords, as yes or no.
++  fuss
  |=  [yes=@t no=@t]
  ;~(pose (cold & (jest yes)) (cold | (jest no)))
::  Any term of a tuple, with its own type.
++  perk
  |*  terms=(pole @tas)
  ?^(terms ;~(pose (cold -.terms (jest -.terms)) $(terms +.terms)) fail)
::
::  Rules made from rules.
::
::  Takes nothing, and gives a value.
++  easy
  ~/  %easy
  |*  value=*
  ~/  %fun
  |=(input=nail `(like _value)`[p.input ~ value input])
::  Passes the value through a gate.
++  cook
  ~/  %cook
  |*  [change=gate inner=rule]
  ~/  %fun
  |=  input=nail
  =/  result  (inner input)
  ?~  q.result  result
  [p=p.result q=[~ u=[p=(change p.u.q.result) q=q.u.q.result]]]
::  Replaces the value.
++  cold
  ~/  %cold
  |*  [value=* inner=rule]
  ~/  %fun
  |=(input=nail ((cook |*(* value) inner) input))
::  Puts a tag before the value.
++  stag
  ~/  %stag
  |*  [tag=* inner=rule]
  ~/  %fun
  |=(input=nail ((cook |*(value=* [tag value]) inner) input))
::  Passes the span that was parsed, and the value, through a gate.
++  here
  ~/  %here
  |*  [change=_|=([span=pint value=*] [span value]) inner=rule]
  ~/  %fun
  |=  input=nail
  =/  result  (inner input)
  ?~  q.result  result
  =/  rest  q.u.q.result
  [p=p.result q=[~ u=[p=(change [p.input p.rest] p.u.q.result) q=rest]]]
::  Passes the value through a gate that may refuse it.
++  sear
  |*  [change=$-(* (unit)) inner=rule]
  |=  input=nail
  =/  result  ((cook change inner) input)
  ?~  q.result  result
  =/  value  p.u.q.result
  ?~  value  [p=p.result q=~]
  [p=p.result q=[~ u=[p=u.value q=q.u.q.result]]]
::  Parses only if nothing is left.
++  full
  |*  inner=rule
  |=  input=nail
  =/  result  (inner input)
  ?~  q.result  result
  ?.(=(~ q.q.u.q.result) [p=p.result q=~] result)
::  Parses as if the input began with a tape.
++  funk
  |*  [prefix=tape inner=rule]
  |=(input=nail (inner input(q (weld prefix q.input))))
::  Makes a rule only when it is needed, so that it can refer to itself.
++  knee
  |*  [example=* make=_|.(*rule)]
  |=(input=nail `(like _example)`((make) input))
::  A rule between two others.
++  ifix
  |*  [ends=[rule rule] inner=rule]
  ;~(sfix ;~(pfix -.ends inner) +.ends)
::  Either rule, tagged yes or no.
++  pick  |*([yes=rule no=rule] ;~(pose (stag %& yes) (stag %| no)))
::  A rule or nothing, as a unit.
++  punt  |*(inner=rule ;~(pose (stag ~ inner) (easy ~)))
::  Repeats a rule, then folds the values from the last.
++  stir
  ~/  %stir
  |*  [start=* combine=_=>(~ |*([left=* right=*] [left right])) inner=rule]
  ~/  %fun
  |=  input=nail
  ^-  (like _start)
  =;  all=[place=hair value=_start rest=nail]  [place.all ~ +.all]
  |-  ^-  [place=hair value=_start rest=nail]
  =/  result  (inner input)
  ?~  q.result  [p.result start input]
  =/  later  $(input q.u.q.result)
  [(last p.result place.later) (combine p.u.q.result value.later) rest.later]
::  A rule any number of times, and at least once.
++  star
  |*  inner=rule
  (stir `(list _(wonk (inner)))`~ |*([item=* rest=*] [item rest]) inner)
++  plus  |*(inner=rule ;~(plug inner (star inner)))
::  A rule with separators, at least once, and any number of times.
++  most
  |*  [separator=rule inner=rule]
  ;~(plug inner (star ;~(pfix separator inner)))
++  more  |*([separator=rule inner=rule] ;~(pose (most separator inner) (easy ~)))
::  Makes a gate like +most that folds the values with a gate.
++  slug
  |*  combine=_=>(~ |*([left=* right=*] [left right]))
  |*  [separator=rule inner=rule]
  ;~((comp combine) inner (stir +<+.combine combine ;~(pfix separator inner)))
::  A rule, from a least to a greatest number of times.
++  stun
  |*  [times=[@ @] inner=rule]
  |=  input=nail
  =|  count=@
  =/  values  `(list _(wonk (inner)))`~
  |-  ^-  (like _values)
  ?:  =(count +.times)  [p.input ~ (flop values) input]
  =/  result  (inner input)
  ?~  q.result
    [p.result ?:((lth count -.times) ~ [~ (flop values) input])]
  $(count +(count), values [p.u.q.result values], input q.u.q.result)
::  Digits as a number in a base, most and least significant first.
++  bass
  |*  [base=@ digits=rule]
  (cook |=(all=(list @) (from-digits base all)) digits)
++  boss
  |*  [base=@ digits=rule]
  (cook |=(all=(list @) (from-digits base (flop all))) digits)
::  The number that some digits stand for.
++  from-digits
  |=  [base=@ digits=(list @)]
  ^-  @
  (roll digits |=([digit=@ high=@] (add (mul high base) digit)))
::  Gives the faces that +stew needs to a list of choices.
++  stet
  |*  choices=(list [?(@ [@ @]) rule])
  |-
  ?^(choices [i=[p=-.i.choices q=+.i.choices] t=$(choices t.choices)] ~)
::  Picks a rule by the next character, given each rule's character or range.
++  stew
  |*  choices=(list [p=?(@ [@ @]) q=rule])
  |=  input=nail
  ?~  q.input  (fail input)
  |-
  ?~  choices  (fail input)
  =/  range=[@ @]  =/(key=?(@ [@ @]) p.i.choices ?@(key [key key] key))
  ?:  (is-between -.range +.range i.q.input)  (q.i.choices input)
  $(choices t.choices)
::
::  Running rules.
::
::  The value for a whole tape or cord, as a unit.
++  rust
  |*  [text=tape whole=rule]
  =/  result  ((full whole) [1 1] text)
  ?^(q.result [~ u=p.u.q.result] ~)
++  rush  |*([text=@ whole=rule] (rust (trip text) whole))
::  The value for a whole tape or cord. Crashes with the place of an error.
++  scan
  |*  [text=tape whole=rule]
  =/  result  ((full whole) [1 1] text)
  ?^  q.result  p.u.q.result
  ~>  %mean.(hair-as-cord p.result)
  ~>  %mean.'syntax error'
  !!
++  rash  |*([text=@ whole=rule] (scan (trip text) whole))
::  A line and a column, in braces.
++  hair-as-cord
  |=  place=hair
  (rap 3 ~['{' (crip (a-co:co p.place)) ' ' (crip (a-co:co q.place)) '}'])
::  Parses as far as it can: yes and a unit if it reached the end, or no and where.
++  rose
  |*  [text=tape whole=rule]
  =/  result  (whole [1 1] text)
  =/  reached  (dec q.p.result)
  ?.  =(reached (lent text))  [%| p=reached]
  ?^(q.result [%& p=[~ u=p.u.q.result]] [%& p=~])
