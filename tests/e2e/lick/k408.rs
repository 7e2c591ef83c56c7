//! An agent of real Arvo, and a program at the other end of its socket.

use std::net::Shutdown;

use rustix::process::Signal;

use super::dojo;
use crate::control::client::Client;
use crate::support::{Home, wait_until};

/// Opens /door, greets whoever comes, and sends each message back. A poke shuts the door.
const AGENT: &str = "\
/+  default-agent
^-  agent:gall
|_  =bowl:gall
+*  this  .
    default  ~(. (default-agent this %|) bowl)
++  on-init   [[%pass /door %arvo %l %spin /door]~ this]
++  on-poke   |=(cage [[%pass /door %arvo %l %shut /door]~ this])
++  on-arvo
  |=  [=wire sign=sign-arvo]
  ?>  ?=([%lick %soak *] sign)
  :_  this
  ?+  mark.sign  [%pass /door %arvo %l %spit /door %echo mark.sign noun.sign]~
    %connect               [%pass /door %arvo %l %spit /door %hello our.bowl]~
    ?(%disconnect %error)  ~
  ==
++  on-save   on-save:default
++  on-load   on-load:default
++  on-watch  on-watch:default
++  on-leave  on-leave:default
++  on-peek   on-peek:default
++  on-agent  on-agent:default
++  on-fail   on-fail:default
--
";

#[test]
#[ignore = "needs cash-408.pill"]
fn an_agent_talks_over_its_socket_across_a_kill() {
    let home = Home::new();
    home.add_408_ship("zod");
    let (mut ship, door) = (home.start(""), home.path("zod/.urb/dev/echo/door"));
    dojo(&home, "zod", "|mount %base").ok();
    wait_until(
        || home.path("zod/.urb/mounts/base.json").exists(),
        || "no mount".into(),
    );
    home.write("zod/base/app/echo.hoon", AGENT);
    dojo(&home, "zod", "|commit %base").ok();
    ship.wait_for_out("/app/echo/hoon");
    dojo(&home, "zod", "|start %echo").ok();

    let talk = || {
        let mut client = Client::connect_to(&door);
        client.expect("[%hello ~zod]");
        client.check("[%a 1 2]", "[%echo %a 1 2]");
        client.send("[%last ~]");
        client.0.shutdown(Shutdown::Write).unwrap();
        client.expect("[%echo %last ~]");
        assert_eq!(client.receive(), None);
    };
    talk();
    ship.end_by(Signal::KILL);
    let _ship = home.start("");
    talk();
    dojo(&home, "zod", ":echo ~").ok();
    assert!(!door.exists());
}
