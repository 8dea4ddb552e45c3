//! TOML as it was written, with the place of every key and value.

use std::{ops::Range, sync::Arc};

use serde_json::Value;
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use super::problem::{Place, Problem, Source};
use crate::text::one_of;

/// The deepest that tables and lists may nest. A sweep over partitions, the deepest need, takes 6.
const MAX_DEPTH: usize = 16;

#[derive(Debug)]
pub(super) struct Raw {
    pub value: RawValue,
    pub place: Place,
}

#[derive(Debug)]
pub(super) enum RawValue {
    Text(String),
    /// A number or a boolean. What no key takes is null: a date, NaN, infinity, or an integer that
    /// is too large for TOML.
    Scalar(Value),
    List(Vec<Raw>),
    Table(Vec<Field>),
}

#[derive(Debug)]
pub(super) struct Field {
    pub name: String,
    pub name_place: Place,
    pub raw: Raw,
}

/// The top-level fields of a TOML document.
pub(super) fn document(source: Source) -> Result<Vec<Field>, Problem> {
    let reader = TomlReader { source: Arc::new(source), offset: 0 };
    let table = DeTable::parse(&reader.source.text).map_err(|error| reader.syntax_error(&error))?;
    reader.fields(table.get_ref(), 0)
}

/// The field that `KEY=VALUE` stands for. A value that is not valid TOML is taken as a string,
/// unless it starts with a bracket, a brace or a quote.
pub(super) fn assignment(text: &str) -> Result<Field, Problem> {
    let source =
        Source { name: "--set".into(), text: text.into(), folder: ".".into(), is_override: true };
    let mut reader = TomlReader { source: Arc::new(source), offset: 0 };
    let Some((key, value)) = text.split_once('=') else {
        let problem =
            Problem::new("`--set` takes KEY=VALUE").help("for instance `--set faults.loss=0.1`");
        return Err(problem.on(&reader.place(0..text.len())));
    };
    let name_place = reader.place(0..key.len());
    reader.offset = text.len() - value.trim_start().len();
    let value = value.trim();
    let raw = match DeValue::parse(value) {
        Ok(parsed) => reader.raw(&parsed, 0)?,
        Err(error) if value.starts_with(['[', '{', '"', '\'']) => {
            return Err(reader.syntax_error(&error));
        }
        Err(_) => Raw { value: RawValue::Text(value.into()), place: reader.place(0..value.len()) },
    };
    Ok(Field { name: key.trim().replace('"', ""), name_place, raw })
}

/// The values of the fields with these `names`. Any other field is refused, in a message that
/// calls the table `owner`.
pub(super) fn pick<'a, const N: usize>(
    fields: &'a [Field],
    names: [&str; N],
    owner: &str,
) -> Result<[Option<&'a Raw>; N], Problem> {
    if let Some(stray) = fields.iter().find(|field| !names.contains(&field.name.as_str())) {
        let message = format!("{owner} takes {}, not `{}`", one_of(names), stray.name);
        return Err(Problem::new(message).on(&stray.name_place));
    }
    Ok(names.map(|name| Some(&fields.iter().find(|field| field.name == name)?.raw)))
}

struct TomlReader {
    source: Arc<Source>,
    /// Where in the source the parsed text begins.
    offset: usize,
}

impl TomlReader {
    fn place(&self, span: Range<usize>) -> Place {
        Place {
            source: Arc::clone(&self.source),
            span: self.offset + span.start..self.offset + span.end,
        }
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Problem {
        let place = error.span().map(|span| self.place(span));
        let problem = Problem::new(format!("not valid TOML: {}", error.message())).at(&place);
        // Text that is pasted from a paper or a page looks right, so the message has to say what is not.
        let line = place.and_then(|place| {
            let text = &self.source.text;
            let start = text.get(..place.span.start)?.rfind('\n').map_or(0, |end| end + 1);
            text[start..].lines().next()
        });
        match line {
            Some(line) if line.contains(['“', '”', '‘', '’']) => {
                problem.help("TOML takes straight quotes: \"…\"")
            }
            Some(line) if line.contains(['\u{a0}', '\u{200b}', '\u{202f}', '\u{feff}']) => {
                problem.help("the line has a no-break or zero-width space: type it again")
            }
            _ => problem,
        }
    }

    fn fields(&self, table: &DeTable, depth: usize) -> Result<Vec<Field>, Problem> {
        let field = |(name, value): (&Spanned<toml::de::DeString>, _)| {
            Ok(Field {
                name: name.get_ref().to_string(),
                name_place: self.place(name.span()),
                raw: self.raw(value, depth)?,
            })
        };
        table.iter().map(field).collect()
    }

    fn raw(&self, value: &Spanned<DeValue>, depth: usize) -> Result<Raw, Problem> {
        let place = self.place(value.span());
        if depth >= MAX_DEPTH {
            return Err(Problem::new(format!(
                "tables and lists may nest at most {MAX_DEPTH} deep"
            ))
            .on(&place));
        }
        let value = match value.get_ref() {
            DeValue::String(text) => RawValue::Text(text.to_string()),
            DeValue::Integer(integer) => {
                RawValue::Scalar(i64::from_str_radix(integer.as_str(), integer.radix()).ok().into())
            }
            DeValue::Float(float) => RawValue::Scalar(float.as_str().parse::<f64>().ok().into()),
            DeValue::Boolean(boolean) => RawValue::Scalar((*boolean).into()),
            DeValue::Datetime(_) => RawValue::Scalar(Value::Null),
            DeValue::Array(items) => RawValue::List(
                items.iter().map(|item| self.raw(item, depth + 1)).collect::<Result<_, _>>()?,
            ),
            DeValue::Table(table) => RawValue::Table(self.fields(table, depth + 1)?),
        };
        Ok(Raw { value, place })
    }
}
