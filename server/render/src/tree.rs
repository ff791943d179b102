//! Derivation trees as text and as JSON.

use grammar_analysis::{Grammar, NodeId, Tree};
use serde_json::Value;

/// Deeper levels share one indentation, so the text stays linear in the tree.
const DEEPEST_INDENT: usize = 60;

/// One node a line, with box-drawing branches. `label` gives each node's text.
pub fn outline(tree: &Tree, label: impl Fn(NodeId) -> String) -> String {
    let mut lines = String::new();
    // For each ancestor, how many of its children are still to come.
    let mut remaining: Vec<usize> = Vec::new();
    for (node, depth) in tree.preorder() {
        remaining.truncate(depth);
        if let Some((siblings, above)) = remaining.split_last_mut() {
            *siblings -= 1;
            let shown = &above[above.len().saturating_sub(DEEPEST_INDENT)..];
            lines.extend(shown.iter().map(|&it| if it > 0 { "│  " } else { "   " }));
            lines += if *siblings > 0 { "├─ " } else { "└─ " };
        }
        lines += &label(node);
        if tree.production(node).is_some() && tree.children(node).is_empty() {
            lines += " ─ ε";
        }
        lines.push('\n');
        remaining.push(tree.children(node).len());
    }
    lines
}

/// `{"symbol": "E", "children": [...]}`, as text: a deep `Value` would overflow the stack.
pub fn to_json(grammar: &Grammar, tree: &Tree) -> String {
    let mut json = String::new();
    // How many lists of children are open.
    let mut open = 0;
    for (node, depth) in tree.preorder() {
        json += &"]}".repeat(open - depth);
        json += if depth == 0 || json.ends_with('[') { "" } else { "," };
        json += &format!("{{\"symbol\":{}", Value::from(grammar.name(tree.symbol(node))));
        let is_leaf = tree.production(node).is_none();
        json += if is_leaf { "}" } else { ",\"children\":[" };
        open = depth + usize::from(!is_leaf);
    }
    json + &"]}".repeat(open)
}

#[cfg(test)]
mod tests {
    use grammar_analysis::Production;
    use grammar_analysis::testing::grammar;

    use super::*;

    #[test]
    fn an_empty_production_is_not_a_leaf() {
        let grammar = grammar("S -> S a | ε");
        let mut tree = Tree::default();
        let empty = tree.add_node(&grammar, Production::new(2), &[]);
        let leaf = tree.add_leaf(grammar.find("a").unwrap());
        tree.add_node(&grammar, Production::new(1), &[empty, leaf]);
        assert_eq!(
            outline(&tree, |it| grammar.label(tree.symbol(it)).into()),
            "S\n├─ S ─ ε\n└─ a\n"
        );
        assert_eq!(
            to_json(&grammar, &tree),
            r#"{"symbol":"S","children":[{"symbol":"S","children":[]},{"symbol":"a"}]}"#
        );
    }
}
