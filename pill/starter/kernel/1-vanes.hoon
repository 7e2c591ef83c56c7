::  The vanes, and the way to each of their arms.
::
+$  vane-name  ?(%ames %client %compiler %console %files %sandbox %timers %web)
+$  states
  $:  ames=ames-state:ames
      client=client-state:client
      compiler=compiler-state:compiler
      console=console-state:console
      files=files-state:files
      sandbox=sandbox-state:sandbox
      timers=timers-state:timers
      web=web-state:web
  ==
::  The vane that the host means by the first letter of a wire or a view.
++  vane-of-letter
  |=  letter=@
  ^-  (unit vane-name)
  ?+  letter  ~
    %a  `%ames
    %b  `%timers
    %c  `%files
    %d  `%console
    %e  `%web
    %g  `%sandbox
    %h  `%compiler
    %i  `%client
  ==
::  A task, or the same task again after its event has failed.
++  call-vane
  |=  [=context all=states failed=(unit goof) =note]
  ^-  [(list move) states]
  ?-    -.note
      %ames
    =/  vane  ~(. ames context ames.all)
    =^  moves  ames.all  ?~(failed (call:vane task.note) (crud:vane u.failed task.note))
    [moves all]
  ::
      %client
    =/  vane  ~(. client context client.all)
    =^  moves  client.all  ?~(failed (call:vane task.note) (crud:vane u.failed task.note))
    [moves all]
  ::
      %compiler
    =/  vane  ~(. compiler context compiler.all)
    =^  moves  compiler.all  ?~(failed (call:vane task.note) (crud:vane u.failed task.note))
    [moves all]
  ::
      %console
    =/  vane  ~(. console context console.all)
    =^  moves  console.all  ?~(failed (call:vane task.note) (crud:vane u.failed task.note))
    [moves all]
  ::
      %files
    =/  vane  ~(. files context files.all)
    =^  moves  files.all  ?~(failed (call:vane task.note) (crud:vane u.failed task.note))
    [moves all]
  ::
      %sandbox
    =/  vane  ~(. sandbox context sandbox.all)
    =^  moves  sandbox.all  ?~(failed (call:vane task.note) (crud:vane u.failed task.note))
    [moves all]
  ::
      %timers
    =/  vane  ~(. timers context timers.all)
    =^  moves  timers.all  ?~(failed (call:vane task.note) (crud:vane u.failed task.note))
    [moves all]
  ::
      %web
    =/  vane  ~(. web context web.all)
    =^  moves  web.all  ?~(failed (call:vane task.note) (crud:vane u.failed task.note))
    [moves all]
  ==
::  A gift, for the vane that passed on this wire.
++  return-to-vane
  |=  [=context all=states name=vane-name =wire =gift]
  ^-  [(list move) states]
  ?-  name
    %ames      =^(moves ames.all (~(take ames context ames.all) wire gift) [moves all])
    %client    =^(moves client.all (~(take client context client.all) wire gift) [moves all])
    %compiler  =^(moves compiler.all (~(take compiler context compiler.all) wire gift) [moves all])
    %console   =^(moves console.all (~(take console context console.all) wire gift) [moves all])
    %files     =^(moves files.all (~(take files context files.all) wire gift) [moves all])
    %sandbox   =^(moves sandbox.all (~(take sandbox context sandbox.all) wire gift) [moves all])
    %timers    =^(moves timers.all (~(take timers context timers.all) wire gift) [moves all])
    %web       =^(moves web.all (~(take web context web.all) wire gift) [moves all])
  ==
::  A read.
++  peek-vane
  |=  [=context all=states name=term =query]
  ^-  (unit cask)
  ?+  name  ~
    %ames      (~(peek ames context ames.all) query)
    %client    (~(peek client context client.all) query)
    %compiler  (~(peek compiler context compiler.all) query)
    %console   (~(peek console context console.all) query)
    %files     (~(peek files context files.all) query)
    %sandbox   (~(peek sandbox context sandbox.all) query)
    %timers    (~(peek timers context timers.all) query)
    %web       (~(peek web context web.all) query)
  ==
::  The commands that vanes add to the dojo.
++  all-commands
  |=  [=context all=states]
  ^-  (list command)
  ;:  weld
    ~(commands web context web.all)
    ~(commands ames context ames.all)
    ~(commands sandbox context sandbox.all)
    ~(commands files context files.all)
    ~(commands timers context timers.all)
    ~(commands client context client.all)
  ==
::  The states by name, so that a later kernel may have other vanes.
++  save-states
  |=  all=states
  ^-  (map term *)
  %-  malt
  ^-  (list [term *])
  :~  [%ames ames.all]
      [%client client.all]
      [%compiler compiler.all]
      [%console console.all]
      [%files files.all]
      [%sandbox sandbox.all]
      [%timers timers.all]
      [%web web.all]
  ==
::  Has each vane take over its state from an earlier kernel.
++  load-states
  |=  saved=(map term *)
  ^-  states
  =/  old  ~(got by saved)
  :*  ~|('in +load of ames' (load:ames (old %ames)))
      ~|('in +load of client' (load:client (old %client)))
      ~|('in +load of compiler' (load:compiler (old %compiler)))
      ~|('in +load of console' (load:console (old %console)))
      ~|('in +load of files' (load:files (old %files)))
      ~|('in +load of sandbox' (load:sandbox (old %sandbox)))
      ~|('in +load of timers' (load:timers (old %timers)))
      ~|('in +load of web' (load:web (old %web)))
  ==
