//! What one parser makes of an example: its trace, CYK's table and GLR's stacks.

use grammar_analysis::Limit;
use grammar_render::run::Parsed;
use grammar_runtime::parsing::Parser;
use serde_json::{Value, json};

use crate::picture::Graph;
use crate::table::Arrow;
use crate::{Exhibit, Failure, Format};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RunPart {
    Trace(Parser),
    CykTable,
    GlrStacks,
}

impl RunPart {
    pub fn parser(self) -> Parser {
        match self {
            Self::Trace(parser) => parser,
            Self::CykTable => Parser::Cyk,
            Self::GlrStacks => Parser::GLR,
        }
    }

    /// `cyk-trace`, `cyk-table`, `glr-stacks`
    pub(crate) fn key(self) -> String {
        let kind = match self {
            Self::Trace(_) => "trace",
            Self::CykTable => "table",
            Self::GlrStacks => "stacks",
        };
        format!("{}-{kind}", self.parser().key())
    }

    pub(crate) fn from_key(key: &str) -> Option<Self> {
        let mut all = Parser::all().map(Self::Trace).chain([Self::CykTable, Self::GlrStacks]);
        all.find(|part| part.key() == key)
    }

    /// `parsed` is a run of [`Self::parser`].
    pub(crate) fn exhibit<'a>(
        self,
        parsed: &Parsed,
        arrow: Arrow,
        room: Limit,
    ) -> Result<Exhibit<'a>, Failure> {
        Ok(match self {
            Self::Trace(_) => Exhibit::Table(parsed.trace_table().into(), arrow),
            Self::CykTable => {
                let missing =
                    || Failure::Missing("an empty or very long input has no CYK table".into());
                Exhibit::Table(parsed.triangle_table().ok_or_else(missing)?.into(), arrow)
            }
            Self::GlrStacks => {
                room.check(parsed.run.trace.graph.edges.len())?;
                Exhibit::Graph(Graph::of_stacks(parsed.grammar, &parsed.run.trace.graph))
            }
        })
    }
}

/// The files that the stepper offers to save: for CYK its table, and otherwise none.
pub fn stepper_exports(parsed: &Parsed) -> Value {
    let Some(table) = parsed.triangle_table() else { return json!([]) };
    let exhibit = Exhibit::Table(table.into(), Arrow::of(parsed.grammar));
    let file = |format: Format| {
        let name = format!("cyk-table.{}", format.extension());
        let text = exhibit.to_text(format)?;
        Some(json!({"title": format.title(), "file": name, "text": text}))
    };
    Format::OF_TABLES.into_iter().filter_map(file).collect()
}
