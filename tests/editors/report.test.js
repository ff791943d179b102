// The report page in Chromium.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import {
  PATIENCE_MS,
  cells,
  example,
  folderWith,
  grammarLs,
  launchChromium,
  postgres,
} from "./support.js";

const browser = await launchChromium();
after(() => browser.close());

/** Opens a grammar's report. The test fails on any error, breach of the policy or request. */
async function open(t, grammar, options = {}) {
  const folder = folderWith({ "report.html": grammarLs(["report", "-"], grammar) });
  const url = pathToFileURL(path.join(folder, "report.html")).href;
  const page = await browser.newPage({ offline: true, ...options });
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on(
    "request",
    (it) => it.url() === url || it.url().startsWith("blob:") || faults.push(it.url()),
  );
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

const exported = (grammar, part, format) =>
  grammarLs(["report", "-", "--export", part, "--format", format], grammar);

/** The rows of an exported table. No field here has a line end. */
function exportedRows(grammar, part) {
  const field = (text) =>
    text
      .replace(/^"(.*)"$/, "$1")
      .replaceAll('""', '"')
      .replace(/^'(?=[-+=@])/, "");
  const fields = (line) =>
    [...`${line},`.matchAll(/("(?:[^"]|"")*"|[^,]*),/g)].map((it) => field(it[1]));
  return exported(grammar, part, "csv").trimEnd().split("\r\n").map(fields);
}

async function download(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.locator(button).click()]);
  return fs.readFileSync(await file.path(), "utf8");
}

test("trees stack in a narrow window, and keep their size", async (t) => {
  const long = "%parser lalr1\nE -> E operator_with_a_long_name E | id\n";
  for (const [grammar, width, isStacked] of [
    [example("dangling-else.grammar"), 1200, false],
    [example("dangling-else.grammar"), 460, true],
    [long, 360, true],
  ]) {
    const page = await open(t, grammar, { viewport: { width, height: 800 } });
    const trees = await page.locator("#problem-1 .pair svg").evaluateAll((all) =>
      all.map((it) => ({
        top: it.closest("figure").getBoundingClientRect().top,
        scale: it.clientWidth / it.width.baseVal.value,
      })),
    );
    assert.equal(trees[1].top > trees[0].top, isStacked);
    assert.ok(trees.every((it) => it.scale >= 0.9));
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  }
});

test("a small grammar is readable without script", async (t) => {
  const page = await open(t, example("expr.grammar"), { javaScriptEnabled: false });
  assert.deepEqual((await cells(page.locator("#part-sets tbody tr")))[0], [
    "E",
    "no",
    "( id",
    "+ ) $",
  ]);
  assert.equal(await page.locator("#part-ll1-table td.conflict").count(), 4);
  assert.deepEqual(await page.locator("#part-lr0-table td.conflict").allInnerTexts(), [
    "s7/r2",
    "s7/r1",
  ]);
  for (const [method, states] of Object.entries({ lr0: 12, slr1: 12, lalr1: 12, lr1: 22 })) {
    assert.equal(await page.locator(`#part-${method}-automaton .state:visible`).count(), states);
  }
  assert.equal(await page.locator("#rules svg").count(), 3);
  assert.equal(await page.locator("#examples .trace tbody tr").count(), 14);
  assert.equal(await page.locator("button:visible").count(), 0);
});

test("counterexample trees stand side by side, in both themes", async (t) => {
  const page = await open(t, example("dangling-else.grammar"));
  const trees = await page.locator("#problem-1 .pair svg").all();
  const [left, right] = await Promise.all(trees.map((it) => it.boundingBox()));
  assert.ok(left.x + left.width <= right.x && Math.abs(left.y - right.y) < left.height);
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.equal(await paper(), "rgb(255, 255, 255)");
  await page.emulateMedia({ colorScheme: "dark" });
  assert.equal(await paper(), "rgb(21, 24, 30)");
});

test("in every example's pictures, text stays in view and states stay apart", async (t) => {
  for (const name of ["expr.grammar", "json.grammar", "precedence.grammar", "calc.y"]) {
    const page = await open(t, example(name));
    const faults = await page.evaluate(() => {
      document.querySelectorAll("[data-panel]").forEach((it) => (it.hidden = false));
      const boxes = (within, selector) =>
        [...within.querySelectorAll(selector)].map((it) => it.getBoundingClientRect());
      const meet = (a, b) =>
        a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      const isSound = (svg) => {
        const [outer, states] = [
          svg.getBoundingClientRect(),
          boxes(svg, ".state, .round, .tree rect"),
        ];
        const isInside = (it) =>
          it.left >= outer.left - 1 &&
          it.right <= outer.right + 1 &&
          it.top >= outer.top - 1 &&
          it.bottom <= outer.bottom + 1;
        return (
          boxes(svg, "text").every(isInside) && !states.some((a) => states.some((b) => meet(a, b)))
        );
      };
      return [...document.querySelectorAll("figure[id] svg")]
        .filter((it) => !isSound(it))
        .map((it) => it.closest("figure").id);
    });
    assert.deepEqual(faults, [], name);
  }
});

test("the buttons save what the command line exports", async (t) => {
  const grammar = example("expr.grammar");
  const page = await open(t, grammar);
  for (const [part, extension, format] of [
    ["sets", "md", "markdown"],
    ["ll1-table", "tex", "latex"],
    ["lalr1-table", "csv", "csv"],
    ["lalr1-automaton", "dot", "dot"],
  ]) {
    assert.equal(
      await download(page, `[data-save="${part}.${extension}"]`),
      exported(grammar, part, format),
    );
  }
  const summary = (file) =>
    page.evaluate((text) => {
      // The page's policy would object to parsing a style element.
      const [, before, style, rest] = /^(.*?)<style>(.*)<\/style>(.*)$/s.exec(text);
      const root = new DOMParser().parseFromString(before + rest, "image/svg+xml").documentElement;
      return [root.namespaceURI, style, root.textContent, root.querySelectorAll("*").length];
    }, file);
  const saved = await download(page, '[data-save="lalr1-automaton.svg"]');
  assert.deepEqual(
    await summary(saved),
    await summary(exported(grammar, "lalr1-automaton", "svg")),
  );
});

test("the user's text stays text", async (t) => {
  const words = ["</script><b>x</b>", "<!--", "<i>&amp;", "]]>"];
  const rules = Array.from({ length: 50 }, (_, it) => `R${it} -> "${words[it % 4]}"`);
  for (const more of [[], rules]) {
    const grammar = [
      `S -> ${words.map((it) => `"${it}"`).join(" ")} | S S`,
      ...more,
      `%accept "${words.join(" ")}"`,
    ];
    const page = await open(t, grammar.join("\n"));
    assert.equal(await page.locator("b, i").count(), 0);
    assert.equal(await page.locator("script").count(), 2);
    assert.deepEqual((await page.locator("#input code").allTextContents()).slice(0, 4), words);
    const drawn = await page
      .locator("#rules svg")
      .first()
      .locator(".terminal text")
      .allTextContents();
    assert.deepEqual(
      drawn.map((it) => it.trim()),
      words,
    );
  }
});

test("an example can be stepped through without an editor", async (t) => {
  const page = await open(t, example("expr-ll1.grammar"));
  const move = page.locator(".move");
  await page.click("#step-forward");
  await page.keyboard.press("ArrowRight");
  assert.equal(await move.textContent(), "expand F → ( E )");
  assert.equal(await page.locator("#stepper td.current").textContent(), "F → ( E )");
  assert.deepEqual(await page.locator("#stack code").allTextContents(), ["$", "E'", "T'", "F"]);
  assert.equal(await page.locator("#stepper .tree text").count(), 5);
  await page.click("#step-last");
  const words = async (selector) => (await page.locator(selector).allTextContents()).sort();
  assert.deepEqual(
    await words("#stepper .tree text"),
    await words('[id="part-tree:1"] .tree text'),
  );
});

/** Chooses a parser in the stepper, and goes to the first step whose action starts so. */
async function stepTo(page, parser, action) {
  await page.selectOption("#parser", parser);
  while (!(await page.locator(".move").textContent()).startsWith(action)) {
    assert.notEqual(await page.locator(".move").textContent(), "accept");
    await page.click("#step-forward");
  }
}

test("the stepper splits and merges GLR's stacks, and fills CYK's table", async (t) => {
  const grammar = 'E -> E + E | n\n%accept "n + n + n"\n';
  const page = await open(t, grammar);
  await stepTo(page, "glr", "split");
  assert.equal(await page.locator("#stepper td.current").textContent(), "s3/r1");
  await stepTo(page, "glr", "merge");
  const stacks = await page.locator(".stacks text").allTextContents();
  assert.deepEqual(stacks.sort(), ["+ 3", "+ 3", "0", "E 1", "E 1", "E 4"]);
  assert.equal(await page.locator(".stacks path").count(), 6);

  await stepTo(page, "cyk", "add E → E E1");
  assert.deepEqual(await page.locator(".triangle .source").allTextContents(), ["E1", "E"]);
  await page.click("#step-last");
  const withoutBlanks = exportedRows(grammar, "cyk-table").map((row) => row.filter(Boolean));
  assert.deepEqual(await cells(page.locator(".triangle tr")), withoutBlanks);
  const saved = await download(page, '.triangle [data-save="cyk-table.tex"]');
  assert.equal(saved, exported(grammar, "cyk-table", "latex"));
});

test("the stepper marks the row of an LL(2) table that the stack chooses", async (t) => {
  const page = await open(t, '%parser ll2\nS -> a A a a | b A b a\nA -> b | ε\n%accept "b b a"\n');
  assert.equal(await page.locator("#part-ll2-table td.conflict").count(), 0);
  assert.equal(await page.locator("#part-ll2-strong-table td.conflict").count(), 1);
  await stepTo(page, "", "expand A");
  assert.equal(await page.locator("#stepper tr.current th").textContent(), "A#2");
  assert.equal(await page.locator("#stepper td.current").textContent(), "A → ε");
  assert.deepEqual(await page.locator("#input .active").allTextContents(), ["b", "a"]);
});

test("what the script draws equals the exported tables", async (t) => {
  const padding = Array.from({ length: 40 }, (_, it) => `  | k${it} E end${it}`).join("\n");
  const grammar = `%nonassoc <\n%left +\nE -> E + E | E < E | E ? E | A x | A U\n${padding}\nA -> a | ε\nU -> U u\n`;
  const page = await open(t, grammar);
  for (const method of ["lr0", "slr1", "lalr1"]) {
    await page.click(`.tabs [data-method=${method}]`);
    const [header, ...rows] = exportedRows(grammar, `${method}-table`);
    const filled = (names, row) =>
      row.flatMap((it, column) => (it ? `${names[column]} ${it}` : []));
    const [host, shown] = [page.locator(`#browse-${method}-table`), []];
    for (const next = host.getByLabel("Next page"); ; await next.click()) {
      const [, names, ...body] = await cells(host.locator("tr"));
      shown.push(...body.map((row) => filled(names, row)));
      if (await next.isDisabled()) {
        break;
      }
    }
    assert.deepEqual(
      shown,
      rows.map((row) => filled(header, row)),
    );
  }
  const items = exportedRows(grammar, "lalr1-items");
  for (const state of ["0", "1", "5", "50", "90"]) {
    await page.fill("#state-lalr1", state);
    const table = page.locator("#explorer-lalr1 .list").first();
    await table.locator("button").evaluateAll((all) => all.forEach((it) => it.click()));
    const shown = (await cells(table.locator("tbody tr"))).map((it) => [
      state,
      it[1].replace("→", "->"),
      it[2],
    ]);
    assert.deepEqual(
      shown,
      items.filter((it) => it[0] === state),
    );
  }
});

test("PostgreSQL has search, paging and neighbourhoods", { skip: !postgres() }, async (t) => {
  const page = await open(t, postgres());
  assert.ok((await page.locator("*").count()) < 40_000);
  await page.fill("#search-rules", "a_expr");
  assert.equal(await page.locator("#rules .caption").first().textContent(), "a_expr");
  await page.fill("#search-sets", "opt_with_data");
  assert.deepEqual((await cells(page.locator("#sets tbody tr")))[0].slice(0, 3), [
    "opt_with_data",
    "yes",
    "WITH",
  ]);
  await page.fill("#search-lalr1-table", "a_expr '+' a_expr •");
  const row = page.locator("#browse-lalr1-table tbody th").first();
  await row.click();
  const explorer = page.locator("#explorer-lalr1");
  assert.equal(await page.inputValue("#state-lalr1"), await row.textContent());
  assert.match(await explorer.textContent(), /reduce a_expr → a_expr '\+' a_expr/);
  const neighbour = await explorer.locator(".state .name").first().textContent();
  await explorer.locator(".state .name").first().click();
  assert.equal(await page.inputValue("#state-lalr1"), neighbour);
  assert.ok((await explorer.locator(".state").count()) <= 17);
  await page.click(".tabs [data-method=slr1]");
  await page.locator("#browse-slr1-table").getByLabel("Only conflicts").check();
  assert.ok(await page.locator("#browse-slr1-table td.conflict").first().isVisible());
});
