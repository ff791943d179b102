// Reads the compact data that `page/data.rs` writes.

/**
 * Symbols are numbered terminals first; terminal 0 is `$`, and the first nonterminal and production
 * are the augmented ones. A "list" is an index into `lists`. A "row" is a list of lists to be joined.
 *
 * @typedef {object} Data
 * @property {string} title
 * @property {string} arrow
 * @property {number} terminals
 * @property {string[]} labels
 * @property {string[]} names
 * @property {number[][]} productions The head, then the body.
 * @property {number[]} useless
 * @property {Link[]} links
 * @property {([number, number] | null)[]} places Of each symbol, then each production.
 * @property {number[][] | null} sets For each nonterminal: nullable, and the rows FIRST and FOLLOW.
 * @property {number[] | null} predict A row for each production.
 * @property {Record<string, LrData | { reason: string }>} lr
 * @property {number[][]} lists
 * @property {[string, string, string | null][]} railroads
 * @property {{ input: string, run: Run, others: Run[] }[]} examples
 * @property {string} pictureStyle
 */

/**
 * A state is its number; a list of its kernel's productions and dots; a list of lookahead rows, for
 * each kernel item and then each goto; a row of tokens and targets, where 0 accepts; a row of
 * nonterminals and targets; and a list of productions and the rows that they reduce on.
 *
 * @typedef {{ title: string, states: number[][], conflicts: number[] }} LrData
 */

/**
 * In an LR table, a rule with EBNF operators is made of links. Their numbers and their own symbols
 * lie beyond `productions` and `labels`, and they are shown as the alternative that they are part of.
 *
 * @typedef {object} Link
 * @property {number} number
 * @property {number[]} symbols The head, then the body.
 * @property {number} alternative
 * @property {string} text
 * @property {string[]} items For each place of the dot.
 */

/** @typedef {{ production: number, dot: number, isKernel: boolean, lookaheads?: number }} Item */

/** @param {number[]} numbers */
function pairs(numbers) {
  return range(0, numbers.length / 2).map((it) => [numbers[2 * it], numbers[2 * it + 1]]);
}

class Grammar {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.nonterminals = range(data.terminals + 1, data.labels.length);
    /** In the order of a table's columns. */
    this.terminals = [...range(1, data.terminals), 0];
    this.byName = new Map(data.names.map((name, symbol) => [name, symbol]));
    this.useless = new Set(data.useless);
    /** @type {number[][]} */
    this.alternatives = data.labels.map(() => []);
    data.productions.forEach(([head], production) => this.alternatives[head].push(production));
    this.links = new Map(data.links.map((link) => [link.number, link]));
    /** @type {Map<number, number[]>} */
    this.linksOf = new Map();
    data.links.forEach(({ number, symbols }) => append(this.linksOf, symbols[0], number));
    const endings = data.links.filter(({ symbols }) => symbols.length === 1);
    /** The alternatives of rules with EBNF operators, as they were written. */
    this.written = new Map(endings.map(({ alternative, text }) => [alternative, text]));
    /** @type {Map<string, Automaton>} */
    this.automata = new Map();
    for (const [key, table] of Object.entries(data.lr)) {
      if ("states" in table) {
        this.automata.set(key, new Automaton(this, key, table));
      }
    }
  }

  /** @param {number} id */
  row(id) {
    return this.data.lists[id].flatMap((piece) => this.data.lists[piece]);
  }

  /**
   * A set's labels, with `$` last.
   * @param {number} id
   */
  tokens(id) {
    const tokens = this.row(id);
    return (tokens[0] === 0 ? [...tokens.slice(1), 0] : tokens).map((it) => this.data.labels[it]);
  }

  /** @param {number} production */
  body(production) {
    return (this.links.get(production)?.symbols ?? this.data.productions[production]).slice(1);
  }

  /**
   * @param {number} production
   * @param {number} [dot]
   */
  show(production, dot) {
    const link = this.links.get(production);
    if (link) {
      return dot === undefined ? link.text : link.items[dot];
    }
    const { labels, productions, arrow } = this.data;
    const words = this.body(production).map((it) => labels[it]);
    if (production === 0) {
      words.pop();
    }
    if (dot !== undefined) {
      words.splice(dot, 0, "•");
    }
    return labels[productions[production][0]] + arrow + (words.join(" ") || "ε");
  }

  /**
   * One row of the LL(1) table.
   * @param {number} head
   */
  predictions(head) {
    /** @type {Map<number, number[]>} */
    const cells = new Map();
    for (const production of this.alternatives[head]) {
      for (const token of this.data.predict ? this.row(this.data.predict[production]) : []) {
        append(cells, token, production);
      }
    }
    return cells;
  }

  /**
   * Where the symbol, production or item with this text was written.
   * @param {string} text
   */
  placeOf(text) {
    if (!this.places) {
      const { labels, productions, places } = this.data;
      const texts = [...labels, ...productions.map((_, it) => this.show(it))];
      this.places = new Map(
        texts.map((it, index) => /** @type {const} */ ([it, places[index]])).reverse(),
      );
      for (const { alternative, text, items } of this.links.values()) {
        for (const shown of [text, ...items]) {
          this.places.set(shown, places[labels.length + alternative]);
        }
      }
    }
    const production = text.replace(/^(reduce|expand|try) /, "").replace(" •", "");
    return (
      this.places.get(text) ?? this.places.get(production) ?? this.places.get(`${production} ε`)
    );
  }
}

/**
 * @template K, V
 * @param {Map<K, V[]>} map
 * @param {K} key
 * @param {V} value
 */
function append(map, key, value) {
  const values = map.get(key) ?? [];
  values.push(value);
  map.set(key, values);
}

class Automaton {
  /**
   * @param {Grammar} grammar
   * @param {string} key
   * @param {LrData} table
   */
  constructor(grammar, key, table) {
    this.grammar = grammar;
    this.key = key;
    this.title = table.title;
    this.states = table.states.map((it) => it[0]);
    this.conflicts = new Set(table.conflicts);
    /** @type {number[][]} */
    this.entries = [];
    table.states.forEach((entry) => (this.entries[entry[0]] = entry));
  }

  /**
   * @param {number} state
   * @returns {Item[]}
   */
  kernel(state) {
    const [, kernel, lookaheads] = this.entries[state].map((it) => this.grammar.data.lists[it]);
    return pairs(kernel).map(([production, dot], index) => {
      return { production, dot, isKernel: true, lookaheads: lookaheads[index] };
    });
  }

  /**
   * The kernel, then the closure.
   * @param {number} state
   */
  items(state) {
    const { grammar } = this;
    const items = this.kernel(state);
    const follows = grammar.data.lists[this.entries[state][2]].slice(items.length);
    const unexpanded = new Map(this.allGotos(state).map(([head], index) => [head, follows[index]]));
    for (const item of items) {
      const next = grammar.body(item.production)[item.dot];
      const lookaheads = unexpanded.get(next);
      const alternatives = grammar.linksOf.get(next) ?? grammar.alternatives[next];
      for (const production of unexpanded.delete(next) ? alternatives : []) {
        if (!grammar.useless.has(production)) {
          items.push({ production, dot: 0, isKernel: false, lookaheads });
        }
      }
    }
    // In an EBNF rule, the item after one symbol can read just like the item before the next.
    const seen = new Set();
    return items.filter(({ production, dot, lookaheads }) => {
      const look = `${grammar.links.get(production)?.items[dot] ?? [production, dot]} ${lookaheads}`;
      return !seen.has(look) && seen.add(look);
    });
  }

  /** @param {number} state */
  gotos(state) {
    return this.allGotos(state).filter(([head]) => head < this.grammar.data.labels.length);
  }

  /**
   * Those on the symbols of links too.
   * @param {number} state
   */
  allGotos(state) {
    const row = pairs(this.grammar.row(this.entries[state][4]));
    return row.map(([head, target]) => [head + this.grammar.data.terminals, target]);
  }

  /**
   * Each symbol with the state that it leads to.
   * @param {number} state
   */
  moves(state) {
    const shifts = pairs(this.grammar.row(this.entries[state][3]));
    return [...this.gotos(state), ...shifts.filter(([, target]) => target !== 0)];
  }

  /**
   * One row of ACTION and GOTO.
   * @param {number} state
   */
  actions(state) {
    const { grammar } = this;
    /** @type {Map<number, string[]>} */
    const cells = new Map();
    for (const [token, target] of pairs(grammar.row(this.entries[state][3]))) {
      cells.set(token, [target === 0 ? "acc" : `s${target}`]);
    }
    for (const [production, tokens] of pairs(grammar.data.lists[this.entries[state][5]])) {
      grammar.row(tokens).forEach((token) => append(cells, token, `r${production}`));
    }
    this.gotos(state).forEach(([head, target]) => cells.set(head, [String(target)]));
    return cells;
  }

  /** @param {number} state */
  predecessors(state) {
    const { lists } = this.grammar.data;
    // Rows share their pieces, so each is searched once.
    const leadsHere = lists.map((list) =>
      list.some((it, index) => index % 2 === 1 && it === state),
    );
    const has = (/** @type {number} */ row) => lists[row].some((piece) => leadsHere[piece]);
    return this.states.filter(
      (it) => state !== 0 && (has(this.entries[it][3]) || has(this.entries[it][4])),
    );
  }
}
