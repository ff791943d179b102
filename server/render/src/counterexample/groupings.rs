//! Each way through a conflict on one line, with brackets where the two trees differ:
//! `E + [E • + E]` and `[E + E] • + E`.

use grammar_analysis::counterexample::{Counterexample, Derivation};
use grammar_analysis::{Grammar, NodeId};
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::words::verb;

/// More would be harder to read than the tree.
const MOST_BRACKETS: usize = 3;
/// No line has room for more words than this beside a landmark.
const LONGEST_REACH: usize = 40;

/// An inner node of a tree. Its ends count leaves from the point of conflict, so that they can be
/// compared between trees whose leaves differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Phrase {
    node: NodeId,
    start: isize,
    end: isize,
}

impl Phrase {
    fn has_ends_of(&self, other: &Self) -> bool {
        (self.start, self.end) == (other.start, other.end)
    }
}

struct Bracket {
    phrase: Phrase,
    /// Whether it names its rule, because its ends alone do not show the choice.
    is_named: bool,
}

/// Two lines of at most about `columns` columns, each led by the parser's action.
pub fn groupings(grammar: &Grammar, example: &Counterexample, columns: usize) -> String {
    let phrases = example.derivations.each_ref().map(|it| phrases_at_point(grammar, it));
    let verbs = example.derivations.each_ref().map(|it| verb(example, it));
    let indent = verbs.iter().map(|it| it.len()).max().unwrap_or(0) + 2;
    let mut leaves = example.derivations.iter().flat_map(|it| it.tree.leaves());
    let has_own_brackets = leaves.any(|it| grammar.label(it).contains(['[', ']']));
    let signs = if has_own_brackets { ["⟦", "⟧"] } else { ["[", "]"] };
    let line = |side: usize| {
        let derivation = &example.derivations[side];
        let brackets = brackets(derivation, &phrases[side], &phrases[1 - side]);
        let words = words(grammar, derivation, &brackets, signs);
        format!("{:indent$}{}", verbs[side], shortened(words, columns.saturating_sub(indent)))
    };
    format!("{}\n{}", line(0), line(1))
}

/// The phrases that touch the point of conflict, inner ones first.
fn phrases_at_point(grammar: &Grammar, derivation: &Derivation) -> Vec<Phrase> {
    let tree = &derivation.tree;
    // The phrases that have begun and not ended, each with its depth.
    let mut open = Vec::new();
    let mut closed = Vec::new();
    let mut place = -(derivation.point as isize);
    let mut close_down_to = |open: &mut Vec<(Phrase, usize)>, depth: usize, end: isize| {
        while let Some((phrase, _)) = open.pop_if(|(_, own_depth)| *own_depth >= depth) {
            if phrase.start <= 0 && end >= 0 {
                closed.push(Phrase { end, ..phrase });
            }
        }
    };
    for (node, depth) in tree.preorder() {
        close_down_to(&mut open, depth, place);
        if tree.production(node).is_none() {
            place += 1;
        } else if !grammar.is_rest(tree.symbol(node)) {
            open.push((Phrase { node, start: place, end: place }, depth));
        }
    }
    close_down_to(&mut open, 0, place);
    closed
}

/// The groups that the other tree lacks. Where those do not show the choice, the node that is made
/// at the conflict, or for a shift the one that takes the token. Inner ones come first.
fn brackets(derivation: &Derivation, own: &[Phrase], others: &[Phrase]) -> Vec<Bracket> {
    let whole = own.last();
    let is_telling = |it: &&Phrase| {
        it.end - it.start > 1
            && whole.is_none_or(|whole| !whole.has_ends_of(it))
            && !others.iter().any(|other| other.has_ends_of(it))
    };
    let groups = own.iter().filter(is_telling).dedup_by(|inner, outer| inner.has_ends_of(outer));
    let groups = groups.take(MOST_BRACKETS).map(|&phrase| Bracket { phrase, is_named: false });
    let groups = groups.collect_vec();
    if !groups.is_empty() {
        return groups;
    }
    let deciding = match derivation.chosen {
        Some(chosen) => own.iter().find(|it| it.node == chosen),
        None => own.iter().find(|it| it.end > 0),
    };
    deciding.map(|&phrase| Bracket { phrase, is_named: true }).into_iter().collect()
}

struct Word {
    text: String,
    /// It is never left out: the first word, or one at a bracket or at the point.
    is_landmark: bool,
}

fn words(
    grammar: &Grammar,
    derivation: &Derivation,
    brackets: &[Bracket],
    [opening, closing]: [&str; 2],
) -> Vec<Word> {
    let point = derivation.point;
    let word = |(index, symbol): (usize, _)| Word {
        text: grammar.label(symbol).to_owned(),
        is_landmark: index == 0 || index + 1 == point || index == point,
    };
    let mut words = derivation.tree.leaves().enumerate().map(word).collect_vec();
    let mut mark = "•".to_owned();
    for Bracket { phrase, is_named } in brackets {
        let name = grammar.label(derivation.tree.symbol(phrase.node));
        let opening = if *is_named { format!("{opening}{name}: ") } else { opening.to_owned() };
        if phrase.start == phrase.end {
            mark = format!("{opening}ε{closing} {mark}");
            continue;
        }
        if phrase.start == 0 {
            mark.insert_str(0, &opening);
        } else {
            let first = &mut words[point.saturating_add_signed(phrase.start)];
            *first = Word { text: opening + &first.text, is_landmark: true };
        }
        let last = &mut words[point.saturating_add_signed(phrase.end - 1)];
        *last = Word { text: format!("{}{closing}", last.text), is_landmark: true };
    }
    words.insert(point, Word { text: mark, is_landmark: true });
    words
}

/// Leaves out the words furthest from any landmark until the line fits.
fn shortened(words: Vec<Word>, columns: usize) -> String {
    let landmarks = words.iter().positions(|it| it.is_landmark).collect_vec();
    let line = |reach: usize| {
        let is_kept = |index: usize| landmarks.iter().any(|it| it.abs_diff(index) <= reach);
        let texts =
            words.iter().enumerate().map(|(index, word)| is_kept(index).then_some(&*word.text));
        let texts = texts.dedup_by(|left, right| left.is_none() && right.is_none());
        texts.map(|it| it.unwrap_or("…")).join(" ")
    };
    let fitting = (1..=LONGEST_REACH).rev().map(line).find(|line| line.width() <= columns);
    fitting.unwrap_or_else(|| line(0))
}

#[cfg(test)]
mod tests {
    use grammar_analysis::counterexample::LrExplainer;
    use grammar_analysis::testing::grammar;
    use grammar_analysis::{Analysis, Cancel, LrMethod};

    #[track_caller]
    fn check(text: &str, columns: usize, expected: [&str; 2]) {
        let (analysis, cancel) = (Analysis::new(grammar(text)), Cancel::default());
        let conflict = &analysis.lr(LrMethod::Lalr1, &cancel).unwrap().conflicts()[0];
        let explainer = LrExplainer::new(&analysis, LrMethod::Lalr1, &cancel).unwrap();
        let example = explainer.explain(conflict, &cancel).unwrap();
        assert_eq!(super::groupings(analysis.grammar(), &example, columns), expected.join("\n"));
    }

    #[test]
    fn an_ambiguity_shows_as_two_groupings() {
        check("E -> E + E | n", 72, ["shift   E + [E • + E]", "reduce  [E + E] • + E"]);
        let lines = ["shift   if [if S • else S]", "reduce  if [if S] • else S"];
        check("S -> if S | if S else S | x", 72, lines);
        check("S -> if S T | x\nT -> else S | ε", 72, lines);
    }

    #[test]
    fn rules_are_named_where_the_groups_are_the_same() {
        let text = "S -> A x y | B x z\nA -> a\nB -> a";
        check(text, 72, ["reduce  [A: a] • x y", "reduce  [B: a] • x z"]);
        check("S -> A a b\nA -> a | ε", 72, ["shift   [A: • a] a b", "reduce  [A: ε] • a b"]);
    }

    #[test]
    fn brackets_differ_from_the_users_own() {
        let lines = ["shift   - ⟦E • [ ]⟧", "reduce  ⟦- E⟧ • [ ]"];
        check("E -> - E | E [ ] | n", 72, lines);
    }

    #[test]
    fn a_long_line_keeps_its_brackets_and_the_point() {
        let text = "S -> if a b c d g S | if a b c d g S else S | x";
        let lines =
            ["shift   if a … g [if a … g S • else S]", "reduce  if a … g [if a … g S] • else S"];
        check(text, 40, lines);
    }
}
