::  Printing, crashing, and the molds that kernels and programs share.
::
~%  %pen  +  ~
|%
::  An identity, a time, and the names of a store, a file type and an aura.
+$  ship  @p
+$  time  @da
+$  desk  @tas
+$  mark  @tas
+$  aura  @ta
::  The cause of an event, and a chain of causes.
+$  wire  path
+$  duct  (list wire)
::  A formula.
+$  nock
  $^  [p=nock q=nock]
  $%  [%1 p=*]
      [%2 p=nock q=nock]
      [%3 p=nock]
      [%4 p=nock]
      [%5 p=nock q=nock]
      [%6 p=nock q=nock r=nock]
      [%7 p=nock q=nock]
      [%8 p=nock q=nock]
      [%9 p=@ q=nock]
      [%10 p=[p=@ q=nock] q=nock]
      [%11 p=$@(@ [p=@ q=nock]) q=nock]
      [%12 p=nock q=nock]
      [%0 p=@]
  ==
::  Prints tanks, then gives a gate that gives its sample.
++  slog
  |=  lines=tang
  ^+  same
  ?^(lines ~>(%slog.[0 i.lines] $(lines t.lines)) same)
::  Crashes with tanks in the trace.
++  mean
  |=  lines=tang
  ^+  !!
  ?^(lines ~_(i.lines $(lines t.lines)) !!)
::  Runs a trap apart, and passes on its product or its crash.
++  road
  |*  task=(trap)
  ^+  $:task
  =/  result  (mule task)
  ?:(?=(%& -.result) p.result (mean p.result))
::  Cords and their lines.
++  format
  |%
  ::  The lines of a cord. None follows a last newline.
  ++  to-wain
    |=  text=cord
    =/  left  (trip text)
    |-  ^-  wain
    ?:  =(~ left)  ~
    =/  length  (fall (find "\0a" left) (lent left))
    [(crip (scag length left)) $(left (slag +(length) left))]
  ::  Lines with newlines between them, and tapes with a newline after each.
  ++  of-wain  |=(lines=wain `cord`(rap 3 (join '\0a' lines)))
  ++  of-wall  |=(lines=wall `tape`(zing (turn lines |=(line=tape (snoc line '\0a')))))
  --
--
