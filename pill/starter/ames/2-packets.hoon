::  Packets as bytes. The header is Arvo's, as laid out in ames/src/packet.rs.
::
::  Every field has a fixed place, so that no bytes can make reading them crash or take long.
::  The content's first byte is its kind, and its last is 1, since an atom ends in no zeros.
::
::  `ticks` is the low four bits of the sender's life, and then of the receiver's.
+$  envelope  [ticks=@ sender=ship receiver=ship]
+$  packet  [cover=envelope origin=(unit @) content=@]
::  Signed, and in the clear. `offer` and `has` are as in $peer.
+$  hello  [is-request=? era=@ serial=@ud offer=@ has=@]
::  Deeds prove themselves, so those that do not fit beside the hello go ahead without one.
+$  greeting  [deeds=(list deed) signed=(unit [body=hello signature=@])]
::  What is sealed.
+$  meal  [serial=@ud acks=report load=cargo]
++  deeds-in-packet  7
::  A ship's rank in the header. It takes 2 << rank bytes.
++  rank-of  |=(who=ship `@`(dec (xeb (dec (max 2 (met 3 who))))))
::  A packet as an atom.
++  write-packet
  |=  packet
  ^-  @
  =/  [from=@ to=@]  [(rank-of sender.cover) (rank-of receiver.cover)]
  =/  body
    %+  can  3
    :~  [1 ticks.cover]
        [(bex +(from)) sender.cover]
        [(bex +(to)) receiver.cover]
        [(met 3 content) content]
    ==
  =/  header  (can 0 ~[[4 0] [3 protocol] [2 from] [2 to] [20 (mug body)] [1 ?~(origin 1 0)]])
  (can 3 ~[[4 header] ?~(origin [0 0] [6 u.origin]) [(met 3 body) body]])
::  The packet that +write-packet gives these bytes for, if any.
++  read-packet
  |=  bytes=@
  ^-  (unit packet)
  =/  is-relayed  =(0 (cut 0 [31 1] bytes))
  =/  [from=@ to=@]  [(bex +((cut 0 [7 2] bytes))) (bex +((cut 0 [9 2] bytes)))]
  =/  body  (rsh [3 ?:(is-relayed 10 4)] bytes)
  =/  found=packet
    :+  [(end 3 body) (cut 3 [1 from] body) (cut 3 [+(from) to] body)]
      ?.(is-relayed ~ `(cut 3 [4 6] bytes))
    (rsh [3 +((add from to))] body)
  ?.(&((lte (met 3 bytes) 2.048) =(bytes (write-packet found))) ~ `found)
::  An envelope, as it is signed or sealed with the content.
++  envelope-text  |=(envelope `octs`(join-octs ~[[1 ticks] [16 sender] [16 receiver]]))
::  Content of kind 0: a tag of 16 bytes, and an encrypted meal.
++  seal
  |=  [secret=@ cover=envelope meal]
  ^-  @
  =/  kind  ?@(load ?-(load %report 0, %probe 1) ?-(kind.load %more 2, %nack 3, %plea 4))
  =/  [index=@ bytes=@]  ?@(load [0 0] [index.load bytes.load])
  =/  text
    %-  join-octs
    :~  [6 serial]  [6 next.acks]  [16 early.acks]  [6 highest.acks]  [6 done.acks]
        [6 failed.acks]  [1 kind]  [6 index]  [(met 3 bytes) bytes]
    ==
  =/  sealed  (encrypt:aes-siv [64 secret] ~[(envelope-text cover)] text)
  (can 3 ~[[1 0] [16 tag.sealed] [p.text data.sealed] [1 1]])
::  The meal in such content, if it was sealed with this secret and envelope.
++  unseal
  |=  [secret=@ cover=envelope content=@]
  ^-  (unit meal)
  =/  size  (met 3 content)
  ?.  &((gth size 18) =(1 (rsh [3 (dec size)] content)))  ~
  =/  data=octs  [(sub size 18) (cut 3 [17 (sub size 18)] content)]
  =/  text  (decrypt:aes-siv [64 secret] ~[(envelope-text cover)] (cut 3 [1 16] content) data)
  ?~  text  ~
  =/  field  |=([start=@ count=@] (cut 3 [start count] u.text))
  =/  kind  (field 46 1)
  ?:  (gth kind 4)  ~
  :^  ~  (field 0 6)  [(field 6 6) (field 12 16) (field 28 6) (field 34 6) (field 40 6)]
  ?:  (lth kind 2)  ?:(=(0 kind) %report %probe)
  [(field 47 6) ?:(=(2 kind) %more ?:(=(3 kind) %nack %plea)) (field 53 fragment-bytes)]
::  A greeting up to its signature. Kind 1 is deeds alone, 2 a request and 3 its answer.
++  greeting-body
  |=  [deeds=(list deed) body=(unit hello)]
  ^-  octs
  =/  count  (lent deeds)
  %-  join-octs
  :^    [1 ?~(body 1 ?:(is-request.u.body 2 3))]
      [1 count]
    [(mul count deed-bytes) (rep [3 deed-bytes] (turn deeds write-deed))]
  ?~(body ~ ~[[16 era.u.body] [6 serial.u.body] [4 offer.u.body] [4 has.u.body]])
::  What a hello's signature covers.
++  hello-text
  |=  [cover=envelope deeds=(list deed) body=hello]
  ^-  octs
  (join-octs ~[[5 'hello'] (envelope-text cover) (greeting-body deeds `body)])
::  A greeting as content.
++  write-greeting
  |=  greeting
  ^-  @
  ?~  signed  (can 3 ~[(greeting-body deeds ~) [1 1]])
  (can 3 ~[(greeting-body deeds `body.u.signed) [64 signature.u.signed] [1 1]])
::  The greeting that +write-greeting gives this content for, if any.
++  read-greeting
  |=  content=@
  ^-  (unit greeting)
  =/  [kind=@ count=@]  [(end 3 content) (min deeds-in-packet (cut 3 [1 1] content))]
  =/  rest  (rsh [3 2] content)
  =|  deeds=(list deed)
  |-  ^-  (unit greeting)
  ?.  =(0 count)
    $(count (dec count), rest (rsh [3 deed-bytes] rest), deeds [(read-deed rest) deeds])
  =/  field  |=([start=@ count=@] (cut 3 [start count] rest))
  =/  body=hello  [=(2 kind) (field 0 16) (field 16 6) (field 22 4) (field 26 4)]
  =/  found=greeting  [(flop deeds) ?:(=(1 kind) ~ `[body (field 30 64)])]
  ?.(=(content (write-greeting found)) ~ `found)
::  The history with a serial number, unless it has been heard or is too old to tell.
++  note-serial
  |=  [old=history serial=@ud]
  ^-  (unit history)
  ?:  (gth serial highest.old)
    =/  gap  (min limit-history (sub serial highest.old))
    `[serial (end [0 limit-history] (con 1 (lsh [0 gap] seen.old)))]
  =/  age  (sub highest.old serial)
  ?:  |((gte age limit-history) =(1 (cut 0 [age 1] seen.old)))  ~
  `old(seen (con seen.old (bex age)))
