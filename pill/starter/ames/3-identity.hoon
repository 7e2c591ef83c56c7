::  Our own keys, our children's, and whose deeds we believe.
::
::  Takes our identity. A key that comes with no deeds is a comet's, which signs its own.
++  boot
  |=  identity=*
  ^-  ames-state
  ?.  =(0 secret.state)  ~|('this ship has an identity already' !!)
  =/  [keys=[secret=ring is-fake=?] chain=(list deed)]
    ?:  ?=([%fake @] identity)  [[(fake-ring our.context) &] (fake-chain our.context)]
    ?.  ?=([%dawn [@ ?] *] identity)  ~|('the starter kernel does not know this kind of key' !!)
    [+<.identity (turn ;;((list @) +>.identity) read-deed)]
  =/  key  (pass-of secret.keys)
  =?  chain  =(~ chain)  ~[(sign-deed (new-deed our.context key) 1 secret.keys)]
  =.  state  state(secret secret.keys, is-fake is-fake.keys, era now.context)
  ~|  'the deeds do not prove that this key is that of this ship'
  =.  wills.state
    %+  roll  chain
    |=  [given=deed wills=registry]
    ^-  registry
    (need (add-deed wills given |(is-fake.keys !(is-comet who.given))))
  ?>  =(key (key-of wills.state our.context))
  state
::  The next deed of a ship, not yet signed.
++  new-deed
  |=  [who=ship key=pass]
  ^-  deed
  [who +((life-of wills.state who)) 0 (rsh 6 now.context) key 0]
::  The state with a deed that we have made.
++  record
  |=  given=deed
  ^-  ames-state
  state(wills (~(put by wills.state) who.given [given (will-of wills.state who.given)]))
::  Whether we know a deed's key from elsewhere.
++  is-expected
  |=  given=deed
  ^-  ?
  =/  listed  (~(get by galaxies.state) who.given)
  ?|  =(`key.given (~(get by promised.state) who.given))
      &(?=(^ listed) |(?=(~ u.listed) =(u.u.listed (fingerprint-of key.given))))
      &(is-fake.state =(1 life.given) =(key.given (pass-of (fake-ring who.given))))
  ==
::  Takes deeds from a ship. They may be its own, its ancestors', or ours with a newer signature.
++  learn
  |=  [from=ship deeds=(list deed)]
  ^-  ames-state
  ?~  deeds  state
  =/  given  i.deeds
  ?.  ?:  =(our.context who.given)  (lte life.given our-life)
      !=(~ (find ~[who.given] (lineage-of from)))
    (forgery)
  =/  is-new  (gth life.given (life-of wills.state who.given))
  =/  added  (add-deed wills.state given &(is-new (is-expected given)))
  ?~  added  (forgery)
  =.  wills.state  u.added
  =?  wills.state  &(is-new (is-child who.given our.context))
    (~(put by wills.state) who.given (endorse (will-of wills.state who.given)))
  =?  promised.state  is-new  (~(del by promised.state) who.given)
  $(deeds t.deeds)
::  A child's will, with our signatures made by our present key.
++  endorse
  |=  will=(list deed)
  ^-  (list deed)
  %+  turn  will
  |=  held=deed
  ?.(&((needs-parent held) !=(our-life signer.held)) held (sign-deed held our-life secret.state))
::  Starts our next life. The old key is forgotten, and peers are told.
++  succeed-to
  |=  [secret=ring given=deed]
  ^-  [(list move) ames-state]
  =.  state  (record given)
  =.  state  state(secret secret, next-secret ~)
  =.  wills.state
    %-  ~(urn by wills.state)
    |=([who=ship will=(list deed)] ?:((is-child who our.context) (endorse will) will))
  =^  moves  state  announce
  (succeed [(say "ames: now at life {(scow %ud our-life)}") moves] state)
::  Changes our key. A moon must ask its parent.
++  rekey
  ^-  [(list move) ames-state]
  ?:  (gte our-life limit-lives)  (fail "this ship has had all its 256 lives")
  =/  secret  (fall next-secret.state (make-ring eny.context))
  ?.  (is-moon our.context)
    (succeed-to secret (sign-deed (new-deed our.context (pass-of secret)) our-life secret.state))
  =.  next-secret.state  `secret
  (succeed (write-letter (parent-of our.context) %sign (pass-of secret)))
::  Sends a message about keys.
++  write-letter
  |=  [who=ship letter=*]
  ^-  [(list move) ames-state]
  (plead who ~[/ames/letter /ames] (jam %$ letter))
::  Takes a moon's request for a deed, or our parent's answer to ours.
++  take-letter
  |=  [from=ship letter=*]
  ^-  [(list move) ames-state]
  ?:  &(?=([%sign @] letter) (is-moon from) (is-child from our.context))
    =/  given  (sign-deed (new-deed from (end [3 65] +.letter)) our-life secret.state)
    =.  promised.state  (~(put by promised.state) from key.given)
    (succeed (write-letter from %deed (write-deed given)))
  =/  secret  next-secret.state
  ?.  &(?=([%deed @] letter) ?=(^ secret) (is-child our.context from))
    (fail "no such message about keys is expected")
  =/  given  (read-deed +.letter)
  ?.  ?&  =([our.context +(our-life) (pass-of u.secret)] [who life key]:given)
          (is-genuine wills.state given |)
      ==
    (fail "the deed is out of date; the moon should |rekey again")
  (succeed-to u.secret given)
::  Prints the key file of a new child or galaxy. It is the same one until that ship is heard from.
::  After that, only a moon can be launched again, which takes it from whoever had it.
++  launch
  |=  who=ship
  ^-  [(list move) ames-state]
  =/  held  (~(get by tickets.state) who)
  ?^  held
    (succeed ~[(say (write-ticket who is-fake.state u.held (chain-of wills.state who)))] state)
  =/  name  (scow %p who)
  ?:  &((is-galaxy who) is-fake.state)  (fail "a fake galaxy needs no key; boot it with --fake")
  ?:  (is-comet who)  (fail "a comet launches itself")
  ?.  |((is-galaxy who) (is-child who our.context))
    (fail "only its parent, {(scow %p (parent-of who))}, can launch {name}")
  ?:  (gte (life-of wills.state who) ?:((is-moon who) limit-lives 1))
    (fail "{name} has been launched already")
  =/  secret  (make-ring eny.context)
  =/  blank  (new-deed who (pass-of secret))
  =.  state
    (record ?:((is-galaxy who) (sign-deed blank 1 secret) (sign-deed blank our-life secret.state)))
  =.  promised.state  (~(del by promised.state) who)
  $(tickets.state (~(put by tickets.state) who secret))
::  Puts a galaxy in the table.
++  trust
  |=  [who=ship fingerprint=@]
  ^-  [(list move) ames-state]
  ?.  (is-galaxy who)  (fail "only a galaxy is taken on trust")
  =/  will  (will-of wills.state who)
  ?:  &(!=(~ will) !=(fingerprint (fingerprint-of key:(rear will))))
    (fail "{(scow %p who)} is known here by another key")
  (succeed ~ state(galaxies (~(put by galaxies.state) who `fingerprint)))
