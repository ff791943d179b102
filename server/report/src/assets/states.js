// One LR state: its neighbours, its items and its actions.

const MOST_NEIGHBOURS = 8;

/**
 * The state in view, for each method.
 * @type {Map<string, number>}
 */
const statesInView = new Map();

/**
 * A box of items, as `picture/layout.rs` draws one.
 * @param {Automaton} automaton
 * @param {number} state
 * @param {Item[]} items
 * @param {number} most
 * @param {number} longest
 */
function stateBox(automaton, state, items, most, longest) {
  const lines = items.slice(0, most).map((item) => {
    const text = automaton.grammar.show(item.production, item.dot);
    // What matters in a long item is around its dot.
    const start = text.length > longest ? Math.max(0, text.indexOf("•") - longest + 14) : 0;
    const end = start + longest;
    return {
      text: (start ? "…" : "") + text.slice(start, end) + (end < text.length ? "…" : ""),
      item,
    };
  });
  const texts = lines.map(({ text, item }) => ({ text, class: !item.isKernel && "closure" }));
  if (items.length > most) {
    texts.push({ text: `… and ${items.length - most} more`, class: "closure" });
  }
  const width = Math.ceil(Math.max(110, ...texts.map((it) => textWidth(it.text) + 18)));
  const height = 30 + 18 * texts.length;
  const accepts = items.some((it) => it.production === 0 && it.dot === 1);
  const kind = automaton.conflicts.has(state) ? "conflict" : accepts ? "accepting" : "";
  const element = svg(
    "g",
    { class: `state ${kind}`, "data-state": state },
    svg("rect", { class: "fill", width, height, rx: 6 }),
    svg("path", { class: "heading", d: `M0 21V6q0-6 6-6H${width - 6}q6 0 6 6V21z` }),
    svg("rect", { class: "outline", width, height, rx: 6 }),
    svg("text", { class: "name", x: 9, y: 15 }, state),
    kind && svg("text", { class: "remark", x: width - 9, y: 14.5 }, kind.replace("ing", "")),
    texts.map((it, row) => svg("text", { class: it.class, x: 9, y: 38 + 18 * row }, it.text)),
  );
  return { element, width, height, x: 0, y: 0 };
}

/**
 * Three columns: the states that lead here, this one, and those that it leads to.
 * @param {Automaton} automaton
 * @param {number} state
 * @param {number[]} before
 */
function neighbourhood(automaton, state, before) {
  const { labels, terminals } = automaton.grammar.data;
  const [{ production, dot }] = automaton.kernel(state);
  const entering = automaton.grammar.body(production)[dot - 1];
  const moves = automaton.moves(state).slice(0, MOST_NEIGHBOURS);
  const small = (/** @type {number} */ it) => stateBox(automaton, it, automaton.kernel(it), 2, 32);
  const centre = stateBox(automaton, state, automaton.items(state), 16, 44);
  const columns = [
    entering < labels.length ? before.slice(0, MOST_NEIGHBOURS).map(small) : [],
    [centre],
    moves.map((it) => small(it[1])),
  ];
  const gaps = [[entering], [], moves.map((it) => it[0])].map(
    (symbols) => 64 + Math.max(0, ...symbols.map((it) => textWidth(labels[it] ?? ""))),
  );
  const heights = columns.map((boxes) => boxes.reduce((sum, box) => sum + box.height + 12, 0));
  const height = Math.max(...heights);
  let left = 2;
  columns.forEach((boxes, column) => {
    left += column === 2 && boxes.length ? gaps[2] : 0;
    const width = Math.max(0, ...boxes.map((it) => it.width));
    let top = (height - heights[column]) / 2 + 6;
    for (const box of boxes) {
      [box.x, box.y] = [column === 0 ? left + width - box.width : left, top + box.height / 2];
      box.element.setAttribute("transform", `translate(${box.x} ${top})`);
      top += box.height + 12;
    }
    left += width + (column === 0 && boxes.length ? gaps[0] : 0);
  });

  /**
   * @param {typeof centre} from
   * @param {typeof centre} to
   * @param {number} symbol
   */
  const edge = (from, to, symbol) => {
    const [start, kind, width] = [
      from.x + from.width,
      symbol < terminals ? "" : "goto",
      textWidth(labels[symbol]) + 6,
    ];
    const d = `M${start} ${from.y}c22 0 14 ${to.y - from.y} 36 ${to.y - from.y}H${to.x}`;
    const x = to.x - 16 - width / 2;
    return [
      svg(
        "g",
        { class: `edge ${kind}` },
        svg("path", { d }),
        svg("polygon", {
          points: `${to.x} ${to.y} ${to.x - 8} ${to.y - 3.4} ${to.x - 8} ${to.y + 3.4}`,
        }),
      ),
      svg(
        "g",
        { class: `label ${kind}` },
        svg("rect", { x: x - width / 2, y: to.y - 8, width, height: 16 }),
        svg("text", { x, y: to.y + 4.5 }, labels[symbol]),
      ),
    ];
  };
  return picture(
    left + 2,
    height,
    columns[0].flatMap((it) => edge(it, centre, entering)),
    columns[2].flatMap((it, index) => edge(centre, it, moves[index][0])),
    columns.flat().map((it) => it.element),
  );
}

/** @param {number | string} state */
function stateLink(state) {
  return h("span", { class: "linked", "data-go": state }, state);
}

/**
 * @param {Grammar} grammar
 * @param {string} action `s4`, `r2`, `acc` or a state's number.
 */
function spelledAction(grammar, action) {
  const [, kind, number] = /^(\D*)(\d*)$/.exec(action) ?? [];
  if (kind === "r") {
    return h(
      "span",
      {},
      "reduce ",
      code(grammar.written.get(Number(number)) ?? grammar.show(Number(number))),
    );
  }
  return kind === "acc" ? "accept" : h("span", {}, kind ? "shift " : "go to ", stateLink(number));
}

/**
 * @param {Automaton} automaton
 * @param {number} state
 */
function stateDetails(automaton, state) {
  const { grammar } = automaton;
  const [before, items] = [automaton.predecessors(state), automaton.items(state)];
  const after = automaton.moves(state).length;
  const hasLookaheads = items[0].lookaheads !== undefined;
  const rows = items
    .slice(0, MOST_ROWS)
    .map(({ production, dot, isKernel, lookaheads }) => [
      grammar.links.get(production)?.alternative ?? production,
      code(grammar.show(production, dot), isKernel ? undefined : "quiet"),
      ...(lookaheads === undefined ? [] : [tokenList(grammar.tokens(lookaheads), 6)]),
    ]);
  const itemTable = listTable(["#", "Item", ...(hasLookaheads ? ["Lookaheads"] : [])], rows);
  const groups = groupedCells(automaton.actions(state));
  const actions = sideTable(grammar, "ACTION / GOTO", groups, (it) => spelledAction(grammar, it));
  const some = (/** @type {number} */ count) =>
    count > MOST_NEIGHBOURS ? `${MOST_NEIGHBOURS} of ${count}` : count;
  const caption = `State ${state}, with ${some(before.length)} before it and ${some(after)} after it`;
  return [
    figure(
      "drawing",
      caption,
      neighbourhood(automaton, state, before),
      `${automaton.key}-state:${state}`,
    ),
    before.length > MOST_NEIGHBOURS &&
      h(
        "details",
        {},
        h("summary", {}, "All the states before it"),
        before.flatMap((it) => [stateLink(it), " "]),
      ),
    h(
      "div",
      { class: "gallery" },
      figure(
        "list",
        items.length > MOST_ROWS ? `${MOST_ROWS} of ${items.length} items` : "Items",
        itemTable,
      ),
      figure("list", "Actions", actions),
    ),
  ];
}

/**
 * @param {HTMLElement} host
 * @param {Automaton} automaton
 */
function exploreStates(host, automaton) {
  const { key, states, conflicts } = automaton;
  const show = (/** @type {number} */ state) => {
    statesInView.set(key, state);
    const exists = state in automaton.entries;
    refill(
      content,
      exists ? stateDetails(automaton, state) : remark(`There is no state ${state}.`),
    );
  };
  const nextConflict = () => {
    const sorted = [...conflicts];
    box.valueAsNumber = sorted.find((it) => it > box.valueAsNumber) ?? sorted[0];
    show(box.valueAsNumber);
  };
  const first = statesInView.get(key) ?? [...conflicts][0] ?? 0;
  const input = () => box.value !== "" && show(box.valueAsNumber);
  const box = h("input", {
    type: "number",
    id: `state-${key}`,
    min: 0,
    max: states.at(-1),
    value: first,
    input,
  });
  const content = h("div");
  const next = conflicts.size > 0 && h("button", { click: nextConflict }, "Next conflict");
  const controls = h("div", { class: "controls" }, h("label", {}, "State ", box), next);
  const details = h(
    "details",
    { id: `explorer-${key}` },
    h("summary", {}, "Explore state by state"),
    controls,
    content,
  );
  // Beside the whole automaton it is an extra; without one it is the way to see the states.
  details.open = !document.getElementById(`part-${key}-automaton`);
  refill(host, details);
  show(first);
}
