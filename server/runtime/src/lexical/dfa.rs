use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::Alphabet;

pub(super) const DEAD: u32 = u32::MAX;

/// State 0 is the start. The dead state is left out.
#[derive(Debug)]
pub struct Dfa {
    pub alphabet: Arc<Alphabet>,
    /// A row for each state, and a column for each class.
    pub(super) targets: Vec<u32>,
    pub(super) accepts: Vec<Option<u32>>,
}

impl Dfa {
    pub fn state_count(&self) -> usize {
        self.accepts.len()
    }

    /// The rule that wins in this state.
    #[inline]
    pub fn accepts(&self, state: u32) -> Option<u32> {
        self.accepts[state as usize]
    }

    #[inline]
    pub(super) fn row(&self, state: u32) -> &[u32] {
        let width = self.alphabet.classes().len();
        &self.targets[state as usize * width..][..width]
    }

    #[inline]
    pub fn target(&self, state: u32, class: u32) -> Option<u32> {
        Some(self.row(state)[class as usize]).filter(|&it| it != DEAD)
    }

    #[inline]
    pub fn next(&self, state: u32, c: char) -> Option<u32> {
        self.target(state, self.alphabet.class_of(c)?)
    }

    /// Each class that leads somewhere, and its target.
    pub fn moves(&self, state: u32) -> impl Iterator<Item = (u32, u32)> + '_ {
        (0..).zip(self.row(state).iter().copied()).filter(|&(_, target)| target != DEAD)
    }

    /// Every move, as its source, its class and its target.
    pub fn all_moves(&self) -> impl Iterator<Item = (u32, u32, u32)> + '_ {
        let states = 0..self.state_count() as u32;
        states.flat_map(|from| self.moves(from).map(move |(class, to)| (from, class, to)))
    }

    /// One edge for each target, as a drawing has them, with all the classes that lead there.
    pub fn edges(&self, state: u32) -> Vec<(Vec<u32>, u32)> {
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        self.moves(state)
            .for_each(|(class, target)| classes.entry(target).or_default().push(class));
        classes.into_iter().map(|(target, classes)| (classes, target)).collect()
    }

    /// The state that the text leads to.
    pub fn walk(&self, text: &str) -> Option<u32> {
        text.chars().try_fold(0, |state, c| self.next(state, c))
    }

    /// The rule that matches the whole text.
    pub fn matched(&self, text: &str) -> Option<u32> {
        self.accepts(self.walk(text)?)
    }

    /// Up to `count` short texts that it accepts, shortest first.
    pub fn samples(&self, count: usize) -> Vec<String> {
        let classes = self.alphabet.classes().iter();
        let examples: Vec<Vec<char>> =
            classes.map(|it| it.examples().take(count).collect()).collect();
        // Each text is an earlier one and a character. Text 0 is the empty one.
        let mut texts = vec![(0, '\0')];
        // Breadth first. A state is entered up to `count` times, each time by another character.
        let mut queue = VecDeque::from([(0, 0)]);
        let mut visits = vec![0; self.state_count()];
        let mut samples = Vec::new();
        while samples.len() < count
            && let Some((state, text)) = queue.pop_front()
        {
            if self.accepts(state).is_some() {
                samples.push(spell(&texts, text));
            }
            // Letters and digits read best, so they go first.
            let mut moves: Vec<_> = self.moves(state).collect();
            moves.sort_by_key(|&(class, _)| !examples[class as usize][0].is_ascii_alphanumeric());
            for (class, target) in moves {
                let choices = &examples[class as usize];
                let visit = &mut visits[target as usize];
                if *visit < count {
                    queue.push_back((target, texts.len()));
                    texts.push((text, choices[*visit % choices.len()]));
                    *visit += 1;
                }
            }
        }
        samples
    }
}

fn spell(texts: &[(usize, char)], mut text: usize) -> String {
    let mut reversed = Vec::new();
    while text != 0 {
        let (earlier, last) = texts[text];
        reversed.push(last);
        text = earlier;
    }
    reversed.into_iter().rev().collect()
}
