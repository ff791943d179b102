//! Cures for two tokens that overlap: `@specialize` for a keyword, or token precedence.

use grammar_analysis::{Outcome, Terminal};
use grammar_model::{Edit, Fix, line_ending, wording};
use grammar_syntax::TextSize;
use itertools::Itertools;

use super::indent_before;
use crate::ast::{Kind, Rule};
use crate::characters::Text;
use crate::check::Checker;
use crate::tokens::{Fault, Origin, Tokenizer, Witness, find_faults};

struct Proposer<'a> {
    checker: Checker<'a>,
    block: usize,
    tokenizer: &'a Tokenizer,
}

/// A token that matches one text.
struct Keyword<'a> {
    token: Terminal,
    text: &'a Text,
    /// Unless it is a plain string.
    rule: Option<&'a Rule>,
}

pub fn proposals(checker: Checker, pair @ [first, second]: [Terminal; 2]) -> Outcome<Vec<Fix>> {
    let tokens = &checker.plain.tokens;
    let cancel = checker.cancel;
    let Origin::Block(block) = tokens.lexicon.origins[first.index()] else { return Ok(Vec::new()) };
    let tokenizers = tokens.tokenizers(cancel)?;
    let proposer = Proposer { checker, block, tokenizer: &tokenizers[block] };
    let mut fixes = Vec::new();
    for [base, own] in [pair, [second, first]] {
        // Keywords are offered only in `@tokens`.
        if block != 0 {
            break;
        }
        let Some(keyword) = proposer.keyword(own, base) else { continue };
        let shown = proposer.name(own);
        let base_name = proposer.name(base);
        let edits = proposer.specialize(&[keyword], base);
        fixes.push(Fix {
            title: format!("Make {shown} a keyword, by specializing {base_name}"),
            edits,
        });

        let actions = &checker.plain.rules.states(cancel)?.actions;
        let faults = find_faults(&tokens.lexicon, tokenizers, Some(actions), cancel)?;
        let rivals = faults.keys().filter_map(|fault| match *fault {
            Fault::Overlap { tokens, .. } if tokens.contains(&base) => {
                tokens.into_iter().find(|&it| it != base)
            }
            _ => None,
        });
        let all = rivals.filter_map(|rival| proposer.keyword(rival, base)).collect_vec();
        let title = format!(
            "Make all {} words that overlap {base_name} keywords, by specializing it",
            all.len()
        );
        fixes.push(Fix { title, edits: proposer.specialize(&all, base) });
    }
    let orders = [pair, [second, first]].into_iter().filter_map(|order| proposer.precedence(order));
    fixes.extend(orders.sorted_by_key(|&(splits, _)| splits).map(|(_, fix)| fix));
    Ok(fixes)
}

impl<'a> Proposer<'a> {
    fn label(&self, token: Terminal) -> &'a str {
        &self.checker.plain.expanded.tokens[token.index()].label
    }

    fn name(&self, token: Terminal) -> String {
        wording::quoted(self.label(token))
    }

    /// The token, if it is one text that `base` matches among others.
    fn keyword(&self, token: Terminal, base: Terminal) -> Option<Keyword<'a>> {
        let Checker { plain, file, .. } = self.checker;
        let pattern = plain.expanded.tokens[token.index()].pattern.as_ref()?;
        let named =
            |name: &str| file.token_blocks[0].rules.iter().find(|rule| rule.name.text == name);
        let rule = pattern.plain_name().and_then(|name| named(&name.text));
        let Kind::Literal(text) = &rule.map_or(pattern, |rule| &rule.body).kind else {
            return None;
        };
        let is_shared = matches!(
            self.tokenizer.witness([token.min(base), token.max(base)]),
            Some(Witness::SameText(_))
        );
        (is_shared && self.tokenizer.matches_more(base, token)).then_some(Keyword {
            token,
            text,
            rule,
        })
    }

    fn specialize(&self, keywords: &[Keyword], base: Terminal) -> Vec<Edit> {
        let Checker { plain, file, text: source, .. } = self.checker;
        let block = &file.token_blocks[0];
        let mut edits = Vec::new();
        for Keyword { token, text, rule } in keywords {
            let node = plain.expanded.tokens[token.index()].node.as_ref().map(|node| &*node.name);
            let declared = match rule {
                Some(_) => None,
                None => block.literals.iter().find(|literal| literal.text == **text),
            };
            let others =
                rule.map(|it| &it.props).or(declared.map(|it| &it.props)).into_iter().flatten();
            let others = others
                .filter(|prop| prop.name.text != "@name")
                .map(|prop| source[prop.range].to_owned());
            let name = node.map(|name| {
                if name.chars().all(char::is_alphanumeric) {
                    format!("@name={name}")
                } else {
                    format!("@name={}", Text(name.encode_utf16().collect()))
                }
            });
            let props = name.into_iter().chain(others).join(", ");
            let props = if props.is_empty() { props } else { format!("[{props}]") };
            let specialized = format!("@specialize{props}<{}, {text}>", self.label(base));
            if let Some(rule) = rule {
                // A rule of the same name and without a node of its own leaves every use as it is.
                edits.push(Edit::delete_tidily(source, rule.range));
                let moved = format!(
                    "{}[@inline] {{ {specialized} }}{}",
                    rule.name.text,
                    line_ending(source)
                );
                edits.extend(block.head.map(|head| Edit::insert(head.start(), moved)));
            } else {
                let uses = plain.expanded.uses.iter().filter(|used| used.symbol == (*token).into());
                edits.extend(uses.map(|used| Edit::replace(used.range, &specialized)));
                edits.extend(declared.map(|literal| Edit::delete_tidily(source, literal.extent)));
            }
        }
        edits
    }

    /// Also says whether it splits some text. `None` if the loser would never be matched.
    fn precedence(&self, [winner, loser]: [Terminal; 2]) -> Option<(bool, Fix)> {
        if !self.tokenizer.survives(loser, winner) {
            return None;
        }
        let split = self.tokenizer.split(winner, loser);
        let shown = |text: &Text| wording::quoted(&text.to_string());
        let effect = match &split {
            Some((start, whole)) => format!("then splits {} after {}", shown(whole), shown(start)),
            None => "splits no text".to_owned(),
        };
        let title = format!(
            "Give {} precedence over {}, which {effect}",
            self.name(winner),
            self.name(loser)
        );
        let list = format!("@precedence {{ {}, {} }}", self.label(winner), self.label(loser));
        Some((split.is_some(), Fix { title, edits: vec![self.add_to_block(&list)] }))
    }

    fn add_to_block(&self, item: &str) -> Edit {
        let text = self.checker.text;
        let block = &self.checker.file.token_blocks[self.block];
        let newline = line_ending(text);
        let last = block
            .precedences
            .last()
            .map(|list| list.range)
            .or(block.rules.last().map(|rule| rule.range));
        match (last, block.head) {
            (Some(last), _) if let Some(indent) = indent_before(text, last.start()) => {
                Edit::insert(last.end(), format!("{newline}{indent}{item}"))
            }
            (Some(before), _) | (None, Some(before)) => {
                Edit::insert(before.end(), format!(" {item}"))
            }
            (None, None) => {
                Edit::insert(TextSize::of(text), format!("{newline}@tokens {{ {item} }}{newline}"))
            }
        }
    }
}
