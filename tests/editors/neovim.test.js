// Runs each case of neovim.lua.
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { runNeovim } from "./neovim.js";
import { folderWith, unpacked } from "./support.js";

const cases = fs.readFileSync(path.join(import.meta.dirname, "neovim.lua"), "utf8");

for (const [, name] of cases.matchAll(/^function cases\.(\w+)/gm)) {
  test(`Neovim: ${name.replaceAll("_", " ")}`, () => {
    const home = folderWith();
    fs.cpSync(path.join(unpacked, "grammars"), home, { recursive: true });
    runNeovim(home, "neovim.lua", { CASE: name });
  });
}
