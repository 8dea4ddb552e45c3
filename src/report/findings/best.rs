//! Which protocol was best.

use indexmap::IndexMap;

use super::{quoted, ranking::Ranking};
use crate::{
    report::{
        data::{ReportData, Row, distinct, groups},
        number::{count, figure},
    },
    stats::Metric,
};

const NAMED_WINNERS: usize = 3;

type Name<'n> = &'n dyn Fn(&Row) -> String;

/// Compares the protocols and their variants under each setting of the other keys.
pub(super) fn best_protocol(report: &ReportData) -> Vec<String> {
    let variants = report.keys_where(|key| key.chooses_protocol());
    let conditions = report.keys_where(|key| !key.chooses_protocol());
    let name = |row: &Row| quoted(report.name_by(row, &variants));
    let settings = groups(&report.measured(|row| report.focus.applies_to(row)), &conditions);
    let settings = settings.into_iter().map(distinct).filter(|rows| rows.len() > 1);
    let rankings =
        Vec::from_iter(settings.map(|rows| Ranking::of(report.focus.among(&rows), &rows)));
    let Some(last) = rankings.iter().rfind(|it| !it.scores.is_empty()) else { return Vec::new() };

    let place = match report.settings(&last.scores[0].0.choices, &conditions) {
        setting if setting.is_empty() => "The".into(),
        setting => format!("At {setting}, the"),
    };
    let sentences = [
        (rankings.len() > 1).then(|| tally(&rankings, &name)),
        Some(format!("{place} {}{}", leaders(last, &name), worst(last, &name))),
        all_rumors(last, &name),
    ];
    sentences.into_iter().flatten().collect()
}

/// How often each was best.
fn tally(rankings: &[Ranking], name: Name) -> String {
    let mut wins = IndexMap::<_, u64>::new();
    for winner in rankings.iter().flat_map(Ranking::winners) {
        *wins.entry(name(winner)).or_default() += 1;
    }
    wins.sort_by(|_, a, _, b| b.cmp(a));
    let settings = count(rankings.len() as u64);
    let mut winners = wins.iter().take(NAMED_WINNERS).map(|(name, &wins)| (name, count(wins)));
    let mut sentence = winners.next().map_or(String::new(), |(name, wins)| {
        format!("By the means, {name} was best in {wins} of {settings} settings")
    });
    sentence.extend(winners.map(|(name, wins)| format!(", {name} in {wins}")));
    if wins.len() > NAMED_WINNERS {
        sentence += &format!(", and {} more in some", count((wins.len() - NAMED_WINNERS) as u64));
    }
    let has_ties = rankings.iter().any(|ranking| ranking.winners().count() > 1);
    sentence += if has_ties { ", with ties." } else { "." };
    match rankings.iter().filter(|ranking| ranking.scores.is_empty()).count() {
        0 => sentence,
        open => format!("{sentence} In {}, none always informed all.", count(open as u64)),
    }
}

/// The best row against the next, or those that tie.
fn leaders(ranking: &Ranking, name: Name) -> String {
    let ((best, score), unit) = (ranking.scores[0], ranking.focus.unit());
    let (first, score) = (name(best), figure(score));
    let Some(&(next, next_score)) = ranking.scores.get(1) else {
        return format!("only one that always informed all was {first}, with {score} {unit}.");
    };
    let kind = if ranking.unranked > 0 { "best that always informed all" } else { "best" };
    let (second, evidence) = (name(next), ranking.evidence(next, best).text);
    match ranking.winners().count() {
        1 => format!(
            "{kind} was {first}, with {score} {unit}. Next was {second}, with {} ({evidence}).",
            figure(next_score)
        ),
        2 => format!("{kind} were {first} and {second}, tied with {score} {unit} ({evidence})."),
        tied => {
            let last = match tied {
                3 => name(ranking.scores[2].0),
                _ => format!("{} more", count(tied as u64 - 2)),
            };
            format!("{kind} were {first}, {second} and {last}, tied with {score} {unit}.")
        }
    }
}

fn worst(ranking: &Ranking, name: Name) -> String {
    match ranking.scores[..] {
        [(_, best), _, .., (row, score)] if score > best => {
            let last = if ranking.unranked > 0 { "The slowest of those" } else { "Last" };
            format!(" {last} was {}, with {}.", name(row), figure(score))
        }
        _ => String::new(),
    }
}

/// A lead on further rumors may not make up for the first, or for a long wait after each.
fn all_rumors(ranking: &Ranking, name: Name) -> Option<String> {
    let rows = ranking.scores.iter().filter(|_| ranking.focus.metric == Metric::FurtherRoundsToAll);
    let mut totals = rows.filter_map(|&(row, _)| Some((row, row.value(Metric::Rounds)?)));
    let (best, own) = totals.next()?;
    let (other, others) = totals.min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(format!(
        "With the first rumor, and each run to its end, {} took {} rounds in all and {} took {}.",
        name(best),
        figure(own),
        name(other),
        figure(others)
    ))
}
