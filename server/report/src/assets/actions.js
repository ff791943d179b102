// What clicks do: save a figure, go to a state, or go to the source.

/** @typedef {{ postMessage(message: object): void }} Editor */

/**
 * @param {Element} drawn
 * @param {string} style
 */
function svgFile(drawn, style) {
  const copy = /** @type {Element} */ (drawn.cloneNode(true));
  copy.prepend(svg("rect", { class: "paper", width: "100%", height: "100%" }));
  // As text, since the page's policy forbids a second style element.
  const markup = new XMLSerializer().serializeToString(copy);
  return `${markup.replace(">", () => `><style>${style}</style>`)}\n`;
}

/**
 * @param {HTMLElement} button
 * @param {Grammar} grammar
 * @param {Editor | undefined} editor
 */
function save(button, grammar, editor) {
  const { save: part, text: held } = button.dataset;
  const drawn = button.closest("figure")?.querySelector("svg");
  const text = held ? JSON.parse(held) : drawn ? svgFile(drawn, grammar.data.pictureStyle) : "";
  const stem = grammar.data.title.replace(/\.[^.]*$/, "");
  const name = `${stem}-${part}`.replace(/[^\p{L}\p{N}.'_-]+/gu, "-");
  if (editor) {
    editor.postMessage({ type: "save", name, text });
  } else {
    const href = URL.createObjectURL(new Blob([text]));
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

/**
 * The state that an element stands for: a box's heading, a shift, a goto or a row's number.
 * @param {Element} target
 */
function stateOf(target) {
  if (target.matches(".state .heading, .state .name")) {
    return target.parentElement?.dataset.state;
  }
  if (target.matches("#lr .lr-table tbody :is(td, th)")) {
    return /^s?(\d+)/.exec(target.textContent ?? "")?.[1];
  }
  return target.getAttribute("data-go") ?? undefined;
}

/**
 * Where the thing that an element shows was written.
 * @param {Element} target
 * @param {Grammar} grammar
 */
function sourceOf(target, grammar) {
  const text = target.textContent ?? "";
  if (target.hasAttribute("data-at")) {
    return target.getAttribute("data-at")?.split(":").map(Number);
  }
  if (target.matches(".lr-table td")) {
    const production = /r(\d+)/.exec(text)?.[1];
    return production
      ? grammar.data.places[grammar.data.labels.length + Number(production)]
      : undefined;
  }
  const isSymbol =
    target.matches("code, text") && !target.closest("#tokens figure, #input, .lexeme, .remark");
  return isSymbol ? grammar.placeOf(text) : undefined;
}

/**
 * Shows what a click would do, and spells out a cell's reductions.
 * @param {Element} target
 * @param {Grammar} grammar
 * @param {Editor | undefined} editor
 */
function hint(target, grammar, editor) {
  if (stateOf(target) || (editor && sourceOf(target, grammar))) {
    target.classList.add("linked");
  }
  if (target.matches(".lr-table td")) {
    const reductions = [...(target.textContent ?? "").matchAll(/r(\d+)/g)];
    target.setAttribute(
      "title",
      reductions.map((it) => `${it[0]}: ${grammar.show(Number(it[1]))}`).join("\n"),
    );
  }
}

/**
 * @param {Element} from
 * @param {string} state
 */
function goToState(from, state) {
  const box = from.closest(".method")?.querySelector("input[type=number]");
  const details = box?.closest("details");
  if (box instanceof HTMLInputElement && details) {
    box.value = state;
    box.dispatchEvent(new Event("input"));
    details.open = true;
    details.scrollIntoView();
  }
}

/** A picture that has to shrink more than this gets a button for its full size. */
const SMALLEST_SCALE = 0.9;

/** A graph starts as an overview. A tree is for reading, so it starts at its full size. */
function offerZoom() {
  for (const drawing of all("figure.drawing:not(:has(.zoom))")) {
    const drawn = drawing.querySelector("svg");
    const room = drawn?.clientWidth ?? 0;
    if (drawn && room > 0 && room < SMALLEST_SCALE * drawn.width.baseVal.value) {
      const click = () => setZoom(drawing, !drawing.matches(".actual"));
      drawing.querySelector(".tools")?.prepend(h("button", { class: "zoom", click }));
      setZoom(drawing, drawn.querySelector(".tree") !== null);
    }
  }
}

/**
 * @param {Element} drawing
 * @param {boolean} isActual
 */
function setZoom(drawing, isActual) {
  drawing.classList.toggle("actual", isActual);
  drawing.querySelector(".zoom")?.replaceChildren(isActual ? "Fit" : "Full size");
  const [frame, point] = [drawing.querySelector(".frame"), drawing.querySelector(".point")];
  if (frame && point) {
    const { left, width } = frame.getBoundingClientRect();
    frame.scrollLeft += point.getBoundingClientRect().left - left - width / 2;
  }
}
