// The LL(k) table that comes with a run, with the cell in use.

/**
 * @typedef {object} LlkTable
 * @property {string} title
 * @property {string[]} header
 * @property {string[][]} rows
 * @property {number[][]} conflicts The row and column of each.
 * @property {([number, number | null] | null)[]} cells Those of each step.
 */

/**
 * @param {Grammar} grammar
 * @param {LlkTable} table
 * @param {number} at
 */
function llkTableAt(grammar, { title, header, rows, conflicts, cells }, at) {
  const [currentRow, currentColumn] = cells[at] ?? [];
  const cell = (
    /** @type {string} */ text,
    /** @type {number} */ row,
    /** @type {number} */ column,
  ) => {
    const isConflict = conflicts.some((it) => it[0] === row && it[1] === column);
    const kinds = [
      "divided",
      isConflict && "conflict",
      row === currentRow && column === currentColumn && "current",
    ];
    const shown = text.replaceAll(" -> ", grammar.data.arrow);
    return column === 0
      ? h("th", { scope: "row" }, code(text))
      : h("td", { class: kinds.filter(Boolean).join(" ") }, code(shown));
  };
  const head = header.map((text, column) =>
    h(
      "th",
      {
        scope: "col",
        class: column === currentColumn ? "divided current" : column > 0 && "divided",
      },
      code(text),
    ),
  );
  const body = rows.map((texts, row) =>
    h(
      "tr",
      { class: row === currentRow && "current" },
      texts.map((text, column) => cell(text, row, column)),
    ),
  );
  return figure(
    "ll-table",
    title,
    h("table", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body)),
  );
}
