//! Which protocol was best, and what the other swept keys changed.

use indexmap::IndexMap;

use crate::{
    report::{
        data::{ReportData, Row, SweptKey, distinct, groups},
        label::capitalised,
        number::{count, counted, figure, interval, ratio},
    },
    stats::Metric,
};

/// The most keys whose effect gets a sentence.
const MAX_KEYS: usize = 2;

/// A smaller factor between two means is not named.
const NOTABLE_RATIO: f64 = 1.1;

/// So many trials that agree exactly pass a sign test at 5%.
const AGREEING_TRIALS: u64 = 6;

pub(super) fn compare(report: &ReportData) -> Vec<String> {
    let is_condition =
        |key: &SweptKey| !key.chooses_protocol() && !["name", "seed", "trials"].contains(&key.name);
    let effects = report.keys_where(is_condition).into_iter().filter_map(|key| effect(report, key));
    let mut effects = Vec::from_iter(effects);
    effects.sort_by(|a, b| b.size.total_cmp(&a.size));
    let (timing, others): (Vec<_>, Vec<_>) =
        effects.into_iter().take(MAX_KEYS).partition(|effect| effect.is_of_timing);
    let sentences = |effects: Vec<Effect>| effects.into_iter().map(|effect| effect.sentence);
    sentences(timing).chain(best_protocol(report)).chain(sentences(others)).collect()
}

/// A name that has commas of its own, set off from the sentence.
pub(super) fn quoted(name: String) -> String {
    if name.contains(' ') { format!("“{name}”") } else { name }
}

/// Those of the rows that have a score, the best first.
fn ranked<'r, 'a>(report: &ReportData, rows: &[&'r Row<'a>]) -> Vec<(&'r Row<'a>, f64)> {
    let mut rows = distinct(rows.to_vec());
    report.focus.rank(&mut rows);
    rows.into_iter().filter_map(|row| Some((row, report.focus.score(row)?))).collect()
}

/// The paired difference between two rows, and whether the trials bear it out.
fn evidence(report: &ReportData, worse: &Row, better: &Row) -> String {
    let difference = report.focus.behind(worse, better);
    let (pairs, trials) = (difference.count(), counted(difference.count(), "trial"));
    let too_few = format!("{trials} {} too few to tell", if pairs == 1 { "is" } else { "are" });
    let (Some(mean), Some([low, high])) = (difference.value(), difference.interval()) else {
        return if pairs == 0 { "no trials to pair".into() } else { too_few };
    };
    let (found, is_clear) = match (low == high, mean == 0.0) {
        (true, true) => return format!("equal in all {trials}"),
        (true, false) => {
            (format!("a difference of {} in every trial", figure(mean)), pairs >= AGREEING_TRIALS)
        }
        (false, _) => {
            let [mean, low, high] = interval(mean, [low, high]);
            let is_part = pairs < worse.stats.trials.max(better.stats.trials);
            let over = if is_part { format!(" over {trials}") } else { String::new() };
            let text = format!("paired difference {mean}{over}, 95% interval {low} to {high}");
            (text, difference.interval().is_some_and(|[low, _]| low > 0.0))
        }
    };
    if is_clear { found } else { format!("{found}: {too_few}") }
}

/// Compares the protocols and their variants under each setting of the other keys.
fn best_protocol(report: &ReportData) -> Vec<String> {
    let variants = report.keys_where(|key| key.chooses_protocol());
    let conditions = report.keys_where(|key| !key.chooses_protocol());
    let name = |row: &Row| quoted(report.name_by(row, &variants));
    let mut contests = groups(&report.measured(|_| true), &conditions);
    contests.retain(|rows| distinct(rows.clone()).len() > 1 && !ranked(report, rows).is_empty());
    let Some(last) = contests.last() else { return Vec::new() };

    let mut sentences = Vec::new();
    if contests.len() > 1 {
        let mut wins = IndexMap::<_, u64>::new();
        for ranking in contests.iter().map(|rows| ranked(report, rows)) {
            let winners = ranking.iter().take_while(|(_, score)| *score == ranking[0].1);
            winners.for_each(|(row, _)| *wins.entry(name(row)).or_default() += 1);
        }
        sentences.push(tally(wins, contests.len() as u64));
    }

    let (ranking, unit) = (ranked(report, last), report.focus.unit());
    let (best, score) = ranking[0];
    let place = match report.settings(&best.choices, &conditions) {
        setting if setting.is_empty() => "The".into(),
        setting => format!("At {setting}, the"),
    };
    let kind = match (ranking.len(), ranking.len() < distinct(last.clone()).len()) {
        (1, _) => "only one that always informed all",
        (_, true) => "best that always informed all",
        (_, false) => "best",
    };
    let mut sentence = format!("{place} {kind} was {}, with {} {unit}.", name(best), figure(score));
    if let Some(&(next, score)) = ranking.get(1) {
        let evidence = evidence(report, next, best);
        sentence += &format!(" Next was {}, with {} ({evidence}).", name(next), figure(score));
    }
    if let [_, _, .., (worst, score)] = ranking[..] {
        sentence += &format!(" Last was {}, with {}.", name(worst), figure(score));
    }
    sentences.push(sentence);
    if report.focus.metric == Metric::FurtherRoundsToAll {
        sentences.extend(all_rumors(&ranking, name));
    }
    sentences
}

fn tally(mut wins: IndexMap<String, u64>, settings: u64) -> String {
    wins.sort_by(|_, a, _, b| b.cmp(a));
    let mut winners = wins.iter().take(3).map(|(name, &wins)| (name, count(wins)));
    let mut sentence = winners.next().map_or(String::new(), |(name, wins)| {
        format!("By the means, {name} was best in {wins} of {} settings", count(settings))
    });
    sentence.extend(winners.map(|(name, wins)| format!(", {name} in {wins}")));
    sentence + if wins.values().sum::<u64>() > settings { ", with ties." } else { "." }
}

/// A lead on further rumors may not make up for the first, or for a long wait after each.
fn all_rumors(ranking: &[(&Row, f64)], name: impl Fn(&Row) -> String) -> Option<String> {
    let totals = ranking.iter().filter_map(|&(row, _)| Some((row, row.value(Metric::Rounds)?)));
    let (other, others) = totals.clone().skip(1).min_by(|a, b| a.1.total_cmp(&b.1))?;
    let (best, own) = totals.clone().next()?;
    Some(format!(
        "With the first rumor, and each run to its end, {} took {} rounds in all and {} took {}.",
        name(best),
        figure(own),
        name(other),
        figure(others)
    ))
}

/// What one key did where it mattered most.
struct Effect {
    sentence: String,
    size: f64,
    is_of_timing: bool,
}

fn effect(report: &ReportData, key: usize) -> Option<Effect> {
    let (swept, others) =
        (&report.keys[key], report.keys_where(|it| it.name != report.keys[key].name));
    // A count of missed nodes is often 0, which has no ratio.
    let by_ratio = report.focus.metric != Metric::Uninformed;
    let extremes = |rows: &Vec<_>| match ranked(report, rows)[..] {
        [best, .., worst] => {
            let size = if by_ratio { worst.1 / best.1 } else { worst.1 - best.1 };
            size.is_finite().then_some((size, best, worst))
        }
        _ => None,
    };
    let lines = groups(&report.measured(|row| row.choices[key].is_some()), &others);
    let mut lines = Vec::from_iter(lines.iter().filter_map(extremes));
    lines.sort_by(|a, b| b.0.total_cmp(&a.0));
    let &(size, (best, low), (worst, high)) = lines.first()?;

    let (words, unit) = (capitalised(&swept.words()), report.focus.unit());
    let line = quoted(report.name_by(best, &others));
    let value = |row: &Row| row.choices[key].map(|choice| swept.value(choice));
    let mut sentence = match (low == high, lines.len()) {
        (true, _) => format!("{words} made no difference to the mean of the {unit}."),
        (false, lines) => format!(
            "{words}{} for {line}: {} {unit} at {}, and {} at {}{} ({}).",
            if lines > 1 { " mattered most" } else { "," },
            figure(low),
            value(best)?,
            figure(high),
            value(worst)?,
            if by_ratio && size >= NOTABLE_RATIO {
                format!(", {} times as many", ratio(size))
            } else {
                String::new()
            },
            evidence(report, worst, best),
        ),
    };
    if let [_, .., (least, _, _)] = lines[..]
        && by_ratio
        && least >= NOTABLE_RATIO
    {
        sentence += &format!(" Elsewhere the factor was {} or more.", ratio(least));
    }
    Some(Effect { sentence, size, is_of_timing: swept.is_of_timing() })
}
