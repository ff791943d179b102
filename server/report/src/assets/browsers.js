// Search and paging, for what is too large to be in the HTML.

/**
 * Each browser's query and page. It outlives an edit.
 * @type {Map<string, { query: string, page: number, onlyConflicts: boolean }>}
 */
const browsing = new Map();

/**
 * @template T
 * @typedef {object} Listing
 * @property {string} hint What can be searched for.
 * @property {T[]} entries
 * @property {number} perPage
 * @property {(entry: T) => string} name An entry with the query as its name comes first.
 * @property {(entry: T) => string} [text] What else is searched.
 * @property {(entry: T) => boolean} [hasConflict]
 * @property {(entries: T[]) => Child | Child[]} show
 */

/**
 * @template T
 * @param {HTMLElement} host
 * @param {Listing<T>} listing
 */
function browse(host, { hint, entries, perPage, name, text = name, hasConflict, show }) {
  const key = host.dataset.browse ?? "";
  const state = browsing.get(key) ?? { query: "", page: 0, onlyConflicts: false };
  browsing.set(key, state);
  let found = entries;

  const search = () => {
    const query = state.query.trim().toLowerCase().replace(" -> ", " → ");
    const isNamed = (/** @type {T} */ it) => name(it).toLowerCase() === query;
    const mentions = (/** @type {T} */ it) =>
      text(it).toLowerCase().replaceAll(" -> ", " → ").includes(query);
    found = state.onlyConflicts && hasConflict ? entries.filter(hasConflict) : entries;
    if (query) {
      found = [...found.filter(isNamed), ...found.filter((it) => !isNamed(it) && mentions(it))];
    }
  };
  /** @param {number} page */
  const turn = (page) => {
    const last = Math.max(0, Math.ceil(found.length / perPage) - 1);
    state.page = Math.min(page, last);
    const start = state.page * perPage;
    const shown = found.slice(start, start + perPage);
    count.textContent = shown.length
      ? `${start + 1}–${start + shown.length} of ${found.length}`
      : "0 found";
    previous.disabled = state.page === 0;
    next.disabled = state.page === last;
    refill(content, shown.length ? show(shown) : remark("Nothing matches."));
    centreInFrame(content.querySelector(".lr-table td.conflict"));
  };
  const input = () => {
    state.query = box.value;
    state.onlyConflicts = check.checked;
    search();
    turn(0);
  };

  const box = h("input", {
    type: "search",
    class: "grow",
    placeholder: hint,
    "aria-label": hint,
    input,
  });
  const check = h("input", { type: "checkbox", checked: state.onlyConflicts, input });
  const previous = h(
    "button",
    { "aria-label": "Previous page", click: () => turn(state.page - 1) },
    "‹",
  );
  const next = h("button", { "aria-label": "Next page", click: () => turn(state.page + 1) }, "›");
  const [count, content] = [h("span", { class: "quiet", role: "status" }), h("div")];
  box.value = state.query;
  box.id = `search-${key}`;
  const filter = hasConflict && h("label", {}, check, " Only conflicts");
  refill(host, h("div", { class: "controls" }, box, filter, previous, count, next), content);
  search();
  turn(state.page);
}

/**
 * @param {HTMLElement} host
 * @param {Grammar} grammar
 */
function browseProductions(host, grammar) {
  browse(host, {
    hint: "Search productions",
    entries: range(1, grammar.data.productions.length),
    perPage: 15,
    name: String,
    text: (it) => grammar.show(it),
    show: (page) =>
      figure(
        "list",
        null,
        listTable(
          ["#", "Production"],
          page.map((it) => [it, code(grammar.show(it))]),
        ),
      ),
  });
}

/**
 * @param {HTMLElement} host
 * @param {Grammar} grammar
 */
function browseSets(host, grammar) {
  const { labels, sets, terminals } = grammar.data;
  const row = (/** @type {number} */ head) => {
    const [nullable, ...rows] = sets?.[head - terminals] ?? [];
    return [
      code(labels[head]),
      nullable ? "yes" : "no",
      ...rows.map((it) => tokenList(grammar.tokens(it), 12)),
    ];
  };
  browse(host, {
    hint: "Search nonterminals",
    entries: grammar.nonterminals,
    perPage: 10,
    name: (it) => labels[it],
    show: (page) =>
      figure(
        "list",
        null,
        listTable(["Nonterminal", "Nullable", "FIRST", "FOLLOW"], page.map(row)),
      ),
  });
}

/**
 * @param {HTMLElement} host
 * @param {Grammar} grammar
 */
function browseLl1(host, grammar) {
  const { labels } = grammar.data;
  const row = (/** @type {number} */ head) => {
    const groups = groupedCells(grammar.predictions(head));
    return figure(
      "list",
      code(labels[head]),
      sideTable(grammar, "Expand", groups, (it) => code(grammar.show(it))),
    );
  };
  browse(host, {
    hint: "Search nonterminals",
    entries: grammar.nonterminals,
    perPage: 3,
    name: (it) => labels[it],
    hasConflict: (it) => [...grammar.predictions(it).values()].some((cell) => cell.length > 1),
    show: (page) => page.map(row),
  });
}

/**
 * @param {HTMLElement} host
 * @param {Automaton} automaton
 */
function browseLrTable(host, automaton) {
  const { grammar } = automaton;
  browse(host, {
    hint: "Search states by number or item",
    entries: automaton.states,
    perPage: 15,
    name: String,
    text: (state) => {
      const shown = automaton
        .kernel(state)
        .map((it) => [grammar.show(it.production), grammar.show(it.production, it.dot)]);
      return shown.flat().join("\n");
    },
    hasConflict: (it) => automaton.conflicts.has(it),
    show: (page) => figure("lr-table", null, lrTable(automaton, page)),
  });
}

/**
 * @param {HTMLElement} host
 * @param {Grammar} grammar
 */
function browseRules(host, grammar) {
  const { railroads } = grammar.data;
  /** @param {[string, string, string | null]} entry */
  const diagram = ([name, label, markup]) => {
    const [caption, part] = [code(label), `rule:${name}`];
    if (markup === null) {
      return figure(
        "drawing",
        caption,
        remark("Too large for this page: ", h("kbd", {}, `--export ${part}`)),
      );
    }
    const drawn = new DOMParser().parseFromString(markup, "text/html").querySelector("svg");
    return figure("drawing", caption, drawn, part);
  };
  browse(host, {
    hint: "Search rules",
    entries: railroads,
    perPage: 8,
    name: ([, label]) => label,
    show: (page) => h("div", { class: "gallery" }, page.map(diagram)),
  });
}
