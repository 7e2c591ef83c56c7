::  Jobs for the host's compiler, and rebuilding apps and the kernel when their sources change.
::  Answers are events, so the log holds the Nock and a replay compiles nothing.
::
|_  [=context state=compiler-state]
++  call
  |=  task=compiler-task
  ^-  [(list move) compiler-state]
  ?-    -.task
      %born    resend
      %work    (send [%caller duct.context] job.task)
      %answer  (finish id.task %& outcome.task)
      %changed
    =.  builders.state  [duct.context builders.state]
    =.  stale.state  (~(gas in stale.state) (murn paths.task app-of-path))
    ?.  (lien paths.task is-kernel-source)  build-apps
    =/  paths  (skim all-paths is-kernel-source)
    (send [%kernel ~] %kernel (turn paths |=(=path [path (need (source path))])))
  ::
      %upgraded
    =?  stale.state  !=(image.state image.environment)
      (~(gas in stale.state) (murn all-paths app-of-path))
    =.  image.state  image.environment
    =/  report  (print builder ~['kernel: upgraded'])
    =^  moves  state  build-apps
    [[report moves] state]
  ==
++  crud
  |=  [=goof task=compiler-task]
  ^-  [(list move) compiler-state]
  ?:  ?=(%answer -.task)  (finish id.task %| (explain goof))
  [~[(print duct.context (flop (explain goof)))] state]
::  The sandbox answers on /app/NAME.
++  take
  |=  [=wire =gift]
  ^-  [(list move) compiler-state]
  ?>  &(?=([%app @ ~] wire) ?=(%done -.gift))
  ?~(error.gift build-apps (fail [%app i.t.wire] (flop u.error.gift)))
++  load  |=(old=* ;;(compiler-state old))
::  /waiting is whether there are jobs, which the host asks when it starts.
++  peek
  |=  =query
  ^-  (unit cask)
  ?.(=(/waiting path.query) ~ `[%flag !=(~ errands.state)])
::  Every path in the store.
++  all-paths
  ;;((list path) value:(need (read.context %files %t %base ~ /)))
::  A file's text.
++  source
  |=  =path
  ^-  (unit @t)
  (bind (read.context %files %x %base ~ path) |=(=cask `@t`q:;;(octs value.cask)))
::  The duct on which builds are reported.
++  builder  `duct`?~(builders.state duct.context i.builders.state)
::  The effect that gives a job to the host.
++  to-host  |=([id=@ud =job] `move`[~[/hoon] %give %hoon id job])
::  Starts a job, in place of any with the same purpose.
++  send
  |=  [=purpose =job]
  ^-  [(list move) compiler-state]
  :-  ~[(to-host next-id.state job)]
  %=  state
    next-id  +(next-id.state)
    errands  (~(put by (without purpose)) next-id.state purpose 0 job)
  ==
::  The errands, less any with this purpose.
++  without
  |=  =purpose
  ^+  errands.state
  %-  ~(gas by *(map @ud errand))
  (skip ~(tap by errands.state) |=([@ud =errand] =(purpose purpose.errand)))
::  Gives the host again what it had when it stopped.
++  resend
  =/  ids  (sort ~(tap in ~(key by errands.state)) lth)
  |-  ^-  [(list move) compiler-state]
  ?~  ids  [~ state]
  =^  moves  state
    ^-  [(list move) compiler-state]
    =/  found  (~(get by errands.state) i.ids)
    ?~  found  [~ state]
    ?:  (gte restarts.u.found limit-restarts)
      (finish i.ids %| ~['given up: the ship stopped four times while compiling this'])
    :-  ~[(to-host i.ids job.u.found)]
    state(errands (~(put by errands.state) i.ids u.found(restarts +(restarts.u.found))))
  =^  later  state  $(ids t.ids)
  [(weld moves later) state]
::  Builds the stale apps, unless they are to be built against a kernel that is on its way.
++  build-apps
  ^-  [(list move) compiler-state]
  ?.  =(errands.state (without %kernel ~))  [~ state]
  =/  names  (sort ~(tap in stale.state) aor)
  =.  stale.state  ~
  |-  ^-  [(list move) compiler-state]
  ?~  names  settle
  =/  text  (source /apps/[i.names]/hoon)
  =^  moves  state
    ^-  [(list move) compiler-state]
    ?^  text  (send [%app i.names] %app image.environment adapter.environment i.names u.text)
    :-  [builder %pass /app/[i.names] %sandbox %suspend i.names]~
    state(errands (without %app i.names))
  =^  later  state  $(names t.names)
  [(weld moves later) state]
::  Answers the builders, once nothing is left to build.
++  settle
  ^-  [(list move) compiler-state]
  ?.  (levy ~(val by errands.state) |=(=errand ?=(%caller -.purpose.errand)))  [~ state]
  =/  error=(unit tang)
    ?:  =(~ failed.state)  ~
    `[leaf+"the files are stored, but {(zing (join " and " failed.state))} did not build"]~
  :_  state(builders ~, failed ~)
  (turn builders.state |=(=duct `move`[duct %give %done error]))
::  Reports a build that has failed, and goes on with the rest.
++  fail
  |=  [=purpose why=(list tank)]
  ^-  [(list move) compiler-state]
  =/  name=tape  ?:(?=(%app -.purpose) ['%' (trip name.purpose)] "kernel")
  =/  verdict=tank  leaf+"{name}: the build failed, and nothing has changed"
  =/  report  (print builder (snoc why verdict))
  =.  failed.state  (snoc failed.state name)
  =^  moves  state  build-apps
  [[report moves] state]
::  Ends a job with the host's answer, or with the trace of our failure to use it.
++  finish
  |=  [id=@ud ended=(each outcome tang)]
  ^-  [(list move) compiler-state]
  =/  found  (~(get by errands.state) id)
  ?~  found  [~ state]
  =.  errands.state  (~(del by errands.state) id)
  =/  =purpose  purpose.u.found
  ?:  ?=(%caller -.purpose)
    [[duct.purpose %give ?:(?=(%& -.ended) [%outcome p.ended] [%done `p.ended])]~ state]
  ?:  ?=([%& %compiled *] ended)
    :_  state
    ?:  ?=(%kernel -.purpose)  [duct.context %upgrade formula.p.ended]~
    [builder %pass-as private /app/[name.purpose] %sandbox %install name.purpose | formula.p.ended]~
  (fail purpose ?:(?=(%| -.ended) (flop p.ended) ?>(?=(%refused -.p.ended) lines.p.ended)))
--
