// Parts of tables, in the markup that `table/html.rs` gives whole ones.

const MOST_TOKENS = 40;
const MOST_COLUMNS = 600;
const MOST_ROWS = 1000;

/** @typedef {{ row: number, column: number }} CellAt */

/**
 * @param {Child[]} header
 * @param {(Child | Child[])[][]} rows
 */
function listTable(header, rows) {
  const cell = (/** @type {Child | Child[]} */ content, /** @type {number} */ column) =>
    column === 0 ? h("th", { scope: "row" }, content) : h("td", {}, content);
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      header.map((it) => h("th", { scope: "col" }, it)),
    ),
  );
  return h(
    "table",
    {},
    head,
    h(
      "tbody",
      {},
      rows.map((row) => h("tr", {}, row.map(cell))),
    ),
  );
}

/**
 * A long set is cut, with a button for the rest.
 * @param {string[]} labels
 * @param {number} most
 */
function tokenList(labels, most = MOST_TOKENS) {
  const shown = (/** @type {string[]} */ part) => part.flatMap((it) => [code(it), " "]);
  const list = h("span", {}, labels.length === 0 ? "∅" : shown(labels.slice(0, most)));
  if (labels.length > most) {
    const click = () => refill(list, shown(labels));
    list.append(h("button", { click }, `${labels.length - most} more`));
  }
  return list;
}

/**
 * The columns in which these rows have something, and the one in use.
 * @param {number[]} symbols
 * @param {Map<number, unknown>[]} rows
 * @param {CellAt} [current]
 */
function usedColumns(symbols, rows, current) {
  return symbols.filter((it) => it === current?.column || rows.some((row) => row.has(it)));
}

/**
 * @param {Grammar} grammar
 * @param {number[]} columns
 * @param {(column: number) => boolean} isDivided
 * @param {{ key: number, heading: Child, cells: Map<number, Child[]> }[]} rows
 * @param {Child} separator Between the entries of a cell.
 * @param {CellAt} [current]
 */
function grid(grammar, columns, isDivided, rows, separator, current) {
  const kinds = (/** @type {Record<string, boolean>} */ flags) =>
    Object.keys(flags)
      .filter((it) => flags[it])
      .join(" ") || undefined;
  const header = columns.map((column) => {
    const kind = kinds({ divided: isDivided(column), current: column === current?.column });
    return h("th", { scope: "col", class: kind }, code(grammar.data.labels[column]));
  });
  const body = rows.map(({ key, heading, cells }) => {
    const isCurrent = key === current?.row;
    const row = columns.map((column) => {
      const entries = cells.get(column) ?? [];
      const kind = kinds({
        conflict: entries.length > 1,
        divided: isDivided(column),
        current: isCurrent && column === current.column,
      });
      return h(
        "td",
        { class: kind },
        entries.flatMap((it, index) => (index ? [separator, it] : it)),
      );
    });
    return h("tr", { class: isCurrent && "current" }, h("th", { scope: "row" }, heading), row);
  });
  return h("table", {}, h("thead", {}, h("tr", {}, h("th"), header)), h("tbody", {}, body));
}

/**
 * Of too many columns, those with a conflict or in use come first.
 * @param {number[]} columns
 * @param {Map<number, unknown[]>[]} rows
 * @param {CellAt} [current]
 */
function fittingColumns(columns, rows, current) {
  const matters = (/** @type {number} */ it) =>
    it === current?.column || rows.some((row) => (row.get(it)?.length ?? 0) > 1);
  const kept = new Set([...columns.filter(matters), ...columns].slice(0, MOST_COLUMNS));
  return columns.filter((it) => kept.has(it));
}

/**
 * @param {Automaton} automaton
 * @param {number[]} states
 * @param {CellAt} [current]
 */
function lrTable(automaton, states, current) {
  const { grammar } = automaton;
  const cells = states.map((it) => automaton.actions(it));
  const used = [grammar.terminals, grammar.nonterminals].map((it) =>
    usedColumns(it, cells, current),
  );
  const [tokens, heads] = used.map((it) => fittingColumns(it, cells, current));
  const rows = states.map((key, index) => ({ key, heading: key, cells: cells[index] }));
  const isDivided = (/** @type {number} */ it) => it === tokens[0] || it === heads[0];
  const table = grid(grammar, [...tokens, ...heads], isDivided, rows, "/", current);
  const group = (
    /** @type {string} */ title,
    /** @type {number} */ span,
    /** @type {number} */ of,
  ) =>
    span > 0 &&
    h("th", { colspan: span }, span < of ? `${title}: ${span} of ${of} columns` : title);
  const groups = [
    group("ACTION", tokens.length, used[0].length),
    group("GOTO", heads.length, used[1].length),
  ];
  table.querySelector("th")?.append("State");
  table.tHead?.prepend(h("tr", { class: "groups" }, h("th"), groups));
  return table;
}

/**
 * @param {Grammar} grammar
 * @param {number[]} heads
 * @param {CellAt} current
 */
function llTable(grammar, heads, current) {
  const cells = heads.map((it) => grammar.predictions(it));
  const columns = fittingColumns(usedColumns(grammar.terminals, cells, current), cells, current);
  const rows = heads.map((key, index) => ({
    key,
    heading: code(grammar.data.labels[key]),
    cells: new Map(
      [...cells[index]].map(([token, cell]) => [token, cell.map((it) => code(grammar.show(it)))]),
    ),
  }));
  return grid(grammar, columns, () => true, rows, " / ", current);
}

/**
 * A row on its side: the symbols that share each content, conflicts first.
 * @template T
 * @param {Map<number, T[]>} cells
 */
function groupedCells(cells) {
  /** @type {Map<string, number[]>} */
  const groups = new Map();
  cells.forEach((entries, symbol) => append(groups, entries.join("/"), symbol));
  const rows = [...groups.values()].map((symbols) => ({
    symbols,
    entries: cells.get(symbols[0]) ?? [],
  }));
  return rows.sort((a, b) => Number(b.entries.length > 1) - Number(a.entries.length > 1));
}

/**
 * @template T
 * @param {Grammar} grammar
 * @param {string} title
 * @param {{ symbols: number[], entries: T[] }[]} groups
 * @param {(entry: T) => Child} show
 */
function sideTable(grammar, title, groups, show) {
  const rows = groups.slice(0, MOST_ROWS).map(({ symbols, entries }) => {
    const content = entries.map((it) => h("div", {}, show(it)));
    const on = h(
      "td",
      {},
      tokenList(
        symbols.map((it) => grammar.data.labels[it]),
        12,
      ),
    );
    return h(
      "tr",
      {},
      on,
      h("td", { class: entries.length > 1 ? "conflict divided" : "divided" }, content),
    );
  });
  const table = listTable(["On", title], []);
  const rest = groups.length - rows.length;
  filled(table.tBodies[0], {}, [
    rows,
    rest > 0 && h("tr", {}, h("td", { colspan: 2 }, `… and ${rest} more`)),
  ]);
  return table;
}

/**
 * Scrolls a table or a picture, and not the page.
 * @param {Element | null} cell
 */
function centreInFrame(cell) {
  const frame = cell?.closest(".frame");
  if (cell && frame) {
    const [inner, outer] = [cell.getBoundingClientRect(), frame.getBoundingClientRect()];
    frame.scrollBy(
      inner.left - outer.left - (outer.width - inner.width) / 2,
      inner.top - outer.top - outer.height / 2,
    );
  }
}
