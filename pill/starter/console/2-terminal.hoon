::  One terminal: keys come in as belts, and lines go out as blits, over a prompt.
::
|_  [=context session=term state=terminal]
::  Whether a line has yet to finish.
++  is-busy  !?=(?(%idle %unfinished) -.activity.state)
::  Takes a key.
++  type
  |=  key=belt
  ^-  [(list move) terminal]
  =/  line  (line-of editor.state)
  =/  is-rubout  &(=([%bac ~] key) =(~ line))
  ?:  |(=([%mod %ctl %c] key) &(is-rubout |(!=(%$ session) !is-busy)))
    =.  state  state(editor (new-line editor.state history.state), waiting ~, activity [%idle ~])
    (show ~)
  ::  As in Arvo, the bell is how a script learns that its line is still running.
  ?:  &(is-busy !=(%$ session))  [(draw [%bel ~]~) state]
  ?:  =([%ret ~] key)
    =?  history.state  &(!=(~ line) !=(~[line] (scag 1 history.state)))
      (scag limit-history `(list text)`[line history.state])
    =.  editor.state  (new-line editor.state history.state)
    (enter (crip (tufa line)))
  ?:  &(=([%mod %ctl %d] key) =(~ line))  (enter '|exit')
  ?:  =([%mod %ctl %l] key)  [(draw [%clr ~]~) state]
  =/  edited  (press editor.state key)
  ?~  edited  [(draw [%bel ~]~) state]
  =.  editor.state  u.edited
  (show ~)
::  Prints lines above the prompt.
++  show
  |=  lines=(list tank)
  ^-  [(list move) terminal]
  :_  state
  %-  draw
  %-  zing
  %+  turn  `wall`(zing (turn lines |=(=tank (wash [0 columns.state] tank))))
  |=(line=tape `(list blit)`~[[%hop 0] [%wyp ~] [%put (decode line)] [%nel ~]])
::  Sends blits, and then the prompt.
++  draw
  |=  blits=(list blit)
  ^-  (list move)
  =/  prompt  (decode "{short-name}:dojo{?:(?=(%unfinished -.activity.state) "<" ">")} ")
  =/  cursor  (add (lent prompt) (lent before.editor.state))
  =/  last=(list blit)
    ~[[%hop 0] [%wyp ~] [%put (weld prompt (line-of editor.state))] [%hop cursor]]
  [host.state %give %blit (weld blits last)]~
::  Our name, or the ends of it for a comet.
++  short-name
  ^-  tape
  =/  name  (scow %p our.context)
  ?:  (lte (met 3 our.context) 8)  name
  "{(scag 7 name)}_{(slag (sub (lent name) 6) name)}"
--
