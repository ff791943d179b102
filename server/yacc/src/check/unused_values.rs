//! A value with a destructor should be set and then used, or it leaks. With `api.value.automove`
//! it should be read only once.

use grammar_model::Values;
use grammar_model::wording::quoted;

use super::actions::{CodeCheck, Use};
use crate::is_built_in;
use crate::scope::{Scope, Slot};

#[derive(Clone, Copy, Default)]
struct Usage {
    is_set: bool,
    is_read: bool,
}

fn has_destructor(values: &Values, slot: &Slot, usage: Usage) -> bool {
    let covers = |type_name| values.destructed_types.contains(type_name);
    match (slot.symbol.map(|it| values.of(it)), slot.type_in(values)) {
        (Some(value), _) if value.is_unknown => false,
        (Some(value), _) if value.has_destructor => true,
        (Some(_), Some(type_name)) => covers(type_name) || covers("*"),
        (Some(_), None) => covers("") && !is_built_in(slot.written.text()),
        (None, Some(type_name)) => covers(type_name),
        // A mid-rule action has a value only if some action says so.
        (None, None) => covers("") && (usage.is_set || usage.is_read),
    }
}

pub(super) fn check(check: &mut CodeCheck, scope: &Scope, uses: &[Use]) {
    let values = check.values;
    if !values.has_destructors && !values.are_moved {
        return;
    }
    let mut usages = vec![Usage::default(); scope.length + 1];
    for found in uses {
        let Some(slot) = found.slot else { continue };
        if slot == scope.own(found.action) {
            usages[slot].is_set = true;
            continue;
        }
        let is_read_again = std::mem::replace(&mut usages[slot].is_read, true);
        if is_read_again && values.are_moved {
            let message = format!(
                "{} is read again, but `api.value.automove` has moved it away",
                found.quoted(scope)
            );
            check.findings.warn(found.range(scope), message);
        }
    }
    // The default action sets `$$` and reads `$1`.
    let is_default = !scope.has_final_action();
    let first_to_read = if is_default { 2 } else { 1 };
    for (index, (slot, &usage)) in scope.slots.iter().zip(&usages).enumerate() {
        let name = || quoted(slot.written.text());
        if index == 1 && is_default && usage.is_read && values.are_moved {
            let message =
                "the default action reads `$1`, but `api.value.automove` has moved it away";
            check.findings.warn(slot.written.range, message);
        }
        if !has_destructor(values, slot, usage) {
            continue;
        }
        if index == 0 && !is_default && !usage.is_set {
            let message = format!("{} has a destructor, but this action never sets `$$`", name());
            check.findings.warn(scope.slots[scope.length + 1].opening(), message);
        }
        if slot.is_action() && !usage.is_set {
            let message = "this action's value has a destructor, but it never sets `$$`";
            check.findings.warn(slot.opening(), message);
        }
        if index >= first_to_read && !usage.is_read {
            let owner = if slot.is_action() { "this action's value".to_owned() } else { name() };
            let message =
                format!("{owner} has a destructor, but no action uses or frees `${index}`");
            check.findings.warn(slot.opening(), message);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn values_that_leak() {
        check_only(
            "",
            "
%token <text> ID
%type <text> name
%destructor { free($$); } <text>
%%
name: ID | ID '.' ID { $$ = $1; } | '!' { };
                  ^^ doubtful-declaration: no action uses or frees `$3`
                                        ^ doubtful-declaration: never sets `$$`
",
        );
    }
}
