//! The limit: push-pull as a loop over one byte per node.

/// Runs until all are informed, and returns the number of calls.
pub fn push_pull(nodes: u32, seed: u64) -> u64 {
    // The round in which each node was informed.
    let mut told = vec![u8::MAX; nodes as usize];
    let mut random = crate::Random(seed);
    let (mut round, mut informed) = (0, 1);
    told[0] = 0;
    while informed < nodes {
        round += 1;
        for caller in 0..nodes {
            let callee = random.other_than(caller, nodes);
            let (mine, theirs) = (told[caller as usize], told[callee as usize]);
            if mine.min(theirs) < round && mine.max(theirs) == u8::MAX {
                told[if mine == u8::MAX { caller } else { callee } as usize] = round;
                informed += 1;
            }
        }
    }
    u64::from(round) * u64::from(nodes)
}
