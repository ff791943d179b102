// Runs each case of neovim.lua in a Neovim of its own, with only the release's folder added.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { PATIENCE_MS, folderWith, unpacked } from "./support.js";

const cases = path.join(import.meta.dirname, "neovim.lua");

for (const [, name] of fs.readFileSync(cases, "utf8").matchAll(/^function cases\.(\w+)/gm)) {
  test(`Neovim: ${name.replaceAll("_", " ")}`, () => {
    const home = folderWith();
    fs.cpSync(path.join(unpacked, "grammars"), home, { recursive: true });
    const folders = ["CONFIG", "DATA", "STATE", "CACHE"].map((it) => [
      `XDG_${it}_HOME`,
      path.join(home, it),
    ]);
    const env = { ...process.env, ...Object.fromEntries(folders), CASE: name, CASES: cases };
    env.PATH = `${unpacked}${path.delimiter}${env.PATH}`;
    const args = [
      "--headless",
      "-n",
      "--cmd",
      `set runtimepath^=${unpacked}/editors/neovim`,
      "-c",
      "lua dofile(vim.env.CASES)",
    ];
    const run = spawnSync("nvim", args, {
      cwd: home,
      env,
      encoding: "utf8",
      timeout: 3 * PATIENCE_MS,
    });
    assert.equal(run.status, 0, run.stderr);
    assert.doesNotMatch(run.stderr, /Error|E\d+:/);
  });
}
