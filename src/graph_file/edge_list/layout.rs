//! Where an edge list has its edges: below which rows, and in which columns.

use super::{
    header,
    survey::{Kind, Survey},
};
use crate::{
    graph_file::{Options, comments},
    table::{MAX_TOP_ROWS, Row, Table, heads_an_end, pairs_of_ends, simplified},
    text::is_figure,
};

/// Headings of columns that hold no nodes.
const NOT_NODES: [&str; 3] = ["weight", "count", "time"];
/// Extensions of formats that have the two ends first.
const ENDS_FIRST: [&str; 3] = ["edges", "edgelist", "ncol"];

const SET_COLUMNS: &str = "set `topology.columns` to the two columns of nodes, by their headings or by numbers like [1, 2]";
const SET_HEADER: &str = "set `topology.header` to true to skip it, or else to false";

pub(super) struct Layout {
    pub columns: [usize; 2],
    /// How many rows stand above the first edge.
    pub top: usize,
    /// Whether the last of those rows is a header. The others are titles.
    pub has_header: bool,
}

impl Layout {
    pub fn of(table: &Table, extension: &str, options: &Options) -> Result<Self, String> {
        let headed = header::by_headings(table, options);
        let names = headed.map(|at| table.top[at].clone()).or_else(|| header::in_comment(table));
        let named = match (&options.columns, &names) {
            (Some(columns), _) => Some(header::given_columns(columns, names.as_ref())?),
            (None, Some(names)) => known_pair(names, headed.is_none())?,
            (None, None) => None,
        };
        if let Some((at, columns)) = headed.zip(named) {
            return Ok(Self { columns, top: at + 1, has_header: true });
        }
        if comments::konect_line(table.text).is_some() || table.top.is_empty() {
            let (columns, has_header) = (named.unwrap_or([0, 1]), options.header == Some(true));
            return Ok(Self { columns, top: has_header.into(), has_header });
        }
        // A row with one cell is a title, unless that is a number, which may count the nodes.
        let is_title = |row: &&Row| row.is_lone() && !row.filled().any(is_figure);
        let above_last = &table.top[..MAX_TOP_ROWS.min(table.top.len() - 1)];
        let at = above_last.iter().take_while(is_title).count();
        let (first, survey) = (&table.top[at], Survey::of(table, at, options)?);
        let headings = Some(first).filter(|_| survey.is_headed && header::lines_up(table, at));
        let Some(columns) = named.or_else(|| node_columns(&survey, headings, extension)) else {
            return Err(first.problem(format!(
                "does not show which columns hold the nodes; {SET_COLUMNS}, \
                 or set `topology.format` to \"matrix\", \"adjacency-list\" or \"metis\""
            )));
        };
        let may_be_header = named.is_none() && options.header != Some(false);
        if may_be_header && is_half_header(first) && !header::is_edge(table, at, columns) {
            return Err(first.problem(format!("does not head both ends of an edge; {SET_COLUMNS}")));
        }
        let rows_below = survey.rows - usize::from(!survey.is_headed);
        if options.header.is_none() && rows_below > 0 {
            let doubt = |what| Err(first.problem(format!("may {what}; {SET_HEADER}")));
            if may_state_size(table, at, rows_below) {
                return doubt("give the numbers of nodes and edges");
            } else if may_be_header_or_edge(table, at, &survey, columns) {
                return doubt("be a header or an edge");
            }
        }
        Ok(Self { columns, top: at + usize::from(survey.is_headed), has_header: survey.is_headed })
    }
}

/// Whether the first row, `table.top[at]`, has the signs of both a header and an edge, or of neither.
fn may_be_header_or_edge(table: &Table, at: usize, survey: &Survey, columns: [usize; 2]) -> bool {
    let is_numbered = columns.iter().all(|&at| survey.kind(at).is_number());
    // A header would have only names, so a row like `hub 1` above numbered nodes may be an edge.
    let is_edge = is_numbered && table.top[at].filled().any(|cell| Kind::of(cell) != Kind::Name)
        || header::is_edge(table, at, columns);
    // Above `Bonn Rome 3`, the row `New York Rome 2` only seems to head the weights.
    let is_shifted = survey.is_headed && !is_numbered && !header::lines_up(table, at);
    is_edge == survey.is_headed || is_shifted
}

fn known_pair(header: &Row, is_comment: bool) -> Result<Option<[usize; 2]>, String> {
    match pairs_of_ends(header)[..] {
        [] => Ok(None),
        // The words of `# from May to June` could head four columns, but are a sentence.
        [[a, b]] if is_comment && b > a + 1 && simplified(header.cell(a)) == "from" => {
            Err(header.problem(format!("may be a header or a remark; {SET_COLUMNS}")))
        }
        [columns] => Ok(Some(columns)),
        _ => Err(header.problem(format!("heads more than one pair of ends; {SET_COLUMNS}"))),
    }
}

/// Whether the row is like `Target,Weight`, or like `Id,Label` above Gephi's table of nodes.
fn is_half_header(row: &Row) -> bool {
    let heads_nodes = row.filled().take(2).map(simplified).eq(["id", "label"]);
    heads_nodes || row.filled().any(heads_an_end) && pairs_of_ends(row).is_empty()
}

/// The two columns that hold the nodes, if their kinds and any `headings` leave no doubt.
fn node_columns(survey: &Survey, headings: Option<&Row>, extension: &str) -> Option<[usize; 2]> {
    let filled =
        Vec::from_iter((0..survey.columns.len()).filter(|&at| survey.kind(at) != Kind::Empty));
    let [a, b, ref further @ ..] = filled[..] else { return Some([0, 1]) };
    let kind = Some(survey.kind(a)).filter(|&kind| kind == survey.kind(b));
    if kind == Some(Kind::Whole) && ENDS_FIRST.contains(&extension) {
        return Some([a, b]);
    }
    let may_hold_nodes =
        |&at: &usize| headings.is_none_or(|row| !NOT_NODES.contains(&&*simplified(row.cell(at))));
    if let [a, b] = Vec::from_iter(filled.iter().copied().filter(may_hold_nodes))[..] {
        return Some([a, b]);
    }
    let kind = kind.filter(|&kind| kind == Kind::Name || kind.is_number())?;
    let varying = further.iter().filter(|&&at| !survey.is_constant(at));
    let count = |kind| varying.clone().filter(|&&at| survey.kind(at) == kind).count();
    // In `10 20 Ada Ben` and `0.5 0.7 1 2`, the first numbers may be when a contact began and ended.
    let is_clear =
        count(kind) == 0 && count(Kind::Name) < 2 && (kind == Kind::Name || count(Kind::Whole) < 2);
    Some([a, b]).filter(|columns| is_clear && columns.iter().all(may_hold_nodes))
}

/// Whether the first row is like `3 2` or `3 3 2` above two edges among three nodes.
fn may_state_size(table: &Table, at: usize, rows_below: usize) -> bool {
    let numbers = Vec::from_iter(table.top[at].filled().map(|cell| cell.parse::<usize>().ok()));
    let [Some(nodes @ 3..), ref between @ .., Some(edges)] = numbers[..] else { return false };
    let is_node = |cell: &str| cell.parse().is_ok_and(|node: usize| node <= nodes);
    (between.is_empty() || between == [Some(nodes)])
        && edges == rows_below
        && table.rows_from(at + 1).flatten().all(|row| row.filled().take(2).all(is_node))
}
