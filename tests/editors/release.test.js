// The release archive, unpacked outside the checkout.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { grammarLs, unpacked } from "./support.js";

test("the archive holds a working server, its licence and its manual", () => {
  assert.match(grammarLs(["check", "grammars/expr.grammar"]), /left-recursion/);
  assert.match(fs.readFileSync(path.join(unpacked, "LICENSE"), "utf8"), /MIT/);
  assert.ok(fs.existsSync(path.join(unpacked, "docs", "editors.md")));
  assert.equal(fs.readdirSync(path.join(unpacked, "completions")).length, 5);
});

test("its Bash completion completes", () => {
  const script = `
    source completions/grammar-ls.bash
    complete=$(complete -p grammar-ls | sed 's/.*-F \\([^ ]*\\).*/\\1/')
    COMP_WORDS=(grammar-ls rep) COMP_CWORD=1
    $complete grammar-ls rep grammar-ls
    echo "\${COMPREPLY[@]}"`;
  assert.equal(
    execFileSync("bash", ["-c", script], { cwd: unpacked, encoding: "utf8" }),
    "report\n",
  );
});
