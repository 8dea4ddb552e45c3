//! Errors and warnings that point at the text that caused them.

use std::{fmt, ops::Range, path::PathBuf, sync::Arc};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{error::Error, text::close_match};

/// A scenario's text, or one `--set`.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// What a path in the text is relative to.
    pub folder: PathBuf,
    pub is_override: bool,
}

/// A piece of a source.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.span == other.span
    }
}

impl Place {
    pub fn text(&self) -> &str {
        self.source.text.get(self.span.clone()).unwrap_or_default()
    }
}

/// Something that is wrong with a scenario, or worth a warning.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    message: String,
    places: Vec<Place>,
    help: Vec<String>,
}

impl Problem {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), places: Vec::new(), help: Vec::new() }
    }

    pub(super) fn at<'a>(mut self, places: impl IntoIterator<Item = &'a Place>) -> Self {
        self.places.extend(places.into_iter().cloned());
        self
    }

    pub(super) fn on(self, place: &Place) -> Self {
        self.at([place])
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Suggests the candidate that `word` is a misspelling of, if there is one.
    pub(super) fn suggest<'a>(self, word: &str, candidates: impl Iterator<Item = &'a str>) -> Self {
        match close_match(word, candidates) {
            Some(known) => self.help(format!("did you mean `{known}`?")),
            None => self,
        }
    }

    pub(super) fn message(&self) -> &str {
        &self.message
    }

    /// The message and the help on one line. It names no file, so it is the same wherever the
    /// scenario is kept.
    pub(crate) fn to_sentence(&self) -> String {
        match self.help.is_empty() {
            true => self.message.clone(),
            false => format!("{}: {}", self.message, self.help.join("; ")),
        }
    }
}

/// The message, then each place with its line number, then the help. It has no `error:` in front.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let snippets = self.places.iter().map(|Place { source, span }| {
            let span = source.text.floor_char_boundary(span.start)
                ..source.text.ceil_char_boundary(span.end);
            Snippet::source(&source.text)
                .path(&source.name)
                .annotation(AnnotationKind::Primary.span(span))
        });
        let report = Group::with_title(Level::ERROR.no_name().primary_title(&self.message))
            .elements(snippets)
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        f.write_str(Renderer::plain().render(&[report]).trim_end())
    }
}

impl std::error::Error for Problem {}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::input(problem)
    }
}
