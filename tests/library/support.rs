use rumorlab::{Definition, Engine, Error, Experiment, Lab, Protocol, Record, Scenario};

/// Each way in which a protocol that needs rounds can be run.
pub const ENGINES_AND_TIMINGS: [(Engine, &str); 5] = [
    (Engine::Actors, ""),
    (Engine::Actors, "timing.latency = 1"),
    (Engine::Actors, "timing.mode = 'live'"),
    (Engine::Direct, ""),
    (Engine::Direct, "timing.latency = 1"),
];

/// A scenario from lines of TOML that are joined by `; `.
#[track_caller]
pub fn scenario(keys: &str) -> Scenario {
    keys.replace("; ", "\n").parse().unwrap()
}

/// Runs a scenario like that of [`scenario`] with a user's protocol.
pub fn run_own(
    protocol: impl Protocol + Clone,
    (engine, threads): (Engine, usize),
    keys: &str,
) -> Result<Vec<Record>, Error> {
    let lab = Lab::new().with(Definition::new("own", "", move |_| Ok(protocol.clone())));
    let scenario = lab.parse(&format!("protocol = 'own'; {keys}").replace("; ", "\n"))?;
    Experiment::new(&scenario).engine(engine).threads(threads).run()
}

#[track_caller]
pub fn run_on(engine: Engine, threads: usize, keys: &str) -> Vec<Record> {
    Experiment::new(&scenario(keys)).engine(engine).threads(threads).run().unwrap()
}

/// Runs on the quicker engine. `engines` shows that the other gives the same.
#[track_caller]
pub fn run(keys: &str) -> Vec<Record> {
    run_on(Engine::Direct, 1, keys)
}

#[track_caller]
pub fn one(keys: &str) -> Record {
    run_on(Engine::Actors, 2, keys).remove(0)
}

pub fn mean(records: &[Record], value: impl Fn(&Record) -> f64) -> f64 {
    records.iter().map(value).sum::<f64>() / records.len() as f64
}

pub fn mean_per_node(records: &[Record], count: impl Fn(&Record) -> u64) -> f64 {
    mean(records, |record| count(record) as f64 / record.nodes as f64)
}

pub fn rounds_to_all(record: &Record) -> f64 {
    record.rounds_to_all.unwrap() as f64
}

pub fn time_to_all(record: &Record) -> f64 {
    record.time_to_all.unwrap()
}

pub fn two_leaders(record: &Record) -> u64 {
    record.jpp.as_ref().unwrap().two_leaders
}

/// H(`n`), the harmonic number.
pub fn harmonic(n: u32) -> f64 {
    (1..=n).map(|k| 1.0 / f64::from(k)).sum()
}

/// The mean is within four standard errors of an exact value.
#[track_caller]
pub fn assert_mean(records: &[Record], value: impl Fn(&Record) -> f64, exact: f64) {
    let measured = mean(records, &value);
    let error = (mean(records, |record| (value(record) - measured).powi(2))
        / (records.len() - 1) as f64)
        .sqrt();
    let Record { protocol, nodes, .. } = &records[0];
    assert!(
        (measured - exact).abs() <= 4.0 * error,
        "{protocol}, n = {nodes}: {measured} ± {error}, not {exact}"
    );
}

#[track_caller]
pub fn assert_near(measured: f64, expected: f64, share: f64) {
    assert!(
        (measured - expected).abs() <= share * expected,
        "{measured} is not within {share} of {expected}"
    );
}

#[track_caller]
pub fn assert_same(left: &[Record], right: &[Record]) {
    assert_eq!(left.len(), right.len());
    for (left, right) in left.iter().zip(right) {
        assert!(left.same_result(right), "{left:?}\n{right:?}");
    }
}

/// The scenario is refused, with all these words.
#[track_caller]
pub fn assert_refused(keys: &str, words: &[&str]) {
    let message = keys.replace("; ", "\n").parse::<Scenario>().unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{keys}:\n{message}");
}

/// The mean is within four standard errors of the mean of another program's `trials`.
#[track_caller]
pub fn assert_modelled(
    records: &[Record],
    value: impl Fn(&Record) -> f64,
    modelled: f64,
    deviation: f64,
    trials: u32,
) {
    let error = deviation * (1.0 / records.len() as f64 + 1.0 / f64::from(trials)).sqrt();
    let (measured, Record { protocol, nodes, .. }) = (mean(records, value), &records[0]);
    assert!(
        (measured - modelled).abs() <= 4.0 * error,
        "{protocol}, n = {nodes}: {measured}, not {modelled} ± {error}"
    );
}
