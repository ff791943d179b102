// Steps through a run. In an editor the server parses any sentence; elsewhere the page has the examples.

/** @type {Record<string, string>} */
const PARSERS = {
  ...Object.fromEntries(range(1, 10).map((k) => [`ll${k}`, `LL(${k})`])),
  lr0: "LR(0)",
  slr1: "SLR(1)",
  lalr1: "LALR(1)",
  ielr1: "IELR(1)",
  lr1: "LR(1)",
  backtrack: "Backtracking",
  earley: "Earley",
  glr: "GLR",
  cyk: "CYK",
};
const MOST_ON_TAPE = 40;
/** A larger table shows only the row in use. */
const MOST_CELLS = 3000;

/**
 * The end of the stack. What a reduction is about to take off it is marked, or else its top.
 * @param {Grammar} grammar
 * @param {Step} step
 */
function stackTape(grammar, { stack, states, kind, length = 0 }) {
  const marked = kind === "reduce" ? length : states ? 0 : 1;
  const start = Math.max(0, stack.length - MOST_ON_TAPE);
  const state = (/** @type {number} */ at) => states && h("span", { class: "number" }, states[at]);
  const entries = range(start, stack.length).flatMap((at) => {
    const symbol = grammar.byName.get(stack[at]) ?? 0;
    const kinds = [
      symbol >= grammar.data.terminals && "nonterminal",
      at >= stack.length - marked && "active",
    ];
    return [code(grammar.data.labels[symbol], kinds.filter(Boolean).join(" ")), state(at + 1)];
  });
  return h("div", { class: "tape", id: "stack" }, start > 0 && "…", state(start), entries);
}

/**
 * @param {Run} run
 * @param {Step} step
 */
function inputTape({ tokens, parser }, { position, lookahead, length = 0 }) {
  const inUse = parser === "cyk" ? length : (lookahead?.length ?? 1);
  const kind = (/** @type {number} */ at) =>
    at < position ? parser !== "cyk" && "read" : at < position + inUse && "active";
  const start = Math.max(0, Math.min(position - MOST_ON_TAPE / 4, tokens.length - MOST_ON_TAPE));
  const end = Math.min(tokens.length + 1, start + MOST_ON_TAPE + 1);
  const entries = range(start, end).map((at) =>
    code(tokens[at]?.text ?? "$", kind(at) || undefined),
  );
  return h(
    "div",
    { class: "tape", id: "input" },
    start > 0 && "…",
    entries,
    end <= tokens.length && "…",
  );
}

/**
 * The table with the cell in use, Earley's current set, or CYK's rules.
 * @param {Grammar} grammar
 * @param {Run} run
 * @param {number} at
 */
function tableAt(grammar, run, at) {
  const { cell, states, set } = run.steps[at];
  if (run.llk_table) {
    return llkTableAt(grammar, run.llk_table, at);
  }
  if (run.parser === "cyk") {
    return normalFormAt(grammar, run, at);
  }
  if (run.parser === "earley") {
    const last = set ?? run.steps.findLast((it) => it.set !== undefined)?.set;
    const items = run.steps
      .slice(0, at + 1)
      .filter((it) => it.set !== undefined && it.set === last);
    const rows = items
      .slice(-100)
      .map(({ kind, action }) => [kind, code(arrowed(grammar, action.slice(kind.length + 1)))]);
    return figure("list", `Set ${last ?? 0}`, listTable(["By", "Item, origin"], rows));
  }
  const current = {
    row: states?.at(-1) ?? grammar.byName.get(String(cell?.row)) ?? -1,
    column: cell ? (grammar.byName.get(cell.column) ?? -1) : -1,
  };
  const rows = (/** @type {number[]} */ every) =>
    every.length * grammar.data.labels.length <= MOST_CELLS
      ? every
      : every.filter((it) => it === current.row);
  const automaton = grammar.automata.get(run.lr_table ?? run.parser);
  if (automaton) {
    return figure(
      "lr-table",
      `${automaton.title} table`,
      lrTable(automaton, rows(automaton.states), current),
    );
  }
  return (
    run.parser === "ll1" &&
    figure("ll-table", "LL(1) table", llTable(grammar, rows(grammar.nonterminals), current))
  );
}

/**
 * @param {Grammar} grammar
 * @param {string} text
 */
function arrowed(grammar, text) {
  return text.replace(" -> ", grammar.data.arrow);
}

/** @param {Run} run */
function ambiguity({ trees, trees_are }) {
  const count = { infinite: "infinitely many", "too-many": `more than ${trees}` }[trees_are];
  return trees > 1 ? `, with ${count ?? trees} trees` : "";
}

/** Its elements outlive an edit, and with them the sentence, the parser and the step. */
class Stepper {
  /** @param {((message: object) => void) | undefined} send To the editor, if there is one. */
  constructor(send) {
    this.send = send;
    /** @type {Grammar | undefined} */
    this.grammar = undefined;
    /** @type {Run | undefined} */
    this.run = undefined;
    this.at = 0;
    this.requests = 0;
    this.isTouched = false;

    const restart = () => {
      [this.at, this.isTouched] = [0, true];
      this.load();
    };
    const label = "Sentence";
    this.sentence = h("input", {
      id: "sentence",
      class: "sentence grow",
      "aria-label": label,
      placeholder: "Type a sentence",
      spellcheck: "false",
      input: restart,
    });
    this.example = h("select", {
      id: "example",
      class: "grow",
      "aria-label": label,
      input: restart,
    });
    this.parser = h("select", { id: "parser", "aria-label": "Parser", input: restart });
    this.slider = h("input", {
      id: "step",
      type: "range",
      class: "grow",
      "aria-label": "Step",
      min: 0,
      input: () => this.go(this.slider.valueAsNumber),
    });
    this.counter = h("span", { class: "quiet" });
    const button = (
      /** @type {string} */ name,
      /** @type {string} */ text,
      /** @type {() => number} */ to,
    ) =>
      h(
        "button",
        {
          id: `step-${name.toLowerCase()}`,
          "aria-label": name,
          title: name,
          click: () => this.go(to()),
        },
        text,
      );
    this.controls = h(
      "div",
      { class: "controls", keydown: (event) => this.press(event) },
      button("First", "«", () => 0),
      button("Back", "‹ Back", () => this.at - 1),
      button("Forward", "Forward ›", () => this.at + 1),
      button("Last", "»", () => Infinity),
      this.slider,
      this.counter,
    );
    this.view = h("div");
    const choice = h(
      "div",
      { class: "controls" },
      send ? this.sentence : this.example,
      this.parser,
    );
    this.element = h("div", {}, choice, this.controls, this.view);
  }

  /**
   * @param {Grammar} grammar
   * @returns {boolean} Whether there is anything to step through.
   */
  setGrammar(grammar) {
    const { examples, lr } = grammar.data;
    [this.grammar, this.run] = [grammar, undefined];
    const chosen = this.parser.value;
    const isHeld = (/** @type {string} */ key) =>
      examples.some(({ others }) => others.some((it) => it.parser === key));
    const offered = Object.entries(PARSERS).filter(([key]) =>
      this.send ? key !== "ielr1" || key in lr : isHeld(key),
    );
    this.parser.hidden = offered.length === 0;
    const options = [["", "Automatic"], ...offered];
    refill(
      this.parser,
      options.map(([value, title]) => h("option", { value, selected: value === chosen }, title)),
    );
    refill(
      this.example,
      examples.map(({ input }) => h("option", {}, input)),
    );
    if (!this.isTouched) {
      this.sentence.value = examples.find((it) => !it.input.includes("\n"))?.input ?? "";
    }
    this.load();
    return Boolean(this.send) || examples.length > 0;
  }

  load() {
    if (!this.send) {
      const example = this.grammar?.data.examples[this.example.selectedIndex];
      const runs = example ? [example.run, ...example.others] : [];
      const run = runs.find((it) => [it.parser, ""].includes(this.parser.value));
      const missing = "The page does not hold this run; `grammar-ls parse` gives it.";
      this.receive(this.requests, run, example && !run ? missing : undefined);
    } else if (this.sentence.value || this.isTouched) {
      this.send({
        type: "parse",
        id: ++this.requests,
        input: this.sentence.value,
        parser: this.parser.value || undefined,
      });
    } else {
      this.receive(this.requests, undefined);
    }
  }

  /**
   * @param {number} id
   * @param {Run | undefined} run
   * @param {string} [error]
   */
  receive(id, run, error) {
    if (id !== this.requests) {
      return;
    }
    this.run = run?.steps.length ? run : undefined;
    this.controls.hidden = !this.run;
    if (this.run) {
      this.go(this.at);
    } else {
      const message = error ?? run?.notes.join("; ");
      refill(this.view, message ? h("p", { class: "failed" }, worded(message)) : null);
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move && event.target !== this.slider) {
      event.preventDefault();
      this.go(this.at + move);
    }
  }

  /** @param {number} wanted */
  go(wanted) {
    const { grammar, run } = this;
    if (!grammar || !run) {
      return;
    }
    const at = Math.max(0, Math.min(wanted, run.steps.length - 1));
    const step = run.steps[at];
    this.at = at;
    this.slider.max = String(run.steps.length - 1);
    this.slider.valueAsNumber = at;
    this.counter.textContent = `Step ${at + 1} of ${run.steps.length}${run.cut.includes("steps") ? " shown" : ""}`;
    const parser = PARSERS[run.parser];
    const verdict = run.accepted
      ? h("p", { class: "fine" }, `${parser} accepts it${ambiguity(run)}.`)
      : h(
          "p",
          { class: "failed" },
          `${parser} rejects it: `,
          worded(run.errors[0]?.message ?? "no parse"),
          ".",
        );
    const tree = figure("drawing", "Tree", forestAt(grammar, run, at), `step-${at + 1}`);
    const table = tableAt(grammar, run, at);
    const title = (/** @type {string} */ text) => h("span", { class: "quiet" }, text);
    refill(
      this.view,
      verdict,
      h("div", { class: `move ${step.kind}`, role: "status" }, arrowed(grammar, step.action)),
      h(
        "div",
        { class: "tapes" },
        !["earley", "cyk"].includes(run.parser) && [title("Stack"), stackTape(grammar, step)],
        title("Input"),
        inputTape(run, step),
      ),
      h(
        "div",
        { class: "stage" },
        run.parser === "cyk" && triangleAt(run, at),
        stacksAt(grammar, run, at),
        run.parser === "cyk" ? [table, tree] : [tree, table],
      ),
      run.notes.map((note) => remark("Note: ", ...worded(note), ".")),
    );
    all("td.current, .chosen rect, .normal-form .active", this.view).forEach(centreInFrame);
  }
}
