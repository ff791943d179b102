// The ways into the panel and the manual, and what greets a new user, in VS Code.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { eventually } from "./support.js";
import { hasCount, showsText, startEditor } from "./workbench.js";

const OPERATORS =
  "%parser lalr1\nexpression -> expression + expression | expression * expression | id\n";
let editor;
before(async () => (editor = await startEditor()));
after(() => editor.stop());

async function open(t, files) {
  const code = await editor.open(files);
  t.after(() => code.page.context().close());
  await code.openFile(Object.keys(files)[0]);
  return code;
}

/** Waits until the element stands just below the panel's own bar. */
function isAtTop(element) {
  return eventually(async () => {
    const top = await element.evaluate((it) => it.getBoundingClientRect().top);
    assert.ok(top > 0 && top < 130, `it is at ${top}`);
  });
}

test("the lens and the status bar open Conflicts, and the command the stepper", async (t) => {
  const code = await open(t, { "sum.grammar": OPERATORS });
  const { panel } = code;
  await showsText(code.lens, /4 conflicts/);
  await code.lens.click();
  await isAtTop(panel.locator("#conflicts"));
  await code.run("Grammar: Step Through a Sentence");
  await isAtTop(panel.locator("#stepper"));
  await code.goTo(1, 1);
  await code.page.locator(".statusbar").getByText("LALR(1): 4 conflicts").click();
  await isAtTop(panel.locator("#conflicts"));

  await code.run("View: Close All Editors");
  await code.openFile("sum.grammar");
  await code.run("Grammar: Step Through a Sentence");
  await isAtTop(panel.locator("#stepper"));
  await showsText(panel.locator("nav [aria-current=true]"), /^Stepper$/);
});

test("a hover's link opens that conflict's trees", async (t) => {
  const code = await open(t, { "50% (é).grammar": OPERATORS });
  await hasCount(code.warnings, 2);
  await code.goTo(2, 55);
  await (await code.hover()).getByText("Both trees").click();
  const problem = code.panel.locator(".problem.chosen");
  await showsText(problem.locator("h3"), /expression \* expression/);
  await isAtTop(problem);
  await hasCount(problem.locator(".pair svg"), 2);
});

test("a diagnostic's page is rendered", async (t) => {
  const code = await open(t, { "sum.grammar": OPERATORS });
  await code.status("4 conflicts");
  await code.run("Problems: Focus on Problems View");
  await code.page.locator(".markers-panel a", { hasText: "shift-reduce" }).first().click();
  await showsText(code.panel.locator("h1"), /shift-reduce/);
});

test("New Grammar starts from a template, and the walkthrough and the page have pictures", async (t) => {
  const code = await open(t, { "notes.txt": "" });
  for (const [template, verdict] of [
    ["Dangling else", "bnf · LALR(1): 1 conflict"],
    ["Yacc calculator", "yacc · LALR(1)"],
  ]) {
    await code.run("Grammar: New Grammar");
    await code.page.locator(".quick-input-list").getByText(template).click();
    await code.status(verdict);
  }
  const isLoaded = (picture) =>
    eventually(async () => assert.ok(await picture.evaluate((it) => it.naturalWidth > 100)));
  await code.run("Welcome: Open Walkthrough");
  await code.page.locator(".quick-input-list").getByText("Get Started with Grammars").click();
  await isLoaded(code.page.locator(".getting-started-media img"));
  await code.press("Control+Shift+X");
  await code.page.locator(".extension-list-item", { hasText: "grammar-ls" }).first().click();
  await isLoaded(code.page.locator(".extension-editor img.icon"));
  await isLoaded(code.panel.locator("img"));
});

test("the C in a Yacc file is coloured, and the rules after it still are", async (t) => {
  const yacc =
    "%{\nstatic int depth;\n%}\n%%\nsum: 'n' { while (more(42)) { plain; } };\nlater: sum;\n";
  const code = await open(t, { "sum.y": `${yacc}%%\nunsigned epilogue;\n` });
  for (const [word, colour] of Object.entries({
    static: "rgb(0, 0, 255)",
    while: "rgb(175, 0, 219)",
    more: "rgb(121, 94, 38)",
    42: "rgb(9, 134, 88)",
    later: "rgb(121, 94, 38)",
    unsigned: "rgb(0, 0, 255)",
  })) {
    await eventually(async () => assert.equal(await code.colourOf(word), colour, word));
  }
});

test("every extension that `check` takes is checked", async (t) => {
  const [rules, yacc] = ["S -> S a | b\n", "%%\ns: s s | 'a';\n"];
  const files = {
    ...Object.fromEntries(["bnf", "EBNF"].map((it) => [`a.${it}`, rules])),
    ...Object.fromEntries(
      ["Y", "ypp", "yxx", "y++", "yacc", "bison"].map((it) => [`a.${it}`, yacc]),
    ),
  };
  const code = await open(t, files);
  for (const name of Object.keys(files)) {
    await code.openFile(name);
    await hasCount(code.warnings, 1);
    await code.status(files[name] === yacc ? "yacc · " : "bnf · ");
  }
});
