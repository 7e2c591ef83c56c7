::  Compiled against each app, to make the $program that the sandbox runs.
::  An arm that the app lacks is found in +app-defaults.
::
=/  app  .
:*  asks=`mask`asks:app
    fresh=*state:app
  ::
    ^=  load
    |=  old=*
    ^-  state:app
    =/  loaded=*  (load:app old)
    ~|  'the old state does not fit the mold $state; write a +load arm that converts it'
    =/  fitted  (state:app loaded)
    ?>(=(loaded fitted) fitted)
  ::
    ^=  poke
    |=  [=bowl now=state:app given=*]
    ^-  [(list card) state:app]
    =/  fitted
      ~|  'the poke does not fit the mold $action'
      =/  fitted  (action:app given)
      ?>(=(given fitted) fitted)
    (poke:app bowl now fitted)
  ::
    ^=  hear
    |=  [=bowl now=state:app =wire =news]
    ^-  [(list card) state:app]
    (hear:app bowl now wire news)
  ::
    ^=  peek
    |=  [=bowl now=state:app =path]
    ^-  (unit *)
    (peek:app bowl now path)
==
