::  JSON: a request's body as a noun, and an app's $json as text.
::
::  A value as text, on one line.
++  write-json
  |=  value=json
  ^-  @t
  ?~  value  'null'
  ?-    -.value
      %array   (enclose '[' (turn items.value write-json) ']')
      %flag    ?:(value.value 'true' 'false')
      %number  (crip (skip (scow %ud value.value) |=(letter=@ =('.' letter))))
      %text    (quote value.value)
      %object
    =/  write-field  |=([name=@t own=json] `@t`(rap 3 (quote name) ':' (write-json own) ~))
    (enclose '{' (turn fields.value write-field) '}')
  ==
::  Items between brackets, with commas.
++  enclose
  |=  [open=@t items=(list @t) close=@t]
  ^-  @t
  (rap 3 open (rap 3 (join ',' items)) close ~)
::  Text as a string.
++  quote
  |=  text=@t
  ^-  @t
  =/  escape
    |=  byte=@
    ^-  @
    ?:  |(=('"' byte) =('\\' byte))  (cat 3 '\\' byte)
    ?:  (gte byte 32)  byte
    (rap 3 '\\u00' (add '0' (div byte 16)) (cut 3 [(mod byte 16) 1] '0123456789abcdef') ~)
  (rap 3 '"' (rap 3 (turn (rip 3 text) escape)) '"' ~)
::  A string is a cord, a whole number an atom, an array a tuple, null ~, true and false
::  are & and |, and {"ship": "~zod"} is ~zod. So ["add", 2] is [%add 2].
++  read-json
  |=  text=@t
  ^-  (unit *)
  |^  (rush text ;~(pfix (punt (jest '\ef\bb\bf')) value))
  ::  Any value, with the space round it.
  ++  value
    %+  knee  `*`~
    |.
    %-  spaced
    ;~  pose
      string
      (bass 10 (stun [1 80] dit))
      (cold ~ (jest 'null'))
      (cold & (jest 'true'))
      (cold | (jest 'false'))
      (cook tuple (ifix [sel ser] (most com value)))
      (ifix [kel ker] ;~(pfix (spaced (jest '"ship"')) col (spaced (sear ship-name string))))
    ==
  ++  spaced  |*(inner=rule (ifix [space space] inner))
  ++  space  (star (^mask " \09\0a\0d"))
  ::  Items as a noun that ends in the last.
  ++  tuple
    |=  items=(list *)
    ^-  *
    ?~(items ~ ?~(t.items i.items [i.items $(items t.items)]))
  ++  ship-name  |=(name=@ (slaw %p name))
  ++  string
    %+  cook  |=(pieces=(list @) (rap 3 pieces))
    (ifix [doq doq] (star ;~(pose plain-run ;~(pfix bas escape))))
  ::  Bytes that stand for themselves. Most of a body is these, and a loop is quicker than rules.
  ++  plain-run
    |=  input=nail
    ^-  (like @)
    =/  [taken=tape rest=tape]  [~ q.input]
    |-
    ?:  &(?=(^ rest) !=('"' i.rest) !=('\\' i.rest) (gte i.rest 32))
      $(taken [i.rest taken], rest t.rest)
    ?:  =(~ taken)  [p.input ~]
    =/  place=hair  [p.p.input (add q.p.input (lent taken))]
    [place ~ (rep 3 (flop taken)) place rest]
  ::  What follows a backslash. A cord cannot hold every NUL, so it may hold none.
  ++  escape
    ;~  pose
      (^mask "\"\\/")
      (cold 8 (just 'b'))
      (cold 9 (just 't'))
      (cold 10 (just 'n'))
      (cold 12 (just 'f'))
      (cold 13 (just 'r'))
      (cook join-surrogates ;~(plug (code 0xd800 0xdbff) ;~(pfix bas (code 0xdc00 0xdfff))))
      (cook |=(point=@ (tuft point)) ;~(pose (code 1 0xd7ff) (code 0xe000 0xffff)))
    ==
  ::  A u and four hex digits, within a range.
  ++  code
    |=  [low=@ high=@]
    %+  sear  |=(point=@ ?:((is-between low high point) (some point) ~))
    ;~(pfix (just 'u') (bass 16 (stun [4 4] hit)))
  ::  The character that UTF-16 writes in two halves.
  ++  join-surrogates
    |=  [high=@ low=@]
    (tuft `@`:(add 0x1.0000 (mul 1.024 (sub high 0xd800)) (sub low 0xdc00)))
  --
