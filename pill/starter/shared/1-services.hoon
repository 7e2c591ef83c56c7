::  The tasks and gifts of timers, the HTTP client, files, the compiler and the console.
::
+$  timers-task
  $~  [%wake ~]
  $%  ::  From the host: it has started; a timer may be due.
      [%born ~]
      [%wake ~]
      ::  Sets a timer; cancels the one that was set with this date, wire and duct.
      [%wait date=@da]
      [%rest date=@da]
  ==
+$  timers-gift
  $%  ::  If handling a %wake fails, it is given again with the trace.
      [%wake error=(unit tang)]
      ::  To the host: when to wake us.
      [%doze date=(unit @da)]
  ==
+$  client-task
  $~  [%born ~]
  $%  ::  From the host.
      [%born ~]
      [%receive id=@ud =http-event]
      ::  Gives one %fetched.
      [%fetch =http-request]
  ==
+$  client-gift
  $%  ::  A request that got no answer has the status 504.
      [%fetched =http-response]
      ::  To the host.
      [%request id=@ud =http-request]
  ==
::  New contents for a file, or ~ to delete it. A path ends in the file's extension.
+$  change  [=path file=(unit [type=path =octs])]
+$  files-task
  $~  [%boat ~]
  $%  ::  From the host: it has started; these files have changed in a mount.
      [%boat ~]
      [%into mount=term is-whole=? changes=(list change)]
      ::  Makes, reads and removes the folder in the pier. Each gives %done.
      [%mount ~]
      [%commit ~]
      [%unmount ~]
  ==
+$  files-gift
  $%  ::  To the host: the mounts; write these; read this mount; remove it.
      [%hill mounts=(list term)]
      [%ergo mount=term changes=(list change)]
      [%dirk mount=term]
      [%ogre mount=term]
  ==
::  A type as the compiler saves it, with the image of the subject that it was made against.
+$  saved-type  [image=@ bytes=@]
::  Work for the host's compiler.
+$  job
  $~  [%kernel ~]
  $%  ::  A line of the dojo, against [variable ... variable [our now eny] shared].
      [%line image=@ variables=(list [name=term type=saved-type]) text=@t]
      [%show type=saved-type width=@ud value=*]
      [%app image=@ adapter=@t name=term text=@t]
      [%kernel files=(list [=path text=@t])]
  ==
+$  outcome
  $~  [%refused ~]
  $%  ::  The bytes of the type come only for a line.
      [%compiled type=@ formula=*]
      [%shown lines=wain]
      ::  A line that is only the start of an expression.
      [%unfinished ~]
      [%refused lines=wain]
  ==
+$  compiler-task
  $~  [%born ~]
  $%  ::  From the host: it has started, and found jobs waiting; it has finished one.
      [%born ~]
      [%answer id=@ud =outcome]
      ::  Gives one %outcome, or a %done with a trace if handling that fails.
      [%work =job]
      ::  Rebuilds what is made from these files, and then gives %done.
      [%changed paths=(list path)]
      ::  From the kernel, when it has just replaced another.
      [%upgraded ~]
  ==
+$  compiler-gift
  $%  [%outcome =outcome]
      ::  To the host.
      [%hoon id=@ud =job]
  ==
::  A key, and input from a terminal.
+$  bolt
  $@  @c
  $%  [%aro way=?(%d %l %r %u)]
      [%bac ~]
      [%del ~]
      [%hit column=@ud row=@ud]
      [%ret ~]
  ==
+$  belt
  $@  @c
  $%  [%aro way=?(%d %l %r %u)]
      [%bac ~]
      [%del ~]
      [%hit column=@ud row=@ud]
      [%ret ~]
      [%mod modifier=?(%ctl %hyp %met) key=bolt]
      [%txt text=(list @c)]
  ==
::  Output to a terminal: ring, clear, move along the line, end it, write on it, wipe it.
+$  blit
  $~  [%nel ~]
  $%  [%bel ~]
      [%clr ~]
      [%hop column=@ud]
      [%nel ~]
      [%put text=(list @c)]
      [%wyp ~]
  ==
::  A key; the terminal's size; that it wants drawing afresh; that it is new.
+$  terminal-input
  $~  [%hail ~]
  $%  [%belt =belt]
      [%blew columns=@ud rows=@ud]
      [%hail ~]
      [%open *]
  ==
+$  console-task
  $~  [%hail ~]
  $%  ::  From the host, for the ship's terminal and for a session.
      [%belt =belt]
      [%blew columns=@ud rows=@ud]
      [%hail ~]
      [%shot session=term input=terminal-input]
      ::  Prints lines, the first on top.
      [%print lines=(list tank)]
  ==
+$  console-gift
  $%  ::  To the host: draw; stop the ship; weigh it.
      [%blit blits=(list blit)]
      [%logo ~]
      [%mass ~]
  ==
