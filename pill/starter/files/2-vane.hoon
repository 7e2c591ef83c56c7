::  Files, and their folder in the pier.
::
|_  [=context state=files-state]
++  call
  |=  task=files-task
  ^-  [(list move) files-state]
  ?-    -.task
      %into  (take-in mount.task changes.task)
      %boat
    :_  state(committers ~)
    :-  [duct.context %give %hill ?:(is-mounted.state ~[base] ~)]
    (answer-committers `~['the ship stopped before it had read the folder'])
  ::
      %mount
    :_  state(is-mounted &)
    ?:  is-mounted.state  (refuse '%base is mounted already')
    =/  everything  (list-files store.state latest.store.state /)
    ~[(to-host %ergo base (turn everything as-change)) done]
  ::
      %commit
    ?.  is-mounted.state  [not-mounted state]
    [~[(to-host %dirk base)] state(committers (snoc committers.state duct.context))]
  ::
      %unmount
    :_  state(is-mounted |)
    ?.(is-mounted.state not-mounted ~[(to-host %ogre base) done])
  ==
++  crud
  |=  [=goof files-task]
  ^-  [(list move) files-state]
  ?:  =(~ committers.state)  [~[(print duct.context (flop (explain goof)))] state]
  [(answer-committers `(explain goof)) state(committers ~)]
::  A commit is done when its builds are.
++  take
  |=  [=wire =gift]
  ^-  [(list move) files-state]
  [?.(=(/commit wire) ~ [duct.context %give gift]~) state]
++  load  |=(old=* ;;(files-state old))
::  Care %x is a file's $octs, %t the paths under a path, and %w a revision's number and date.
++  peek
  |=  =query
  ^-  (unit cask)
  =/  revision  (fall revision.query latest.store.state)
  ?:  |(!?=(?(%$ %base) desk.query) (gth revision latest.store.state))  ~
  ?+    care.query  ~
      %t  `[%noun (list-files store.state revision path.query)]
      %w  `[%cass revision (~(gut by dates.store.state) revision *@da)]
      %x  (bind (read-file store.state revision path.query) |=(=octs [%octs octs]))
  ==
++  commands
  ^-  (list command)
  =/  on-base
    |=  task=files-task
    |=  arguments=*
    ^-  (unit order)
    ?.(?=(?(~ [%base ~]) arguments) ~ `[%pass '' %files task])
  :~  ['|mount' '%base' 'put the files in the folder base of the pier' (on-base %mount ~)]
      ['|commit' '%base' 'take in that folder, and upgrade what has changed' (on-base %commit ~)]
      ['|unmount' '%base' 'remove that folder' (on-base %unmount ~)]
      ['+ls' '[/path] [revision]' 'list files' (reader show-paths)]
      ['+cat' '/path [revision]' 'print a file, such as /apps/notes/hoon' (reader show-file)]
  ==
::  Makes a revision of what the host has read, for the first committer if there is one.
++  take-in
  |=  [mount=term changes=(list change)]
  ^-  [(list move) files-state]
  ?.  =(base mount)  ~|('the only desk is %base' !!)
  =^  changed  store.state  (write-files store.state now.context changes)
  ::  The first revision is the pill's, and comes compiled.
  ?:  &(=(1 latest.store.state) !=(~ changed))  [~ state]
  =/  waiting  committers.state
  =/  [=duct =wire]  ?~(waiting [duct.context /build] [i.waiting /commit])
  :_  state(committers (slag 1 committers.state))
  %+  weld
    ::  The host learns from this echo which files were taken.
    `(list move)`?.(&(is-mounted.state !=(~ changes)) ~ ~[(to-host %ergo base changes)])
  ^-  (list move)
  :~  (print duct (turn changed describe-change))
      [duct %pass wire %compiler %changed changed]
  ==
::  Ends every commit that waits.
++  answer-committers
  |=  error=(unit tang)
  (turn committers.state |=(=duct `move`[duct %give %done error]))
::  A command that takes a path and a revision.
++  reader
  |=  show=$-([@ud path] (list tank))
  |=  arguments=*
  ^-  (unit order)
  =/  asked=(unit [=path revision=@ud ~])
    %-  (soft ,[path @ud ~])
    ?+  arguments  arguments
      ~      [/ latest.store.state ~]
      [* ~]  [-.arguments latest.store.state ~]
    ==
  ?~  asked  ~
  :+  ~  %say
  ?:  (lte revision.u.asked latest.store.state)  (show revision.u.asked path.u.asked)
  [leaf+"the latest revision is {(scow %ud latest.store.state)}"]~
::  What +ls prints.
++  show-paths
  |=  [revision=@ud prefix=path]
  ^-  (list tank)
  [leaf+"revision {(scow %ud revision)}" (turn (list-files store.state revision prefix) spat)]
::  What +cat prints.
++  show-file
  |=  [revision=@ud =path]
  ^-  (list tank)
  =/  file  (read-file store.state revision path)
  ?~  file  [leaf+"no file {(spud path)} in revision {(scow %ud revision)}"]~
  ?:  (gth p.u.file (bex 18))  [leaf+"{(scow %ud p.u.file)} bytes, too long to print"]~
  (to-wain:format q.u.file)
::  A line that says whether a file was added, changed or removed.
++  describe-change
  |=  =path
  ^-  tank
  =*  latest  latest.store.state
  =/  sign
    ?:  =(~ (read-file store.state latest path))  "-"
    ?:(=(~ (read-file store.state (dec latest) path)) "+" ":")
  leaf+"{sign} /base/{(scow %ud latest)}{(spud path)}"
::  A file as the host writes it.
++  as-change
  |=  =path
  ^-  change
  [path ~ /application/octet-stream (need (read-file store.state latest.store.state path))]
::  An effect for the host's mounts.
++  to-host  |=(=gift `move`[~[/sync] %give gift])
::  Answers to the caller.
++  done  `move`[duct.context %give %done ~]
++  refuse  |=(why=@t `(list move)`[duct.context %give %done ~ why ~]~)
++  not-mounted  (refuse '%base is not mounted; |mount %base does that')
--
