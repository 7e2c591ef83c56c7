::  Keys, deeds, and the rules by which a will grows.
::
::  A private key from entropy, and the one that everybody knows a fake ship has.
++  make-ring  |=(entropy=@ `ring`(can 3 ~[[1 'B'] [64 (shaz (cat 3 'ring' entropy))]]))
++  fake-ring  |=(who=ship `ring`(make-ring (cat 3 'fake' who)))
::  The public key of a private one.
++  pass-of
  |=  secret=ring
  ^-  pass
  =/  signing  (public:ed25519 (cut 3 [1 32] secret))
  (can 3 ~[[1 'b'] [32 signing] [32 (x25519 (cut 3 [33 32] secret) 9)]])
::  128 bits of a key's hash. A comet's name is that of its first key.
++  fingerprint-of  |=(key=pass `@`(end 7 (shay 65 key)))
::  Signs a string, and checks a signature.
++  sign-with  |=([secret=ring text=octs] `@`(sign:ed25519 (cut 3 [1 32] secret) text))
++  is-signed
  |=  [key=pass signature=@ text=octs]
  ^-  ?
  &(=('b' (end 3 key)) (verify:ed25519 (cut 3 [1 32] key) signature text))
::  The key for AES-SIV that two piers share.
++  agree
  |=  [secret=ring key=pass our-era=@ their-era=@]
  ^-  @
  =/  shared  (x25519 (cut 3 [33 32] secret) (cut 3 [33 32] key))
  (shal (join-octs ~[[32 shared] [16 (min our-era their-era)] [16 (max our-era their-era)]]))
::  The classes of ship that have rules of their own.
++  is-galaxy  |=(who=ship (lth who 256))
++  is-comet  |=(who=ship (gth (met 3 who) 8))
++  is-moon  |=(who=ship &((gth (met 3 who) 4) !(is-comet who)))
::  The low half of a ship's bits, or a comet's low byte. A galaxy is its own parent.
++  parent-of
  |=  who=ship
  ^-  ship
  ?:  |((is-comet who) (lte (met 3 who) 2))  (end 3 who)
  (end ?:((is-moon who) 5 4) who)
::  A ship's parent, and so on up to its galaxy.
++  ancestors-of
  |=  who=ship
  ^-  (list ship)
  ?:((is-galaxy who) ~ [(parent-of who) $(who (parent-of who))])
::  The ships whose wills prove a ship's, the highest first and itself last.
++  lineage-of
  |=  who=ship
  ^-  (list ship)
  ?:((is-comet who) ~[who] (snoc (flop (ancestors-of who)) who))
::  Whether one ship signs the first deed of another.
++  is-child
  |=  [who=ship parent=ship]
  ^-  ?
  &(!(is-galaxy who) !(is-comet who) =(parent (parent-of who)))
::  Whether a deed is for the parent to sign.
++  needs-parent
  |=  given=deed
  ^-  ?
  |((is-moon who.given) &(=(1 life.given) (is-child who.given (parent-of who.given))))
::  A ship's deeds, the newest first.
++  will-of  |=([wills=registry who=ship] `(list deed)`(fall (~(get by wills) who) ~))
::  A ship's present life, or 0 if its will is not known; and that life's key.
++  life-of  |=([wills=registry who=ship] =/(will (will-of wills who) `@ud`?~(will 0 life.i.will)))
++  key-of  |=([wills=registry who=ship] =/(will (will-of wills who) `pass`?~(will 0 key.i.will)))
::  The deeds that prove a ship's key, in the order in which they can be checked.
++  chain-of
  |=  [wills=registry who=ship]
  ^-  (list deed)
  (zing (turn (lineage-of who) |=(each=ship `(list deed)`(flop (will-of wills each)))))
::  A deed as bytes, and back.
++  deed-bytes  157
++  write-deed
  |=  deed
  ^-  @
  (can 3 ~[[16 who] [2 life] [2 signer] [8 seconds] [65 key] [64 signature]])
++  read-deed
  |=  bytes=@
  ^-  deed
  =/  field  |=([start=@ count=@] (cut 3 [start count] bytes))
  [(field 0 16) (field 16 2) (field 18 2) (field 20 8) (field 28 65) (field 93 64)]
::  What a deed's signature covers.
++  deed-text  |=(given=deed `octs`(join-octs ~[[4 'deed'] [93 (write-deed given)]]))
::  A deed, signed by one life of its own ship or of the parent.
++  sign-deed
  |=  [given=deed life=@ud secret=ring]
  ^-  deed
  =.  signer.given  life
  given(signature (sign-with secret (deed-text given)))
::  Whether a deed is signed by the right key. A parent's must be its newest, so that a stolen old
::  one launches nothing. `is-expected` says that the deed's key is known from elsewhere.
++  is-genuine
  |=  [wills=registry given=deed is-expected=?]
  ^-  ?
  =/  is-by  |=(key=pass (is-signed key signature.given (deed-text given)))
  ?:  (needs-parent given)
    =/  parent  (parent-of who.given)
    ?&  |(is-expected =(signer.given (life-of wills parent)))
        (lien (will-of wills parent) |=(held=deed &(=(life.held signer.given) (is-by key.held))))
    ==
  ?.  =(1 life.given)  &(=(+(signer.given) life.given) (is-by (key-of wills who.given)))
  ?&  =(1 signer.given)
      |(is-expected &((is-comet who.given) =(who.given (fingerprint-of key.given))))
      (is-by key.given)
  ==
::  The wills with a deed that extends one, or that has a newer signature of the parent's. One that
::  is held already changes nothing, and any other gives ~.
++  add-deed
  |=  [wills=registry given=deed is-expected=?]
  ^-  (unit registry)
  =/  will  (will-of wills who.given)
  =/  newest  (life-of wills who.given)
  ?:  |(=(0 life.given) (gth life.given (min limit-lives +(newest))))  ~
  ?:  (gth life.given newest)
    ?.((is-genuine wills given is-expected) ~ `(~(put by wills) who.given [given will]))
  =/  place  (sub newest life.given)
  =/  held=deed  (snag place will)
  ?.  =([seconds key]:held [seconds key]:given)  ~
  ?.  &((needs-parent given) (gth signer.given signer.held) (is-genuine wills given |))  `wills
  `(~(put by wills) who.given (snap will place given))
::  The deeds that a fake ship starts with.
++  fake-chain
  |=  who=ship
  ^-  (list deed)
  %+  turn  (lineage-of who)
  |=  each=ship
  =/  blank=deed  [each 1 0 0 (pass-of (fake-ring each)) 0]
  (sign-deed blank 1 (fake-ring ?:((needs-parent blank) (parent-of each) each)))
::  What a key file holds: a jam, over 8 bytes of its hash. pill/src/identity.rs reads it.
++  write-ticket
  |=  [who=ship is-fake=? secret=ring chain=(list deed)]
  ^-  tape
  =/  body  (jam %starter-key 1 who [secret is-fake] (turn chain write-deed))
  (scow %uw (add (end 6 (shax body)) (lsh 6 body)))
