// What the tests share. They use the unpacked release, outside the checkout.
import { execFileSync, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

export const PATIENCE_MS = Number(process.env.GRAMMAR_LS_PATIENCE_MS ?? 90_000);

const scratch = fs.mkdtempSync(path.join(tmpdir(), "grammar-ls-test-"));
process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

/** A new folder with these files in it. */
export function folderWith(files = {}) {
  const folder = fs.mkdtempSync(path.join(scratch, "folder-"));
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

export function released(extension) {
  const folder = process.env.GRAMMAR_LS_RELEASE;
  if (!folder) {
    throw new Error("run these tests with .ci/editors");
  }
  return path.join(
    folder,
    fs.readdirSync(folder).find((it) => it.endsWith(extension)),
  );
}

export const unpacked = folderWith();
execFileSync("tar", ["-xzf", released(".tar.gz"), "-C", unpacked, "--strip-components=1"]);

export function grammarLs(args, input) {
  return execFileSync(path.join(unpacked, "grammar-ls"), args, {
    input,
    cwd: unpacked,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
}

export function example(name) {
  return fs.readFileSync(path.join(unpacked, "grammars", name), "utf8");
}

/** PostgreSQL's grammar, if there is a corpus. */
export function postgres() {
  const file = path.join(process.env.GRAMMAR_CORPUS ?? "", "yacc", "postgres-gram.y");
  return fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined;
}

export function launchChromium() {
  const onPath = process.env.PATH.split(path.delimiter).map((it) => path.join(it, "chromium"));
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find((it) => fs.existsSync(it)),
    args: ["--disable-background-networking", "--disable-component-update"],
  });
}

/** Tries until the check throws no more. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
      await sleep(50);
    }
  }
}

/** The text of each cell of a table's rows. */
export function cells(rows) {
  return rows.evaluateAll((all) =>
    all.map((row) => [...row.cells].map((it) => it.textContent.trim())),
  );
}

/**
 * The grammars to type, by file name. `GRAMMAR_LS_TYPE_ALL` asks for every example and for the
 * corpus's students, which takes many minutes.
 */
export function grammarsToType() {
  const filesIn = (folder) =>
    (fs.existsSync(folder) ? fs.readdirSync(folder) : []).map((name) => [
      name,
      fs.readFileSync(path.join(folder, name), "utf8"),
    ]);
  const students = path.join(process.env.GRAMMAR_CORPUS ?? "", "students");
  return Object.fromEntries([
    ["letters.grammar", "S -> A B\nA -> a\nB -> b | e\nstmts -> stmt\n"],
    ["brackets.grammar", "%parser lalr1\nE -> E + T | T\nT -> '(' E ')' | '[' id | \"{\"\n"],
    ["sum.y", "%token NUM NUMBER\n%%\nsum: sum '+' NUM { f($1); }\n| NUMBER\n;\n%%\n"],
    ...(process.env.GRAMMAR_LS_TYPE_ALL
      ? [...filesIn(path.join(unpacked, "grammars")), ...filesIn(students)]
      : []),
  ]);
}

/** An editor indents new lines by itself, so a user does not type that. */
export function unindented(text) {
  return text.replace(/^[ \t]+/gm, "").replaceAll("\r", "");
}

/** What `check` says of a file: how many errors and how many warnings. */
export function problemCounts(file) {
  const { stdout } = spawnSync(path.join(unpacked, "grammar-ls"), ["check", "--format=json", file]);
  const { diagnostics } = JSON.parse(stdout).files[0];
  return [1, 2].map((severity) => diagnostics.filter((it) => it.severity === severity).length);
}
