// Which documents the server gets.
import * as vscode from "vscode";

export const SECTION = "grammar-ls";
const OWN_YACC = "grammar-yacc";
const YACC_FILES = "**/*.{y,yy}";

function wantsYacc(): boolean {
  return vscode.workspace.getConfiguration(SECTION).get("yacc", true);
}

export function selector() {
  const languages = wantsYacc() ? ["grammar", OWN_YACC, "yacc", "bison"] : ["grammar"];
  return [
    ...languages.flatMap((language) =>
      ["file", "untitled"].map((scheme) => ({ language, scheme })),
    ),
    ...(wantsYacc() ? [{ scheme: "file", pattern: YACC_FILES }] : []),
  ];
}

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(selector(), document) > 0;
}

/** Whether this extension highlights the document, and not another one. */
export function isOwn(document: vscode.TextDocument): boolean {
  return document.languageId === "grammar" || document.languageId === OWN_YACC;
}

const adopted = new Set<string>();

/**
 * Gives a language to a Yacc file that has none. Claiming `.y` in the manifest would take such
 * files away from other extensions.
 */
export async function adopt(document: vscode.TextDocument): Promise<void> {
  const uri = document.uri.toString();
  const isYacc = vscode.languages.match({ pattern: YACC_FILES }, document) > 0;
  if (document.languageId === "plaintext" && isYacc && wantsYacc() && !adopted.has(uri)) {
    adopted.add(uri);
    await vscode.languages.setTextDocumentLanguage(document, OWN_YACC);
  }
}

/** A change of language closes and reopens a document at once; the user's choice must stand. */
export function forgetIfClosed(document: vscode.TextDocument): void {
  if (document.isClosed) {
    adopted.delete(document.uri.toString());
  }
}
