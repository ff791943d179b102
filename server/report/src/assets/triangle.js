// CYK's triangular table as it fills, and the normal form that it is filled from.

const MOST_TRIANGLE_TOKENS = 60;
const MOST_NORMAL_RULES = 200;

/**
 * The input lies at the bottom, and the cell for all of it at the top.
 * @param {Run} run
 * @param {number} at
 */
function triangleAt(run, at) {
  const { cyk_table: whole = [], normal_form: productions = [], tokens } = run;
  if (whole.length === 0 || whole.length > MOST_TRIANGLE_TOKENS) {
    return remark(`The table is drawn for 1 to ${MOST_TRIANGLE_TOKENS} tokens.`);
  }
  const { position, length, split = 0 } = run.steps[at];
  const heads = run.steps
    .slice(0, at + 1)
    .filter((it) => it.length === length && it.position === position)
    .map((it) => productions[(it.normal_production ?? 0) - 1]?.head);
  const cell = (
    /** @type {string[]} */ rules,
    /** @type {number} */ start,
    /** @type {number} */ size,
  ) => {
    // Cells are filled by length, and then from left to right.
    const order = length === undefined ? -1 : size - length || start - position;
    const shown = order < 0 ? rules : order === 0 ? rules.filter((it) => heads.includes(it)) : [];
    const isSource =
      length !== undefined &&
      size < length &&
      ((start === position && size === split) ||
        (start === position + split && size === length - split));
    const content = shown.flatMap((it, index) => [index > 0 && ", ", code(it)]);
    const kind = order === 0 ? "current" : isSource ? "source" : "cell";
    return h("td", { class: kind }, order < 0 && rules.length === 0 ? "∅" : content);
  };
  const rows = whole.map((row, index) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, index + 1),
      row.map((it, start) => cell(it, start, index + 1)),
    ),
  );
  const input = tokens.map((it) => h("td", { class: "word" }, code(it.text)));
  const header = tokens.map((_, index) => h("th", { scope: "col" }, index + 1));
  const table = h(
    "table",
    {},
    h("thead", {}, h("tr", {}, h("th", {}, "Length"), header)),
    h("tbody", {}, rows.reverse(), h("tr", {}, h("th", { scope: "row" }, "Input"), input)),
  );
  const framed = figure("triangle", "CYK table", table);
  const buttons = (run.exports ?? []).map(({ title, file, text }) =>
    h(
      "button",
      {
        "data-save": file,
        "data-text": JSON.stringify(text),
        title: `Save the whole table as ${title}`,
      },
      title,
    ),
  );
  framed.querySelector("figcaption")?.append(h("span", { class: "tools" }, buttons));
  return framed;
}

/**
 * The normal form's rules, with the production in use. Of too many, just its rule.
 * @param {Grammar} grammar
 * @param {Run} run
 * @param {number} at
 */
function normalFormAt(grammar, { normal_form: productions = [], steps }, at) {
  const current = productions[(steps[at].normal_production ?? 0) - 1];
  /** @type {Map<string, typeof productions>} */
  const rules = new Map();
  productions.forEach((it) => append(rules, it.head, it));
  const shown = [...rules].filter(
    ([head]) => productions.length <= MOST_NORMAL_RULES || head === current?.head,
  );
  const label = (/** @type {string} */ name) =>
    grammar.data.labels[grammar.byName.get(name) ?? -1] ?? name;
  const rows = shown.map(([head, alternatives]) => [
    code(head),
    alternatives
      .filter((it) => alternatives.length <= MOST_NORMAL_RULES || it === current)
      .flatMap((it, index) => [
        index > 0 && " | ",
        code(it.body.map(label).join(" ") || "ε", it === current ? "active" : undefined),
      ]),
  ]);
  return figure("normal-form", "Chomsky normal form", listTable(["Rule", "Alternatives"], rows));
}
