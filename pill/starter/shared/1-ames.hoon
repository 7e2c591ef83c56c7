::  Ames: messages between ships.
::
::  A galaxy, or a port and an IPv4 address as port << 32 | address.
+$  lane  (each ship @)
+$  ames-task
  $~  [%born ~]
  $%  ::  Once, from the kernel: the host's %boot card after its flag, such as [%fake ship].
      [%boot identity=*]
      ::  From the host: it has started; a packet has come.
      [%born ~]
      [%hear =lane packet=@]
      ::  Pokes an app on another ship, once and in order. Gives %done when that ship has.
      [%plea =ship app=term action=*]
      ::  For the owner, as the dojo's commands of these names. Each gives %done.
      [%launch =ship]
      [%peer =ship address=@]
      [%rekey ~]
      [%trust =ship fingerprint=@]
      [%via relay=(unit ship)]
      ::  From Ames itself, for a message that no app takes: one about keys, or one that has failed.
      [%keys from=ship letter=*]
      [%refuse error=tang]
  ==
+$  ames-gift
  $%  ::  To the host.
      [%send =lane packet=@]
  ==
