// The trees that a parser has built so far.

const MOST_NODES = 1500;
/** @type {Record<string, string>} What is said of a parser that has no tree until it ends. */
const LATE_TREES = {
  earley: "An Earley parser reads its tree off the finished sets.",
  glr: "Each stack has trees of its own. The first whole one is drawn at the last step.",
  cyk: "The tree is drawn at the last step, in the grammar's own rules.",
};

/**
 * The JSON of `parse`, as far as it is used here.
 * @typedef {object} Run
 * @property {string} parser
 * @property {boolean} accepted
 * @property {Step[]} steps
 * @property {{ token: string | null, text: string }[]} tokens
 * @property {{ message: string }[]} errors
 * @property {string[]} notes
 * @property {string[]} cut
 * @property {RunTree | null} tree
 * @property {number} trees
 * @property {string} trees_are
 * @property {LlkTable | null} [llk_table]
 * @property {string} [lr_table]
 * @property {StackGraph} [graph]
 * @property {{ head: string, body: string[] }[]} [normal_form]
 * @property {string[][][]} [cyk_table]
 * @property {{ title: string, file: string, text: string }[]} [exports]
 */

/** @typedef {{ symbol: string, children?: RunTree[] }} RunTree */

/**
 * An action, and the parser as it was before it.
 * @typedef {object} Step
 * @property {string} kind
 * @property {string} action
 * @property {string[]} stack
 * @property {number[]} [states]
 * @property {number} position
 * @property {{ row: number | string, column: string } | null} cell
 * @property {number} [production]
 * @property {number} [length] How many symbols a reduction takes off the stack, or a CYK cell covers.
 * @property {string} [symbol]
 * @property {number} [back_to]
 * @property {number} [set]
 * @property {string[]} [lookahead]
 * @property {number[]} [path]
 * @property {number[]} [tops]
 * @property {number} [edges]
 * @property {number} [normal_production]
 * @property {number} [split]
 */

/**
 * @typedef {object} TreeNode
 * @property {number} symbol -1 for ε.
 * @property {number} born The step that makes it.
 * @property {TreeNode[]} children
 * @property {number} [expanded] The step that gives it children, in a top-down parse.
 */

/**
 * @param {number} symbol
 * @param {number} born
 * @param {TreeNode[]} children
 * @returns {TreeNode}
 */
function treeNode(symbol, born, children = []) {
  return { symbol, born, children };
}

/**
 * @param {Grammar} grammar
 * @param {Step[]} steps
 */
function bottomUpForest(grammar, steps) {
  /** @type {TreeNode[]} */
  const stack = [];
  steps.forEach(({ kind, symbol = "", production = 0, length = 0 }, at) => {
    if (kind === "shift") {
      stack.push(treeNode(grammar.byName.get(symbol) ?? 0, at));
    } else if (kind === "reduce") {
      const [head] = grammar.data.productions[production];
      stack.push(treeNode(head, at, length ? stack.splice(-length) : [treeNode(-1, at)]));
    }
  });
  return stack;
}

/**
 * @param {Grammar} grammar
 * @param {Step[]} steps
 */
function topDownForest(grammar, steps) {
  /** @type {number[]} */
  let standing = [];
  steps.forEach(({ kind, back_to = 0 }, at) => {
    if (kind === "retreat") {
      standing = standing.filter((it) => it < back_to);
    } else if (kind === "expand") {
      standing.push(at);
    }
  });
  const root = treeNode(grammar.body(0)[0], -1);
  const pending = [root];
  for (const at of standing) {
    const node = pending.pop();
    const body = grammar.body(steps[at].production ?? 0);
    if (node) {
      node.expanded = at;
      node.children = (body.length ? body : [-1]).map((it) => treeNode(it, at));
      pending.push(...node.children.filter((it) => it.symbol >= grammar.data.terminals).reverse());
    }
  }
  return [root];
}

/**
 * @param {Grammar} grammar
 * @param {RunTree} tree Its depth is bounded by the server.
 * @returns {TreeNode}
 */
function finishedTree(grammar, { symbol, children }) {
  const below =
    children?.length === 0 ? [treeNode(-1, -1)] : children?.map((it) => finishedTree(grammar, it));
  return treeNode(grammar.byName.get(symbol) ?? 0, -1, below);
}

/**
 * The forest before a step. It is laid out as it will end, so that no node moves on the way.
 * @param {Grammar} grammar
 * @param {Run} run
 * @param {number} at
 * @returns {Child}
 */
function forestAt(grammar, run, at) {
  if (run.parser in LATE_TREES) {
    return run.tree && at === run.steps.length - 1
      ? drawForest(grammar, [finishedTree(grammar, run.tree)], at, false)
      : remark(LATE_TREES[run.parser]);
  }
  if (run.steps[0].states) {
    return drawForest(grammar, bottomUpForest(grammar, run.steps), at, true);
  }
  const steps = run.parser === "backtrack" ? run.steps.slice(0, at) : run.steps;
  return drawForest(grammar, topDownForest(grammar, steps), at, false);
}

/**
 * @param {Grammar} grammar
 * @param {TreeNode[]} roots
 * @param {number} at
 * @param {boolean} growsUp Each node stands just above its tallest child.
 */
function drawForest(grammar, roots, at, growsUp) {
  const { labels, terminals } = grammar.data;
  const place = (/** @type {TreeNode} */ node, /** @type {number} */ level) => {
    const label = labels[node.symbol] ?? "ε";
    const own = textWidth(label) + 20;
    return {
      node,
      label,
      level,
      own,
      span: own,
      left: 0,
      x: 0,
      height: 0,
      below: /** @type {number[]} */ ([]),
    };
  };
  // Parents come before their children.
  const placed = roots.map((it) => place(it, 0));
  for (const parent of placed) {
    parent.below = parent.node.children.map((it) => placed.push(place(it, parent.level + 1)) - 1);
  }
  if (placed.length > MOST_NODES) {
    return remark(`The tree has more than ${MOST_NODES} nodes.`);
  }
  const spanOf = (/** @type {number[]} */ indices) =>
    indices.reduce((sum, it) => sum + placed[it].span, 0);
  const spread = (/** @type {number[]} */ indices, /** @type {number} */ left) =>
    indices.reduce((next, it) => (placed[it].left = next) + placed[it].span, left);
  for (const it of placed.toReversed()) {
    it.span = Math.max(it.own, spanOf(it.below));
    it.height = Math.max(0, ...it.below.map((child) => placed[child].height + 1));
  }
  const width = spread(range(0, roots.length), 0);
  placed.forEach((it) => spread(it.below, it.left + (it.span - spanOf(it.below)) / 2));
  for (const it of placed.toReversed()) {
    const ends = [0, it.below.length - 1].map((index) => placed[it.below[index]]?.x ?? 0);
    it.x = Math.min(
      Math.max((ends[0] + ends[1]) / 2, it.left + it.own / 2),
      it.left + it.span - it.own / 2,
    );
  }
  const tallest = Math.max(0, ...placed.map((it) => it.height));
  const levelOf = (/** @type {(typeof placed)[0]} */ it) =>
    growsUp ? tallest - it.height : it.level;
  const y = (/** @type {number} */ level) => 16 + 42 * level;

  const drawn = placed
    .filter((it) => it.node.born < at)
    .map((it) => {
      const { symbol, born, expanded } = it.node;
      const level = levelOf(it);
      const branches = it.below
        .map((index) => placed[index])
        .filter((child) => child.node.born < at);
      const d = branches.map(
        (child) =>
          `M${it.x} ${y(level) + 11}L${child.x} ${y(level + 1) - 12}V${y(levelOf(child)) - 12}`,
      );
      const kind = symbol < 0 ? "empty" : symbol < terminals ? "terminal" : "nonterminal";
      const isNew = symbol >= 0 && (growsUp ? born : expanded) === at - 1;
      return svg(
        "g",
        { class: isNew ? `${kind} chosen` : kind },
        d.length > 0 && svg("path", { d: d.join("") }),
        svg("rect", {
          x: it.x - it.own / 2 + 5,
          y: y(level) - 11,
          width: it.own - 10,
          height: 22,
          rx: 7,
        }),
        svg("text", { x: it.x, y: y(level) + 4.5 }, it.label),
      );
    });
  return picture(Math.max(width, 40), y(tallest) + 16, svg("g", { class: "tree" }, drawn));
}
