// Builds grammar-ls.vsix with the server inside, for this platform.
//   --server FILE  bundle this executable and skip `cargo build`
//   --out FILE     where to write the package
//   --install      also install it, with `code` or the command in $VSCODE
import { execFileSync, execSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const source = path.dirname(import.meta.dirname);
const project = path.join(source, "..", "..");
const { values: options } = parseArgs({
  options: { server: { type: "string" }, out: { type: "string" }, install: { type: "boolean" } },
});

function buildServer() {
  const messages = execFileSync(
    "cargo",
    ["build", "--release", "--locked", "--message-format=json-render-diagnostics"],
    { cwd: project, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: Infinity },
  );
  const artifacts = messages
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return artifacts.findLast((artifact) => artifact.executable).executable;
}

function target() {
  const isMusl =
    process.platform === "linux" && !process.report.getReport().header.glibcVersionRuntime;
  return `${isMusl ? "alpine" : process.platform}-${process.arch === "arm" ? "armhf" : process.arch}`;
}

/** The extension's page shows only pictures from the web, or those that its text holds. */
function withPicturesInside(markdown) {
  return markdown.replace(/\]\(([^()]+\.png)\)/g, (_, file) => {
    const picture = fs.readFileSync(path.join(source, file), "base64");
    return `](data:image/png;base64,${picture})`;
  });
}

const server = options.server ?? buildServer();
const packagePath = path.resolve(options.out ?? path.join(source, "grammar-ls.vsix"));
const stage = fs.mkdtempSync(path.join(tmpdir(), "grammar-ls-vsix-"));
try {
  for (const name of ["package.json", "language-configuration.json", "syntaxes", "images"]) {
    fs.cpSync(path.join(source, name), path.join(stage, name), { recursive: true });
  }
  for (const name of ["LICENSE", "CHANGELOG.md"]) {
    fs.cpSync(path.join(project, name), path.join(stage, name));
  }
  const readme = fs.readFileSync(path.join(source, "README.md"), "utf8");
  fs.writeFileSync(path.join(stage, "README.md"), withPicturesInside(readme));
  const manifest = JSON.parse(fs.readFileSync(path.join(source, "package.json"), "utf8"));
  for (const { media } of manifest.contributes.walkthroughs.flatMap(({ steps }) => steps)) {
    fs.cpSync(path.join(project, "docs", media.image), path.join(stage, media.image));
  }
  fs.cpSync(path.join(project, "grammars"), path.join(stage, "templates"), { recursive: true });
  const executable = process.platform === "win32" ? "grammar-ls.exe" : "grammar-ls";
  fs.cpSync(server, path.join(stage, "server", executable), { dereference: true });
  fs.writeFileSync(path.join(stage, ".vscodeignore"), "");
  await build({
    entryPoints: [path.join(source, "src", "extension.ts")],
    outfile: path.join(stage, "dist", "extension.js"),
    bundle: true,
    minify: true,
    platform: "node",
    target: "node20",
    external: ["vscode"],
  });
  await createVSIX({
    cwd: stage,
    packagePath,
    target: target(),
    dependencies: false,
    allowMissingRepository: true,
    rewriteRelativeLinks: false,
  });
} finally {
  fs.rmSync(stage, { recursive: true });
}

if (options.install) {
  const editor = process.env.VSCODE ?? "code";
  try {
    // Through a shell, since on Windows `code` is a batch file.
    execSync(`${editor} --force --install-extension "${packagePath}"`, { stdio: "inherit" });
  } catch {
    console.error(
      `\`${editor}\` could not install it. In the editor, run "Extensions: Install from VSIX" on ${packagePath}`,
    );
    process.exitCode = 1;
  }
}
