//! Places a graph in layers with `dagre` (Sugiyama, Tagawa and Toda 1981), and routes its edges.
//! All of it is written for layers from left to right; a downward layout is that with x and y swapped.

use dagre::graph::GraphOptions;
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};
use itertools::Itertools;

/// How far an edge that returns to its own node sticks out.
const LOOP: f64 = 23.0;
const MARGIN: f64 = 10.0;
const ENTRY: f64 = 22.0;
/// Between two edges where they meet a box.
const PORT_GAP: f64 = 12.0;
/// Edges keep this far from the corners of a box.
const CORNER: f64 = 9.0;

pub type Point = (f64, f64);
type Placed = dagre::graph::Graph<NodeLabel, EdgeLabel>;

#[derive(Clone, Copy)]
pub struct Frame {
    pub centre: Point,
    pub width: f64,
    pub height: f64,
    pub is_round: bool,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    /// Its width and height.
    pub label: Point,
}

pub struct Route {
    /// A start, and three points for each cubic curve.
    pub points: Vec<Point>,
    pub label: Point,
}

pub struct Layout {
    pub frames: Vec<Frame>,
    pub routes: Vec<Route>,
    pub size: Point,
    is_upright: bool,
}

fn flipped((x, y): Point) -> Point {
    (y, x)
}

impl Link {
    fn is_loop(&self) -> bool {
        self.from == self.to
    }
}

impl Frame {
    fn flipped(self) -> Self {
        Self { centre: flipped(self.centre), width: self.height, height: self.width, ..self }
    }

    /// Where an edge that heads for `towards` meets the outline. On a box that is on the side that
    /// faces it, so that the edge does not cut through the boxes above and below.
    fn port(self, towards: Point) -> Point {
        let (dx, dy) = (towards.0 - self.centre.0, towards.1 - self.centre.1);
        let scale = self.width / 2.0 / dx.hypot(dy).max(1.0);
        if self.is_round {
            (self.centre.0 + dx * scale, self.centre.1 + dy * scale)
        } else {
            (self.centre.0 + dx.signum() * self.width / 2.0, towards.1)
        }
    }
}

impl Layout {
    pub fn rightwards(frames: &[Frame], links: &[Link]) -> Self {
        let placed = place(frames, links);
        let mut frames = frames.to_vec();
        for (index, frame) in frames.iter_mut().enumerate() {
            let node = placed.node(&index.to_string());
            frame.centre = node.and_then(|it| it.x.zip(it.y)).unwrap_or_default();
        }
        let mut routes = links
            .iter()
            .enumerate()
            .map(|(index, link)| way(&placed, &frames, index, link))
            .collect_vec();
        spread_ports(&frames, links, &mut routes);
        for (link, route) in links.iter().zip(&mut routes).filter(|(link, _)| !link.is_loop()) {
            route.points = curve(&frames, link, &route.points);
        }
        let size = extent(&frames, links, &routes);
        Self { frames, routes, size, is_upright: false }
    }

    pub fn downwards(frames: &[Frame], links: &[Link]) -> Self {
        let flip_all = |frames: &[Frame]| frames.iter().map(|it| it.flipped()).collect_vec();
        let links = links.iter().map(|&it| Link { label: flipped(it.label), ..it }).collect_vec();
        let Self { frames, routes, size, .. } = Self::rightwards(&flip_all(frames), &links);
        let flip = |it: Route| Route {
            points: it.points.into_iter().map(flipped).collect(),
            label: flipped(it.label),
        };
        Self {
            frames: flip_all(&frames),
            routes: routes.into_iter().map(flip).collect(),
            size: flipped(size),
            is_upright: true,
        }
    }

    /// The arrow that marks a start.
    pub fn entry(&self, node: usize) -> [Point; 4] {
        let Frame { centre: (x, y), width, height, .. } = self.frames[node];
        [ENTRY, 16.0, 12.0, 0.0].map(|gap| {
            if self.is_upright { (x, y - height / 2.0 - gap) } else { (x - width / 2.0 - gap, y) }
        })
    }
}

/// The width and height that hold every node, label and curve.
fn extent(frames: &[Frame], links: &[Link], routes: &[Route]) -> Point {
    let corner = |(x, y): Point, (width, height): Point| (x + width / 2.0, y + height / 2.0);
    let nodes = frames.iter().map(|it| corner(it.centre, (it.width, it.height)));
    let labels = links.iter().zip(routes).map(|(link, route)| corner(route.label, link.label));
    let curves = routes.iter().flat_map(|route| route.points.iter().copied());
    nodes.chain(labels).chain(curves).fold((0.0, 0.0), |(width, height): Point, (x, y)| {
        (width.max(x + MARGIN), height.max(y + MARGIN))
    })
}

fn place(frames: &[Frame], links: &[Link]) -> Placed {
    let mut placed =
        Placed::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
    for (index, frame) in frames.iter().enumerate() {
        let Frame { mut width, mut height, .. } = *frame;
        // A loop is not given to the layout, but its node is made large enough to hold it.
        if let Some(link) = links.iter().find(|it| it.from == index && it.to == index) {
            let (label_width, label_height) = link.label;
            width = width.max(label_width);
            height += 2.0 * (LOOP + label_height);
        }
        placed
            .set_node(index.to_string(), Some(NodeLabel { width, height, ..NodeLabel::default() }));
    }
    for (index, link) in links.iter().enumerate().filter(|(_, link)| !link.is_loop()) {
        let (width, height) = link.label;
        let label = EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
        placed.set_edge(
            link.from.to_string(),
            link.to.to_string(),
            Some(label),
            Some(&index.to_string()),
        );
    }
    let options = LayoutOptions {
        rankdir: RankDir::LR,
        nodesep: 20.0,
        edgesep: 12.0,
        ranksep: if frames.iter().all(|it| it.is_round) { 28.0 } else { 60.0 },
        marginx: MARGIN + ENTRY,
        marginy: MARGIN,
        ..LayoutOptions::default()
    };
    dagre::layout(&mut placed, Some(options));
    placed
}

/// A loop's finished curve; for any other link, its two ends and the points between them.
fn way(placed: &Placed, frames: &[Frame], index: usize, link: &Link) -> Route {
    let (from, to) = (frames[link.from], frames[link.to]);
    if link.is_loop() {
        let (x, top) = (from.centre.0, from.centre.1 - from.height / 2.0);
        let foot = if from.is_round { top + 2.0 } else { top };
        let points =
            vec![(x - 8.0, foot), (x - 22.0, top - 28.0), (x + 22.0, top - 28.0), (x + 8.0, foot)];
        return Route { points, label: (x, top - LOOP - link.label.1 / 2.0) };
    }
    let edge = placed.edge(&link.from.to_string(), &link.to.to_string(), Some(&index.to_string()));
    let mut points = edge.iter().flat_map(|it| &it.points).map(|it| (it.x, it.y)).collect_vec();
    if points.len() < 3 {
        points = vec![from.centre, ((from.centre.0 + to.centre.0) / 2.0, from.centre.1), to.centre];
    }
    let last = points.len() - 1;
    (points[0], points[last]) = (from.port(points[1]), to.port(points[last - 1]));
    Route { label: edge.and_then(|it| it.x.zip(it.y)).unwrap_or(points[1]), points }
}

/// Where a way meets a box.
struct Port {
    node: usize,
    is_on_the_right: bool,
    wanted_y: f64,
    way: usize,
    point: usize,
}

/// Moves the ends on each side of a box onto that side and apart, keeping their order.
fn spread_ports(frames: &[Frame], links: &[Link], ways: &mut [Route]) {
    let mut ports = Vec::new();
    for (way, link) in links.iter().enumerate().filter(|(_, link)| !link.is_loop()) {
        let points = &ways[way].points;
        for (node, point) in [(link.from, 0), (link.to, points.len() - 1)] {
            let (x, wanted_y) = points[point];
            if !frames[node].is_round {
                ports.push(Port {
                    node,
                    is_on_the_right: x > frames[node].centre.0,
                    wanted_y,
                    way,
                    point,
                });
            }
        }
    }
    let side_of = |port: &Port| (port.node, port.is_on_the_right);
    ports.sort_by(|a, b| side_of(a).cmp(&side_of(b)).then(a.wanted_y.total_cmp(&b.wanted_y)));
    for side in ports.chunk_by(|a, b| side_of(a) == side_of(b)) {
        let frame = frames[side[0].node];
        let reach = frame.height / 2.0 - CORNER;
        let gap = PORT_GAP.min(2.0 * reach / side.len() as f64);
        // From the top down, each as near its wish as leaves room for those below it.
        let mut highest = frame.centre.1 - reach;
        for (rank, port) in side.iter().enumerate() {
            let lowest = frame.centre.1 + reach - gap * (side.len() - 1 - rank) as f64;
            let y = port.wanted_y.max(highest).min(lowest);
            ways[port.way].points[port.point].1 = y;
            highest = y + gap;
        }
    }
}

/// An edge runs level through each layer of boxes, and bends only in the gaps between them.
fn curve(frames: &[Frame], link: &Link, way: &[Point]) -> Vec<Point> {
    let &[start, ref via @ .., end] = way else { return Vec::new() };
    let (from, to) = (frames[link.from], frames[link.to]);
    let direction = (to.centre.0 - from.centre.0).signum();
    let reach = |x: f64| {
        let layer = frames.iter().filter(|it| !it.is_round && (it.centre.0 - x).abs() < 1.0);
        direction * layer.map(|it| it.width / 2.0).fold(0.0, f64::max)
    };
    let mut stops = vec![start];
    stops.extend((!from.is_round).then(|| (from.centre.0 + reach(from.centre.0), start.1)));
    stops.extend(via.iter().flat_map(|&(x, y)| [(x - reach(x), y), (x + reach(x), y)]));
    stops.extend(
        (!to.is_round).then(|| (to.centre.0 - reach(to.centre.0) - direction * 7.0, end.1)),
    );
    stops.push(end);
    let mut points = vec![start];
    for (a, b) in stops.into_iter().dedup().tuple_windows() {
        let middle = (a.0 + b.0) / 2.0;
        // A circle is left and met along a radius.
        let outward = |frame: Frame, at: Point| {
            let scale = (b.0 - a.0).abs() / frame.width;
            (at.0 + (at.0 - frame.centre.0) * scale, at.1 + (at.1 - frame.centre.1) * scale)
        };
        points.push(if a == start && from.is_round { outward(from, a) } else { (middle, a.1) });
        points.push(if b == end && to.is_round { outward(to, b) } else { (middle, b.1) });
        points.push(b);
    }
    points
}
