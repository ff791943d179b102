// Whole grammars, typed key by key in both editors with their default settings.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { runNeovim } from "./neovim.js";
import { eventually, folderWith, grammarsToType, problemCounts, unindented } from "./support.js";
import { hasCount, showsText, startEditor } from "./workbench.js";

/** Time for a completion list to open before Enter. */
const BEFORE_ENTER_MS = 200;
/** On a busy machine the typist stalls. The server may take this much for a pause. */
const STALL_MS = 600;

/** How often the server waited so long for the next edit to the file that it opened last. */
function stallsIn(log) {
  const lines = log.slice(log.lastIndexOf("textDocument/didOpen")).split("\n");
  const edits = lines.filter((it) => it.includes("textDocument/didChange"));
  const times = edits.map((it) => Date.parse(it.split(" ")[0]));
  assert.ok(times.length > 0 && !times.includes(NaN), log);
  return times.slice(1).filter((time, index) => time - times[index] > STALL_MS).length;
}

/** Counts how often errors appear in the text or the lens. */
function watchForFlashes() {
  window.watcher?.disconnect();
  window.flashes = 0;
  let hadError = false;
  window.watcher = new MutationObserver(() => {
    const lens = document.querySelector(".codelens-decoration")?.textContent ?? "";
    const hasError = document.querySelector(".squiggly-error") !== null || /error/.test(lens);
    window.flashes += Number(hasError && !hadError);
    hadError = hasError;
  });
  window.watcher.observe(document.querySelector(".editor-instance"), {
    childList: true,
    subtree: true,
  });
}

describe("typing in VS Code", () => {
  let editor, code;
  const grammars = grammarsToType();
  before(async () => {
    editor = await startEditor();
    const names = [...Object.keys(grammars), "tab.grammar"];
    code = await editor.open({
      ...Object.fromEntries(names.map((name) => [name, ""])),
      "first.grammar": "S -> a\n",
    });
    await code.openFile("first.grammar");
    await showsText(code.lens, /ok/);
  });
  after(() => editor.stop());

  for (const [name, text] of Object.entries(grammars)) {
    test(name, async (t) => {
      await code.run("View: Close All Editors");
      await code.openFile(name);
      // A Yacc file is opened anew when it gets its language.
      await code.status(/^(Grammar|Yacc \(grammar-ls\))$/);
      // An empty Yacc file has an error, as in Bison. It is no flash, and goes with the first line.
      const firstWatched = name.endsWith(".y") ? 1 : 0;
      for (const [index, line] of unindented(text).replace(/\n$/, "").split("\n").entries()) {
        if (index === firstWatched) await code.page.evaluate(watchForFlashes);
        await code.page.keyboard.type(line, { delay: 10 });
        await sleep(BEFORE_ENTER_MS);
        await code.press("Enter");
      }
      await code.press("Control+S");
      const flashes = await code.page.evaluate(() => window.flashes);
      const file = path.join(code.folder, name);
      const typed = () => unindented(fs.readFileSync(file, "utf8")).trimEnd();
      await eventually(() => assert.equal(typed(), unindented(text).trimEnd()));
      await eventually(() =>
        assert.ok(flashes <= stallsIn(editor.serverLog()), `${flashes} flashes`),
      );
      t.diagnostic(
        `${text.length} keys, ${flashes} flashes, ${stallsIn(editor.serverLog())} stalls`,
      );
      const [errors, warnings] = problemCounts(file);
      await showsText(
        code.page.locator("#status\\.problems"),
        new RegExp(`^\\s*${errors}\\s+${warnings}\\b`),
      );
    });
  }

  test("Tab completes, and an error shows after a pause", async () => {
    await code.run("View: Close All Editors");
    await code.openFile("tab.grammar");
    await code.page.keyboard.type("statement -> a stat", { delay: 100 });
    await showsText(code.page.locator(".suggest-widget.visible"), /statement/);
    await code.press("Tab");
    await hasCount(code.editor.locator(".squiggly-error"), 1);
    assert.equal(await code.text(), "statement -> a statement");
  });
});

describe("typing in Neovim", () => {
  for (const [name, text] of Object.entries(grammarsToType())) {
    test(name, (t) => {
      const folder = folderWith({ keys: unindented(text).replace(/\n$/, "") });
      const seen = JSON.parse(runNeovim(folder, "typist.lua", { NAME: name, STALL_MS }).stdout);
      t.diagnostic(`${text.length} keys, ${seen.flashes} flashes, ${seen.stalls} stalls`);
      const file = path.join(folder, name);
      assert.equal(unindented(fs.readFileSync(file, "utf8")).trimEnd(), unindented(text).trimEnd());
      assert.ok(seen.flashes <= seen.stalls, `${seen.flashes} flashes`);
      assert.deepEqual(seen.counts, problemCounts(file));
    });
  }
});
