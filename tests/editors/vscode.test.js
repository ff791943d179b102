// The released extension in VS Code.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, describe, test } from "node:test";
import { eventually, example, postgres } from "./support.js";
import { hasCount, showsText, startEditor } from "./workbench.js";

const SUM = "%token NUMBER\n%%\nsum: sum '+' sum | NUMBER { $$ = 1; };\n";
let editor;

async function open(t, files) {
  const code = await editor.open(files);
  t.after(() => code.page.context().close());
  await code.openFile(Object.keys(files)[0]);
  return code;
}

function configure(code, settings) {
  fs.writeFileSync(path.join(code.folder, ".vscode", "settings.json"), JSON.stringify(settings));
}

describe("VS Code", () => {
  before(async () => (editor = await startEditor()));
  after(() => editor.stop());

  test("a typed conflict is shown, explained and fixed", async (t) => {
    const code = await open(t, { "typed.grammar": "" });
    await code.type("sum -> sum + term | term\nterm -> id\n");
    await hasCount(code.warnings, 1);
    await showsText(code.lens, /LL\(1\): 1 conflict · LALR\(1\): ok/);
    await code.goTo(1, 9);
    const hover = await code.hover();
    await showsText(hover, /left-recursive/);
    await showsText(hover.locator("table"), /FOLLOW/);
    await code.press("Escape");
    await code.run("Auto Fix");
    await hasCount(code.warnings, 0);
    assert.match(await code.text(), /sum' -> \+ term sum'/);
    await code.run("Grammar: Restart Server");
    await code.goTo(1, 1);
    await code.type("S -> a sum | a\n");
    await showsText(code.lens, /LL\(1\): 1 conflict/);
  });

  test("highlighting, comments, rename and settings", async (t) => {
    const code = await open(t, {
      "list.grammar": "list -> word rest\nrest -> comma list | ε\n",
      ".vscode/settings.json": "{}",
    });
    await showsText(code.lens, /LL\(1\): ok/);
    await eventually(async () =>
      assert.notEqual(await code.colourOf("word"), await code.colourOf("rest")),
    );
    await code.goTo(1, 15);
    await code.press("F2");
    await code.page.locator(".rename-box input:focus").fill("tail");
    await code.press("Enter");
    await eventually(async () => assert.match(await code.text(), /word tail\ntail ->/));
    configure(code, { "grammar-ls.parsers": ["slr1"], "grammar-ls.inlayHints": true });
    await showsText(code.lens, /^bnf · SLR\(1\): ok/);
    await eventually(async () => assert.match(await code.text(), /FIRST/));
    await code.goTo(2, 1);
    await code.press("Control+/");
    await eventually(async () => assert.match(await code.text(), /\/\/ tail/));
  });

  test("a grammar is converted by command and by source action", async (t) => {
    const rules = 'list ::= "[" NUM ("," NUM)* "]"\n%token NUM /[0-9]+/\n';
    const code = await open(t, { "list.grammar": rules });
    await showsText(code.lens, /LALR\(1\): ok/);
    await code.run("Grammar: Convert to Yacc, BNF or EBNF…");
    await code.page.locator(".quick-input-list").getByText("Bison builds").click();
    await code.status("Yacc (grammar-ls)");
    await showsText(code.page.locator(".notifications-toasts"), /`yylex` must match/);
    await code.press("Control+1");
    await code.run("Source Action...");
    await code.page.locator(".action-widget").getByText("Convert to BNF").waitFor();
    await code.press("ArrowDown");
    await code.press("Enter");
    await code.page.locator(".view-lines").getByText("%notation").waitFor();
    await hasCount(code.warnings, 0);
  });

  test("Yacc files are checked unless the setting is off", async (t) => {
    const code = await open(t, { "sum.y": SUM, ".vscode/settings.json": "{}" });
    await hasCount(code.warnings, 1);
    await code.status("Yacc (grammar-ls)");
    configure(code, { "grammar-ls.yacc": false });
    await hasCount(code.warnings, 0);
    configure(code, { "grammar-ls.server.path": "/no/such/server" });
    await showsText(
      code.page.locator(".notification-toast"),
      /"\/no\/such\/server" was not found\. Correct the setting/,
    );
    configure(code, {});
    await hasCount(code.warnings, 1);
  });

  test("the panel follows edits, keeps its place and jumps to the source", async (t) => {
    const code = await open(t, { "expr.grammar": example("expr.grammar") });
    const { panel } = code;
    await code.lens.click();
    await panel.locator(".tabs [data-method=slr1]").click();
    const table = panel.locator("#part-slr1-table");
    await table.evaluate((it) => it.scrollIntoView());
    const top = () => table.evaluate((it) => it.getBoundingClientRect().top);
    const place = await top();
    await code.goTo(6, 16);
    await code.type(" | num");
    await showsText(table.locator("thead"), /num/);
    assert.ok(Math.abs((await top()) - place) < 2);

    await code.type(" %prec");
    await panel.locator("#problem:visible").waitFor();
    assert.ok(await table.isVisible());
    await code.press("Control+Backspace");
    await panel.locator("#problem").waitFor({ state: "hidden" });

    await panel.locator("#part-productions code", { hasText: "T → F" }).click();
    await code.status("Ln 5, Col 14");
    await panel.locator('[data-save="sets.csv"]').click();
    await code.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
    await eventually(() =>
      assert.match(
        fs.readFileSync(path.join(code.folder, "expr-sets.csv"), "utf8"),
        /^Nonterminal,/,
      ),
    );

    const policy = await panel.locator("meta[http-equiv]").getAttribute("content");
    assert.match(policy, /^default-src 'none';/);
    assert.doesNotMatch(policy, /unsafe|\*|https?:/);
    const paper = () =>
      panel.locator("body").evaluate((it) => getComputedStyle(it).backgroundColor);
    assert.equal(await paper(), "rgb(255, 255, 255)");
    await code.run("Preferences: Toggle between Light/Dark Themes");
    await eventually(async () => assert.equal(await paper(), "rgb(31, 31, 31)"));
  });

  test("the stepper goes forward and back with each kind of parser", async (t) => {
    const code = await open(t, { "pairs.grammar": "S -> a S b | c\n" });
    const { panel } = code;
    await code.run("Grammar: Step Through a Sentence");
    await panel.locator("#sentence").fill("a c b");
    const choose = async (parser, verdict) => {
      await panel.locator("#parser").selectOption(parser);
      await showsText(panel.locator("#stepper .fine"), verdict);
    };
    const [stack, tree] = [panel.locator("#stack code"), panel.locator("#stepper .tree text")];
    const view = () =>
      Promise.all(
        [stack, panel.locator("td.current"), tree].map(async (it) =>
          (await it.allTextContents()).sort().join(" "),
        ),
      );
    await choose("lalr1", /LALR\(1\) accepts/);
    await panel.locator("#step-forward").click({ clickCount: 3 });
    assert.deepEqual(await view(), ["S a", "s5", "S a c"]);
    await panel.locator("#step-back").click();
    assert.deepEqual(await view(), ["a c", "r2", "a c"]);

    await code.goTo(1, 15);
    await code.type(" | d");
    await showsText(panel.locator("#stepper thead"), /d/);
    assert.deepEqual(await view(), ["a c", "r2", "a c"]);

    for (const [parser, verdict] of [
      ["ll1", /^LL\(1\)/],
      ["backtrack", /Backtracking/],
      ["earley", /Earley/],
    ]) {
      await choose(parser, verdict);
      await panel.locator("#step-last").click();
      assert.equal((await view())[2], "S S a b c", parser);
    }
    await panel.locator("#sentence").fill("a c");
    await showsText(panel.locator("#stepper .failed"), /unexpected end of input; expected b/);
  });

  test("the panel follows edits to PostgreSQL", { skip: !postgres() }, async (t) => {
    const code = await open(t, { "postgres.y": postgres() });
    await code.run("Grammar: Show Report");
    await code.panel.locator("#search-productions").fill("opt_with_data →");
    const rows = code.panel.locator("#browse-productions tbody tr");
    await hasCount(rows, 3);
    await code.goTo(
      postgres()
        .split("\n")
        .findIndex((it) => it.startsWith("opt_with_data")) + 1,
      1,
    );
    await code.type("opt_with_data: WITH DATA_P ;\n");
    await hasCount(rows, 4);
    await showsText(code.panel.locator("#conflicts"), /reduce-reduce/);
  });
});

describe("VS Code with workspace trust and another Yacc extension", () => {
  const manifest = {
    name: "other",
    publisher: "test",
    version: "1.0.0",
    engines: { vscode: "*" },
    contributes: {
      languages: [{ id: "other-yacc", aliases: ["Other Yacc"], extensions: [".y"] }],
      grammars: [{ language: "other-yacc", scopeName: "source.other", path: "syntax.json" }],
    },
  };
  const syntax = { scopeName: "source.other", patterns: [{ name: "comment", match: ".+" }] };
  const extensions = {
    "extensions/test.other-1.0.0/package.json": JSON.stringify(manifest),
    "extensions/test.other-1.0.0/syntax.json": JSON.stringify(syntax),
  };
  before(async () => (editor = await startEditor({ asksForTrust: true, extensions })));
  after(() => editor.stop());

  test("an untrusted workspace cannot choose the server", async (t) => {
    const settings = JSON.stringify({ "grammar-ls.server.path": "/no/such/server" });
    const code = await open(t, {
      "sum.grammar": "E -> E + id | id\n",
      ".vscode/settings.json": settings,
    });
    await code.status("Restricted Mode");
    await hasCount(code.warnings, 1);
  });

  test("the other extension keeps its language and its colours", async (t) => {
    const code = await open(t, { "sum.y": SUM, "sum.grammar": "list -> word rest\nrest -> ε\n" });
    await hasCount(code.warnings, 1);
    await code.status("Other Yacc");
    // By the time that a later file has its semantic colours, this one would have had them.
    await code.openFile("sum.grammar");
    await eventually(async () => assert.equal(await code.colourOf("word"), "rgb(163, 21, 21)"));
    await code.openFile("sum.y");
    await showsText(code.lens, /yacc/);
    await eventually(async () => assert.equal(await code.colourOf("NUMBER"), "rgb(0, 128, 0)"));
  });
});
