//! Guesses the legacy encoding of a file that is not UTF-8. A grammar is mostly ASCII, so the
//! statistics of `chardetng` get help from what the few other characters are likely to be.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252, WINDOWS_1253};

/// The small letters beyond ASCII of French, German, Spanish, Portuguese, Italian, Dutch and the
/// Nordic languages.
const WESTERN_ALPHABETS: [&str; 7] =
    ["àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "éèëïö", "åäöæøé"];
/// Signs that grammars use, or that a word processor puts in.
const WESTERN_SIGNS: &str = "‘’“”„–—…«»×÷¬§·´€°¦¿¡•\u{a0}";

fn decoded(bytes: &[u8], encoding: &'static Encoding) -> Option<String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into)
}

/// Whether Windows-1252 gives the accents of one language, and never three in a row.
fn is_western(bytes: &[u8]) -> bool {
    let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.to_lowercase();
    let others = || text.chars().filter(|&c| !c.is_ascii() && !WESTERN_SIGNS.contains(c));
    let mut runs = text.split(|c: char| c.is_ascii() || WESTERN_SIGNS.contains(c));
    runs.all(|run| run.chars().count() < 3)
        && WESTERN_ALPHABETS.iter().any(|alphabet| others().all(|c| alphabet.contains(c)))
}

/// How many arrows the text has, and how many alternatives that are just `ε` or `λ`.
fn notation(text: &str) -> usize {
    let alternatives = text.split(['|', '\n', '>', '→', '=', ':']);
    text.matches('→').count() + alternatives.filter(|it| matches!(it.trim(), "ε" | "λ")).count()
}

pub fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let likeliest = detector.guess(None, Utf8Detection::Deny);
    let first = if is_western(bytes) { WINDOWS_1252 } else { likeliest };
    // Greek text shows in the statistics, but a Greek file whose only letter is `ε` does not.
    let is_greek = bytes.iter().all(|&byte| byte.is_ascii() || byte == 0xe5);
    let mut candidates = vec![first, likeliest, GBK, SHIFT_JIS, EUC_KR, BIG5];
    if is_greek {
        candidates.push(WINDOWS_1253);
    }
    let score = |encoding| decoded(bytes, encoding).map(|text| notation(&text));
    // Of equals, `min_by_key` takes the first.
    candidates.into_iter().min_by_key(|&it| std::cmp::Reverse(score(it))).unwrap_or(first)
}

#[cfg(test)]
mod tests {
    use encoding_rs::{KOI8_R, WINDOWS_1250, WINDOWS_1251};

    use super::*;

    #[test]
    fn each_text_comes_back_from_its_own_encoding() {
        let samples = [
            (GBK, "<表达式> -> <标志符> + <表达式> | <标志符>\n<标志符> -> id\n"),
            (GBK, "E → T E'\nE' → + T E' | ε\n"),
            (GBK, "S -> a S | ε\n"),
            (SHIFT_JIS, "式 → 式 + 項 | 項\n項 → 数字\n"),
            (SHIFT_JIS, "// 足し算の文法\ne -> e + t | t\n"),
            (EUC_KR, "<문장> -> <식> ;\n<식> -> <변수> + <식> | <변수>\n"),
            (BIG5, "<運算式> → <項目> + <運算式>\n"),
            (WINDOWS_1251, "<выражение> ::= <число> + <выражение> | <число>\n"),
            (KOI8_R, "<выражение> ::= <число> + <выражение> | <число>\n"),
            (WINDOWS_1250, "wyrażenie -> składnik + wyrażenie | składnik\n"),
            (WINDOWS_1253, "S -> a S | ε\n"),
            (WINDOWS_1252, "expressão -> número | expressão × ação\n"),
            (WINDOWS_1252, "S -> ‘a’ S | é\n"),
        ];
        for (encoding, text) in samples {
            let bytes = encoding.encode(text).0;
            assert_eq!(
                decoded(&bytes, guess(&bytes)).as_deref(),
                Some(text),
                "{}",
                encoding.name()
            );
        }
    }
}
