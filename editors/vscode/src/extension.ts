import * as path from "node:path";
import * as vscode from "vscode";
import { SECTION, adopt, forgetIfClosed, isServed } from "./documents";
import { ReportPanel, save } from "./panel";
import { Server, messageOf } from "./server";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server: Server = new Server(context.extensionPath, (uri) => ReportPanel.show(server, uri));
  running = server;

  const opened = async (document: vscode.TextDocument) => {
    await adopt(document);
    if (isServed(document)) {
      await server.start();
    }
  };
  const reconsider = async () => {
    if (server.isWanted) {
      await server.restart();
    }
    await Promise.all(vscode.workspace.textDocuments.map(opened));
  };
  const saveReport = async (uri: vscode.Uri) => {
    const { html } = await server.execute<{ html: string }>("report", uri);
    await save(uri, `${path.posix.parse(uri.path).name}.html`, html);
  };

  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(opened),
    vscode.workspace.onDidCloseTextDocument(forgetIfClosed),
    vscode.workspace.onDidGrantWorkspaceTrust(reconsider),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (["server.path", "yacc"].some((key) => change.affectsConfiguration(`${SECTION}.${key}`))) {
        await reconsider();
      }
    }),
    vscode.commands.registerCommand(`${SECTION}.restart`, () => server.restart()),
    grammarCommand("showReport", (uri) => ReportPanel.show(server, uri)),
    grammarCommand("showStepper", (uri) => ReportPanel.show(server, uri, "stepper")),
    grammarCommand("saveReport", saveReport),
  );
  void reconsider();
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}

/** A command on the grammar whose button was pressed, or else on the one in view. */
function grammarCommand(name: string, run: (uri: vscode.Uri) => unknown): vscode.Disposable {
  return vscode.commands.registerCommand(`${SECTION}.${name}`, async (target: unknown) => {
    const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
    const inView = editors.find((it) => it && isServed(it.document))?.document.uri;
    const uri = target instanceof vscode.Uri ? target : inView;
    if (!uri) {
      return void vscode.window.showInformationMessage("Open a .grammar or Yacc file first.");
    }
    try {
      await run(uri);
    } catch (error) {
      void vscode.window.showErrorMessage(`grammar-ls: ${messageOf(error)}`);
    }
  });
}
