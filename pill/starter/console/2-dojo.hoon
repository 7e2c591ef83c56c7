::  The dojo. Lines run one at a time, in order: the host compiles each, we run the Nock,
::  and the host lays out the value.
::
::  Takes a line, to run when its turn comes.
++  enter
  |=  line=@t
  ^-  [(list move) terminal]
  =.  waiting.state  (~(put to waiting.state) line)
  ?:(is-busy (show ~) (next-line ~))
::  Ends a line with its output, or with a trace and a last word that scripts look for.
++  finish-line
  |=  output=(list tank)
  ^-  [(list move) terminal]
  =.  activity.state  [%idle ~]
  (next-line output)
++  fail-line
  |=  [trace=(list tank) why=tape]
  (finish-line (snoc trace `tank`leaf+"dojo: {why}"))
::  Prints some output, and starts the next line if there is one.
++  next-line
  |=  output=(list tank)
  ^-  [(list move) terminal]
  ?:  =(~ waiting.state)  (show output)
  =^  line=@t  waiting.state  ~(get to waiting.state)
  =/  was  activity.state
  =.  state  state(count +(count.state), activity [%idle ~])
  =^  shown  state  (show (snoc output `tank`(cat 3 '> ' line)))
  =^  moves  state
    ?.  ?=(%unfinished -.was)  (start-line (trim-spaces (trip line)))
    (compile goal.was "{(trip hoon.was)}\0a{(trip line)}")
  [(weld shown moves) state]
::  Text without spaces at its ends.
++  trim-spaces
  |=  line=tape
  ^-  tape
  =/  skip-spaces  |=(rest=tape ^-(tape ?:(?=([%' ' *] rest) $(rest t.rest) rest)))
  (flop (skip-spaces (flop (skip-spaces line))))
::  A sign and then a letter starts no Hoon, so it can start a command or name a variable.
++  start-line
  |=  line=tape
  ^-  [(list move) terminal]
  ?:  |(=(~ line) =("::" (scag 2 line)))  (finish-line ~)
  =/  length  (fall (find " " line) (lent line))
  =/  word=@t  (crip (scag length line))
  =/  rest=tape  (trim-spaces (slag length line))
  =/  name=(unit term)  (rush (rsh 3 word) sym)
  ?~  name  (compile [%show ~] line)
  ?+    (end 3 word)  (compile [%show ~] line)
      %':'  (compile [%command '|poke'] "[our %{(trip u.name)} {?:(=(~ rest) "~" rest)} ~]")
      %'='
    ?.  =(~ rest)  (compile [%keep u.name] rest)
    =.  variables.state  (forget u.name)
    (finish-line ~)
  ::
      ?(%'+' %'|')
    ?:  |(=(~ rest) =(~ (find-command word)))  (run-command word ~)
    ::  Once it is a noun, an app's name cannot be told from a ship's.
    =?  rest  &(=('|poke' word) =("%" (scag 1 rest)))  (weld "our " rest)
    (compile [%command word] "[{(quote-path rest)} ~]")
  ==
::  A first argument that is a path, with its knots as cords, since Hoon has no /3-arms.
++  quote-path
  |=  arguments=tape
  ^-  tape
  =/  length  (fall (find " " arguments) (lent arguments))
  =/  knots  (rust (scag length arguments) (plus ;~(pfix fas (plus ;~(pose aln dot hep cab)))))
  ?~  knots  arguments
  =/  cords=wall  (turn u.knots |=(knot=tape "'{knot}' "))
  :(weld "[" `tape`(zing cords) "~]" (slag length arguments))
::  The variables, but for one.
++  forget
  |=  name=term
  (skip variables.state |=(=variable =(name name.variable)))
::  A move for the line that is running.
++  pass
  |=  [=wire =note]
  ^-  move
  [host.state %pass-as owner [session (scot %ud count.state) wire] note]
::  Has some Hoon compiled.
++  compile
  |=  [=goal hoon=tape]
  ^-  [(list move) terminal]
  =/  types  (turn variables.state |=(=variable [name type]:variable))
  :-  ~[(pass /job %compiler %work %line image.environment types (crip hoon))]
  state(activity [%compiling goal (crip hoon) image.environment])
::  Takes what the running line has waited for.
++  take-answer
  |=  [=wire =gift]
  ^-  [(list move) terminal]
  ?+    wire  [~ state]
      [%sent ~]      (finish-line ~)
      [%patience ~]  (finish-line ~['no answer yet; it will be shown on the console'])
      [%order @ ~]
    ?.  ?=([%done ^] gift)  (finish-line (describe-gift i.t.wire gift))
    (fail-line (flop u.error.gift) "the command failed")
  ::
      [%job ~]
    ?:  ?=([%done ^] gift)  (fail-line (flop u.error.gift) "the line was stopped")
    ?>  ?=(%outcome -.gift)
    (take-outcome outcome.gift)
  ==
::  Takes the compiler's answer.
++  take-outcome
  |=  =outcome
  ^-  [(list move) terminal]
  ?:  ?=(%shown -.outcome)  (finish-line lines.outcome)
  =/  was  activity.state
  ?:  ?=(%refused -.outcome)
    %+  fail-line  lines.outcome
    ?:(?=(%showing -.was) "the value cannot be shown" "the line does not compile")
  ?>  ?=(%compiling -.was)
  ?:  ?=(%unfinished -.outcome)
    =.  activity.state  [%unfinished goal.was hoon.was]
    (next-line ~)
  ::  The kernel was upgraded meanwhile, so the Nock is for another subject.
  ?.  =(image.was image.environment)  (compile goal.was (trip hoon.was))
  =/  ran  (mock [subject formula.outcome] read-for-owner)
  ?.  ?=(%0 -.ran)  (fail-line ?:(?=(%2 -.ran) (flop p.ran) ~) "the line crashed")
  =/  saved=saved-type  [image.environment type.outcome]
  ?-    -.goal.was
      %command  (run-command name.goal.was p.ran)
      %keep
    =.  variables.state  [[name.goal.was saved p.ran] (forget name.goal.was)]
    (finish-line ~)
  ::
      %show
    :_  state(activity [%showing ~])
    ~[(pass /job %compiler %work %show saved columns.state p.ran)]
  ==
::  What a line runs against.
++  subject
  =/  variables  variables.state
  |-  ^-  *
  ?^  variables  [value.i.variables $(variables t.variables)]
  [[our now eny]:context subject.environment]
::  What .^ finds at /apps/NAME/PATH and /files/PATH.
++  read-for-owner
  |=  [* asked=*]
  ^-  (unit (unit))
  =/  =path  (fall ((soft path) asked) /)
  :-  ~
  ?+  path  ~
    [%apps @ *]  (bind (read.context %sandbox %x i.t.path ~ t.t.path) tail)
    [%files *]   (bind (read.context %files %x %base ~ t.path) tail)
  ==
::  The command of that name.
++  find-command
  |=  name=@t
  ^-  (unit command)
  =/  found  (skim $:commands.context |=(=command =(name name.command)))
  ?~(found ~ `i.found)
::  Runs a command.
++  run-command
  |=  [name=@t arguments=*]
  ^-  [(list move) terminal]
  ?:  =('+help' name)  (finish-line help)
  ?:  =('|exit' name)  [[host.state %give %logo ~]~ state(waiting ~, activity [%idle ~])]
  ?:  =('|mass' name)
    =^  moves  state  (finish-line ~)
    [[[host.state %give %mass ~] moves] state]
  =/  found  (find-command name)
  ?~  found  (fail-line ~ "there is no command {(trip name)}; +help lists them")
  =/  made  (run.u.found arguments)
  ?~  made  (fail-line ~ "write {(trip name)} {(trip usage.u.found)}")
  ?:  ?=(%say -.u.made)  (finish-line lines.u.made)
  :_  state(activity [%commanding ~])
  :-  (pass /order/[success.u.made] note.u.made)
  ?:  ?=(?(%client %files %sandbox) -.note.u.made)  ~
  ::  Another ship may never answer. A person goes on at once, and a script waits a little.
  ?.  =(%$ session)  ~[(pass /patience %timers %wait (add now.context patience))]
  [[~[%console session (scot %ud count.state) %sent] host.state] %give %done ~]~
::  What is printed when a command's note is answered.
++  describe-gift
  |=  [success=@t =gift]
  ^-  (list tank)
  ?+    -.gift  ~
      %done
    ?^  error.gift  (flop `tang`['the command failed' u.error.gift])
    ?:(=('' success) ~ ~[success])
  ::
      %fetched
    =/  body=octs  (fall body.http-response.gift [0 0])
    :-  leaf+"status {(scow %ud status.http-response.gift)}, {(scow %ud p.body)} bytes"
    (to-wain:format (end [3 (bex 16)] q.body))
  ==
::  What +help prints.
++  help
  ^-  (list tank)
  =/  row
    |=  [form=tape about=@t]
    ^-  tank
    [%leaf :(weld form (reap (sub 30 (min 28 (lent form))) ' ') (trip about))]
  ;:  weld
    ^-  (list tank)
    :~  (row "(add 2 2)" 'evaluate Hoon; it may use our, now and eny')
        (row "=name value" 'keep a variable; =name alone forgets it')
        (row ":app action" 'poke an app of this ship')
        (row ".^(@ud /apps/counter/count)" 'read an app')
    ==
  ::
    %+  turn  $:commands.context
    |=(=command (row "{(trip name.command)} {(trip usage.command)}" about.command))
  ::
    ^-  (list tank)
    :~  (row "|mass" 'show the memory that each vane and app uses')
        (row "|exit" 'stop the ship, as ctrl-d does')
    ==
  ==
