//! Small random Lezer grammars. Each turns a few features on, so that most get past the first stages.

use fastrand::Rng;
use itertools::Itertools;

const RULES: [&str; 6] = ["A", "B", "c", "d", "e", "f"];
const STRINGS: [&str; 7] = ["\"x\"", "\"y\"", "\"z\"", "\"+\"", "\"(\"", "\")\"", "\";\""];
const TOKENS: [&str; 3] = ["Id", "num", "Op"];
const OVERLAPPING: [&str; 6] = ["\"a\"", "\"ab\"", "\"abc\"", "\"b\"", "\"1\"", "\"++\""];

struct Maker<'a> {
    random: &'a mut Rng,
    rules: usize,
    markers: bool,
    ambiguities: bool,
    tokens: bool,
    templates: bool,
    skips: bool,
    props: bool,
    externals: bool,
}

pub fn grammar(random: &mut Rng) -> String {
    let [markers, ambiguities, tokens, templates, skips, props, externals] =
        [50, 25, 45, 30, 25, 20, 15].map(|percent| random.u8(..100) < percent);
    let rules = random.usize(1..=RULES.len());
    Maker { random, rules, markers, ambiguities, tokens, templates, skips, props, externals }.file()
}

/// The text with one small slip.
pub fn mistyped(random: &mut Rng, text: &str) -> String {
    const SLIPS: [&str; 24] = [
        "", "", "", "{", "}", "(", ")", "|", "\"", ",", ".", "<", ">", "[", "]", "@", "!", "~",
        "*", "_", "\n", "/*", "$[b-a]", "<A>",
    ];
    let start = text.floor_char_boundary(random.usize(..=text.len()));
    let end = text.floor_char_boundary(start + random.usize(..3));
    [&text[..start], SLIPS[random.usize(..SLIPS.len())], &text[end..]].concat()
}

impl Maker<'_> {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].to_owned()
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.random.u8(..count) == 0
    }

    fn several(
        &mut self,
        most: usize,
        separator: &str,
        mut part: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..self.random.usize(1..=most)).map(|_| part(self)).join(separator)
    }

    fn file(&mut self) -> String {
        let mut items = vec![format!("@top T {{ {} }}", self.choice(1))];
        if self.one_in(12) {
            items.push(format!("@top U {{ \"u\" {} }}", self.sequence(1)));
        }
        for name in &RULES[..self.rules] {
            let rule = format!("{name}{} {{ {} }}", self.rule_props(), self.choice(2));
            items.push(match self.skips && self.one_in(3) {
                true => format!(
                    "@skip {{ {} }} {{\n  {rule}\n}}",
                    self.pick(&["", "\" \"", "\"_\"", "\"_\" | \" \""])
                ),
                false => rule,
            });
        }
        if self.markers {
            let levels = ["p", "q", "r"]
                .map(|it| format!("{it} {}", self.pick(&["", "@left", "@left", "@right", "@cut"])));
            items.push(format!("@precedence {{ {} }}", levels.join(", ")));
        }
        if self.skips {
            items.push(format!(
                "@skip {{ {} }}",
                self.pick(&[
                    "\" \"",
                    "\" \"",
                    "\" \" | \"#\" \"x\"* \"#\"",
                    "\" \" | \";\"",
                    "\" \" | A"
                ])
            ));
        }
        if self.templates {
            items.push(format!(
                "list<item> {{ {} }}",
                self.pick(&["item (\";\" item)*", "\"\" | item list<item>", "item+", "item item"])
            ));
            items.push(format!(
                "wrap<item> {{ {} }}",
                self.pick(&["item", "\"(\" item \")\"", "W { item }", "item?", "list<item> \"z\""])
            ));
        }
        if self.tokens {
            items.push(self.token_block());
        }
        if self.externals {
            let rival = self.pick(&["", "", "@conflict { Id }", "@conflict { A }"]);
            items.push(format!("@external tokens t from \"t\" {{ ext, Ext {rival} }}"));
            items.push(format!(
                "@local tokens {{ end {{ \"'\" }} Escape {{ {} }} @else text }}",
                self.pick(&["\"^\" _", "\"''\"", "\"^\""])
            ));
            items.push(format!(
                "@skip {{}} {{ Quote {{ \"'\" (text | Escape)* {} }} }}",
                self.pick(&["end", "end", "end", "end?", "\"x\""])
            ));
        }
        self.random.shuffle(&mut items);
        items.join("\n")
    }

    fn rule_props(&mut self) -> String {
        match self.props && self.one_in(2) {
            true => self.pick(&[
                "[@inline]",
                "[@inline]",
                "[@inline]",
                "[@export]",
                "[@name=N]",
                "[@dynamicPrecedence=1]",
                "[@isGroup=G]",
                "[@isGroup]",
                "[group=H]",
                "[isolate]",
                "[@dialect=v]",
            ]),
            false => String::new(),
        }
    }

    fn choice(&mut self, depth: usize) -> String {
        self.several(3, " | ", |this| this.sequence(depth))
    }

    fn sequence(&mut self, depth: usize) -> String {
        if self.one_in(25) {
            return "()".into();
        }
        let parts =
            self.several(3, " ", |this| format!("{}{}", this.marker(), this.operand(depth)));
        format!("{parts} {}", self.marker()).trim_end().to_owned()
    }

    fn marker(&mut self) -> String {
        if self.markers && self.one_in(4) {
            self.pick(&["!p ", "!q ", "!r "])
        } else if self.ambiguities && self.one_in(3) {
            self.pick(&["~m ", "~m ", "~n "])
        } else {
            String::new()
        }
    }

    fn operand(&mut self, depth: usize) -> String {
        let atom = match self.random.u8(..20) {
            0 if depth > 0 => format!("({})", self.choice(depth - 1)),
            1 if depth > 0 && self.one_in(2) => format!("I {{ {} }}", self.sequence(depth - 1)),
            2..=3 if self.templates && depth > 0 => {
                format!("{}<{}>", self.pick(&["list", "wrap"]), self.operand(depth - 1))
            }
            4..=9 => self.pick(&RULES[..self.rules]),
            10..=12 if self.tokens => self.pick(&TOKENS),
            13..=14 if self.tokens => self.pick(&OVERLAPPING),
            15 if self.tokens => {
                let mode = self.pick(&["@specialize", "@specialize", "@specialize", "@extend"]);
                format!(
                    "{mode}<{}, {}>",
                    self.pick(&["Id", "Op", "\"a\""]),
                    self.pick(&["\"a\"", "\"k\"", "\"l\" | \"k\""])
                )
            }
            16..=17 if self.externals => self.pick(&["ext", "Ext", "Quote", "Quote"]),
            _ => self.pick(&STRINGS),
        };
        if self.one_in(7) { atom + &self.pick(&["?", "?", "*", "+"]) } else { atom }
    }

    fn token_block(&mut self) -> String {
        let mut items = TOKENS.map(|name| format!("{name} {{ {} }}", self.pattern(2))).to_vec();
        items.push(format!(
            "tail {{ {} }}",
            self.pick(&["\"b\" tail?", "$[0-9]+", "\"c\" | \"b\" tail", "@eof", "@eof | _"])
        ));
        items.push("twice<x> { x x }".into());
        let entries = [&TOKENS[..], &OVERLAPPING].concat();
        for _ in 0..self.random.usize(..4) {
            let count = self.random.usize(2..5);
            let mut list = self.random.choose_multiple(&entries, count);
            self.random.shuffle(&mut list);
            items.push(format!("@precedence {{ {} }}", list.iter().join(", ")));
        }
        if self.one_in(10) {
            items.push(format!(
                "@conflict {{ {}, {} }}",
                self.pick(&TOKENS),
                self.pick(&OVERLAPPING)
            ));
        }
        format!("@tokens {{\n  {}\n}}", items.join("\n  "))
    }

    fn pattern(&mut self, depth: usize) -> String {
        self.several(2, " | ", |this| {
            let first = this.pick(&[
                "\"a\"",
                "\"b\"",
                "\"1\"",
                "\"-\"",
                "\"=\"",
                "\"%\"",
                "$[a-c]",
                "@digit",
                "\"😀\"",
                "$[😀-🙏]",
            ]);
            let rest = (0..this.random.usize(..3)).map(|_| {
                let atom = match this.random.u8(..8) {
                    0 if depth > 0 => format!("({})", this.pattern(depth - 1)),
                    1 => this.pick(&["tail", "twice<\"b\">", "![a]", "_"]),
                    _ => this.pick(&["\"a\"", "\"b\"", "\"c\"", "$[a-c]", "$[bc]", "@digit"]),
                };
                atom + &this.pick(&["", "", "", "?", "*", "+"])
            });
            let optional = rest.collect_vec().join(" ");
            format!("{first}{} {optional}", if this.one_in(40) { "?" } else { "" })
        })
    }
}
