// Runs a Lua script in a Neovim of its own, with only the release's folder added.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as path from "node:path";
import { PATIENCE_MS, unpacked } from "./support.js";

export function runNeovim(home, script, variables) {
  const folders = ["CONFIG", "DATA", "STATE", "CACHE"].map((it) => [
    `XDG_${it}_HOME`,
    path.join(home, it),
  ]);
  const env = {
    ...process.env,
    ...Object.fromEntries(folders),
    ...variables,
    SCRIPT: path.join(import.meta.dirname, script),
    ADD_PLUGIN: `set runtimepath^=${unpacked}/editors/neovim`,
    PATH: `${unpacked}${path.delimiter}${process.env.PATH}`,
  };
  const args = ["--headless", "-n", "--cmd", env.ADD_PLUGIN, "-c", "lua dofile(vim.env.SCRIPT)"];
  const run = spawnSync("nvim", args, {
    cwd: home,
    env,
    encoding: "utf8",
    timeout: 5 * PATIENCE_MS,
  });
  assert.equal(run.status, 0, run.stderr);
  assert.doesNotMatch(run.stderr, /Error|E\d+:/);
  return run;
}
