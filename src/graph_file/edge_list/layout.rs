//! Where an edge list has its edges: below which rows, and in which columns.

use super::{
    check_width, header,
    survey::{Kind, Survey},
};
use crate::{
    graph_file::{
        comments,
        options::{Column, Options},
    },
    network::topology::labels::is_figure,
    table::{MAX_TOP_ROWS, Row, Table, heads_an_end, pairs_of_ends, simplified},
    text::ReadError,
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
    pub fn of(table: &Table, extension: &str, options: &Options) -> Result<Self, ReadError> {
        let heading = options.columns.iter().flatten().find_map(Column::name);
        let headed = match heading {
            _ if options.header == Some(false) => None,
            Some(heading) => header::with_heading(table, heading),
            None => header::with_known_pair(table, options.header.is_some())?,
        };
        let names = headed.map(|at| table.top[at].clone()).or_else(|| header::in_comment(table));
        let named = match (&options.columns, &names) {
            (Some(columns), _) => Some(header::given_columns(columns, names.as_ref())?),
            (None, Some(names)) => known_pair(names, headed.is_none())?,
            (None, None) => None,
        };
        if let Some((at, columns)) = headed.zip(named) {
            return Ok(Self { columns, top: at + 1, has_header: true });
        }
        // A row with one cell is no edge. A lone number is no title either: it may count the nodes.
        let is_title = |row: &&Row| row.is_lone() && !row.filled().any(is_figure);
        let above_last = &table.top[..table.top.len().saturating_sub(1).min(MAX_TOP_ROWS)];
        let at = above_last.iter().take_while(is_title).count();
        let is_konect = comments::konect_line(table.text).is_some();
        if is_konect || table.top.is_empty() {
            let has_header = options.header == Some(true) && !table.top.is_empty();
            return Ok(Self {
                columns: named.unwrap_or([0, 1]),
                top: has_header.into(),
                has_header,
            });
        }
        Self::by_kinds(table, at, named, extension, options)
    }

    /// The layout of a list whose first row, `table.top[at]`, has no known pair of headings.
    fn by_kinds(
        table: &Table,
        at: usize,
        named: Option<[usize; 2]>,
        extension: &str,
        options: &Options,
    ) -> Result<Self, ReadError> {
        let (first, mut survey) = (&table.top[at], Survey::default());
        let mut rows = table.rows_from(at + 1);
        while let Some(row) = rows.next_row()? {
            check_width(table, row, &table.top[at + 1], options)?;
            // A header that comes again would hide the kinds. It is refused with the edges.
            if !header::is_repeated(first, row) {
                survey.add(row);
            }
        }
        let (is_headed, rows_below) =
            (options.header.unwrap_or(survey.is_headed_by(first)), survey.rows);
        if !is_headed {
            survey.add(first);
        }
        let columns = match named {
            Some(columns) => columns,
            None => {
                let headings = Some(first).filter(|_| is_headed && header::lines_up(table, at));
                let columns = node_columns(&survey, headings, extension).ok_or_else(|| {
                    first.problem(format!(
                        "does not show which columns hold the nodes; {SET_COLUMNS}, \
                         or set `topology.format` to \"matrix\", \"adjacency-list\" or \"metis\""
                    ))
                })?;
                if options.header != Some(false) && is_half_header(table, at, columns)? {
                    return Err(
                        first.problem(format!("does not head both ends of an edge; {SET_COLUMNS}"))
                    );
                }
                columns
            }
        };
        let has_header = match options.header {
            Some(has_header) => has_header,
            None if rows_below == 0 => false,
            None => {
                refuse_size_line(table, at, rows_below)?;
                let is_numbered =
                    columns.iter().all(|&at| survey.kind(at).is_some_and(Kind::is_number));
                // A header has only names, so `hub 1` above numbered nodes may be an edge.
                let is_edge = is_numbered
                    && first.filled().any(|cell| Kind::of(cell) != Kind::Name)
                    || header::is_edge(table, at, columns)?;
                // Above `Bonn Rome 3`, the row `New York Rome 2` only seems to head the weights.
                let is_shifted = is_headed && !is_numbered && !header::lines_up(table, at);
                if is_edge == is_headed || is_shifted {
                    return Err(first.problem(format!("may be a header or an edge; {SET_HEADER}")));
                }
                is_headed
            }
        };
        Ok(Self { columns, top: at + usize::from(has_header), has_header })
    }
}

fn known_pair(header: &Row, is_comment: bool) -> Result<Option<[usize; 2]>, ReadError> {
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
fn is_half_header(table: &Table, at: usize, columns: [usize; 2]) -> Result<bool, ReadError> {
    let row = &table.top[at];
    let heads_nodes = row.filled().take(2).map(simplified).eq(["id", "label"]);
    let has_one_end = row.filled().any(heads_an_end) && pairs_of_ends(row).is_empty();
    Ok((heads_nodes || has_one_end) && !header::is_edge(table, at, columns)?)
}

/// The two columns that hold the nodes, if their kinds and any `headings` leave no doubt.
fn node_columns(survey: &Survey, headings: Option<&Row>, extension: &str) -> Option<[usize; 2]> {
    let filled = Vec::from_iter((0..survey.columns.len()).filter(|&at| survey.kind(at).is_some()));
    let [a, b, ref further @ ..] = filled[..] else { return Some([0, 1]) };
    let kind = survey.kind(a).filter(|&kind| Some(kind) == survey.kind(b));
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
    let count = |kind| varying.clone().filter(|&&at| survey.kind(at) == Some(kind)).count();
    // In `10 20 Ada Ben` and `0.5 0.7 1 2`, the first numbers may be when a contact began and ended.
    let is_clear =
        count(kind) == 0 && count(Kind::Name) < 2 && (kind == Kind::Name || count(Kind::Whole) < 2);
    Some([a, b]).filter(|columns| is_clear && columns.iter().all(may_hold_nodes))
}

/// Refuses a first row like `3 2` above two edges among three nodes, which may state the size.
fn refuse_size_line(table: &Table, at: usize, rows_below: usize) -> Result<(), ReadError> {
    let first = &table.top[at];
    let numbers: Option<Vec<usize>> = first.filled().map(|cell| cell.parse().ok()).collect();
    let (nodes, edges) = match numbers.as_deref() {
        Some(&[nodes, edges]) => (nodes, edges),
        Some(&[nodes, columns, edges]) if nodes == columns => (nodes, edges),
        _ => return Ok(()),
    };
    let is_beyond = |cell: &str| !cell.parse().is_ok_and(|node: usize| node <= nodes);
    if edges != rows_below
        || nodes < 3
        || table.any(at + 1, |row| row.filled().take(2).any(is_beyond))?
    {
        return Ok(());
    }
    Err(first.problem(format!("may give the numbers of nodes and edges; {SET_HEADER}")))
}
