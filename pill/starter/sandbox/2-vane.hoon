::  Apps. Each has a mask that only the owner can change, and every card is checked against it.
::
|_  [=context state=sandbox-state]
++  call
  |=  task=sandbox-task
  ^-  [(list move) sandbox-state]
  ?:  ?=(%poke -.task)  (poke +.task)
  ?:  &(!?=(%leave -.task) !=(nobody who.mask.context))
    [~[(done ~ 'only the owner may do that' ~)] state]
  ?:  ?=(%install -.task)  (install +.task)
  =/  name=term  ?-(-.task %grant app.task, ?(%leave %suspend %watch) app.task)
  =/  found  (~(get by apps.state) name)
  ?~  found  [?:(?=(?(%leave %suspend) -.task) ~ ~[(done `(no-app name))]) state]
  =*  app  u.found
  ?-  -.task
    %grant    [~[(done ~)] (keep name app(mask mask.task))]
    %leave    [~ (keep name app(watchers (~(del in watchers.app) duct.context)))]
    %watch    [~ (keep name app(watchers (~(put in watchers.app) duct.context)))]
    %suspend  [~[(say name "stopped; its state is kept" ~)] (keep name app(program ~))]
  ==
++  crud
  |=  [=goof sandbox-task]
  ^-  [(list move) sandbox-state]
  [~[(print duct.context (flop (explain goof)))] state]
::  The wire of an app's card is /card/APP/TARGET and then the app's own. The target is the local
::  app that was poked, if any.
++  take
  |=  [=wire =gift]
  ^-  [(list move) sandbox-state]
  ?.  ?=([%card @ @ *] wire)  [~ state]
  =/  [name=term target=term own=^wire]  t.wire
  ?+    -.gift  [~ state]
      %fetched  (tell name own gift)
      %wake
    ?~  error.gift  (tell name own %wake ~)
    [~[(say name "a timer failed" u.error.gift)] state]
  ::
      %done
    =/  may-see  |(=(%$ target) (may-read name target))
    (tell name own %done ?:(may-see error.gift (censor error.gift)))
  ==
++  load  |=(old=* ;;(sandbox-state old))
::  With an app as the desk, care %x asks its +peek. Care %t is the names of the apps that run.
++  peek
  |=  =query
  ^-  (unit cask)
  ?+  care.query  ~
    %t  `[%noun (skip names |=(name=term =(~ program:(~(got by apps.state) name))))]
    %x  (bind (read-app ~ desk.query path.query) |=(value=* [%noun value]))
  ==
::  The names of all apps, in order.
++  names  `(list term)`(sort ~(tap in ~(key by apps.state)) aor)
::  The state, with one app changed. Left to itself, +put would compare its old and new states.
++  keep
  |=  [name=term =app]
  ^-  sandbox-state
  state(apps (~(put by (~(del by apps.state) name)) name app))
::  The answer to the caller.
++  done  |=(error=(unit tang) `move`[duct.context %give %done error])
::  The same words serve for an app that is closed to the asker, who so learns nothing.
++  no-app  |=(name=term `tang`[leaf+"no app %{(trip name)} takes this from you"]~)
::  Prints a trace, and then a line about an app.
++  say
  |=  [name=term text=tape trace=tang]
  ^-  move
  (print duct.context (flop `tang`[leaf+"%{(trip name)}: {text}" trace]))
::  Starts an app, or gives its state to a new version.
++  install
  |=  [name=term is-trusted=? formula=*]
  ^-  [(list move) sandbox-state]
  =/  old  (~(get by apps.state) name)
  =/  fail  |=(=tang [~[(done `tang)] state])
  ?:  |(=(%hi name) !((sane %tas) name))  (fail ~['an app cannot have that name'])
  =/  made  (settle (mock [subject.environment formula] ~))
  ?:  ?=(%| -.made)  (fail p.made)
  =/  new  ((soft program) p.made)
  ?~  new  (fail ~['this is not an app'])
  =/  loaded=(each * tang)
    ?~(old [%& fresh.u.new] (settle (mong [load.u.new state.u.old] |=(^ ~))))
  ?:  ?=(%| -.loaded)  (fail p.loaded)
  =/  =app
    ?^  old  u.old(program new, state p.loaded)
    [new ?:(is-trusted asks.u.new private) ~ p.loaded]
  :_  (keep name app)
  ?:  is-trusted  ~
  %-  snoc
  :_  (done ~)
  ^-  (list move)
  :-  (say name ?~(old "started" "upgraded") ~)
  ?:  &((is-within who.asks.u.new who.mask.app) (is-within whom.asks.u.new whom.mask.app))  ~
  ~[(say name "asks to talk with other ships; |allow grants that" ~)]
--
