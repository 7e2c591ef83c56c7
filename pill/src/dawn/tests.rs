//! The expected values are what Arvo's own library gives for the first two seeds of RFC 8032.

use super::ring::Ring;
use super::*;

const RING: &str = "429d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60\
    4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb";
const PASS: &str = "62d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a\
    3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c";
/// Of ~sampel-palnet, at life 3. The second has another key for life 4 first; the third, rift 2.
const FILES: [&str; 3] = [
    "0wbXFHx.fXvqc.SyiCG.Pmvco.Fr3QU.hX4r3.JFTqB.LYECM.zdj61.~HxM3.H3JM6.mAOuS.D5ikj.4beOi.Z4G4K.
    C1q~u.-tIm6.tgwh0.0W71J.u9~Y1",
    "0w5ZQR.MDZLJ.6rh9j.lpHfC.ckJxW.s8Zyd.xSQXJ.iT-kj.ohCFz.0~RMU.1RxSU.3bipf.rjyFa.9y5Dp.9uyl2.
    nj0Jv.LveSb.3eEg8.w0QbZ.QRMDZ.LJ6rh.9jlpH.fCckJ.xWs8Z.ydxSQ.XJiT-.kjohC.Fz0~R.MU1Rx.SU3bi.
    pfrjy.Fa9y5.Dp9uy.l2nj0.JvLve.Sb3f8.g8w0C.5Mrny.v~0r5",
    "0w2-Wq.Uj-TS.zdEAF.GIRDP.6amMZ.e4uN6.MXqtS.Fr~a9.I8PkN.wvWUs.0WMXs.1BFcD.JFNkB.4N2PI.ALhax.
    bFwmL.TLDr5.xDk84.g0q5A.e3qYj.~U3i5",
];

fn bytes(hex: &str) -> Vec<u8> {
    let byte = |place| u8::from_str_radix(&hex[place..place + 2], 16).unwrap();
    (0..hex.len()).step_by(2).map(byte).collect()
}

fn point(life: u64) -> Point {
    Point {
        life,
        rift: 1,
        pass: bytes(PASS),
        sponsor: Ship(0),
        is_sponsored: true,
    }
}

#[test]
fn a_ring_gives_the_public_key_and_the_comet_that_arvo_gives() {
    let ring = Ring::read(&bytes(RING)).unwrap();
    assert_eq!(ring.pass().unwrap()[..], bytes(PASS));
    let name = "~davwex-savlyx-dossug-batmyn--batlur-rosseb-ritbes-wolpex";
    assert_eq!(ring.fingerprint().to_string(), name);
}

#[test]
fn a_ring_of_suite_c_gives_the_comet_that_arvo_gives() {
    let seeds = "43a24b53c5ff9a0711557b73ff22a20bee842bab5f92c880d728dd72274fa9ea0c\
        e4c15d17c69c97770642cdf2d7664e4a5b9b949a39566c9d51efbf75d4121f82";
    for (tweak, name) in [
        (
            "01",
            "~nimdun-labrul-tonryx-halrep--larnul-tarlup-topbus-sovnup",
        ),
        (
            "b034f20e",
            "~danrus-nopryx-sarpur-palnup--nombec-riltec-rocrul-tolrux",
        ),
        (
            "003e8581d0dd9585ad81bc9981ccbdb59581b095b99dd1a1b18084b99181b4bdc99581d0a185b981d0a185d101",
            "~namleg-nacryt-nacful-misleb--bandec-binbyt-fignul-hidtul",
        ),
    ] {
        let ring = Ring::read(&bytes(&format!("{seeds}{tweak}"))).unwrap();
        assert_eq!(
            (ring.fingerprint().to_string(), ring.pass()),
            (name.into(), None)
        );
    }
    assert!(Ring::read(&bytes(&format!("{seeds}b034"))).is_none());
}

#[test]
fn every_format_gives_the_key_that_azimuth_has() {
    let heap = Heap::new(1 << 24).unwrap();
    for (file, rift) in FILES.into_iter().zip([1, 1, 2]) {
        let mut feed = Feed::parse(&heap, file).unwrap();
        assert_eq!(feed.verify(&point(0)), Err(FeedError::NotKeyed));
        assert!(matches!(
            feed.verify(&point(5)),
            Err(FeedError::Life { .. })
        ));
        feed.verify(&point(3)).unwrap();
        assert_eq!(feed.ship().to_string(), "~sampel-palnet");
        assert_eq!(
            (feed.rift(), feed.keys[0].1.bytes()),
            (rift, &bytes(RING)[..])
        );
    }
    let mut two_keys = Feed::parse(&heap, FILES[1]).unwrap();
    assert_eq!(two_keys.verify(&point(4)), Err(FeedError::Mismatch));
}

#[test]
fn a_key_that_is_cut_off_or_has_lost_a_character_is_refused() {
    let heap = Heap::new(1 << 26).unwrap();
    for file in FILES {
        let file = file.replace(['.', ' ', '\n'], "");
        for end in 2..file.len() {
            assert_eq!(
                Feed::parse(&heap, &file[..end]).err(),
                Some(FeedError::Damaged)
            );
            let shorter = Feed::parse(&heap, &[&file[..end], &file[end + 1..]].concat());
            let verified = shorter.and_then(|mut feed| feed.verify(&point(3)));
            assert!(verified.is_err(), "without character {end}");
        }
    }
}

#[test]
fn a_comet_is_mined_under_one_of_the_stars() {
    let stars: Vec<Ship> = (0x100..0x140).map(Ship).collect();
    let feed = Feed::mine(&[7; 64], &stars).unwrap();
    assert!(feed.is_comet() && stars.contains(&feed.parent().unwrap()));
    assert!(Feed::mine(&[7; 64], &[]).is_none() && Feed::mine(&[7; 64], &[Ship(5)]).is_none());
}

#[test]
fn the_galaxy_table_is_the_map_that_hoon_makes() {
    let heap = Heap::new(1 << 24).unwrap();
    let pairs = (0..256).map(|number| (heap.noun(number), heap.noun(number)));
    assert_eq!(map(&heap, pairs.collect()).mug(), 0x3fbf_ddae);
}
