// A conflict's hover in VS Code: the example and its link are in view without scrolling.
// With GRAMMAR_LS_SCREENSHOTS set to a folder, every conflict of every sample is tried and pictured.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, describe, test } from "node:test";
import { eventually, example, unpacked } from "./support.js";
import { showsText, startEditor } from "./workbench.js";

const PICTURES = process.env.GRAMMAR_LS_SCREENSHOTS;
const CONFLICTS = ["shift-reduce", "reduce-reduce", "first-first", "first-follow"];
const STRANGE_TERMINAL = String.raw`\|![x](y)`;
let editor;

function filesIn(folder) {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  return names.map((name) => [name, fs.readFileSync(path.join(folder, name), "utf8")]);
}

function grammars() {
  const students = path.join(process.env.GRAMMAR_CORPUS ?? "", "students");
  return Object.fromEntries([
    ["sum.grammar", "E -> E + E | E * E | ( E ) | id\n"],
    ["optional.grammar", "S -> A a b\nA -> a | ε\n"],
    ["dangling-else.grammar", example("dangling-else.grammar")],
    ...(PICTURES ? [...filesIn(path.join(unpacked, "grammars")), ...filesIn(students)] : []),
  ]);
}

function conflictsIn(file) {
  const { stdout } = spawnSync(path.join(unpacked, "grammar-ls"), ["check", "--format=json", file]);
  const { diagnostics } = JSON.parse(stdout).files[0];
  return diagnostics.filter((it) => CONFLICTS.includes(it.code) && it.severity === 2);
}

/** Once a hover has its example, how many pixels are in view below its link. */
function roomBelowLink(code, { line, character }) {
  return eventually(async () => {
    await code.press("Escape");
    await code.goTo(line + 1, character + 1);
    const hover = await code.hover();
    await hover.getByText("Both trees").first().waitFor({ timeout: 3000 });
    assert.match(
      await hover.textContent({ timeout: 3000 }),
      /(ambiguous|undecided|lalr-merge|example): /,
    );
    await hover.locator(".monaco-tokenized-source").first().waitFor({ timeout: 3000 });
    const frame = await hover.boundingBox({ timeout: 3000 });
    const link = await hover.getByText("Both trees").first().boundingBox({ timeout: 3000 });
    return Math.round(frame.y + frame.height - (link.y + link.height));
  });
}

describe("a hover in VS Code", () => {
  before(async () => (editor = await startEditor()));
  after(() => editor.stop());

  test("shows both groupings and the link without scrolling", async (t) => {
    const files = grammars();
    const code = await editor.open(files);
    t.after(() => code.page.context().close());
    const outOfView = [];
    for (const name of Object.keys(files)) {
      const conflicts = conflictsIn(path.join(code.folder, name));
      if (conflicts.length > 0) {
        await code.openFile(name);
      }
      for (const { range } of conflicts) {
        // The link stands below the groupings.
        const room = await roomBelowLink(code, range.start);
        const place = `${name}-${range.start.line + 1}-${range.start.character + 1}`;
        t.diagnostic(`${place}: ${room} pixels to spare`);
        if (room < 0) {
          outOfView.push(place);
        }
        if (PICTURES) {
          await code.page.screenshot({ path: path.join(PICTURES, `${place}.png`) });
        }
      }
    }
    assert.deepEqual(outOfView, []);
  });

  test("shows a terminal as text, whatever Markdown it holds", async (t) => {
    const text = `S -> "\\${STRANGE_TERMINAL}" | "www.example.com" | "<b>"\n`;
    const code = await editor.open({ "strange.grammar": text });
    t.after(() => code.page.context().close());
    await code.openFile("strange.grammar");
    await showsText(code.lens, /LL\(1\): ok/);
    await code.goTo(1, 1);
    const hover = await code.hover();
    await showsText(hover.locator("table"), /FIRST/);
    const first = hover.locator("tr", { hasText: "FIRST" }).locator("td");
    const cells = (await first.allTextContents()).map((it) => it.trim());
    assert.deepEqual(cells, ["FIRST", `${STRANGE_TERMINAL} www.example.com <b>`]);
    assert.equal(await hover.locator(".rendered-markdown :is(img, a, b)").count(), 0);
  });
});
