//! What may stand among the rules: some declarations, each with its `;`, and at least one rule.

use grammar_model::Edit;
use grammar_model::wording::quoted;
use grammar_syntax::SyntaxKind::{self, Terminator};
use grammar_syntax::{Parse, TextRange, TextSize};

use super::{Findings, refusal};
use crate::outline::{Declaration, Outline};

fn may_stand_among_rules(declaration: &Declaration) -> bool {
    declaration.lists_symbols()
        || matches!(declaration.name, "%code" | "%union")
        || declaration.name.ends_with("default-prec")
}

pub(crate) fn check(findings: &mut Findings, parse: &Parse, outline: &Outline) {
    for declaration in
        outline.declarations.iter().filter(|it| outline.is_among_rules(it.node.range))
    {
        let keyword = declaration.keyword;
        let range = declaration.node.range;
        let is_reported = !declaration.spelling.is_bisons()
            || matches!(declaration.name, "%prec" | "%dprec" | "%merge")
            || parse.has_error_in(range);
        if is_reported {
            continue;
        }
        let written = quoted(keyword.text());
        if !may_stand_among_rules(declaration) {
            findings.refuse(keyword.range, format!("{written} belongs above the first `%%`"));
        } else if declaration.node.first(Terminator).is_none() {
            let message = format!("among the rules, {written} must end with `;`");
            let edit = Edit::insert(range.end(), ";");
            findings.add(refusal(keyword.range, message).with_fix("Add the `;`", vec![edit]));
        }
    }
    for item in outline.others.iter().filter(|it| outline.is_among_rules(it.range)) {
        findings.add(match item.kind {
            SyntaxKind::Code => refusal(
                TextRange::at(item.range.start(), TextSize::of("%{")),
                "other Yaccs take `%{ %}` among the rules, but Bison only above the first `%%`",
            ),
            _ => refusal(item.range, "this `;` ends nothing")
                .with_fix("Remove the `;`", vec![Edit::delete(item.range)]),
        });
    }
    if outline.rules.is_empty() && parse.errors().is_empty() {
        let (range, message) = match outline.marks.first() {
            Some(&mark) => (mark, "the file has no rules; Bison needs one after this `%%`"),
            None => (TextRange::default(), "the file has no rules; Bison needs `%%`, then a rule"),
        };
        findings.refuse(range, message);
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn declarations_among_the_rules() {
        check_fix("%%\ns: A t;\n%token A\nt: A;", "Add", "%%\ns: A t;\n%token A;\nt: A;");
        check_only(
            "",
            "
%%
s: A; %token A;;
               ^ invalid-declaration: ends nothing
%locations;
^^^^^^^^^^ invalid-declaration: belongs above
",
        );
    }
}
