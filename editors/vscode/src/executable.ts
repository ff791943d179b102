// Finds the server.
import { execFile } from "node:child_process";
import * as fs from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { SECTION } from "./documents";

const NAME = process.platform === "win32" ? "grammar-ls.exe" : "grammar-ls";

/** The manifest restricts the setting, so an untrusted workspace's value never arrives here. */
function configured(): string | undefined {
  const setting = vscode.workspace.getConfiguration(SECTION).get("server.path", "").trim();
  if (/^~[\\/]/.test(setting)) {
    return path.join(homedir(), setting.slice(2));
  }
  // A relative path would let an untrusted workspace supply the file.
  const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0] : undefined;
  if (folder && /[\\/]/.test(setting)) {
    return path.resolve(
      folder.uri.fsPath,
      setting.replace("${workspaceFolder}", folder.uri.fsPath),
    );
  }
  return setting || undefined;
}

function bundled(extensionPath: string): string | undefined {
  const file = path.join(extensionPath, "server", NAME);
  if (!fs.existsSync(file)) {
    return undefined;
  }
  try {
    fs.accessSync(file, fs.constants.X_OK);
  } catch {
    // Some installers drop the mode.
    fs.chmodSync(file, 0o755);
  }
  return file;
}

/** A command that is known to run. The error says what the user can do. */
export async function findExecutable(extensionPath: string): Promise<string> {
  const command = configured() ?? bundled(extensionPath) ?? NAME;
  try {
    await promisify(execFile)(command, ["--version"], { cwd: extensionPath, timeout: 30_000 });
    return command;
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code;
    const problem = code === "ENOENT" ? "was not found" : `does not run (${code ?? "no answer"})`;
    const cure = configured()
      ? "Correct the setting grammar-ls.server.path, or clear it to use the bundled server."
      : "Install it with `cargo install --locked --path .` in its source folder, or set grammar-ls.server.path.";
    throw new Error(`The server "${command}" ${problem}. ${cure}`, { cause: error });
  }
}
