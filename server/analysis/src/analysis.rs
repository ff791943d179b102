//! The way in to every analysis of one grammar.

use std::sync::{Arc, OnceLock};

use crate::ll1::Ll1Table;
use crate::llk;
use crate::lr::{self, Automaton, LrTable};
use crate::recursion::{self, Component};
use crate::{
    Cancel, Grammar, LrMethod, Memo, Method, Outcome, Sets, Stopped, Usefulness, unless_limited,
};

/// A grammar with everything known about it. Each part is computed when first asked for, and
/// asking for one never waits for a part that it does not need.
#[derive(Debug)]
pub struct Analysis {
    grammar: Grammar,
    usefulness: OnceLock<Usefulness>,
    left_recursion: OnceLock<Vec<Component>>,
    cycles: OnceLock<Vec<Component>>,
    sets: Memo<Sets>,
    ll1: Memo<Ll1Table>,
    llk: [Memo<llk::Verdict>; llk::MOST_TOKENS],
    llk_tables: [Memo<Arc<llk::Table>>; llk::MOST_TOKENS],
    right_linear: Memo<Box<Analysis>>,
    lr0: Memo<Arc<Automaton>>,
    tables: [Memo<Arc<LrTable>>; 5],
    table_source: Option<Arc<dyn lr::TableSource>>,
}

impl Analysis {
    pub fn new(grammar: Grammar) -> Self {
        Self {
            grammar,
            usefulness: OnceLock::new(),
            left_recursion: OnceLock::new(),
            cycles: OnceLock::new(),
            sets: Memo::default(),
            ll1: Memo::default(),
            llk: Default::default(),
            llk_tables: Default::default(),
            right_linear: Memo::default(),
            lr0: Memo::default(),
            tables: Default::default(),
            table_source: None,
        }
    }

    /// For a grammar whose LR(1) table its generator builds by rules of its own.
    pub fn with_table_source(self, table_source: Option<Arc<dyn lr::TableSource>>) -> Self {
        Self { table_source, ..self }
    }

    pub fn table_source(&self) -> Option<&Arc<dyn lr::TableSource>> {
        self.table_source.as_ref()
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The analysis of the grammar that the LR tables are built from: for EBNF, its right-linear
    /// form. Whatever walks an LR table together with rules or sets must start here.
    pub fn for_lr(&self) -> &Self {
        self.right_linear(&Cancel::default()).unwrap_or(self)
    }

    fn right_linear(&self, cancel: &Cancel) -> Outcome<&Self> {
        if let Some((_, limit)) = self.grammar.right_linear().excess {
            return Err(Stopped::Limit(limit));
        }
        if !self.grammar.has_links_beyond() {
            return Ok(self);
        }
        let form = self.right_linear.get_or_compute(|| self.choose_form(cancel).map(Box::new))?;
        Ok(form)
    }

    /// The form that keeps alternatives apart says best where a conflict is, and is in the same
    /// classes as the minimal one, with one exception: its finer states can spare LALR(1) a merge.
    /// The minimal form decides, so it is taken where it alone has a conflict.
    fn choose_form(&self, cancel: &Cancel) -> Outcome<Self> {
        let form = self.grammar.right_linear();
        let apart = Self::new(self.grammar.in_form(&form.links));
        let is_lalr1 = |form: &Self| {
            unless_limited(form.conflict_count(Method::LALR1, cancel).map(|count| count == 0))
        };
        if let Some(links) = &form.minimal_links
            && is_lalr1(&apart)? == Some(true)
        {
            let minimal = Self::new(self.grammar.in_form(links));
            if is_lalr1(&minimal)? == Some(false) {
                return Ok(minimal);
            }
        }
        Ok(apart)
    }

    pub fn usefulness(&self) -> &Usefulness {
        self.usefulness.get_or_init(|| Usefulness::new(&self.grammar))
    }

    pub fn left_recursion(&self) -> &[Component] {
        self.left_recursion
            .get_or_init(|| recursion::left_recursion(&self.grammar, self.usefulness()))
    }

    pub fn cycles(&self) -> &[Component] {
        self.cycles.get_or_init(|| recursion::cycles(&self.grammar, self.usefulness()))
    }

    pub fn sets(&self, cancel: &Cancel) -> Outcome<&Sets> {
        self.sets.get_or_compute(|| Sets::new(&self.grammar, self.usefulness(), cancel))
    }

    pub fn ll1(&self, cancel: &Cancel) -> Outcome<&Ll1Table> {
        self.ll1.get_or_compute(|| {
            Ll1Table::new(&self.grammar, self.usefulness(), self.sets(cancel)?, cancel)
        })
    }

    /// `k` runs from 1 to [`llk::MOST_TOKENS`].
    pub fn llk(&self, k: usize, cancel: &Cancel) -> Outcome<&llk::Verdict> {
        self.llk[k - 1].get_or_compute(|| llk::Verdict::new(self, k, cancel))
    }

    /// For a reader. Neither the verdict nor the parser needs it.
    pub fn llk_table(&self, k: usize, cancel: &Cancel) -> Outcome<&Arc<llk::Table>> {
        self.llk_tables[k - 1].get_or_compute(|| llk::Table::new(self, k, cancel).map(Arc::new))
    }

    pub fn lr(&self, method: LrMethod, cancel: &Cancel) -> Outcome<&LrTable> {
        self.right_linear(cancel)?.shared_table(method, cancel).map(|table| &**table)
    }

    /// The table if it has been built. Never waits.
    pub fn lr_if_ready(&self, method: LrMethod) -> Option<&LrTable> {
        let form = self.right_linear.ready().map_or(self, |form| form);
        form.tables[method as usize].ready().map(|table| &**table)
    }

    /// The conflicts that are left after precedence; for LL(1), the cells that hold one, and for
    /// LL(k) the rules.
    pub fn conflict_count(&self, method: Method, cancel: &Cancel) -> Outcome<usize> {
        Ok(match method {
            Method::Ll1 => self.ll1(cancel)?.conflict_count(),
            Method::Llk(k) => self.llk(k, cancel)?.conflicts.len(),
            Method::Lr(method) => self.lr(method, cancel)?.counts().total(),
        })
    }

    pub(crate) fn lr0(&self, cancel: &Cancel) -> Outcome<&Arc<Automaton>> {
        self.lr0.get_or_compute(|| lr::lr0(&self.grammar, self.usefulness(), cancel).map(Arc::new))
    }

    fn shared_table(&self, method: LrMethod, cancel: &Cancel) -> Outcome<&Arc<LrTable>> {
        if method == LrMethod::Lr1
            && let Some(source) = &self.table_source
        {
            return self.tables[method as usize]
                .get_or_compute(|| source.lr1(cancel).map(Arc::new));
        }
        self.tables[method as usize].get_or_compute(|| match lr::table(self, method, cancel) {
            Err(Stopped::Limit(_)) if method == LrMethod::Lr1 => {
                self.shared_table(LrMethod::Ielr1, cancel).cloned()
            }
            built => built.map(Arc::new),
        })
    }
}
