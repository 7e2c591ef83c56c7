::  Moves, and what the kernel gives to a vane.
::
::  A noun with its mark, and an event or an effect.
+$  cask  [=mark value=*]
+$  ovum  [=wire card=[tag=term data=*]]
::  Why an event failed: %exit, %intr, %meme and so on, and a trace.
+$  goof  [mote=term =tang]
::  A call to a vane.
+$  note
  $~  [%timers %wake ~]
  $%  [%ames task=ames-task]
      [%client task=client-task]
      [%compiler task=compiler-task]
      [%console task=console-task]
      [%files task=files-task]
      [%sandbox task=sandbox-task]
      [%timers task=timers-task]
      [%web task=web-task]
  ==
::  What a vane gives back, to another vane or to the host.
+$  gift
  $~  [%done ~]
  $%  ::  A request has ended, with a trace if it failed.
      [%done error=(unit tang)]
      ames-gift
      client-gift
      compiler-gift
      console-gift
      files-gift
      sandbox-gift
      timers-gift
      web-gift
  ==
::  A duct is a stack of calls. The host's wire is at the bottom.
+$  move  [=duct =leap]
+$  leap
  $~  [%give %done ~]
  $%  ::  Calls a vane. Its gifts come back to +take, with this wire and duct.
      [%pass =wire =note]
      ::  The same with another mask than the cause's, after authenticating or sandboxing.
      [%pass-as =mask =wire =note]
      ::  Returns to the caller on top of the duct.
      [%give =gift]
      ::  Replaces the kernel with the product of a formula, after the event's other moves.
      [%upgrade formula=*]
  ==
::  A read of a vane's namespace. With no revision, it is of the present.
+$  query  [care=term desk=term revision=(unit @ud) =path]
::  What a vane knows of the move that it is handling. None of it belongs in a state.
+$  context
  $:  our=ship
      now=@da
      ::  Secret, and different for every move.
      eny=@uvJ
      =duct
      =mask
      ::  Reads the vane of that name.
      read=$-([vane=term =query] (unit cask))
      ::  The commands of every vane.
      commands=(trap (list command))
  ==
::  A word of the dojo, such as '|hi'. It is run on the list of its arguments' values, and
::  gives ~ if they do not fit its usage.
+$  command  [name=@t usage=@t about=@t run=$-(* (unit order))]
+$  order
  $~  [%say ~]
  $%  ::  Prints lines.
      [%say lines=(list tank)]
      ::  Passes a note as the owner. When it gives %done, prints the text, if any, or the error.
      [%pass success=@t =note]
  ==
::  A move that prints lines on the console.
++  print
  |=  [=duct lines=(list tank)]
  ^-  move
  [duct %pass /print %console %print lines]
::  A trace with its cause as the first line that is printed.
++  explain  |=(=goof `tang`(snoc tang.goof (cat 3 'stopped: %' mote.goof)))
