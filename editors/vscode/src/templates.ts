// "New Grammar". The templates are the project's example grammars.
import * as vscode from "vscode";
import { OWN_GRAMMAR, OWN_YACC } from "./documents";

interface Template extends vscode.QuickPickItem {
  file?: string;
  language?: string;
}

const TEMPLATES: Template[] = [
  {
    label: "Expressions",
    detail: "The textbook's E, T and F: left-recursive, and LALR(1)",
    file: "expr.grammar",
  },
  {
    label: "Expressions for LL(1)",
    detail: "The same language without left recursion",
    file: "expr-ll1.grammar",
  },
  {
    label: "Dangling else",
    detail: "An ambiguous grammar, to see a conflict explained and fixed",
    file: "dangling-else.grammar",
  },
  {
    label: "Operator precedence",
    detail: "One rule for expressions, with precedence declarations",
    file: "precedence.grammar",
  },
  { label: "JSON", detail: "EBNF, with token patterns and examples", file: "json.grammar" },
  {
    label: "Yacc calculator",
    detail: "A Bison file with actions in C",
    file: "calc.y",
    language: OWN_YACC,
  },
  { label: "Empty", detail: "To type or paste your own rules" },
];

export async function newGrammar(extension: vscode.Uri): Promise<void> {
  const template = await vscode.window.showQuickPick(TEMPLATES, {
    placeHolder: "Start a grammar from",
    matchOnDetail: true,
  });
  if (template) {
    const { file, language = OWN_GRAMMAR } = template;
    const source = file && vscode.Uri.joinPath(extension, "templates", file);
    const content = source && Buffer.from(await vscode.workspace.fs.readFile(source)).toString();
    const document = await vscode.workspace.openTextDocument({ language, content });
    await vscode.window.showTextDocument(document);
  }
}
