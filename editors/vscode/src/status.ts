// The verdict on the active grammar, in the status bar.
import * as vscode from "vscode";
import { SECTION, isServed } from "./documents";
import { SHOW_REPORT, type Server } from "./server";

interface Verdict {
  text: string;
  hasConflicts: boolean;
  hasErrors: boolean;
}

/** Just left of the cursor's position. */
const PRIORITY = 101;

export function showVerdicts(server: Server): vscode.Disposable {
  const { Right } = vscode.StatusBarAlignment;
  const item = vscode.window.createStatusBarItem(`${SECTION}.verdict`, Right, PRIORITY);
  item.name = "Grammar Verdict";
  let request: vscode.CancellationTokenSource | undefined;

  const show = (uri: vscode.Uri, { text, hasConflicts, hasErrors }: Verdict) => {
    const title = hasConflicts ? "Show the conflicts" : "Show the report";
    const argument = { uri: uri.toString(), section: hasConflicts ? "conflicts" : undefined };
    item.text = `$(${hasErrors ? "error" : hasConflicts ? "warning" : "check"}) ${text}`;
    item.tooltip = title;
    item.command = { title, command: SHOW_REPORT, arguments: [argument] };
    item.show();
  };
  const refresh = async () => {
    request?.cancel();
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !isServed(document)) {
      return item.hide();
    }
    request = new vscode.CancellationTokenSource();
    const { token } = request;
    // The server says elsewhere why it does not run.
    const verdict = await server
      .execute<Verdict | null>("verdict", document.uri, {}, token)
      .catch(() => null);
    if (!token.isCancellationRequested) {
      return verdict ? show(document.uri, verdict) : item.hide();
    }
  };
  const isActive = (uri: vscode.Uri) =>
    uri.toString() === vscode.window.activeTextEditor?.document.uri.toString();

  return vscode.Disposable.from(
    item,
    vscode.window.onDidChangeActiveTextEditor(refresh),
    // Every check ends with diagnostics, also one that finds nothing.
    vscode.languages.onDidChangeDiagnostics(({ uris }) => uris.some(isActive) && refresh()),
  );
}
