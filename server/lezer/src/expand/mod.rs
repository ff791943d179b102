//! Declarations to productions and token automata. Only what `@top`, `@skip` and `@export` lead
//! to is expanded, and so only that is checked.
//!
//! Rules go through three steps. The walk finds each *instance*: a rule with its arguments, an
//! inline rule, a repeat or a skip set. The *leaves* of its body become symbols, which may make
//! more instances. Then the body is multiplied out over those symbols.
//!
//! ```text
//! written      A { b? (c | D<x>)* }
//! leaves       b, (c | D<x>)*           the second is the instance R, with the leaves c and D<x>
//! productions  A -> ε | R | b | b R     R -> c | D<x> | R R
//! ```
//!
//! | file | job |
//! | --- | --- |
//! | `rules` | walks from the starts, making an instance of each rule and repeat |
//! | `multiply` | multiplies out choices and options, and places the markers |
//! | `templates` | puts arguments for parameters |
//! | `props`, `groups` | what `[…]` says |
//! | `tokens`, `patterns` | terminals, and the automaton for their text |

mod groups;
mod multiply;
mod patterns;
mod props;
mod rules;
mod templates;
mod tokens;

use grammar_analysis::{Cancel, Limit, Nonterminal, Symbol, Terminal, Work};
use grammar_model::{Code, Diagnostic, Edit, Severity};
use grammar_syntax::TextRange;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::ast::{BareToken, Expr, File, Name, ParserRule, Rule};
use super::marks::Marks;
use super::tokens::{Lexicon, Origin, TokenGroup};
use grammar_seam::nearest;

pub use props::{BUILT_IN_PROPS, PLAIN_PROPS};

/// For templates, choices and token rules together. A step is about one node, symbol or edge that
/// is made. Past the limit, the grammar is not checked.
const WORK: Limit = Limit { unit: "steps of expansion", most: 2_000_000 };

/// Searching a list of this many names counts as one step.
const NAMES_PER_STEP: usize = 16;

/// A limit, and where it was met. It ends the expansion.
pub struct Overflow {
    pub range: TextRange,
    pub message: String,
}

type Expansion<T = ()> = Result<T, Overflow>;

/// A symbol in a production.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    pub symbol: Symbol,
    pub range: TextRange,
}

#[derive(Debug, Clone)]
pub struct Body {
    pub parts: Vec<Part>,
    /// Before each part, and at the end. Inlining an empty rule leaves spare ones after those.
    pub marks: Vec<Marks>,
    /// The narrowest written alternative that holds all the parts.
    pub range: TextRange,
}

#[derive(Debug, Clone)]
pub struct Production {
    pub head: Nonterminal,
    pub body: Body,
    /// An index into [`Expanded::skips`].
    pub skip: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Top,
    Skip,
    Repeat,
    /// It is marked `@inline`.
    Inline,
    /// It makes a node, is exported or has a dynamic precedence, so it must stay a rule.
    Kept,
    /// It may be inlined, or merged with another.
    Anonymous,
}

/// A nonterminal: a rule with its arguments, an inline rule, a repeat or a skip set.
#[derive(Debug, Clone)]
pub struct Instance {
    pub label: SmolStr,
    pub role: Role,
    /// The rule's name, or the text that it stands for.
    pub definition: TextRange,
    /// The use that made it.
    pub first_use: TextRange,
    pub has_arguments: bool,
    /// For a repeat, the rule in which it was first met.
    pub owner: Option<Nonterminal>,
    pub node: Option<props::NodeType>,
    /// `None` until its productions are made.
    pub written: Option<Written>,
}

/// An instance before it is multiplied out.
#[derive(Debug, Clone)]
pub struct Written {
    /// With the arguments put in.
    pub body: Expr,
    /// The symbol of each leaf, in order.
    pub symbols: Vec<Symbol>,
}

#[derive(Debug, Clone)]
pub struct Token {
    pub label: SmolStr,
    /// The name in its declaration, or else its first use.
    pub definition: TextRange,
    pub first_use: TextRange,
    /// Its text, if it is a string or a specialization of one.
    pub text: Option<String>,
    /// The string or the call of a token rule.
    pub pattern: Option<Expr>,
    pub node: Option<props::NodeType>,
}

#[derive(Debug, Clone)]
pub struct SkipSet {
    pub head: Nonterminal,
    /// `None` for the set that skips nothing.
    pub range: Option<TextRange>,
}

#[derive(Debug, Default)]
pub struct Expanded {
    /// By terminal.
    pub tokens: Vec<Token>,
    /// By nonterminal.
    pub instances: Vec<Instance>,
    /// Those of one head are adjacent, and follow those of the rules that it was first to use.
    pub productions: Vec<Production>,
    /// The first skips nothing.
    pub skips: Vec<SkipSet>,
    pub lexicon: Lexicon,
    /// Each use of a name, string, specialization or repeat. One in a template may have several.
    pub uses: Vec<Part>,
    /// A mistake hides which precedence or which tokens were meant.
    pub is_doubtful: bool,
}

#[derive(Clone, Copy)]
enum Definition<'f> {
    Rule(&'f ParserRule),
    Token { block: usize, rule: &'f Rule },
    Fallback { block: usize, token: &'f BareToken },
    External(Terminal),
}

struct Expander<'f> {
    file: &'f File,
    out: Expanded,
    diagnostics: &'f mut Vec<Diagnostic>,
    reported: FxHashSet<(TextRange, String)>,
    definitions: FxHashMap<&'f str, (&'f Name, Definition<'f>)>,
    used: FxHashSet<SmolStr>,
    /// By spelling.
    built: FxHashMap<SmolStr, Symbol>,
    /// By the names under which JavaScript sees them.
    exported: FxHashMap<SmolStr, Symbol>,
    /// For each token rule, its terminals.
    token_instances: FxHashMap<SmolStr, Vec<Terminal>>,
    specializations: tokens::Specializations,
    /// For each `@skip { … } { … }`, an index into the skip sets.
    scopes: Vec<usize>,
    main_skip: usize,
    /// The `~` names. Each has the bit of its index.
    ambiguities: IndexSet<SmolStr, FxBuildHasher>,
    groups: Vec<groups::Claim>,
    /// The innermost template that is being expanded.
    template: Option<Nonterminal>,
    work: Work,
}

pub fn expand(file: &File, diagnostics: &mut Vec<Diagnostic>) -> Expansion<Expanded> {
    let mut expander = Expander {
        file,
        out: Expanded::default(),
        diagnostics,
        reported: FxHashSet::default(),
        definitions: FxHashMap::default(),
        used: file.unread_names.iter().map(|name| name.text.clone()).collect(),
        built: FxHashMap::default(),
        exported: FxHashMap::default(),
        token_instances: FxHashMap::default(),
        specializations: FxHashMap::default(),
        scopes: Vec::new(),
        main_skip: 0,
        ambiguities: IndexSet::default(),
        groups: Vec::new(),
        template: None,
        work: Work::new(WORK, &Cancel::default()),
    };
    expander.run().map(|()| expander.out)
}

impl<'f> Expander<'f> {
    fn run(&mut self) -> Expansion {
        self.declare_names();
        self.expand_starts()?;
        self.relate_tokens();
        self.check_groups()?;
        // Text that was not read may lead to any rule.
        if !self.is_partial() {
            self.report_unused();
        }
        Ok(())
    }

    fn is_partial(&self) -> bool {
        self.file.has_broken_rule || self.file.has_broken_directive
    }

    fn declare_names(&mut self) {
        let file = self.file;
        self.add_token("$".into(), TextRange::default(), Origin::Opaque);
        self.out.lexicon.groups.resize_with(file.token_blocks.len(), TokenGroup::default);
        let mut all = Vec::new();
        for (block, tokens) in file.token_blocks.iter().enumerate() {
            let rules = tokens.rules.iter();
            all.extend(rules.map(|rule| (&rule.name, Definition::Token { block, rule })));
            let fallback = tokens.fallback.iter();
            all.extend(fallback.map(|token| (&token.name, Definition::Fallback { block, token })));
        }
        for (index, external) in file.externals.iter().enumerate() {
            for token in &external.tokens {
                all.push((&token.name, Definition::External(self.external_token(index, token))));
            }
        }
        all.extend(file.rules.iter().map(|rule| (&rule.rule.name, Definition::Rule(rule))));
        // Of two definitions, the first in the file holds.
        all.sort_by_key(|(name, _)| name.range.start());
        for (name, definition) in all {
            let (first, _) = *self.definitions.entry(&name.text).or_insert((name, definition));
            if first.range != name.range && !file.has_broken_directive {
                let message =
                    format!("`{}` is defined twice; join the two, or rename one", name.text);
                let diagnostic = Diagnostic::new(Code::InvalidDeclaration, name.range, message);
                self.report(diagnostic.with_related(first.range, "its first definition"));
                self.out.is_doubtful = true;
            }
        }
    }

    fn report_unused(&mut self) {
        let mut unused: Vec<_> = self.definitions.values().map(|&(name, _)| name).collect();
        unused.retain(|name| !self.used.contains(&name.text));
        unused.sort_by_key(|name| name.range.start());
        for name in unused {
            let message = format!("`{}` is never reached from `@top` or `@skip`", name.text);
            self.diagnostics.push(Diagnostic::new(Code::Unreachable, name.range, message));
        }
    }

    fn spend(&mut self, steps: usize, range: TextRange) -> Expansion {
        self.work.spend(steps).map_err(|_| Overflow {
            range,
            message: format!("the grammar is not checked: up to here it takes {WORK}"),
        })
    }

    /// Each instance of a template would say the same again, so only the first is heard.
    fn report(&mut self, mut diagnostic: Diagnostic) {
        if !self.reported.insert((diagnostic.range, diagnostic.message.clone())) {
            return;
        }
        if let Some(template) = self.template {
            let Instance { label, first_use, .. } = &self.out.instances[template.index()];
            if !first_use.contains_range(diagnostic.range) {
                diagnostic = diagnostic.with_related(*first_use, format!("in `{label}`"));
            }
        }
        self.diagnostics.push(diagnostic);
    }

    fn refuse(&mut self, range: TextRange, message: impl Into<String>) {
        self.report(Diagnostic::new(Code::InvalidDeclaration, range, message));
    }

    fn warn(&mut self, code: Code, range: TextRange, message: impl Into<String>) {
        self.report(Diagnostic::new(code, range, message).with_severity(Severity::Warning));
    }

    /// Reports a name that is none of the `candidates`, unless unread text may define it.
    fn undefined<'c>(
        &mut self,
        name: &Name,
        message: String,
        candidates: impl Iterator<Item = &'c str>,
    ) {
        let file = self.file;
        self.work.add(file.unread_names.len() / NAMES_PER_STEP);
        if file.has_broken_directive || file.unread_names.iter().any(|it| it.text == name.text) {
            return;
        }
        let mut diagnostic = Diagnostic::new(Code::UndefinedSymbol, name.range, message);
        let with_sign = format!("@{}", name.text);
        let candidates: Vec<_> = candidates.collect();
        let signed = candidates.iter().copied().find(|&candidate| candidate == with_sign);
        if let Some(meant) = signed.or_else(|| nearest(&name.text, candidates.into_iter())) {
            // The suggestion takes the place of the advice after the semicolon.
            let fault = diagnostic.message.split(';').next().unwrap_or_default();
            diagnostic.message = format!("{fault}; did you mean `{meant}`?");
            diagnostic = diagnostic
                .with_fix(format!("Change to `{meant}`"), vec![Edit::replace(name.range, meant)]);
        }
        self.report(diagnostic.with_severity(Severity::Error));
    }
}
