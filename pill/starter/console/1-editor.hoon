::  Editing one line, with the keys of Emacs and a history.
::
+$  text  (list @c)
+$  editor
  $:  ::  What is left of the cursor, backwards, and what is right of it.
      before=text
      after=text
      ::  The last text that was cut.
      cut=text
      ::  Lines of the history on either side of this one, the nearest first.
      older=(list text)
      newer=(list text)
  ==
++  limit-history  1.000
::  The whole line.
++  line-of  |=(=editor `text`(weld (flop before.editor) after.editor))
::  Puts text before the cursor.
++  insert  |=([=editor new=text] `^editor`editor(before (weld (flop new) before.editor)))
::  Starts a new line. The history is never changed by editing.
++  new-line
  |=  [=editor history=(list text)]
  ^-  ^editor
  [~ ~ cut.editor history ~]
::  How far it is to the far side of the next word.
++  word-length
  |=  =text
  =|  [count=@ud is-in-word=_|]
  |-  ^-  @ud
  ?~  text  count
  =/  is-space  =(`@`' ' i.text)
  ?:  &(is-in-word is-space)  count
  $(text t.text, count +(count), is-in-word !is-space)
::  What a key does to the line, if it does anything.
++  press
  |=  [old=editor key=belt]
  ^-  (unit editor)
  |^  ?@  key  `(insert old ~[key])
      ?+  key  ~
        [%txt *]          `(insert old text.key)
        [%bac ~]          ?:(=(~ before.old) ~ `old(before (slag 1 before.old)))
        [%del ~]          ?:(=(~ after.old) ~ `old(after (slag 1 after.old)))
        [%aro %l]         (left 1)
        [%aro %r]         (right 1)
        [%aro %u]         up
        [%aro %d]         down
        [%mod %ctl @]     (control key.key)
        [%mod %met @]     (meta key.key)
        [%mod %met %bac ~]  (control 'w')
      ==
  ::  A letter with the control key.
  ++  control
    |=  letter=@
    ^-  (unit editor)
    ?+  letter  ~
      %a  (left (lent before.old))
      %b  (left 1)
      %d  (press old %del ~)
      %e  (right (lent after.old))
      %f  (right 1)
      %k  (cut-right (lent after.old))
      %n  down
      %p  up
      %u  (cut-left (lent before.old))
      %w  (cut-left (word-length before.old))
      %y  `(insert old cut.old)
    ==
  ::  A letter with the alt key.
  ++  meta
    |=  letter=@
    ^-  (unit editor)
    ?+  letter  ~
      %b  (left (word-length before.old))
      %d  (cut-right (word-length after.old))
      %f  (right (word-length after.old))
    ==
  ::  Moves the cursor.
  ++  left
    |=  count=@ud
    ^-  (unit editor)
    `old(before (slag count before.old), after (weld (flop (scag count before.old)) after.old))
  ++  right
    |=  count=@ud
    ^-  (unit editor)
    `(insert old(after (slag count after.old)) (scag count after.old))
  ::  Cuts text beside the cursor.
  ++  cut-left
    |=  count=@ud
    ^-  (unit editor)
    ?:  =(0 count)  `old
    `old(before (slag count before.old), cut (flop (scag count before.old)))
  ++  cut-right
    |=  count=@ud
    ^-  (unit editor)
    ?:  =(0 count)  `old
    `old(after (slag count after.old), cut (scag count after.old))
  ::  Moves through the history.
  ++  up
    ^-  (unit editor)
    =/  older  older.old
    ?~(older ~ `[(flop i.older) ~ cut.old t.older (line-of old) newer.old])
  ++  down
    ^-  (unit editor)
    =/  newer  newer.old
    ?~(newer ~ `[(flop i.newer) ~ cut.old [(line-of old) older.old] t.newer])
  --
