// Registers the commands, and starts the server with the first grammar.
import * as path from "node:path";
import * as vscode from "vscode";
import { convert } from "./convert";
import { SECTION, adopt, forgetIfClosed, isServed } from "./documents";
import { SHOW_PAGE, showPage } from "./manual";
import { type Destination, ReportPanel, save } from "./panel";
import { Server, messageOf } from "./server";
import { showVerdicts } from "./status";
import { newGrammar } from "./templates";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = new Server(context.extensionPath);
  ReportPanel.icon = vscode.Uri.joinPath(context.extensionUri, "images", "icon.svg");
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
    vscode.commands.registerCommand(`${SECTION}.newGrammar`, () =>
      newGrammar(context.extensionUri),
    ),
    vscode.commands.registerCommand(SHOW_PAGE, showPage),
    grammarCommand("showReport", (uri, destination) => ReportPanel.show(server, uri, destination)),
    grammarCommand("showConflicts", (uri) =>
      ReportPanel.show(server, uri, { section: "conflicts" }),
    ),
    grammarCommand("showStepper", (uri) => ReportPanel.show(server, uri, { section: "stepper" })),
    showVerdicts(server),
    grammarCommand("saveReport", saveReport),
    grammarCommand("convertTo", (uri, { to }) => convert(server, uri, to)),
  );
  void reconsider();
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}

/** A place in the report, or the form to convert to. */
type Options = Destination & { to?: string };

/** What a button passes, or what the lens, the status bar, a code action and a hover's link do. */
type Argument = vscode.Uri | (Options & { uri?: string }) | undefined;

/** The grammar in view, or else the last one opened, which a walkthrough may be covering. */
function currentGrammar(): vscode.Uri | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const documents = [
    ...editors.map((editor) => editor?.document),
    ...[...vscode.workspace.textDocuments].reverse(),
  ];
  return documents.find((document) => document && isServed(document))?.uri;
}

/** A command on the grammar that its argument names, or else on the current one. */
function grammarCommand(
  name: string,
  run: (uri: vscode.Uri, options: Options) => unknown,
): vscode.Disposable {
  return vscode.commands.registerCommand(`${SECTION}.${name}`, async (argument: Argument) => {
    const { uri: named, ...options } =
      argument instanceof vscode.Uri ? { uri: argument.toString() } : (argument ?? {});
    const uri = named ? vscode.Uri.parse(named) : currentGrammar();
    if (!uri) {
      const message = "Open a .grammar or Yacc file first.";
      const choice = await vscode.window.showInformationMessage(message, "New Grammar");
      return choice && vscode.commands.executeCommand(`${SECTION}.newGrammar`);
    }
    try {
      await run(uri, options);
    } catch (error) {
      void vscode.window.showErrorMessage(`grammar-ls: ${messageOf(error)}`);
    }
  });
}
