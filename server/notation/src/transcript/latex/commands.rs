//! What LaTeX's commands mean in a grammar.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Sign(&'static str),
    Bar,
    Empty,
    Mark(&'static str),
    Letter(&'static str),
    Space,
    /// `\quad`, which may part two rules on one line.
    WideSpace,
    LineBreak,
    /// It shows nothing.
    Silent,
    /// Neither it nor its argument shows.
    SilentWithArgument,
}

const MARKS: [(&str, &str); 42] = [
    ("times", "×"),
    ("div", "÷"),
    ("cdot", "·"),
    ("ast", "*"),
    ("star", "*"),
    ("pm", "±"),
    ("circ", "∘"),
    ("bullet", "•"),
    ("oplus", "⊕"),
    ("otimes", "⊗"),
    ("lt", "<"),
    ("gt", ">"),
    ("textless", "<"),
    ("textgreater", ">"),
    ("langle", "⟨"),
    ("rangle", "⟩"),
    ("le", "≤"),
    ("leq", "≤"),
    ("ge", "≥"),
    ("geq", "≥"),
    ("ne", "≠"),
    ("neq", "≠"),
    ("land", "∧"),
    ("wedge", "∧"),
    ("lor", "∨"),
    ("vee", "∨"),
    ("neg", "¬"),
    ("lnot", "¬"),
    ("cup", "∪"),
    ("cap", "∩"),
    ("uparrow", "↑"),
    ("leftarrow", "←"),
    ("vdash", "⊢"),
    ("dashv", "⊣"),
    ("lbrace", "{"),
    ("rbrace", "}"),
    ("lbrack", "["),
    ("rbrack", "]"),
    ("backslash", "\\"),
    ("sim", "~"),
    ("colon", ":"),
    ("emptyset", "∅"),
];

const LETTERS: [(&str, &str); 14] = [
    ("alpha", "α"),
    ("beta", "β"),
    ("gamma", "γ"),
    ("delta", "δ"),
    ("mu", "μ"),
    ("pi", "π"),
    ("rho", "ρ"),
    ("sigma", "σ"),
    ("tau", "τ"),
    ("phi", "φ"),
    ("varphi", "φ"),
    ("psi", "ψ"),
    ("omega", "ω"),
    ("Lambda", "Λ"),
];

/// `None` for any other command. With an argument that is a font, and without one a word.
pub(super) fn command(name: &str) -> Option<Command> {
    let listed = |table: &[(&str, &'static str)]| {
        table.iter().find(|&&(known, _)| known == name).map(|&(_, text)| text)
    };
    Some(match name {
        "to" | "rightarrow" | "longrightarrow" | "rarr" | "mapsto" | "textrightarrow" => {
            Command::Sign("->")
        }
        "Coloneqq" | "Coloneq" => Command::Sign("::="),
        "coloneqq" | "coloneq" => Command::Sign(":="),
        "Rightarrow" | "Longrightarrow" | "implies" | "Rarr" | "rArr" => Command::Sign("=>"),
        "mid" | "vert" | "textbar" | "alt" | "|" => Command::Bar,
        "epsilon" | "varepsilon" | "lambda" | "eps" | "upepsilon" => Command::Empty,
        "dots" | "ldots" | "cdots" => Command::Mark("…"),
        " " | "," | ";" | ":" | "!" | "space" | "enspace" | "thinspace" | "hfill" => Command::Space,
        "quad" | "qquad" => Command::WideSpace,
        "\\" | "newline" | "cr" | "item" => Command::LineBreak,
        "left" | "right" | "middle" | "big" | "Big" | "bigg" | "Bigg" | "bigl" | "bigr" | "bf"
        | "it" | "rm" | "tt" | "sf" | "em" | "displaystyle" | "nonumber" | "notag" | "hline"
        | "noindent" | "small" | "large" | "Large" => Command::Silent,
        "tag" | "label" | "hspace" | "vspace" | "phantom" | "hphantom" | "color" | "textcolor"
        | "usepackage" | "documentclass" => Command::SilentWithArgument,
        _ => return listed(&MARKS).map(Command::Mark).or(listed(&LETTERS).map(Command::Letter)),
    })
}
