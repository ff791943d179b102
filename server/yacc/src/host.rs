//! The code in a Yacc file, as the editor's features see it.

use grammar_model::{Diagnostic, Edit, Model};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Parse, TextRange, TextSize};

use super::check::actions::{CodeCheck, check_directive};
use super::check::fixes::Declarer;
use super::check::{Findings, quotes};
use super::keywords::meaning;
use super::scope::Scope;
use super::{Yacc, constants, habits, in_actions, references, rename};
use grammar_seam::{HostCode, Opaque, ReferenceSite, Renamed, Renaming, ValueReference};

impl HostCode for Yacc {
    fn diagnostics(&self, parse: &Parse, model: &Model, code: Opaque) -> Option<Vec<Diagnostic>> {
        // Where such code ends depends on the text after it.
        if self.0.iter().last().is_some_and(|(_, scanned)| scanned.is_beyond_bison) {
            return None;
        }
        let values = &*model.options.values;
        let mut findings = Findings::default();
        match (code.token.kind, code.item.kind) {
            (Comment, _) => return Some(Vec::new()),
            (Code, _) => _ = quotes::check(&mut findings, code.token),
            (_, Rule) => {
                let scope = Scope::at(code.item, model, code.token.range.start())?;
                let declarer = &Declarer::new(parse);
                CodeCheck { values, declarer, findings: &mut findings }.alternative(&scope);
            }
            _ => {
                let name = meaning(code.item.first(Keyword)?.text()).name;
                // In the others, the braces hold a value or declare names.
                if name != "%code" && !habits::has_own_value(name) {
                    return None;
                }
                check_directive(&mut findings, name, code.item);
            }
        }
        habits::still_hold(values, parse).then(|| findings.into_vec())
    }

    fn value_references<'a>(&self, action: &'a str) -> Vec<ValueReference<'a>> {
        references::value_references(action)
    }

    fn reference_at(
        &self,
        parse: &Parse,
        model: &Model,
        offset: TextSize,
    ) -> Option<ReferenceSite> {
        in_actions::reference_at(parse, model, offset)
    }

    fn label_places(&self, parse: &Parse, model: &Model, offset: TextSize) -> Vec<TextRange> {
        in_actions::label_places(parse, model, offset)
    }

    fn rename_label(
        &self,
        parse: &Parse,
        model: &Model,
        place: TextRange,
        new: &str,
    ) -> Result<Vec<Edit>, String> {
        rename::label(parse, model, place, new)
    }

    fn rename_symbol(
        &self,
        parse: &Parse,
        model: &Model,
        renaming: Renaming,
    ) -> Result<Renamed, String> {
        let Renaming { symbol, old, new } = renaming;
        let mut renamed = constants::rename(parse, symbol.terminal().is_some(), old, new)?;
        renamed.edits.extend(rename::named_references(parse, model, symbol, new)?);
        Ok(renamed)
    }
}
