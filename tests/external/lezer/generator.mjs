// Runs @lezer/generator on grammars. Reads a JSON list of texts on standard input, and writes for
// each its error or null, its warnings, and the milliseconds of `buildParserFile`: the lesser of
// its CPU time and its wall time.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

/** @type {{buildParserFile: (text: string, options: object) => unknown}} */
const { buildParserFile } = createRequire(join(process.argv[2], "/"))("@lezer/generator");

/** @param {string} text */
function judge(text) {
  /** @type {string[]} */
  const warnings = [];
  const [start, clock] = [process.cpuUsage(), performance.now()];
  let error = null;
  try {
    buildParserFile(text, { warn: (/** @type {string} */ message) => warnings.push(message) });
  } catch (thrown) {
    error = String(thrown);
  }
  const { user, system } = process.cpuUsage(start);
  const milliseconds = Math.min((user + system) / 1000, performance.now() - clock);
  return { error, warnings, milliseconds };
}

/** @type {string[]} */
const texts = JSON.parse(readFileSync(0, "utf8"));
console.log(JSON.stringify(texts.map(judge)));
