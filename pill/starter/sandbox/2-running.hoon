::  Running an app. Its cards and its new state are taken together, or not at all.
::
::  Pokes an app, if the move's taint is within what it lets in and the move's data may go
::  wherever the app's can.
++  poke
  |=  [name=term from=ship action=*]
  ^-  [(list move) sandbox-state]
  ?:  =(%hi name)  [(greet from action) state]
  =/  found  (~(get by apps.state) name)
  ?.  ?&  ?=([~ ^ *] found)
          (is-within who.mask.context who.mask.u.found)
          |(=(our.context from) (is-member from who.mask.u.found))
          (is-within whom.mask.u.found whom.mask.context)
      ==
    [~[(done `(no-app name))] state]
  =/  ran  (run name u.found poke.u.program.u.found (make-bowl name from) state.u.found action)
  ::  The cards go first, or the caller's next poke could overtake them.
  ?:  ?=(%& -.ran)  [(snoc -.p.ran (done ~)) +.p.ran]
  =/  may-see  |(=(our.context from) (is-member from whom.mask.u.found))
  [~[(done ?:(may-see `p.ran (censor `p.ran)))] state]
::  What every ship answers to |hi.
++  greet
  |=  [from=ship text=*]
  ^-  (list move)
  ?.  &(?=(@ text) (lte (met 3 text) limit-greeting))
    ~[(done ~ 'a greeting is text of at most 1,024 bytes' ~)]
  ~[(print duct.context [leaf+"< {(scow %p from)}: {(trip text)}"]~) (done ~)]
::  Gives news to an app.
++  tell
  |=  [name=term =wire =news]
  ^-  [(list move) sandbox-state]
  =/  found  (~(get by apps.state) name)
  ?.  ?=([~ ^ *] found)  [~ state]
  =/  sample  [(make-bowl name our.context) state.u.found wire news]
  =/  ran  (run name u.found hear.u.program.u.found sample)
  ?:(?=(%& -.ran) p.ran [~[(say name "+hear failed on {(spud wire)}" p.ran)] state])
::  A trace can hold anything that the app knows, so outside its mask only the failure is told.
++  censor
  |=  error=(unit tang)
  ^-  (unit tang)
  ?~(error ~ `~['the poke failed; its trace is private'])
::  An app's entropy says nothing of the kernel's.
++  make-bowl
  |=  [name=term from=ship]
  ^-  bowl
  [our.context from now.context (shas name eny.context) name]
::  Calls a gate of an app that gives cards and a state.
++  run
  |=  [name=term =app gate=* sample=*]
  ^-  (each [(list move) sandbox-state] tang)
  =/  ran  (settle (mong [gate sample] (namespace-of ~[name])))
  ?:  ?=(%| -.ran)  ran
  =/  product  ((soft ,[cards=(list card) state=*]) p.ran)
  ?~  product  [%| ~['the app gave something that is not a card']]
  ?:  (gth (lent cards.u.product) limit-cards)  [%| ~['the app gave over 10,000 cards']]
  =/  leaks  (murn cards.u.product |=(=card (leak whom.mask.app card)))
  ?^  leaks  [%| leaks]
  :+  %&  (zing (turn cards.u.product |=(=card (perform name app card))))
  (keep name app(state state.u.product))
::  Why a card may not leave the ship, if it may not.
++  leak
  |=  [whom=gang =card]
  ^-  (unit tank)
  ?+    -.card  ~
      %fetch  ?~(whom ~ `'the web is outside the mask of this app')
      %poke
    ?:  |(=(our.context ship.card) (is-member ship.card whom))  ~
    `leaf+"{(scow %p ship.card)} is outside the mask of this app"
  ==
::  The moves for a card. All of an app's calls are on one duct, whatever caused them.
++  perform
  |=  [name=term =app =card]
  ^-  (list move)
  =/  pass
    |=  [target=term =wire =note]
    ^-  (list move)
    [~[/sandbox] %pass-as mask.app [%card name target wire] note]~
  ?-    -.card
      %fact   (turn ~(tap in watchers.app) |=(=duct `move`[duct %give %fact name +.card]))
      %fetch  (pass %$ wire.card %client %fetch http-request.card)
      %print  ~[(say name (trip text.card) ~)]
      %rest   (pass %$ wire.card %timers %rest date.card)
      %wait   (pass %$ wire.card %timers %wait date.card)
      %poke
    ?:  =(our.context ship.card)
      (pass app.card wire.card %sandbox %poke app.card our.context action.card)
    (pass %$ wire.card %ames %plea ship.card app.card action.card)
  ==
::  Whether what one app knows may be shown to another, who could pass it on.
++  may-read
  |=  [reader=term source=term]
  ^-  ?
  =/  found  (~(get by apps.state) source)
  ?~  found  &
  (is-within whom.mask:(~(got by apps.state) reader) whom.mask.u.found)
::  What the first of some apps, each of which is being read by the next, may read with .^:
::  /apps/NAME/PATH, and /files/PATH if nothing that it knows can leave the ship.
++  namespace-of
  |=  readers=(lest term)
  ^-  namespace
  |=  [* asked=*]
  ^-  (unit (unit))
  :-  ~
  =/  =path  (fall ((soft path) asked) /)
  ?+    path  ~
      [%apps @ *]
    ?.  (may-read i.readers i.t.path)  ~
    (read-app readers i.t.path t.t.path)
  ::
      [%files *]
    ?.  =(nobody whom.mask:(~(got by apps.state) i.readers))  ~
    (bind (read.context %files %x %base ~ t.path) tail)
  ==
::  Asks an app's +peek. A crash, or a circle of reads, is no answer.
++  read-app
  |=  [readers=(list term) name=term =path]
  ^-  (unit *)
  =/  found  (~(get by apps.state) name)
  ?.  &(?=([~ ^ *] found) =(~ (find ~[name] readers)))  ~
  =/  sample  [(make-bowl name our.context) state.u.found path]
  =/  ran  (settle (mong [peek.u.program.u.found sample] (namespace-of name readers)))
  ?.(?=([%& ~ *] ran) ~ `+.p.ran)
