//! Once a file names one type, every value that an action uses needs one. An alternative without
//! an action copies `$1` to `$$`, so their types should agree.

use grammar_model::wording::quoted;
use grammar_model::{Diagnostic, Edit, Typing, Values};
use grammar_syntax::TextSize;
use itertools::Itertools;

use super::actions::{CodeCheck, Use};
use super::{MOST_OFFERED_TYPES, refusal, warning};
use crate::scope::{Scope, Slot};

fn is_unknown(values: &Values, slot: &Slot) -> bool {
    !slot.is_action() && slot.symbol.is_none_or(|it| values.of(it).is_unknown)
}

pub(super) fn check(check: &mut CodeCheck, scope: &Scope, uses: &[Use]) {
    match check.values.typing {
        Typing::Untyped => tags_without_types(check, scope, uses),
        _ => missing_types(check, scope, uses),
    }
    match scope.slots.get(scope.length + 1) {
        Some(action) => tag_on_final_action(check, action),
        None => default_action(check, scope),
    }
}

fn tags_without_types(check: &mut CodeCheck, scope: &Scope, uses: &[Use]) {
    if let Some(tagged) = uses.iter().find(|it| it.reference.tag.is_some()) {
        let message = format!(
            "{} names a type, though other values have none; declare types with `%union` and `%type`",
            tagged.quoted(scope)
        );
        check.findings.refuse(tagged.range(scope), message);
    }
}

fn missing_types(check: &mut CodeCheck, scope: &Scope, uses: &[Use]) {
    let values = check.values;
    let slot_of = |it: &Use| it.slot.map(|index| scope.slots[index]);
    let lacks_type = |it: &&Use| {
        it.reference.tag.is_none()
            && slot_of(it).is_none_or(|it| it.type_in(values).is_none() && !is_unknown(values, &it))
    };
    // One declaration cures all references to a symbol. A slot without a symbol is its own cause.
    let cause = |it: &&Use| slot_of(it).and_then(|it| it.symbol).ok_or(it.slot);
    let mut likely_types = None;
    for untyped in uses.iter().filter(lacks_type).unique_by(cause) {
        if check.findings.is_full() {
            return;
        }
        let likely_types = likely_types.get_or_insert_with(|| {
            let nearby =
                uses.iter().filter_map(|it| it.reference.tag.or(slot_of(it)?.type_in(values)));
            let all = nearby.chain(values.common_types.iter().map(|it| it.as_str()));
            all.unique().take(MOST_OFFERED_TYPES).collect_vec()
        });
        let range = untyped.range(scope);
        let written = untyped.quoted(scope);
        let slot = slot_of(untyped);
        let cause = match slot {
            None => "it lies below this rule; write one after the `$`, as in `$<type>0`".to_owned(),
            Some(action) if action.is_action() => {
                "it is a mid-rule action's value; write a `<type>` before that action".to_owned()
            }
            Some(symbol) => {
                format!("declare one for {} with `%type`", quoted(symbol.written.text()))
            }
        };
        let diagnostic = refusal(range, format!("{written} has no type: {cause}"));
        let offer = |diagnostic: Diagnostic, type_name: &&str| {
            let tag = format!("<{type_name}>");
            let insert = |at| vec![Edit::insert(at, &tag)];
            match slot {
                None => diagnostic.with_fix(
                    format!("Use it as `{tag}`"),
                    insert(range.start() + TextSize::of('$')),
                ),
                Some(predicate) if predicate.written.text().starts_with('%') => diagnostic,
                Some(action) if action.is_action() => diagnostic.with_fix(
                    format!("Give the action the type `{tag}`"),
                    insert(action.written.range.start()),
                ),
                Some(symbol) => or_declare(check, diagnostic, type_name, &symbol),
            }
        };
        let diagnostic = likely_types.iter().fold(diagnostic, offer);
        check.findings.add(diagnostic);
    }
}

fn or_declare(
    check: &CodeCheck,
    diagnostic: Diagnostic,
    type_name: &str,
    slot: &Slot,
) -> Diagnostic {
    let name = slot.written.text();
    let edit = check.declarer.value_type(type_name, name);
    diagnostic.with_fix(format!("Declare `%type <{type_name}> {name}`"), vec![edit])
}

fn tag_on_final_action(check: &mut CodeCheck, action: &Slot) {
    if let Some(tag) = action.tag {
        let message = "only a mid-rule action takes a type; this one has the type of its rule";
        let removal = vec![Edit::delete(tag.range)];
        check.findings.add(warning(tag.range, message).with_fix("Remove the type", removal));
    }
}

fn default_action(check: &mut CodeCheck, scope: &Scope) {
    let head = scope.slots[0];
    let values = check.values;
    let Some(wanted) = head.type_in(values) else { return };
    let rule = format!("{} has the type `<{wanted}>`", quoted(head.written.text()));
    let Some(first) = scope.slots.get(1) else {
        let is_written = !scope.alternative.range.is_empty();
        let range = if is_written { scope.alternative.range } else { scope.marker };
        let message =
            format!("{rule}, but this empty alternative has no action to give it a value");
        return check.findings.warn(range, message);
    };
    let found = first.type_in(values);
    if found == Some(wanted) || is_unknown(values, first) {
        return;
    }
    let source =
        if first.is_action() { "this action".to_owned() } else { quoted(first.written.text()) };
    let its_type = found.map_or("none".to_owned(), |it| format!("`<{it}>`"));
    let message = format!(
        "{rule}, but without an action it gets the value of {source}, which has {its_type}"
    );
    let mut diagnostic = warning(first.written.range, message);
    // The lexer may give a token no value, so a type could make the copy look right when it is not.
    if found.is_none() && first.symbol.is_some_and(|it| it.nonterminal().is_some()) {
        diagnostic = or_declare(check, diagnostic, wanted, first);
    }
    check.findings.add(diagnostic);
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn one_error_for_each_symbol_without_a_type() {
        check_only(
            "invalid",
            "
%token <n> NUM
%%
item: NUM { $$ = $1; f($$); } | ghost { $1; };
            ^^ invalid-declaration: declare one for `item`
",
        );
    }

    #[test]
    fn the_default_action_should_keep_the_type() {
        check_only(
            "",
            "
%token <n> NUM
%type <s> list
%%
list: NUM | item |;
      ^^^ doubtful-declaration: `list` has the type `<s>`, but without an action it gets the value of `NUM`
            ^^^^ doubtful-declaration: which has none
                 ^ doubtful-declaration: this empty alternative has no action
item: NUM;
",
        );
    }

    #[test]
    fn the_type_of_the_other_values_is_offered_first() {
        check_fix(
            "%token <s> ID <n> NUM\n%%\ne: NUM { $$ = $1; };",
            "Declare",
            "%token <s> ID <n> NUM\n%type <n> e\n%%\ne: NUM { $$ = $1; };",
        );
        check_fix(
            "%union { char *text; }\n%%\ne: { $$ = 0; } 'a';",
            "Give the action",
            "%union { char *text; }\n%%\ne: <text>{ $$ = 0; } 'a';",
        );
    }
}
