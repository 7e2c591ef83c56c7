::  Notes. The app asks for no mask, so nothing in it can leave the ship. In the dojo:
::
::    :notes [%add 'Buy rope']
::    .^(wain /apps/notes/texts)
::
|%
+$  entry  [id=@ud changed=@da text=@t]
::  The newest note is first, so ids fall along the list.
+$  state  [%0 last-id=@ud count=@ud entries=(list entry)]
+$  action  $%([%add text=@t] [%edit id=@ud text=@t] [%delete id=@ud])
::  The most notes, bytes in one, and notes in one answer to the page.
++  limit-notes  10.000
++  limit-bytes  65.536
++  page-size  50
::  Takes an action, and tells the open pages.
++  poke
  |=  [=bowl old=state =action]
  ^-  [(list card) state]
  ?-    -.action
      %add
    ?:  (gte count.old limit-notes)  (decline 'there are 10,000 notes; delete one first')
    =/  new=entry  [+(last-id.old) now.bowl (check text.action)]
    [~[(saved new)] old(last-id id.new, count +(count.old), entries [new entries.old])]
  ::
      %edit
    =/  new=entry  [id.action now.bowl (check text.action)]
    [~[(saved new)] old(entries (replace entries.old id.new `new))]
  ::
      %delete
    =/  left  (replace entries.old id.action ~)
    [[%fact /deleted `json`[%number id.action]]~ old(count (dec count.old), entries left)]
  ==
::  /texts is every note's text. /json/list is the newest notes, and /json/list/ID those before one.
++  peek
  |=  [=bowl now=state =path]
  ^-  (unit *)
  ?+  path  ~
    [%texts ~]         `(turn entries.now |=(=entry text.entry))
    [%json %list ~]    `(page entries.now +(last-id.now))
    [%json %list @ ~]  (bind (rush i.t.t.path dem) |=(before=@ (page entries.now before)))
  ==
::  Text that a note may have.
++  check
  |=  text=@t
  ^-  @t
  ?:  =('' text)  (decline 'a note needs some text')
  ?:  (gth (met 3 text) limit-bytes)  (decline 'a note is at most 64 KiB')
  text
::  The notes with one changed or left out.
++  replace
  |=  [entries=(list entry) id=@ud new=(unit entry)]
  ^-  (list entry)
  ?~  entries  (decline 'there is no such note; it may have been deleted')
  ?.  =(id id.i.entries)  [i.entries $(entries t.entries)]
  ?~(new t.entries [u.new t.entries])
::  The notes before an id, and whether there are more.
++  page
  |=  [entries=(list entry) before=@ud]
  ^-  json
  =/  older  (skim entries |=(=entry (lth id.entry before)))
  :-  %object
  :~  ['items' %array (turn (scag page-size older) show)]
      ['more' %flag (gth (lent older) page-size)]
  ==
::  The fact that a note is new or has changed.
++  saved  |=(=entry `card`[%fact /saved (show entry)])
::  A note, for the page.
++  show
  |=  =entry
  ^-  json
  [%object ~[['id' %number id.entry] ['date' (date-to-json changed.entry)] ['text' %text text.entry]]]
--
