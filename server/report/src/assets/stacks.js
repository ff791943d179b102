// The stacks of a GLR parser that are alive at one step, drawn from the bottom on the left.

/** Of a larger graph, the nodes nearest the tops are drawn. */
const MOST_STACK_NODES = 120;
const LANE_HEIGHT = 38;
const COLUMN_GAP = 26;

/**
 * @typedef {object} StackGraph
 * @property {{ state: number, symbol: string | null }[]} nodes
 * @property {number[][]} edges From a node to one under it, in the order in which they were made.
 */

/** @typedef {{ node: number, under: number[], column: number, lane: number }} StackPlace */

/**
 * Each node is one column to the right of all that lies under it, unless that is a circle.
 * @param {StackGraph} graph
 * @param {Step} step
 */
function liveNodes(graph, { tops = [], path = [], edges = 0 }) {
  /** @type {Map<number, number[]>} */
  const under = new Map();
  graph.edges.slice(0, edges).forEach(([from, to]) => append(under, from, to));
  const live = new Set([...path.toReversed(), ...tops].slice(0, MOST_STACK_NODES));
  for (const node of live) {
    under.get(node)?.forEach((it) => live.size < MOST_STACK_NODES && live.add(it));
  }
  /** @type {Map<number, StackPlace>} */
  const places = new Map();
  /** @returns {number} */
  const columnOf = (/** @type {number} */ node) => {
    const known = places.get(node);
    if (known) {
      return known.column;
    }
    const shown = (under.get(node) ?? []).filter((it) => live.has(it));
    const place = { node, under: shown, column: -1, lane: 0 };
    places.set(node, place);
    place.column = Math.max(-1, ...shown.map(columnOf)) + 1;
    return place.column;
  };
  [...live].sort((a, b) => a - b).forEach(columnOf);
  return places;
}

/**
 * Gives each node a lane, and each edge one that is free in the columns that it passes.
 * @param {Map<number, StackPlace>} places
 */
function routedEdges(places) {
  const taken = new Set();
  const reserve = (/** @type {number[]} */ columns, /** @type {number} */ lane) => {
    while (columns.some((column) => taken.has(`${column} ${lane}`))) {
      lane += 1;
    }
    columns.forEach((column) => taken.add(`${column} ${lane}`));
    return lane;
  };
  const ordered = [...places.values()].sort((a, b) => a.column - b.column || a.node - b.node);
  for (const place of ordered) {
    place.lane = reserve([place.column], places.get(place.under[0])?.lane ?? 0);
  }
  return ordered.flatMap((over) =>
    over.under.map((node) => {
      const under = places.get(node) ?? over;
      return { over, under, lane: reserve(range(under.column + 1, over.column), under.lane) };
    }),
  );
}

/**
 * @param {Grammar} grammar
 * @param {StackGraph} graph
 * @param {Step} step
 */
function drawStacks(grammar, graph, step) {
  const places = liveNodes(graph, step);
  const edges = routedEdges(places);
  const symbolOf = (/** @type {number} */ node) =>
    grammar.byName.get(graph.nodes[node].symbol ?? "");
  const labelOf = (/** @type {number} */ node) =>
    `${grammar.data.labels[symbolOf(node) ?? -1] ?? ""} ${graph.nodes[node].state}`.trimStart();

  /** @type {number[]} */
  const widths = [];
  for (const { node, column } of places.values()) {
    widths[column] = Math.max(widths[column] ?? 0, textWidth(labelOf(node)) + 16);
  }
  const lefts = [4];
  widths.forEach((width, column) => lefts.push(lefts[column] + width + COLUMN_GAP));
  const y = (/** @type {number} */ lane) => 26 + LANE_HEIGHT * lane;
  const path = step.path ?? [];

  const wires = edges.map(({ over, under, lane }) => {
    const [start, end] = [lefts[under.column] + widths[under.column], lefts[over.column]];
    const bend = (/** @type {number} */ x, /** @type {number} */ from, /** @type {number} */ to) =>
      `C${x + COLUMN_GAP / 2} ${y(from)} ${x + COLUMN_GAP / 2} ${y(to)} ${x + COLUMN_GAP} ${y(to)}`;
    const passing = `${bend(start, under.lane, lane)}H${end - COLUMN_GAP}`;
    const course =
      under.column >= over.column
        ? `C${start + 24} ${y(under.lane) - 30} ${end - 24} ${y(over.lane) - 30} ${end} ${y(over.lane)}`
        : (under.column + 1 < over.column ? passing : "") + bend(end - COLUMN_GAP, lane, over.lane);
    const isUsed = path.some((node, at) => node === over.node && path[at - 1] === under.node);
    return svg("path", { class: isUsed && "chosen", d: `M${start} ${y(under.lane)}${course}` });
  });
  const boxes = [...places.values()].map(({ node, column, lane }) => {
    const kinds = [
      (symbolOf(node) ?? Infinity) < grammar.data.terminals ? "terminal" : "nonterminal",
      step.tops?.includes(node) && "top",
      path.includes(node) && "chosen",
    ];
    const [x, width] = [lefts[column], widths[column]];
    return svg(
      "g",
      { class: kinds.filter(Boolean).join(" ") },
      svg("rect", { x, y: y(lane) - 12, width, height: 24, rx: 7 }),
      svg("text", { x: x + width / 2, y: y(lane) + 4.5 }, labelOf(node)),
    );
  });
  const lanes = [...places.values(), ...edges].map((it) => it.lane);
  const drawing = svg("g", { class: "stacks" }, wires, boxes);
  return picture(lefts[widths.length], y(Math.max(...lanes)) + 18, drawing);
}

/**
 * A repair leaves the stacks as they were.
 * @param {Grammar} grammar
 * @param {Run} run
 * @param {number} at
 */
function stacksAt(grammar, run, at) {
  const step = run.steps.slice(0, at + 1).findLast((it) => it.tops);
  if (!run.graph || !step?.tops) {
    return null;
  }
  const caption = `${step.tops.length} ${step.tops.length === 1 ? "stack" : "stacks"}`;
  return figure("drawing wide", caption, drawStacks(grammar, run.graph, step), `stacks-${at + 1}`);
}
