// A Lezer file in both clients.
import assert from "node:assert/strict";
import { test } from "node:test";
import { runNeovim } from "./neovim.js";
import { eventually, folderWith } from "./support.js";
import { hasCount, showsText, startEditor } from "./workbench.js";

const SUM = `@top Program { list<sum> }
list<item> { item (";" item)* }
@tokens { Text { '"' !["]* '"' } Number { @digit+ } }
@external propSource colours from "./colours"
`;
const TYPED = 'sum { sum "+" sum | Number | Text }';

test("Neovim: a Lezer file is coloured, checked and fixed", () => {
  runNeovim(folderWith({ "sum.grammar": SUM }), "lezer.lua", { TYPED });
});

test("VS Code: a Lezer file is coloured, checked and fixed", async (t) => {
  const editor = await startEditor();
  t.after(() => editor.stop());
  const code = await editor.open({ "sum.grammar": SUM });
  await code.openFile("sum.grammar");
  const errors = code.editor.locator(".squiggly-error");
  await hasCount(errors, 1);
  await code.goTo(5, 1);
  await code.type(`${TYPED}\n`);
  await showsText(code.lens, /^lezer · does not build: 1 error/);
  await eventually(async () => {
    const words = ["@top", "Program", "item", "Number"];
    const colours = await Promise.all(words.map((word) => code.colourOf(word)));
    assert.equal(new Set(colours).size, words.length);
  });
  await code.goTo(5, 8);
  await showsText(await code.hover(), /can end before[^]*Ambiguous/);
  await code.press("Escape");
  await code.run("Auto Fix");
  await showsText(code.lens, /^lezer · LR\(1\): ok/);
  await hasCount(errors, 0);
  assert.match(await code.text(), /@precedence \{ plus @left \}[^]*sum !plus "\+" sum/);
});
