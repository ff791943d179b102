// Brings the page to life, and in an editor swaps in each new report without losing the reader's place.

/** @type {Editor | undefined} */
const editor = /** @type {any} */ (globalThis).acquireVsCodeApi?.();
const stepper = new Stepper(editor && ((message) => editor.postMessage(message)));
let grammar = readGrammar();
/** @type {string | undefined} */
let chosenMethod;
/** @type {string | undefined} */
let destination;

function readGrammar() {
  return new Grammar(JSON.parse(all("#data")[0].textContent ?? ""));
}

/** @param {HTMLElement} host */
function fillPlaceholder(host) {
  const part = host.dataset.browse ?? "";
  const [method, kind] = part.split("-");
  const [automaton, table] = [grammar.automata.get(method), grammar.data.lr[method]];
  host.id = `browse-${part}`;
  if (automaton) {
    (kind === "table" ? browseLrTable : exploreStates)(host, automaton);
  } else if (table && "reason" in table) {
    refill(host, remark(`Not shown: it would take ${table.reason}.`));
  } else {
    /** @type {Record<string, typeof browseSets>} */
    const browsers = {
      productions: browseProductions,
      sets: browseSets,
      ll1: browseLl1,
      rules: browseRules,
    };
    browsers[method]?.(host, grammar);
  }
}

/** A method's tables are drawn when it is first chosen. */
function showMethod() {
  const panels = all("[data-panel]");
  const key = panels.some((it) => it.dataset.panel === chosenMethod)
    ? chosenMethod
    : all(".tabs")[0]?.dataset.first;
  all(".tabs button").forEach((it) =>
    it.setAttribute("aria-pressed", String(it.dataset.method === key)),
  );
  panels.forEach((it) => (it.hidden = it.dataset.panel !== key));
  all(".method:not([hidden]) [data-browse]:empty").forEach(fillPlaceholder);
}

function enliven() {
  all("section > [data-browse]").forEach(fillPlaceholder);
  showMethod();
  all("[data-browse=stepper]")[0].append(stepper.element);
  const canStep = stepper.setGrammar(grammar);
  all("#stepper, nav [href='#stepper']").forEach((it) => (it.hidden = !canStep));
  all("[data-at]").forEach((it) =>
    filled(it, { tabindex: editor && 0, role: editor && "link" }, []),
  );
}

function markSection() {
  const sections = all("section:not([hidden])");
  const current =
    sections.findLast((it) => it.getBoundingClientRect().top < innerHeight / 3) ?? sections[0];
  all("nav a").forEach((it) =>
    it.setAttribute("aria-current", String(it.getAttribute("href") === `#${current.id}`)),
  );
}

/**
 * Notes what the reader has scrolled to, opened and focused.
 * @returns {() => void} Brings it back, as far as the new report has it.
 */
function holdPlace() {
  const marked = all("main [id]");
  const edge = all("nav")[0].getBoundingClientRect().bottom;
  const boxes = marked.map((it) => ({ id: it.id, box: it.getBoundingClientRect() }));
  const inView = boxes.filter(
    ({ box }) => box.height > 0 && box.bottom > edge && box.top < innerHeight,
  );
  const anchors =
    scrollY > 0
      ? inView.sort((a, b) => Math.abs(a.box.top - edge) - Math.abs(b.box.top - edge))
      : [];
  const states = marked.map((element) => {
    const frame = element.querySelector(".frame");
    const { id, classList } = element;
    return {
      id,
      open: element.hasAttribute("open"),
      actual: element.querySelector(":scope > figcaption .zoom") && classList.contains("actual"),
      left: frame?.scrollLeft,
      top: frame?.scrollTop,
    };
  });
  const [focused, scrolled] = [document.hasFocus() && document.activeElement?.id, scrollY];
  return () => {
    for (const { id, open, actual, left, top } of states) {
      const element = document.getElementById(id);
      element?.toggleAttribute("open", open);
      if (element && actual !== null) {
        setZoom(element, actual);
      }
      if (left || top) {
        element?.querySelector(".frame")?.scrollTo({ left, top });
      }
    }
    scrollTo(0, scrolled);
    const anchor = anchors.find(({ id }) => document.getElementById(id)?.checkVisibility());
    if (anchor) {
      scrollBy(
        0,
        (document.getElementById(anchor.id)?.getBoundingClientRect().top ?? 0) - anchor.box.top,
      );
    }
    if (focused) {
      document.getElementById(focused)?.focus({ preventScroll: true });
    }
  };
}

/** @param {string} html */
function replaceReport(html) {
  // Only the body is parsed, as the policy would object to the style in the head.
  const fresh = new DOMParser()
    .parseFromString(html.slice(html.indexOf("<body>")), "text/html")
    .getElementById("report");
  if (fresh) {
    const restore = holdPlace();
    destination = undefined;
    all("#report")[0].replaceWith(fresh);
    grammar = readGrammar();
    enliven();
    offerZoom();
    restore();
    markSection();
    offerZoom();
  }
}

/** @param {Element} target */
function activate(target) {
  const [state, method] = [
    stateOf(target),
    target.closest("[data-method]")?.getAttribute("data-method"),
  ];
  if (target instanceof HTMLElement && target.dataset.save) {
    save(target, grammar, editor);
  } else if (method) {
    chosenMethod = method;
    showMethod();
  } else if (state) {
    goToState(target, state);
  } else if (editor && getSelection()?.isCollapsed !== false) {
    const [line, character] = sourceOf(target, grammar) ?? [];
    if (line !== undefined) {
      editor.postMessage({ type: "reveal", line, character });
    }
  }
  offerZoom();
}

/**
 * Scrolls to a section or a problem, and stays there until the reader moves: an editor lays a new
 * panel out only after its script has run.
 * @param {string | undefined} id
 */
function goTo(id) {
  destination = id;
  all(".problem").forEach((it) => it.classList.toggle("chosen", it.id === id));
  stayAtDestination();
}

function stayAtDestination() {
  const target = destination ? document.getElementById(destination) : null;
  target?.scrollIntoView();
  if (destination === "stepper") {
    target?.querySelector("input")?.focus({ preventScroll: true });
  }
}

/** @param {MessageEvent} event */
function hearEditor({ data: message }) {
  if (message.type === "report") {
    const [banner] = all("#problem");
    banner.hidden = !message.problem;
    refill(banner, "This is the last version that could be read: ", worded(message.problem ?? ""));
    if (message.html) {
      replaceReport(message.html);
    }
  } else if (message.type === "run") {
    stepper.receive(message.id, message.result, message.error);
  } else if (message.type === "show") {
    const problem = message.line === undefined ? undefined : all("#report")[0].dataset.opensAt;
    goTo(problem ?? message.section);
  }
}

document.documentElement.classList.add("scripted");
enliven();
markSection();
offerZoom();
document.addEventListener("click", ({ target }) => target instanceof Element && activate(target));
document.addEventListener(
  "mouseover",
  ({ target }) => target instanceof Element && hint(target, grammar, editor),
);
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target instanceof Element && target.matches("[data-at]")) {
    activate(target);
  }
});
document.addEventListener("input", offerZoom);
addEventListener("scroll", markSection, { passive: true });
addEventListener("resize", offerZoom);
addEventListener("resize", stayAtDestination);
addEventListener("load", stayAtDestination);
for (const type of ["wheel", "pointerdown", "keydown"]) {
  addEventListener(type, () => (destination = undefined), { passive: true });
}
goTo(all("#report")[0].dataset.opensAt);
if (editor) {
  addEventListener("message", hearEditor);
  editor.postMessage({ type: "ready" });
}
