::  The state of the console and the dojo.
::
+$  variable  [name=term type=saved-type value=*]
::  What is to be done with the value of some Hoon.
+$  goal
  $~  [%show ~]
  $%  [%show ~]
      [%keep name=term]
      [%command name=@t]
  ==
::  What a dojo waits for.
+$  activity
  $~  [%idle ~]
  $%  [%idle ~]
      ::  The next line of an expression.
      [%unfinished =goal hoon=@t]
      ::  The compiler, for Nock or for the layout of a value.
      [%compiling =goal hoon=@t image=@]
      [%showing ~]
      ::  The answer to a command.
      [%commanding ~]
  ==
::  A terminal and its dojo.
+$  terminal
  $:  host=duct
      columns=$~(80 @ud)
      =editor
      history=(list text)
      ::  Lines that wait their turn, and how many have had theirs.
      waiting=(qeu @t)
      count=@ud
      =activity
      variables=(list variable)
  ==
+$  console-state
  $:  %0
      ::  The ship's own terminal has no name. The others are sessions, which scripts use.
      terminals=(map term terminal)
      ::  What was printed before there was a terminal, the last first.
      backlog=(list tank)
  ==
::  How long a session waits for another ship.
++  patience  ~s5
::  What a new ship says first.
++  greeting
  ^-  (list tank)
  :~  'This is the starter kernel. It is not Arvo, and does not join the Urbit network.'
      'To boot real Arvo: vere boot my-zod --fake zod --pill urbit'
      'Type +help for the commands.'
  ==
::  UTF-8 as characters. If it is not UTF-8, only its ASCII is kept.
++  decode
  |=  bytes=tape
  ^-  text
  =/  is-ascii  |=(byte=@ (lth byte 128))
  =/  decoded=(unit text)  ?:((levy bytes is-ascii) ~ (mole |.((tuba bytes))))
  ?^  decoded  u.decoded
  (turn bytes |=(byte=@ `@c`?:((is-ascii byte) byte 0xfffd)))
