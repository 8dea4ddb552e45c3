//! A protocol of your own: push-pull in which a node pushes only for a few rounds after it is told.
//!
//! Run it with `cargo run --example own_protocol`.

use rumorlab::{Callee, Definition, Error, Experiment, Lab, Plan, Protocol, Rumor, Turn};

#[derive(Clone)]
struct BriefPush {
    rounds: u8,
}

impl Protocol for BriefPush {
    /// The pushes that the node has left.
    type Node = u8;
    type Push = Rumor;
    type Answer = Option<Rumor>;

    fn start(&self, _: &mut Turn) -> u8 {
        self.rounds
    }

    fn plan(&self, pushes_left: &mut u8, turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        let plan = Plan::answer(turn.rumor);
        match turn.rumor {
            None => plan.call(Callee::Random, None),
            Some(_) if *pushes_left == 0 => plan,
            Some(rumor) => {
                *pushes_left -= 1;
                plan.call(Callee::Random, Some(rumor))
            }
        }
    }
}

fn main() -> Result<(), Error> {
    for rounds in [0, 1, 2, 4] {
        let definition =
            Definition::new("brief-push", "few pushes", move |_| Ok(BriefPush { rounds }));
        let toml = "protocol = 'brief-push'\nnodes = 4096\ntrials = 5\nfaults.loss = 0.1";
        let records = Experiment::new(&Lab::new().with(definition).parse(toml)?).run()?;
        let taken: Vec<_> = records.iter().map(|record| record.rounds).collect();
        let messages: u64 = records.iter().map(|record| record.rumor_messages).sum();
        let nodes: u64 = records.iter().map(|record| record.nodes).sum();
        println!(
            "{rounds} pushes: rounds {taken:?}, {:.2} rumor messages per node",
            messages as f64 / nodes as f64
        );
    }
    Ok(())
}
