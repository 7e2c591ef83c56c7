::  The larval stage, which gathers what sets this ship apart from all others.
::
+$  larva  [our=(unit ship) eny=(unit @uvJ) is-verbose=$~(| ?)]
::  Takes any card before %boot.
++  feed-larva
  |=  [young=larva tag=term data=*]
  ^-  larva
  ?+  tag  ~|([%not-yet-booted tag] !!)
    %verb  young(is-verbose !(fall ;;((unit ?) data) &))
    %wack  young(eny `(shax (jam eny.young data)))
    %whom  young(our `;;(ship data))
    %wyrd  ?>((check-runtime data) young)
  ==
::  Takes %boot. Only Ames sees the identity, which may hold a private key.
++  mature
  |=  [young=larva now=@da card=*]
  ^-  [result adult]
  ?>  ?=(^ card)
  ~|  'a ship needs %whom and %wack before %boot'
  %+  run-steps  [(need our.young) now (need eny.young) is-verbose.young *states]
  :~  [%console owner ~[/arvo] %pass /boot %ames %boot +.card]
      [%console owner ~[/arvo] %pass /boot %web %boot ~]
  ==
