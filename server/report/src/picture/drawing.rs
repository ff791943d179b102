//! A graph as SVG.

use grammar_analysis::{Limit, Outcome};
use itertools::Itertools;
use maud::{Markup, html};

use super::graph::{Edge, Graph, Line, Node};
use super::layout::{Frame, Layout, Link, Point};
use super::{Picture, rounded, text_width};

const SIZE: Limit = Limit { unit: "states and edges to lay out; DOT has no such limit", most: 400 };
const RADIUS: f64 = 17.0;
const LINE: f64 = 18.0;
const HEADING: f64 = 21.0;
const PADDING: f64 = 9.0;
/// Leaves room for a number and a remark in the heading.
const NARROWEST_BOX: f64 = 104.0;
/// Item sets run downwards if they are wider than this from left to right.
const WIDEST: f64 = 1650.0;
/// With more states and edges they nearly always are, so that layout is not even tried.
const LARGEST_LEVEL: usize = 60;

fn widest(lines: &[Line], text: impl Fn(&Line) -> &str) -> f64 {
    lines.iter().map(|it| text_width(text(it))).fold(0.0, f64::max)
}

fn frame(node: &Node) -> Frame {
    let centre = (0.0, 0.0);
    if node.lines.is_empty() {
        return Frame { centre, width: 2.0 * RADIUS, height: 2.0 * RADIUS, is_round: true };
    }
    let lookaheads = widest(&node.lines, |it| &it.lookaheads);
    let gap = if lookaheads > 0.0 { 2.0 * PADDING } else { 0.0 };
    let width = widest(&node.lines, |it| &it.item) + gap + lookaheads + 2.0 * PADDING;
    let height = HEADING + node.lines.len() as f64 * LINE + PADDING;
    Frame { centre, width: width.max(NARROWEST_BOX).ceil(), height, is_round: false }
}

impl Graph {
    pub fn draw(&self) -> Outcome<Picture> {
        SIZE.check(self.size())?;
        let frames = self.nodes.iter().map(frame).collect_vec();
        let link = |it: &Edge| Link {
            from: it.from,
            to: it.to,
            label: (text_width(&it.short_label()) + 6.0, 13.0),
        };
        let links = self.edges.iter().map(link).collect_vec();
        let layout = if frames.iter().all(|it| it.is_round) {
            Layout::rightwards(&frames, &links)
        } else {
            let level = (self.size() <= LARGEST_LEVEL).then(|| Layout::rightwards(&frames, &links));
            level
                .filter(|it| it.size.0 <= WIDEST)
                .unwrap_or_else(|| Layout::downwards(&frames, &links))
        };
        let content = html! {
            @if let Some(start) = self.start { g.edge { (arrow(&layout.entry(start))) } }
            @for (edge, route) in self.edges.iter().zip(&layout.routes) {
                g.edge.goto[edge.is_goto] { (arrow(&route.points)) }
            }
            @for (edge, route) in self.edges.iter().zip(&layout.routes) { (label(edge, route.label)) }
            @for (node, &frame) in self.nodes.iter().zip(&layout.frames) {
                @if frame.is_round { (circle(node, frame)) } @else { (item_box(node, frame)) }
            }
        };
        Ok(Picture { width: layout.size.0, height: layout.size.1, content })
    }
}

/// Heads are shapes and not markers, whose ids would clash between the pictures of a page.
fn arrow(points: &[Point]) -> Markup {
    let [start, .., before, tip] = *points else { return html! {} };
    let shown = |(x, y): Point| format!("{} {}", rounded(x), rounded(y));
    let (sin, cos) = (tip.1 - before.1).atan2(tip.0 - before.0).sin_cos();
    let corner = |side: f64| (tip.0 - 8.0 * cos - side * sin, tip.1 - 8.0 * sin + side * cos);
    html! {
        path d={ "M" (shown(start)) "C" (points[1..].iter().map(|&it| shown(it)).join(" ")) } {}
        polygon points=([tip, corner(3.4), corner(-3.4)].map(shown).join(" ")) {}
    }
}

fn label(edge: &Edge, (x, y): Point) -> Markup {
    let text = edge.short_label();
    let width = text_width(&text) + 5.0;
    html! {
        g.label.goto[edge.is_goto] {
            rect x=(rounded(x - width / 2.0)) y=(rounded(y - 8.0)) width=(rounded(width)) height="16" rx="4" {}
            text x=(rounded(x)) y=(rounded(y + 4.5)) { (text) }
        }
    }
}

fn circle(node: &Node, frame: Frame) -> Markup {
    let (x, y) = (rounded(frame.centre.0), rounded(frame.centre.1));
    html! {
        g.round.accepting[node.accepts] {
            circle cx=(x) cy=(y) r=(RADIUS) {}
            @if node.accepts { circle cx=(x) cy=(y) r=(RADIUS - 3.5) {} }
            text x=(x) y=(rounded(y + 4.5)) { (node.name) }
        }
    }
}

fn item_box(node: &Node, frame: Frame) -> Markup {
    let Frame { centre, width, height, .. } = frame;
    let (left, top) = (rounded(centre.0 - width / 2.0), rounded(centre.1 - height / 2.0));
    let column = rounded(widest(&node.lines, |it| &it.item) + 3.0 * PADDING);
    let remark =
        if node.has_conflict { Some("conflict") } else { node.accepts.then_some("accept") };
    html! {
        g.state.accepting[node.accepts].conflict[node.has_conflict] data-state=(node.name)
            transform={ "translate(" (left) " " (top) ")" } {
            rect.fill width=(width) height=(height) rx="6" {}
            path.heading d={ "M0 " (HEADING) "V6q0-6 6-6H" (width - 6.0) "q6 0 6 6V" (HEADING) "z" } {}
            rect.outline width=(width) height=(height) rx="6" {}
            text.name x=(PADDING) y="15" { (node.name) }
            @if let Some(remark) = remark { text.remark x=(width - PADDING) y="14.5" { (remark) } }
            @for (row, line) in (1..).zip(&node.lines) {
                @let y = HEADING + f64::from(row) * LINE - 1.0;
                text.closure[!line.is_kernel] x=(PADDING) y=(y) { (line.item) }
                @if !line.lookaheads.is_empty() { text.lookaheads x=(column) y=(y) { (line.lookaheads) } }
            }
        }
    }
}
