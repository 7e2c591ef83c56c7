::  Authenticated encryption that needs no nonce: RFC 5297, over AES as in FIPS 197.
::
++  aes-siv
  ~%  %aes-siv  ..aes-siv  ~
  |%
  ::  A gate that encrypts one block.
  +$  cipher  $-(@ @)
  ::  Encrypts a text, and authenticates it with some headers. The key has 32 or 64 bytes.
  ++  encrypt
    ~/  %encrypt
    |=  [key=octs headers=(list octs) text=octs]
    ^-  [tag=@ data=@]
    =/  ciphers  (split-key key)
    =/  tag  (make-tag tagger.ciphers headers text)
    [tag (apply-stream streamer.ciphers tag text)]
  ::  The text, unless the tag is wrong.
  ++  decrypt
    ~/  %decrypt
    |=  [key=octs headers=(list octs) tag=@ data=octs]
    ^-  (unit @)
    =/  ciphers  (split-key key)
    =/  text  (apply-stream streamer.ciphers (bytes-of 16 tag) data)
    ?.(=(tag (make-tag tagger.ciphers headers p.data text)) ~ `text)
  ::  The ciphers of a key's two halves.
  ++  split-key
    |=  key=octs
    ^-  [tagger=cipher streamer=cipher]
    ?>  |(=(32 p.key) =(64 p.key))
    =/  half  (div p.key 2)
    [(make-cipher half (end [3 half] q.key)) (make-cipher half (rsh [3 half] (bytes-of key)))]
  ::  S2V.
  ++  make-tag
    |=  [tagger=cipher headers=(list octs) text=octs]
    ^-  @
    =/  sum  (cmac tagger 16 0)
    |-  ^-  @
    ?^  headers  $(headers t.headers, sum (mix (double-block sum) (cmac tagger i.headers)))
    ?:  (lth p.text 16)  (cmac tagger 16 (mix (double-block sum) (pad text)))
    (cmac tagger p.text (mix (bytes-of text) (lsh [3 (sub p.text 16)] sum)))
  ::  Counter mode, from a tag with two bits cleared.
  ++  apply-stream
    |=  [streamer=cipher tag=@ text=octs]
    ^-  @
    =/  first  (dis (rev 3 16 tag) 0xffff.ffff.ffff.ffff.7fff.ffff.7fff.ffff)
    =/  blocks  (turn (gulf 0 (div p.text 16)) |=(index=@ (streamer (rev 3 16 (add first index)))))
    (mix (bytes-of text) (end [3 p.text] (rep 7 blocks)))
  ::  RFC 4493.
  ++  cmac
    |=  [tagger=cipher text=octs]
    =/  subkey  (double-block (tagger 0))
    =/  [left=@ rest=@ sum=@]  [p.text (bytes-of text) 0]
    |-  ^-  @
    ?:  =(16 left)  (tagger :(mix sum rest subkey))
    ?:  (lth left 16)  (tagger :(mix sum (pad left rest) (double-block subkey)))
    $(left (sub left 16), rest (rsh 7 rest), sum (tagger (mix sum (end 7 rest))))
  ::  A short block, with a bit that marks its end.
  ++  pad  |=(text=octs `@`(mix (bytes-of text) (lsh [3 p.text] 0x80)))
  ::  Twice a block in GF(2^128), and twice a byte in GF(2^8).
  ++  double-block
    |=  block=@
    ^-  @
    =/  twice  (mul 2 (rev 3 16 block))
    (rev 3 16 (mix (end 7 twice) (mul 0x87 (rsh 7 twice))))
  ++  double-byte  |=(byte=@ `@`(mix (mul 2 byte) (mul 0x11b (rsh [0 7] byte))))
  ::  The S-box, as 256 bytes. 3 generates the field, so the inverse of 3^n is 3^(255 - n).
  ++  make-box
    ^-  @
    =/  powers=(list @)
      =/  [count=@ power=@]  [0 1]
      |-  ^-  (list @)
      ?:(=(256 count) ~ [power $(count +(count), power (mix power (double-byte power)))])
    =/  [inverses=(list @) box=@]  [(flop powers) 0x63]
    |-  ^-  @
    ?.  &(?=(^ powers) ?=(^ inverses))  box
    =/  smeared  (roll (turn (gulf 0 4) |=(count=@ (lsh [0 count] i.inverses))) mix)
    =/  entry  :(mix 0x63 (end 3 smeared) (rsh 3 smeared))
    $(powers t.powers, inverses t.inverses, box (con box (lsh [3 i.powers] entry)))
  ::  Passes some bytes through the S-box.
  ++  substitute
    |=  [box=@ count=@ bytes=@]
    ^-  @
    (rep 3 (turn (gulf 0 (dec count)) |=(index=@ (cut 3 [(cut 3 [index 1] bytes) 1] box))))
  ::  A word with each byte one place earlier.
  ++  rotate  |=(word=@ `@`(add (rsh 3 word) (lsh [3 3] (end 3 word))))
  ::  The keys of all the rounds, end to end.
  ++  expand-key
    |=  [box=@ words=@ key=@]
    =/  [index=@ constant=@]  [words 1]
    |-  ^-  @
    ?:  =(index (mul 4 (add words 7)))  key
    =/  [last=@ place=@]  [(cut 5 [(dec index) 1] key) (mod index words)]
    =?  last  |(=(0 place) =(4 place))  (substitute box 4 last)
    =?  last  =(0 place)  (mix constant (rotate last))
    %=  $
      index     +(index)
      constant  ?:(=(0 place) (double-byte constant) constant)
      key       (add key (lsh [5 index] (mix last (cut 5 [(sub index words) 1] key))))
    ==
  ::  ShiftRows.
  ++  shift-rows
    |=  block=@
    ^-  @
    (rep 3 (turn (gulf 0 15) |=(index=@ (cut 3 [(mod (mul 5 index) 16) 1] block))))
  ::  MixColumns, for one column.
  ++  mix-column
    |=  column=@
    ^-  @
    =/  next  (rotate column)
    :(mix (run 3 (mix column next) double-byte) next (rotate next) (rotate (rotate next)))
  ::  AES, with a key of 16 or 32 bytes.
  ++  make-cipher
    |=  key=octs
    ^-  cipher
    =/  box  make-box
    =/  keys  (expand-key box (div p.key 4) q.key)
    |=  block=@
    =/  round=@  1
    =.  block  (mix block (end 7 keys))
    |-  ^-  @
    =/  shifted  (shift-rows (substitute box 16 block))
    =/  round-key  (cut 7 [round 1] keys)
    ?:  =(round (add 6 (div p.key 4)))  (mix round-key shifted)
    $(round +(round), block (mix round-key (run 5 shifted mix-column)))
  --
