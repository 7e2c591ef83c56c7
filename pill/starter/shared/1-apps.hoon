::  What an app is given, what it may ask for, and the vane that runs it.
::
::  The circumstances of a call. `from` is the ship that sent a poke, and otherwise ours.
+$  bowl  [our=ship from=ship now=@da eny=@uvJ app=term]
+$  card
  $~  [%print '']
  $%  ::  Pokes an app, here or on a ship within the mask. +hear gets %done.
      [%poke =wire =ship app=term action=*]
      ::  Sets a timer, for which +hear gets %wake; cancels it.
      [%wait =wire date=@da]
      [%rest =wire date=@da]
      ::  An HTTP request, if the mask lets data go to anyone. +hear gets %fetched.
      [%fetch =wire =http-request]
      ::  Tells the owner's watchers, such as an open web page.
      [%fact =path value=*]
      ::  A line on the console.
      [%print text=@t]
  ==
::  What came of a card.
+$  news
  $~  [%wake ~]
  $%  [%done error=(unit tang)]
      [%wake ~]
      [%fetched =http-response]
  ==
::  The arms that an app may leave out.
++  app-defaults
  |%
  ::  The mask that it would like. Only the owner can grant it.
  ++  asks  private
  ::  The state of its last version, as one of this version.
  ++  load  |=(old=* old)
  ::  Takes news.
  ++  hear  |*([* state=* *] [~ state])
  ::  Answers a read.
  ++  peek  |=(* ~)
  --
+$  sandbox-task
  $~  [%leave %$]
  $%  ::  Gives %done. The move's mask must be one that the app's lets in.
      [%poke app=term from=ship action=*]
      ::  For the owner: gives each %fact of an app on this duct, until %leave.
      [%watch app=term]
      [%leave app=term]
      ::  Starts or upgrades an app, and gives %done. The pill's apps get the masks they ask for.
      [%install app=term is-trusted=? formula=*]
      ::  Stops an app whose source is gone, and keeps its state.
      [%suspend app=term]
      [%grant app=term =mask]
  ==
+$  sandbox-gift
  $%  [%fact app=term =path value=*]
  ==
