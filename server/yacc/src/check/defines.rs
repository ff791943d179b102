//! A `%define` variable is set once, to a value that it takes, and the skeleton must read it.

use grammar_model::wording::{joined, quoted};
use grammar_model::{Code, Diagnostic, Edit, Values};
use grammar_syntax::{Parse, cover};

use super::fixes::Declarer;
use super::{Corrections, Findings, refusal, warning};
use crate::habits;
use crate::outline::Outline;
use crate::setup::{Definition, Quoting, Setup};
use crate::variables::{Needs, Skeleton, Takes, VARIABLES, Variable};

pub(crate) struct Defines<'a> {
    pub parse: &'a Parse,
    pub outline: &'a Outline<'a>,
    pub setup: &'a Setup<'a>,
    pub declarer: &'a Declarer<'a>,
    /// Some alternative without an action passes on a typed value.
    pub copies_values: bool,
    /// Notes what was learnt from the actions.
    pub values: &'a mut Values,
    pub findings: &'a mut Findings,
}

impl Defines<'_> {
    pub fn check(&mut self) {
        let setup = self.setup;
        for definition in &setup.definitions {
            if self.findings.is_full() {
                return;
            }
            if definition.declaration.name == "%define"
                && definition.written.text() != definition.name
            {
                self.findings.add(old_name(definition));
            }
            match setup.get(definition.name) {
                Some(first) if first.written.range != definition.written.range => {
                    self.redefinition(first, definition)
                }
                _ => self.definition(definition),
            }
        }
        if let Some(off) = setup.get("locations").filter(|it| it.value == "false")
            && self.reads_locations()
        {
            self.findings.refuse(off.value_range(), "locations are off, but an action uses `@`");
        }
    }

    fn redefinition(&mut self, first: &Definition, again: &Definition) {
        let name = quoted(again.name);
        let range = again.written.range;
        let diagnostic = match again.declaration.name {
            "%debug" | "%locations" if first.is_true() => return,
            _ if first.value == again.value => warning(range, format!("{name} is set twice")),
            _ => refusal(range, format!("{name} is set to another value already")),
        };
        self.findings.add(diagnostic.with_related(first.written.range, "it is first set here"));
    }

    fn definition(&mut self, definition: &Definition) {
        let mut rows = VARIABLES.iter().filter(|it| it.name == definition.name);
        // Another skeleton may read anything, but Bison itself reads the `lr.` variables.
        let skeleton = match self.setup.skeleton {
            Some(skeleton) => skeleton,
            None if definition.name.starts_with("lr.") => Skeleton::YaccC,
            None => return,
        };
        let name = quoted(definition.name);
        let range = definition.written.range;
        if rows.clone().next().is_none() {
            let known = VARIABLES.iter().filter(|it| it.skeletons.contains(&skeleton));
            let diagnostic = refusal(range, format!("Bison has no variable {name}"));
            return self
                .findings
                .add(diagnostic.or_nearest(definition.name, known.map(|it| it.name)));
        }
        let Some(variable) = rows.find(|it| it.skeletons.contains(&skeleton)) else {
            return self
                .findings
                .refuse(range, format!("{name} does not apply to {}", skeleton.description()));
        };
        if let Some(fault) = self.unmet_need(definition, variable) {
            self.findings.add(fault);
        }
        if let Some(fault) = value_fault(definition, variable.takes, skeleton) {
            self.findings.add(fault);
        }
    }

    fn reads_locations(&mut self) -> bool {
        *self.values.reads_locations.get_or_insert_with(|| habits::reads_locations(self.parse))
    }

    fn unmet_need(&mut self, definition: &Definition, variable: &Variable) -> Option<Diagnostic> {
        let Self { setup, outline, .. } = *self;
        let unread = |cause: &str| {
            refusal(
                definition.written.range,
                format!("{} has no effect {cause}", quoted(definition.name)),
            )
        };
        let is_about_class = matches!(variable.needs, Needs::LocationClass | Needs::LocationFile);
        if (is_about_class || variable.needs == Needs::Locations)
            && !setup.is_on("locations")
            && !self.reads_locations()
        {
            let edit = self.declarer.line(definition.declaration.node.range.start(), "%locations");
            return Some(unread("without `%locations`").with_fix("Add `%locations`", vec![edit]));
        }
        match variable.needs {
            _ if is_about_class && setup.get("api.location.type").is_some() => {
                Some(unread("beside `api.location.type`"))
            }
            Needs::LocationFile => (setup.get("api.location.file"))
                .filter(|file| file.quoting() == Quoting::Bare)
                .map(|_| unread("without a location file")),
            Needs::Union => {
                let is_union =
                    setup.word("api.value.type").is_some_and(|it| it.starts_with("union"));
                (!is_union && !outline.has("%union")).then(|| unread("without a union"))
            }
            Needs::Lac => (setup.word("parse.lac") != Some("full"))
                .then(|| unread("without `parse.lac full`")),
            Needs::SymbolsRead => {
                // In C++ the default action is written out, and so reads `$1`.
                let has_defaults =
                    self.copies_values && setup.skeleton.is_some_and(Skeleton::is_cxx);
                let reads = &mut self.values.reads_symbols;
                let is_read =
                    has_defaults || *reads.get_or_insert_with(|| habits::reads_symbols(self.parse));
                (!is_read).then(|| unread("while no action reads a symbol's value"))
            }
            Needs::Nothing | Needs::Locations | Needs::LocationClass => None,
        }
    }
}

fn old_name(definition: &Definition) -> Diagnostic {
    let written = definition.written;
    let (range, new) = match written.text() {
        "variant" => (written.range.cover(definition.value_range()), "api.value.type variant"),
        _ => (written.range, definition.name),
    };
    warning(range, format!("{} is deprecated; write `{new}`", quoted(written.text()))).or_write(new)
}

fn value_fault(definition: &Definition, takes: Takes, skeleton: Skeleton) -> Option<Diagnostic> {
    let name = quoted(definition.name);
    let value = definition.value;
    let quoting = definition.quoting();
    let range = definition.value_range();
    let unquoted = |diagnostic: fn(_, String) -> Diagnostic| {
        let diagnostic =
            diagnostic(range, format!("the value of {name} goes without quotes or braces"));
        let whole = cover([definition.written.range, range]).unwrap_or(range);
        let edit = Edit::replace(
            whole,
            format!("{} {}", definition.written.text(), value.trim()).trim_end(),
        );
        diagnostic.with_fix("Write the bare word", vec![edit])
    };
    let valid: &[&str] = match (takes, quoting) {
        (Takes::Anything, _)
        | (Takes::Braces | Takes::WordOrBraces(_), Quoting::Braces)
        | (Takes::Identifier, Quoting::Bare)
        | (Takes::File, Quoting::Quotes) => return None,
        (Takes::WordOrBraces(_), Quoting::Quotes) if skeleton == Skeleton::D => return None,
        (Takes::Identifier, _) => return Some(unquoted(refusal)),
        (Takes::File, Quoting::Bare) if value == "none" => return None,
        (Takes::File, _) => {
            return Some(refusal(range, format!("{name} takes `none` or a name in double quotes")));
        }
        (Takes::Braces, _) => {
            let diagnostic = warning(range, format!("the value of {name} goes in braces"));
            let is_simple =
                definition.written_value.is_some() && !value.contains(['\\', '{', '}', '\'']);
            return Some(if is_simple {
                diagnostic.or_write(&format!("{{{value}}}"))
            } else {
                diagnostic
            });
        }
        (Takes::Boolean, _) => &["", "true", "false"],
        (Takes::Word(words) | Takes::WordOrBraces(words), _) => words,
    };
    if valid.contains(&value) {
        return (quoting != Quoting::Bare && takes != Takes::Boolean).then(|| unquoted(warning));
    }
    Some(unknown_value(definition, takes, skeleton))
}

/// The value is none of the words that the variable takes.
fn unknown_value(definition: &Definition, takes: Takes, skeleton: Skeleton) -> Diagnostic {
    let Definition { name, value, .. } = *definition;
    let takes_type = matches!(takes, Takes::WordOrBraces(_));
    let type_choice = takes_type.then(|| "a type in braces".to_owned());
    let choices = joined(takes.words().map(quoted).chain(type_choice), "or");
    let is_valid_elsewhere =
        VARIABLES.iter().any(|it| it.name == name && it.takes.words().any(|it| it == value));
    let parser =
        if is_valid_elsewhere { format!("in {}, ", skeleton.description()) } else { String::new() };
    let message = format!("{parser}{} takes {choices}", quoted(name));
    let mut diagnostic = refusal(definition.value_range(), message);
    // Without it the table would be a guess.
    if name == "lr.type" {
        diagnostic.code = Code::Syntax;
    }
    if definition.written_value.is_none() {
        return diagnostic;
    }
    let diagnostic = diagnostic.or_nearest(value.trim(), takes.words());
    let is_type = takes_type && diagnostic.fixes.is_empty() && !is_valid_elsewhere;
    if is_type { diagnostic.or_write(&format!("{{{value}}}")) } else { diagnostic }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn the_skeleton_decides_what_a_variable_takes() {
        check_only(
            "",
            "
%glr-parser
%define api.pure full
                 ^^^^ invalid-declaration: in a GLR parser in C, `api.pure` takes `true` or `false`
%define api.namespace {calc}
        ^^^^^^^^^^^^^ invalid-declaration: does not apply to a GLR parser in C
%define api.location.type {Span}
        ^^^^^^^^^^^^^^^^^ invalid-declaration: has no effect without `%locations`
%%
s: 'a';
",
        );
    }

    #[test]
    fn fixes_correct_names_and_values() {
        let file = |definition| format!("%define {definition}\n%%\ns: 'a';");
        check_fix(&file("api.puer full"), "Change", &file("api.pure full"));
        check_fix(&file("parse.error verbos"), "Change", &file("parse.error verbose"));
        check_fix(&file("api.value.type double"), "Change", &file("api.value.type {double}"));
        check_fix(&file("lr.type \"ielr\""), "Write", &file("lr.type ielr"));
    }
}
