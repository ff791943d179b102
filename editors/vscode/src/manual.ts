// Shows a diagnostic's page in the manual rendered, and not as its Markdown source.
import * as vscode from "vscode";
import { SECTION } from "./documents";

export const SHOW_PAGE = `${SECTION}.showPage`;

/** For each diagnostic code, the file that the server has written. */
const pages = new Map<string, vscode.Uri>();

export function linkToPreview(diagnostic: vscode.Diagnostic): void {
  if (typeof diagnostic.code === "object") {
    const { value, target } = diagnostic.code;
    pages.set(String(value), target);
    const query = JSON.stringify([String(value)]);
    diagnostic.code.target = vscode.Uri.from({ scheme: "command", path: SHOW_PAGE, query });
  }
}

export async function showPage(code: string): Promise<void> {
  const page = pages.get(code);
  if (page) {
    const hasPreview = vscode.extensions.getExtension("vscode.markdown-language-features");
    await vscode.commands.executeCommand(
      hasPreview ? "markdown.showPreviewToSide" : "vscode.open",
      page,
    );
  }
}
