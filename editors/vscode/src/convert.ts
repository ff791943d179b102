// "Convert to…": opens the grammar in another form, as a new document.
import * as vscode from "vscode";
import { OWN_GRAMMAR, OWN_YACC } from "./documents";
import type { Server } from "./server";

interface Form extends vscode.QuickPickItem {
  to: string;
}

interface Converted {
  text: string;
  notes: string[];
  languageId: string;
}

const FORMS: Form[] = [
  { label: "Yacc", detail: "A file that Bison builds into a parser", to: "yacc" },
  { label: "BNF", detail: "Plain rules, with no groups, options or loops", to: "bnf" },
  { label: "EBNF", detail: "Lists and options written with * + ?", to: "ebnf" },
];

/** Asks for the form, unless a code action has named it. */
export async function convert(server: Server, uri: vscode.Uri, named?: string): Promise<void> {
  const to = named ?? (await vscode.window.showQuickPick(FORMS, { placeHolder: "Convert to" }))?.to;
  if (!to) {
    return;
  }
  const { text, notes, languageId } = await server.execute<Converted>("convert", uri, { to });
  const language = languageId === "yacc" ? OWN_YACC : OWN_GRAMMAR;
  const document = await vscode.workspace.openTextDocument({ language, content: text });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
  if (notes.length > 0) {
    void vscode.window.showInformationMessage(`Converted, but ${notes.join("; ")}.`);
  }
}
