::  Running Nock so that a crash is a value.
::
::  A product; a path that the namespace cannot answer yet; or a crash's frames.
+$  tone  $%([%0 product=*] [%1 block=*] [%2 trace=(list [@ta *])])
::  The same, with the frames as text.
+$  toon  $%([%0 p=*] [%1 p=*] [%2 p=(list tank)])
::  Runs a formula. The gate, if there is one, answers Nock 12.
++  mink
  ~/  %mink
  |=  [[subject=* formula=*] namespace=$@(~ $-(^ (unit (unit))))]
  =|  frames=(list [@ta *])
  |^  ^-  tone
      ?@  formula  crash
      ?^  -.formula  (with-two formula |=(both=^ [%0 both]))
      =/  rest  +.formula
      ?:  =(0 -.formula)  ?^(rest crash (give (part-at rest subject)))
      ?:  =(1 -.formula)  [%0 rest]
      ?:  =(3 -.formula)  (with rest |=(value=* [%0 .?(value)]))
      ?:  =(4 -.formula)  (with rest |=(value=* ?^(value crash [%0 +(value)])))
      ?@  rest  crash
      ?+  -.formula  crash
        %2   (with-two rest |=([new=* code=*] (evaluate new code)))
        %5   (with-two rest |=([left=* right=*] [%0 =(left right)]))
        %6   ?@(+.rest crash (branch rest))
        %7   (with -.rest |=(new=* (evaluate new +.rest)))
        %8   (with -.rest |=(pinned=* (evaluate [pinned subject] +.rest)))
        %9   ?^(-.rest crash (call rest))
        %10  ?.(?=([@ *] -.rest) crash (edit rest))
        %11  ?@(-.rest (evaluate subject +.rest) ?^(-<.rest crash (hint rest)))
        %12  (with-two rest ask)
      ==
  ::  A crash, with the frames that are open.
  ++  crash  `tone`[%2 frames]
  ::  A product, or a crash if there is none.
  ++  give  |=(value=(unit) `tone`?~(value crash [%0 u.value]))
  ::  Runs another formula.
  ++  evaluate  |=([new=* code=*] `tone`^$(subject new, formula code))
  ::  Runs one formula, or two, and goes on with the product.
  ++  with
    |=  [code=* then=$-(* tone)]
    ^-  tone
    =/  result  (evaluate subject code)
    ?:(?=(%0 -.result) (then product.result) result)
  ++  with-two
    |=  [codes=^ then=$-(^ tone)]
    ^-  tone
    (with -.codes |=(first=* (with +.codes |=(second=* (then first second)))))
  ::  Nock 6.
  ++  branch
    |=  [condition=* yes=* no=*]
    %+  with  condition
    |=  verdict=*
    ?+(verdict crash %0 (evaluate subject yes), %1 (evaluate subject no))
  ::  Nock 9.
  ++  call
    |=  [place=@ code=*]
    %+  with  code
    |=  core=*
    =/  arm  (part-at place core)
    ?~(arm crash (evaluate core u.arm))
  ::  Nock 10. The target is run first.
  ++  edit
    |=  [[place=@ new=*] old=*]
    ?:  =(0 place)  crash
    %+  with-two  [old new]
    |=  [target=* value=*]
    |-  ^-  tone
    ?:  =(1 place)  [%0 value]
    =/  sibling  (part-at (mix place 1) target)
    ?~  sibling  crash
    %=  $
      place  (div place 2)
      value  ?:(=(0 (mod place 2)) [value u.sibling] [u.sibling value])
    ==
  ::  Nock 11 with a clue, which may open a frame or print.
  ++  hint
    |=  [[tag=@ clue=*] body=*]
    %+  with  clue
    |=  value=*
    ^-  tone
    ?:  =(%slog tag)  ~>(%slog.value (evaluate subject body))
    ?.  ?=(?(%hand %hunk %lose %mean %spot) tag)  (evaluate subject body)
    (evaluate(frames [[tag value] frames]) subject body)
  ::  Nock 12.
  ++  ask
    |=  query=^
    ^-  tone
    ?@  namespace  crash
    =/  answer  (namespace query)
    ?~  answer  [%1 +.query]
    ?~(u.answer [%2 [%hunk query] frames] [%0 u.u.answer])
  ::  The part of a noun at an axis.
  ++  part-at
    |=  [place=@ whole=*]
    ^-  (unit)
    ?:  (lte place 1)  ?:(=(0 place) ~ `whole)
    =/  parent  $(place (div place 2))
    ?.  ?=([~ ^] parent)  ~
    `?:(=(0 (mod place 2)) -.u.parent +.u.parent)
  --
::  Turns a crash's frames into text. Of over 1.024, only both ends are kept.
++  mook
  |=  result=tone
  ^-  toon
  ?.  ?=(%2 -.result)  result
  =/  extra  (sub (max 1.024 (lent trace.result)) 1.024)
  =/  frames=(list [@ta *])
    ?:  =(0 extra)  trace.result
    %^  into  (oust [512 extra] trace.result)  512
    ^-  [@ta *]
    [%lose (rap 3 ~['[skipped ' (scot %ud extra) ' frames]'])]
  :-  %2
  %+  turn  frames
  |=  [tag=@ta clue=*]
  ^-  tank
  =-  ?^(- u [%leaf (weld "mook." (trip tag))])
  ^-  (unit tank)
  ?+    tag  ~
      %hand  `[%leaf (scow %p (mug clue))]
      %hunk  ?@(clue ~ (bind ((soft path) +.clue) smyt))
      %lose  ?^(clue ~ `[%leaf (trip clue)])
      %mean
    ?@  clue  `[%leaf (trip clue)]
    =/  made  (mack clue -.clue)
    ?~(made `[%leaf "####"] ((soft tank) u.made))
  ::
      %spot
    %+  bind  ((soft spot) clue)
    |=  [file=path from=[@ @] to=[@ @]]
    =/  place  |=([line=@ column=@] :(weld (scow %ud line) " " (scow %ud column)))
    :+  %rose  [":" "" ""]
    ~[(smyt file) [%leaf :(weld "<[" (place from) "].[" (place to) "]>")]]
  ==
::  Runs a formula, with a crash's frames as text.
++  mock
  |=  [given=[subject=* formula=*] namespace=$@(~ $-(^ (unit (unit))))]
  (mook (mink given namespace))
::  Calls a gate, as +mock runs a formula.
++  mong
  |=  [[called=* sample=*] namespace=$-(^ (unit (unit)))]
  ^-  toon
  ?.  ?=([* * *] called)  [%2 ~]
  (mock [[-.called sample +>.called] -.called] namespace)
::  The product of a formula, unless it crashes.
++  mack
  |=  [subject=* formula=*]
  ^-  (unit)
  =/  result  (mink [subject formula] ~)
  ?:(?=(%0 -.result) `product.result ~)
::  Calls a gate with no check of types.
++  slum  |=([called=* sample=*] .*(called [%9 2 %10 [6 %1 sample] %0 1]))
::  Running traps, in the caller's namespace or in none.
++  vi
  ::  The hooks let the jets of +mole and +mule run a trap only once.
  ~%    %vi
      ..vi
    ==
      %mure  mure
      %mute  mute
    ==
  |_  forward=?
  ::  Runs a trap.
  ++  attempt
    |=  task=*
    ^-  tone
    %+  mink  [task %9 2 %0 1]
    ?.(forward ~ =>(~ |=(query=^ ``.*(query [%12 [%0 2] %0 3]))))
  ::  A trap's product with no type, unless it crashes.
  ++  mure
    |=  task=(trap)
    ^-  (unit)
    =/  result  (attempt task)
    ?:(?=(%0 -.result) `product.result ~)
  ::  A trap's product with no type, or its crash's frames.
  ++  mute
    |=  task=(trap)
    ^-  (each * (list tank))
    =/  result  (mook (attempt task))
    ?-  -.result
      %0  [%& p.result]
      %1  [%| ~[(fall (bind ((soft path) p.result) smyt) `tank`[%leaf "mute.hunk"])]]
      %2  [%| p.result]
    ==
  ::  +mure and +mute with types. To get one, the Hoon runs the trap again.
  ++  mole
    ~/  %mole
    |*  task=(trap)
    ^-  (unit _$:task)
    ?:(=(~ (mure task)) ~ [~ $:task])
  ++  mule
    ~/  %mule
    |*  task=(trap)
    =/  tried  (mute task)
    ?:(?=(%| -.tried) [%| p=p.tried] [%& p=$:task])
  --
::  The same, in the caller's namespace.
++  mure  mure:vi
++  mute  mute:vi
++  mole  mole:vi
++  mule  mule:vi
::  Makes a gate that fits a noun to a mold, or gives ~.
++  soft
  |*  shape=$-(* *)
  |=(given=* (mole |.((shape given))))
