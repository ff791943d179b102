// Which documents the server gets.
import * as vscode from "vscode";

export const SECTION = "grammar-ls";
export const OWN_GRAMMAR = "grammar";
export const OWN_YACC = "grammar-yacc";

/** One kind of file: the language that it gets here, others' names for it, and its extensions. */
interface Kind {
  language: string;
  aliases: string[];
  pattern: string;
}

/** Like `grammar-ls check`, it takes an extension in either case. */
function filesWith(...extensions: string[]): string {
  const eitherCase = (extension: string) =>
    extension.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
  return `**/*.{${extensions.map(eitherCase).join(",")}}`;
}

const GRAMMAR: Kind = {
  language: OWN_GRAMMAR,
  aliases: [],
  pattern: filesWith("grammar", "bnf", "ebnf"),
};
const YACC: Kind = {
  language: OWN_YACC,
  aliases: ["yacc", "bison"],
  pattern: filesWith("y", "yy", "ypp", "yxx", "y++", "yacc", "bison"),
};

function wantedKinds(): Kind[] {
  const wantsYacc = vscode.workspace.getConfiguration(SECTION).get("yacc", true);
  return wantsYacc ? [GRAMMAR, YACC] : [GRAMMAR];
}

/** In each of these the manifest's defaults keep Enter from accepting a completion. */
export function languages(): string[] {
  return wantedKinds().flatMap((kind) => [kind.language, ...kind.aliases]);
}

export function selector() {
  return [
    ...languages().flatMap((language) =>
      ["file", "untitled"].map((scheme) => ({ language, scheme })),
    ),
    ...wantedKinds().map(({ pattern }) => ({ scheme: "file", pattern })),
  ];
}

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(selector(), document) > 0;
}

/** Whether this extension highlights the document, and not another one. */
export function isOwn(document: vscode.TextDocument): boolean {
  return document.languageId === OWN_GRAMMAR || document.languageId === OWN_YACC;
}

const adopted = new Set<string>();

/**
 * Gives a language to a file that has none. Claiming `.y` or `.bnf` in the manifest would take such
 * files away from other extensions.
 */
export async function adopt(document: vscode.TextDocument): Promise<void> {
  const uri = document.uri.toString();
  const kind = wantedKinds().find(({ pattern }) => vscode.languages.match({ pattern }, document));
  if (document.languageId === "plaintext" && kind && !adopted.has(uri)) {
    adopted.add(uri);
    await vscode.languages.setTextDocumentLanguage(document, kind.language);
  }
}

/** A change of language closes and reopens a document at once; the user's choice must stand. */
export function forgetIfClosed(document: vscode.TextDocument): void {
  if (document.isClosed) {
    adopted.delete(document.uri.toString());
  }
}
