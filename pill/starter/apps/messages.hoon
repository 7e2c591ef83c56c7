::  Messages between ships. Any ship may write to ours; only we send, read and delete. In the dojo:
::
::    :messages [%send ~nec 'Ahoy']
::    .^(wain /apps/messages/with/~nec)
::
|%
+$  status  $%([%failed reason=@t] [%delivered ~] [%sending ~] [%received ~])
+$  message  [id=@ud date=@da text=@t =status]
::  The newest message is first, so ids fall along the list.
+$  conversation  [changed=@da unread=@ud bytes=@ud messages=(list message)]
+$  state  [%0 last-id=@ud conversations=(map ship conversation)]
+$  action
  $%  [%send to=ship text=@t]
      ::  Starts a conversation, or marks one as read; deletes one.
      [%open with=ship]
      [%forget with=ship]
      ::  From this app on another ship.
      [%receive text=@t]
  ==
::  The most bytes in a message. Past the next two limits we take nothing more from others.
++  limit-message  16.384
++  limit-conversations  256
++  limit-conversation  4.194.304
::  What a message counts for, beyond its text.
++  overhead  64
::  The most messages in one answer to the page.
++  page-size  50
::  To hear from any ship and write to any.
++  asks  `mask`[anyone anyone]
::  Takes an action, and tells the open pages.
++  poke
  |=  [=bowl old=state =action]
  ^-  [(list card) state]
  ?:  ?=(%receive -.action)  (receive bowl old (check text.action))
  ?.  =(our.bowl from.bowl)  (decline 'only the owner may do that')
  ?-    -.action
      %forget
    :-  [%fact /forgotten (ship-to-json with.action)]~
    old(conversations (~(del by conversations.old) with.action))
  ::
      %open
    =/  found  (conversation-with bowl old with.action)
    (keep old with.action found(unread 0))
  ::
      %send
    =^  facts  old  (append bowl old to.action (check text.action) %sending ~)
    =/  =wire  /sent/(scot %p to.action)/(scot %ud last-id.old)
    [(snoc facts `card`[%poke wire to.action app.bowl %receive text.action]) old]
  ==
::  Learns that the other ship has kept a message, or has refused it.
++  hear
  |=  [=bowl old=state =wire =news]
  ^-  [(list card) state]
  ?.  &(?=([%sent @ @ ~] wire) ?=(%done -.news))  [~ old]
  =/  with=ship  (slav %p i.t.wire)
  =/  id=@ud  (slav %ud i.t.t.wire)
  =/  found  (conversation-with bowl old with)
  =/  rest=(list message)  (before +(id) messages.found)
  ?.  &(?=(^ rest) =(id id.i.rest))  [~ old]
  =/  new=message
    i.rest(status ?~(error.news [%delivered ~] [%failed (failure u.error.news)]))
  =.  messages.found
    =/  messages  messages.found
    |-  ^-  (list message)
    ?>  ?=(^ messages)
    ?:(=(id id.i.messages) [new t.messages] [i.messages $(messages t.messages)])
  [~[(message-fact with new)] old(conversations (~(put by conversations.old) with found))]
::  /with/SHIP is a conversation as lines. /json/list is all conversations, /json/with/SHIP the
::  newest messages of one, and /json/with/SHIP/ID those before a message.
++  peek
  |=  [=bowl now=state =path]
  ^-  (unit *)
  =/  with  |=(name=@ta messages:(conversation-with bowl now (slav %p name)))
  ?+  path  ~
    [%with @ ~]          `(turn (flop (with i.t.path)) describe)
    [%json %list ~]      `[%array (turn ~(tap by conversations.now) summarize)]
    [%json %with @ ~]    `(page (with i.t.t.path))
    [%json %with @ @ ~]  `(page (before (rash i.t.t.t.path dem) (with i.t.t.path)))
  ==
::  Keeps another ship's message, if there is room.
++  receive
  |=  [=bowl old=state text=@t]
  ^-  [(list card) state]
  =/  found  (~(get by conversations.old) from.bowl)
  ?:  ?~  found  (gte ~(wyt by conversations.old) limit-conversations)
      (gth :(add bytes.u.found overhead (met 3 text)) limit-conversation)
    (decline 'that ship has no room for more messages')
  =^  facts  old  (append bowl old from.bowl text %received ~)
  [[[%print (cat 3 'a message from ' (scot %p from.bowl))] facts] old]
::  Text that a message may have.
++  check
  |=  text=@t
  ^-  @t
  ?:  =('' text)  (decline 'a message needs some text')
  ?:  (gth (met 3 text) limit-message)  (decline 'a message is at most 16 KiB')
  ?.  (is-utf-8 text)  (decline 'a message is text in UTF-8')
  text
::  Whether bytes are text, with any control characters in it. ASCII needs no closer look.
++  is-utf-8
  |=  text=@
  ^-  ?
  ?|  =(0 (dis text (fil 3 (met 3 text) 0x80)))
      ((sane %t) (run 3 text |=(byte=@ (max byte ' '))))
  ==
::  Why another ship refused. It could say anything, so its words are checked too.
++  failure
  |=  trace=tang
  ^-  @t
  =/  reason  (end [3 200] (reason-in trace))
  ?:((is-utf-8 reason) reason 'refused')
::  The conversation with a ship, which may be a new one.
++  conversation-with
  |=  [=bowl now=state with=ship]
  ^-  conversation
  (~(gut by conversations.now) with `conversation`[now.bowl 0 0 ~])
::  Adds a message to a conversation.
++  append
  |=  [=bowl old=state with=ship text=@t =status]
  ^-  [(list card) state]
  =/  found  (conversation-with bowl old with)
  =/  new=message  [+(last-id.old) now.bowl text status]
  =^  facts  old
    %^  keep  old(last-id id.new)  with
    %=  found
      changed   now.bowl
      unread    ?:(?=(%received -.status) +(unread.found) unread.found)
      bytes     :(add bytes.found overhead (met 3 text))
      messages  [new messages.found]
    ==
  [[(message-fact with new) facts] old]
::  Stores a conversation.
++  keep
  |=  [old=state with=ship =conversation]
  ^-  [(list card) state]
  :-  [%fact /conversation (summarize with conversation)]~
  old(conversations (~(put by conversations.old) with conversation))
::  The messages before an id.
++  before
  |=  [id=@ud messages=(list message)]
  ^-  (list message)
  ?~  messages  ~
  ?:((lth id.i.messages id) messages $(messages t.messages))
::  A message as a line for the dojo.
++  describe  |=(=message `@t`(rap 3 -.status.message ': ' text.message ~))
::  The fact that a message is new or has another status.
++  message-fact
  |=  [with=ship =message]
  ^-  card
  [%fact /message `json`[%object ~[['ship' (ship-to-json with)] ['message' (show message)]]]]
::  For the page: a conversation in brief, some of its messages, and one message.
++  summarize
  |=  [with=ship =conversation]
  ^-  json
  :-  %object
  :~  ['ship' (ship-to-json with)]
      ['date' (date-to-json changed.conversation)]
      ['unread' %number unread.conversation]
  ==
++  page
  |=  messages=(list message)
  ^-  json
  :-  %object
  :~  ['items' %array (turn (scag page-size messages) show)]
      ['more' %flag !=(~ (slag page-size messages))]
  ==
++  show
  |=  =message
  ^-  json
  :-  %object
  :~  ['id' %number id.message]
      ['date' (date-to-json date.message)]
      ['text' %text text.message]
      ['status' %text -.status.message]
      ['reason' ?.(?=(%failed -.status.message) ~ [%text reason.status.message])]
  ==
--
