//! Lost sentences against Bison's own table, and against plain enumeration.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use grammar_analysis::counterexample::{Choice, Counterexample, Loss, Remedy};
use grammar_analysis::testing::{language, random_grammar_text, with_random_precedence};
use grammar_analysis::{Analysis, Cancel, Grammar, Method, Production, Symbol, Terminal};
use grammar_ide::explain::explain_all;
use grammar_ide::{Document, FileKind};
use itertools::Itertools;

use crate::bison_tables::{all, as_yacc, number, run_bison};

/// A parser may reduce without end on a cyclic grammar. This is far past what a parse needs.
const MOST_STEPS_A_TOKEN: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Action {
    Go(usize),
    Reduce(Production),
}

type Cell = (usize, Symbol);

/// Bison's table in our symbols. A cell's first action is the one that Bison has enabled.
struct Table<'a> {
    grammar: &'a Grammar,
    cells: HashMap<Cell, Vec<Action>>,
}

/// A stack, and how many tokens have been shifted. Shifting the end of input accepts.
type Configuration = (Vec<usize>, usize);

/// A state in a graph of stacks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Vertex {
    state: usize,
    /// How many tokens had been shifted when it was on top. `None` if it is only given as a lower part.
    point: Option<usize>,
    /// Its place in the stack that was given, which keeps those entries apart.
    given_at: Option<usize>,
}

fn start() -> Configuration {
    (vec![0], 0)
}

impl<'a> Table<'a> {
    fn read(analysis: &'a Analysis, xml: &str) -> Self {
        let (grammar, xml) = (analysis.grammar(), roxmltree::Document::parse(xml).unwrap());
        let productions =
            analysis.usefulness().productions().iter().copied().sorted().collect_vec();
        let mut symbols = HashMap::new();
        for (rule, &production) in all(xml.root(), "rule").zip(&productions) {
            let names = all(rule, "symbol").map(|it| it.text().unwrap());
            symbols.extend(names.zip_eq(grammar.body(production).iter().copied()));
        }
        let mut cells = HashMap::<Cell, Vec<Action>>::new();
        for state in all(xml.root(), "state") {
            let cell = |node: roxmltree::Node| {
                (number(state, "number"), symbols[node.attribute("symbol").unwrap()])
            };
            for transition in all(state, "transition") {
                cells.insert(cell(transition), vec![Action::Go(number(transition, "state"))]);
            }
            let reductions =
                all(state, "reduction").filter(|it| it.attribute("rule") != Some("accept"));
            for reduction in reductions.sorted_by_key(|it| it.attribute("enabled") != Some("true"))
            {
                let action = Action::Reduce(productions[number(reduction, "rule")]);
                cells.entry(cell(reduction)).or_default().push(action);
            }
            all(state, "error").for_each(|error| _ = cells.remove(&cell(error)));
        }
        Self { grammar, cells }
    }

    fn go(&self, state: usize, symbol: Symbol) -> usize {
        let Action::Go(target) = self.cells[&(state, symbol)][0] else { panic!("no transition") };
        target
    }

    fn cell(&self, (stack, point): &Configuration, sentence: &[Terminal]) -> Cell {
        (stack[stack.len() - 1], sentence.get(*point).copied().unwrap_or(Terminal::END).into())
    }

    fn take(&self, (mut stack, point): Configuration, action: Action) -> Configuration {
        let (target, shifted) = match action {
            Action::Go(target) => (target, 1),
            Action::Reduce(production) => {
                stack.truncate(stack.len() - self.grammar.body(production).len());
                (self.go(stack[stack.len() - 1], self.grammar.head(production).into()), 0)
            }
        };
        stack.push(target);
        (stack, point + shifted)
    }

    /// Runs the table. `choose` may replace the action that Bison has enabled.
    fn accepts(
        &self,
        mut now: Configuration,
        sentence: &[Terminal],
        mut choose: impl FnMut(&Configuration, Action) -> Action,
    ) -> bool {
        for _ in 0..MOST_STEPS_A_TOKEN * (sentence.len() + 1) {
            if now.1 > sentence.len() {
                return true;
            }
            let Some(actions) = self.cells.get(&self.cell(&now, sentence)) else { return false };
            let action = choose(&now, actions[0]);
            now = self.take(now, action);
        }
        false
    }

    fn accepts_by_default(&self, from: Configuration, sentence: &[Terminal]) -> bool {
        self.accepts(from, sentence, |_, default| default)
    }

    /// Takes every action. Stacks that have the same top at the same point share it, so there are only
    /// so many vertices, and a plain fixed point decides even a cyclic grammar.
    fn can_accept(&self, (stack, point): Configuration, sentence: &[Terminal]) -> bool {
        let given = |at: usize| {
            let is_top = at + 1 == stack.len();
            Vertex { state: stack[at], point: is_top.then_some(point), given_at: Some(at) }
        };
        let mut below: BTreeMap<Vertex, BTreeSet<Vertex>> = (0..stack.len())
            .map(|at| (given(at), at.checked_sub(1).map(given).into_iter().collect()))
            .collect();
        loop {
            let mut pushes = Vec::new();
            for &top in below.keys() {
                let Some(point) = top.point else { continue };
                if point > sentence.len() {
                    return true;
                }
                let cell = self.cell(&(vec![top.state], point), sentence);
                for &action in self.cells.get(&cell).into_iter().flatten() {
                    match action {
                        Action::Go(target) => pushes.push((top, target, point + 1)),
                        Action::Reduce(production) => {
                            let mut exposed = BTreeSet::from([top]);
                            for _ in self.grammar.body(production) {
                                exposed =
                                    exposed.iter().flat_map(|it| &below[it]).copied().collect();
                            }
                            let head = self.grammar.head(production).into();
                            pushes.extend(
                                exposed.iter().map(|&it| (it, self.go(it.state, head), point)),
                            );
                        }
                    }
                }
            }
            let mut has_grown = false;
            for (lower, state, point) in pushes {
                let pushed = Vertex { state, point: Some(point), given_at: None };
                has_grown |= below.entry(pushed).or_default().insert(lower);
            }
            if !has_grown {
                return false;
            }
        }
    }

    /// Bison's parser rejects the sentence, and would accept it with the other action in this cell.
    fn confirms(&self, cell: Cell, loss: &Loss) -> bool {
        let (sentence, other) = (&loss.sentence, Action::Reduce(loss.needed));
        let mut turns = Vec::new();
        let is_accepted = self.accepts(start(), sentence, |now, default| {
            if self.cell(now, sentence) == cell && now.1 == loss.point {
                turns.push(self.take(now.clone(), other));
            }
            default
        });
        let flip = |now: &Configuration, default| match self.cell(now, sentence) == cell {
            true => other,
            false => default,
        };
        let mut turns = turns.into_iter();
        let is_remedied = match loss.remedy {
            Remedy::Always => self.accepts(start(), sentence, flip),
            Remedy::Once => turns.any(|it| self.accepts_by_default(it, sentence)),
            Remedy::WithLaterChoices => turns.any(|it| self.can_accept(it, sentence)),
        };
        !is_accepted && is_remedied && self.cells[&cell][1..].contains(&other)
    }
}

/// Checks each loss in a Yacc file, and gives `then` the table and the examples.
fn check(name: &str, source: &str, then: impl FnOnce(&Table, &[Counterexample])) {
    let document = Document::new(source, FileKind::of("grammar.y"));
    let cancel = Cancel::default();
    let model = document.sound_model().unwrap();
    let analysis = model.analysis();
    let method = model.options.generator_method.unwrap();
    let examples = explain_all(analysis, &[Method::Lr(method)], &cancel, &mut |_, _, _| {});
    let examples = examples.unwrap().examples;
    if examples.is_empty() {
        return;
    }
    let report = run_bison(source).unwrap_or_else(|| panic!("Bison gave no table for {name}"));
    let ours = analysis.lr(method, &cancel).unwrap();
    let theirs = Table::read(analysis, &report.xml);
    for example in &examples {
        let (Choice::Lr { conflict, .. }, Some(loss)) = (&example.choice, &example.lost) else {
            continue;
        };
        let state = ours.path_to(conflict.state).into_iter().fold(0, |at, it| theirs.go(at, it));
        assert!(theirs.confirms((state, conflict.token.into()), loss), "{name}: {loss:?}");
    }
    then(&theirs, &examples);
}

#[test]
fn random_grammars_have_no_false_loss_and_none_is_missed() {
    let count = std::env::var("GRAMMAR_RANDOM_COUNT").map_or(500, |it| it.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(12);
    let mut conflicted = 0;
    let mut losing = 0;
    let mut remedies = Vec::new();
    // The sentences of the grammars without a loss, and those of them that precedence rules out.
    let mut sentences = 0;
    let mut ruled_out = 0;
    for round in 0..count {
        let text = random_grammar_text(&mut random);
        let has_precedence = round % 3 == 0;
        let text = if has_precedence { with_random_precedence(&text, &mut random) } else { text };
        let source = as_yacc(&text, "lalr");
        check(&source, &source, |table, examples| {
            conflicted += 1;
            remedies.extend(examples.iter().filter_map(|it| Some(it.lost.as_ref()?.remedy)));
            if examples.iter().any(|it| it.lost.is_some()) {
                return losing += 1;
            }
            for sentence in language(table.grammar, 5) {
                sentences += 1;
                if table.accepts_by_default(start(), &sentence) {
                    continue;
                }
                // What precedence rules out, whatever the parser chooses, is no loss.
                let is_ruled_out = has_precedence && !table.can_accept(start(), &sentence);
                assert!(is_ruled_out, "{source} loses {sentence:?}");
                ruled_out += 1;
            }
        });
    }
    println!(
        "{conflicted} with conflicts, {losing} lose a sentence: {:?}",
        remedies.iter().sorted().dedup_with_count().collect_vec()
    );
    println!("precedence rules out {ruled_out} of the other grammars' {sentences} sentences");
    assert!((sentences - ruled_out) * 2 > count);
    assert!(losing * 10 > count && (conflicted - losing) * 20 > count);
}

/// The XML of the SQL grammars would take gigabytes.
#[test]
#[ignore = "needs the corpus"]
fn corpus_losses_are_bisons() {
    let students = ["cpp.y", "minipascal.y"].map(|it| crate::corpus("students").join(it));
    let mut losses = 0;
    for path in crate::yacc_files().iter().chain(&students) {
        let (name, source) = (path.display().to_string(), std::fs::read_to_string(path).unwrap());
        if source.len() < 100_000 {
            check(&name, &source, |_, examples| {
                let lost = examples.iter().filter(|it| it.lost.is_some()).count();
                println!("{name}: {lost} of {} lose a sentence", examples.len());
                losses += lost;
            });
        }
    }
    assert!(losses > 20);
}
