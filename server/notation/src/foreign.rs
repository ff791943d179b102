//! Recognises other tools' formats, so that they get one note and not a flood of errors.

use grammar_syntax::{is_space, is_word_char};

/// What the lines of a file look like.
#[derive(Default)]
struct Marks {
    /// `name = { … }` with `~` between the parts.
    pest_rules: usize,
    peg_rules: usize,
    /// `NP[NUM=?n] -> …`
    feature_rules: usize,
    antlr_headers: usize,
    beaver_directives: usize,
    sablecc_sections: usize,
    equals_rules: usize,
    other_rules: usize,
    abnf_marks: usize,
    slashes: usize,
    bars: usize,
    terminated: usize,
}

pub(crate) fn detect(text: &str) -> Option<&'static str> {
    let mut marks = Marks::default();
    let mut in_comment = false;
    for line in text.split(['\n', '\r']).map(|line| line.trim_matches(is_space)) {
        in_comment |= line.starts_with("/*");
        if !(in_comment || line.is_empty() || line.starts_with("//") || line.starts_with('#')) {
            marks.add(line);
        }
        in_comment &= !line.contains("*/");
    }
    let rules = marks.equals_rules + marks.other_rules;
    let only_equals = marks.equals_rules > 0 && marks.other_rules == 0;
    let is_abnf = marks.abnf_marks > 0 || (marks.slashes > 0 && marks.terminated == 0);
    let formats = [
        ("ANTLR", marks.antlr_headers > 0),
        ("Beaver", marks.beaver_directives > 0),
        ("SableCC", marks.sablecc_sections > 0 && marks.equals_rules > 0 && marks.terminated > 0),
        ("pest", marks.pest_rules > 0 && only_equals),
        ("NLTK's feature grammar", marks.feature_rules > 0),
        ("PEG", marks.peg_rules > rules),
        ("ABNF", only_equals && marks.bars == 0 && is_abnf),
    ];
    formats.into_iter().find(|&(_, fits)| fits).map(|(name, _)| name)
}

impl Marks {
    fn add(&mut self, line: &str) {
        let is_name_char = |c| is_word_char(c) || c == '-';
        let sigil = usize::from(line.starts_with(['@', '%']));
        let rest = line[sigil..].trim_start_matches(is_name_char);
        let word = &line[..line.len() - rest.len()];
        let rest = rest.trim_start();
        let is_statement = |rest: &str| {
            let name = rest.split_once(';').map_or("", |(name, _)| name.trim());
            !name.is_empty() && name.chars().all(|c| is_word_char(c) || c == '.')
        };
        match word {
            // A comment, and no terminator on a line of its own.
            "" if line.starts_with(';') && line.len() > ";;".len() => self.abnf_marks += 1,
            "grammar" if is_statement(rest) => self.antlr_headers += 1,
            "lexer" | "parser" if rest.strip_prefix("grammar ").is_some_and(is_statement) => {
                self.antlr_headers += 1;
            }
            "%terminals" | "%goal" | "%typeof" | "%package" | "%embed" => {
                self.beaver_directives += 1
            }
            "Package" if is_statement(rest) => self.sablecc_sections += 1,
            "Helpers" | "Tokens" | "Productions" if rest.is_empty() => self.sablecc_sections += 1,
            _ if sigil > 0 => {}
            _ => self.add_rule_line(rest),
        }
    }

    fn add_rule_line(&mut self, rest: &str) {
        let features = rest.strip_prefix('[').and_then(|it| it.split_once("] ->"));
        let is_feature =
            |(inside, _): (&str, &str)| inside.contains('=') || inside.starts_with(['+', '-']);
        self.feature_rules += usize::from(features.is_some_and(is_feature));
        if let Some(body) = rest.strip_prefix('=') {
            self.equals_rules += 1;
            self.abnf_marks += usize::from(body.starts_with("/ "));
            let body = body.trim_start().trim_start_matches(['_', '@', '$']);
            self.pest_rules += usize::from(body.starts_with('{') && body.contains(" ~ "));
        } else if rest.starts_with("<-") || rest.starts_with('←') {
            self.peg_rules += 1;
        } else if rest.starts_with(':') || ["->", "→", "::="].iter().any(|it| rest.contains(it)) {
            self.other_rules += 1;
        }
        self.terminated += usize::from(rest.ends_with([';', '.']));
        let has_quotes = rest.contains('"');
        let bare_words = rest.split('"').step_by(2).flat_map(str::split_whitespace);
        for word in bare_words.map(|word| word.trim_start_matches(['(', '['])) {
            let after_digits = word.trim_start_matches(|c: char| c.is_ascii_digit());
            let is_repeat = after_digits.strip_prefix('*').is_some_and(|operand| {
                let is_counted = after_digits.len() < word.len();
                let is_core_rule = ["DIGIT", "ALPHA", "WSP"].iter().any(|it| operand.contains(it));
                is_core_rule || operand.starts_with('(') || is_counted && operand.len() > 1
            });
            let is_code = word
                .strip_prefix("%x")
                .is_some_and(|it| it.starts_with(|c: char| c.is_ascii_hexdigit()));
            self.abnf_marks += usize::from(is_repeat || is_code);
            self.slashes += usize::from(word == "/" && has_quotes);
            self.bars += usize::from(word.contains('|'));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::detect;

    #[test]
    fn names_each_format() {
        let samples = [
            ("ANTLR", "/** doc */\ngrammar Sums;\nsum : sum '+' N | N ;"),
            ("Beaver", "%class \"P\";\n%terminals N;\n%goal sum;\nsum = N;"),
            ("SableCC", "Tokens\n n = '1';\nProductions\n sum = n;"),
            ("ABNF", "number = 1*DIGIT\n"),
            ("ABNF", "sign = \"+\" / \"-\"\n"),
            ("PEG", "Sum <- N ('+' N)*\n"),
            ("pest", "sum = { n ~ \"+\" ~ n }\n"),
        ];
        for (format, text) in samples {
            assert_eq!(detect(text), Some(format), "{text}");
        }
    }

    #[test]
    fn leaves_the_own_notation_alone() {
        for text in [
            "term = term / factor\nterm = factor",
            "grammar -> rule ;",
            "Productions\nS -> a ;",
            "/*\n@top of the file\n*/\nS -> a",
            "a = b { c } .\nb = \"/\" .",
        ] {
            assert_eq!(detect(text), None, "{text}");
        }
    }
}
