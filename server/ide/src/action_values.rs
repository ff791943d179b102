//! Hover, definition and completion for the `$2`, `$name` and `@2` in an action.

use grammar_render::{Cell, Page, Table};
use grammar_seam::{ActionValue, ReferenceSite};
use grammar_syntax::{TextRange, TextSize};

use crate::Document;
use crate::completion::{Candidate, Kind};

fn site_at(document: &Document, offset: TextSize) -> Option<ReferenceSite> {
    document.format().host_code()?.reference_at(document.parse(), document.model()?, offset)
}

/// The symbol as its rule writes it.
fn written<'a>(document: &'a Document, value: &ActionValue) -> &'a str {
    if value.symbol.is_some() { &document.text()[value.written] } else { "{…}" }
}

pub(crate) fn hover(document: &Document, offset: TextSize, page: &mut Page) -> Option<TextRange> {
    let site = site_at(document, offset)?;
    let index = site.meant?;
    let reference = &document.text()[site.range];
    let value = &site.values[index];
    let what = if site.is_location { "location" } else { "value" };
    // The first value is the action's own result, `$$`.
    let role = match (index, value.symbol) {
        (0, Some(_)) => format!("{what} of the rule"),
        (0, None) => format!("{what} of this mid-rule action"),
        (_, Some(_)) => format!("{what} of symbol {}", value.position),
        (_, None) => format!("{what} of the mid-rule action that is symbol {}", value.position),
    };
    let mut table = Table::new([Cell::code(reference), role.into()]);
    if value.symbol.is_some() {
        table.push(["Symbol".into(), Cell::code(written(document, value))]);
    }
    if let Some(label) = value.label {
        table.push(["Label".into(), Cell::code(&document.text()[label])]);
    }
    if !site.is_location {
        let type_name = site.type_name.as_ref().or(value.type_name.as_ref());
        let cell = type_name.map_or("none declared".into(), |it| Cell::code(format!("<{it}>")));
        table.push(["Type".into(), cell]);
    }
    page.table(table);
    Some(site.range)
}

/// The symbol in the rule, or its label if the reference uses that.
pub(crate) fn definition(document: &Document, offset: TextSize) -> Option<TextRange> {
    let site = site_at(document, offset)?;
    let value = &site.values[site.meant?];
    let is_by_position = document.text()[site.target] == value.position;
    Some(if is_by_position { value.written } else { value.label.unwrap_or(value.written) })
}

/// Each place that names the label at the offset. The label itself comes first.
pub(crate) fn label_places(document: &Document, offset: TextSize) -> Vec<TextRange> {
    let code = document.format().host_code().zip(document.model());
    code.map_or(Vec::new(), |(code, model)| code.label_places(document.parse(), model, offset))
}

/// The text that a candidate replaces, and each value by its position and by its name.
pub(crate) fn complete(
    document: &Document,
    offset: TextSize,
) -> Option<(TextRange, Vec<Candidate>)> {
    let site = site_at(document, offset).filter(|it| it.target.start() <= offset)?;
    let sign = &document.text()[TextRange::new(site.range.start(), site.target.start())];
    let candidate = |value: &ActionValue, target: &String| {
        let suffix = match &value.type_name {
            Some(type_name) if !site.is_location => format!(" <{type_name}>"),
            _ => String::new(),
        };
        let detail = format!("{}{suffix}", written(document, value));
        Candidate { text: format!("{sign}{target}"), kind: Kind::Value, detail, typed_as: None }
    };
    let positions = site.values.iter().map(|it| candidate(it, &it.position));
    let names = site.values.iter().filter_map(|it| Some(candidate(it, it.name.as_ref()?)));
    Some((TextRange::new(site.range.start(), offset), positions.chain(names).collect()))
}

#[cfg(test)]
mod tests {
    use grammar_syntax::TextSize;
    use itertools::Itertools;

    use crate::testing::document;
    use crate::{Document, apply_edits, completion, navigation, rename};

    const HEAD: &str = "%token <n> NUM \"number\"\n%type <tree> sum\n%%\n";

    /// `‸` marks the cursor, since `$0` is a reference here.
    fn with_cursor(text: &str) -> (Document, TextSize) {
        (document(&text.replace('‸', "")), TextSize::new(text.find('‸').unwrap() as u32))
    }

    fn in_rule(rule: &str) -> (Document, TextSize) {
        with_cursor(&format!("{HEAD}{rule}"))
    }

    fn hovered(rule: &str) -> String {
        let (document, offset) = in_rule(rule);
        let found = crate::hover(&document, offset, &Default::default(), &Default::default());
        let text = found.unwrap().map(|it| it.page.to_markdown());
        text.unwrap_or_default().split_whitespace().join(" ")
    }

    #[test]
    fn hover_shows_the_symbol_and_its_type() {
        let by_number = hovered("sum: sum '+' \"number\" { $$ = add($1, $‸3); };");
        assert!(by_number.contains("| Symbol | `\"number\"` | | Type | `<n>` |"), "{by_number}");
        assert!(hovered("sum: NUM { ‸$sum.left = 0; };").contains("`$sum` | value of the rule"));
        assert!(hovered("sum: <s>{ }[m] NUM { f($m‸); };").contains("`<s>`"));
        assert!(hovered("sum: ‸NUM { };").contains("| Type | `<n>` |"));
        assert!(!hovered("sum: NUM { f(@‸1); };").contains("Type"));
        assert_eq!(hovered("sum: NUM { f(\"$‸1\"); };"), "");
    }

    #[test]
    fn the_definition_is_the_symbol_in_the_rule() {
        for (action, before) in [("$‸3", "NUM '+' "), ("$‸right", "NUM '+' NUM[")] {
            let (document, offset) = in_rule(&format!("sum: NUM '+' NUM[right] {{ {action}; }};"));
            let [place] = navigation::definitions(&document, offset)[..] else { panic!() };
            assert!(document.text()[..place.start().into()].ends_with(before), "{action}");
        }
    }

    #[test]
    fn completion_offers_what_the_action_can_see() {
        let offered = |rule| {
            let (document, offset) = in_rule(rule);
            let (typed, candidates) = completion::complete(&document, offset);
            let mut all = candidates.iter().map(|it| format!("{} {}", it.text, it.detail));
            format!("{}: {}", &document.text()[typed], all.join(", "))
        };
        assert_eq!(
            offered("sum: sum[l] '+' { $‸ } NUM;"),
            "$: $$ {…}, $1 sum <tree>, $2 '+', $l sum <tree>"
        );
        // The brace is still open, and `NUM` is ambiguous.
        assert_eq!(offered("sum: NUM NUM { f(@s‸\n;"), "@s: @$ sum, @1 NUM, @2 NUM, @sum sum");
        assert_eq!(offered("sum: { /* $‸ */ };"), ": ");
    }

    fn renamed(text: &str, new_name: &str) -> Result<(String, String), String> {
        let (document, offset) = with_cursor(text);
        let renamed = rename::rename(&document, offset, new_name)?;
        Ok((apply_edits(document.text(), &renamed.edits), renamed.remains.unwrap_or_default()))
    }

    #[test]
    fn a_label_is_renamed_from_a_reference() {
        let rule = |label, reference| {
            format!("%%\ns[{label}]: 'a' {{ ${reference}.x; }} | 'b'[c] {{ @{reference}; }};")
        };
        let before = rule("v", "v").replacen("$v", "$‸v", 1);
        assert_eq!(renamed(&before, "a.b").unwrap().0, rule("a.b", "[a.b]"));
        assert!(renamed(&before, "c").unwrap_err().contains("confuse"));
    }

    #[test]
    fn a_token_is_renamed_in_the_code() {
        let file = |name: &str| {
            format!(
                "%token {name}\n%%\ns: {name} {{ if (yychar == {name}) f(${name}, \"NUM\", NUMS); }};\n%%
                int lex() {{ /* NUM */ g(YYSYMBOL_{name}); return {name}; }}"
            )
        };
        let before = file("NUM").replacen("NUM", "‸NUM", 1);
        assert_eq!(renamed(&before, "INT"), Ok((file("INT"), String::new())));
        assert!(renamed(&before, "yychar").unwrap_err().contains("already uses"));
        assert!(renamed(&before, "an-int").unwrap_err().contains("cannot stand there"));
    }

    #[test]
    fn a_rename_says_what_remains() {
        let file = |name: &str| {
            format!(
                "%language \"c++\"\n%token {name}\n%%\ns: {name} {{ f(Op::PLUS, token::{name}, make_{name}()); }};"
            )
        };
        let (after, remains) = renamed(&file("PLUS").replacen("PLUS", "‸PLUS", 1), "ADD").unwrap();
        assert_eq!(after, file("ADD"));
        assert_eq!(
            remains,
            "`PLUS` is left on line 4, where it may be something else. \
             Other files, such as the lexer, may still use `PLUS`."
        );
        let prefixed = "%define api.token.prefix {T_}\n%token ‸A\n%%\ns: A { f(T_A, A); };";
        let (after, remains) = renamed(prefixed, "B").unwrap();
        assert!(after.ends_with("f(T_B, A); };") && remains.contains("`T_A`"), "{after} {remains}");
    }
}
