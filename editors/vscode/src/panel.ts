// The report beside the editor. The server makes the page; this carries messages between the two.
import * as path from "node:path";
import * as vscode from "vscode";
import { type Server, messageOf } from "./server";

/** What the page's script sends. */
type Message =
  | { type: "ready" }
  | { type: "reveal"; line: number; character: number }
  | { type: "parse"; id: number; input: string; parser?: string }
  | { type: "save"; name: string; text: string };

/** Where the panel opens: a section, and in Conflicts the problem that starts at a position. */
export interface Destination {
  section?: string;
  line?: number;
  character?: number;
  code?: string;
}

const LONGEST_PAUSE_MS = 1000;
/** A half-typed rule cannot be read, which is only worth saying once the typing stops. */
const TYPING_PAUSE_MS = 750;

export class ReportPanel {
  private static readonly all = new Map<string, ReportPanel>();

  static icon: vscode.Uri | undefined;

  static show(server: Server, uri: vscode.Uri, destination: Destination): void {
    const report = this.all.get(uri.toString()) ?? new ReportPanel(server, uri);
    report.destination = destination.section ? destination : undefined;
    // Only the stepper is typed into.
    report.panel.reveal(undefined, destination.section !== "stepper");
    if (report.html === undefined || destination.line !== undefined) {
      // A long list of problems is cut, and the server makes room for this one.
      report.outdate();
    } else {
      report.goToDestination();
    }
  }

  private readonly panel: vscode.WebviewPanel;
  private html: string | undefined;
  private problem: string | undefined;
  private destination: Destination | undefined;
  private isReady = false;
  private isStale = false;
  private isUpdating = false;
  private awaitsSettings = false;
  private request: vscode.CancellationTokenSource | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** As long as the last report took, so a small one follows each key and a large one waits. */
  private pause = 0;

  private constructor(
    private readonly server: Server,
    private readonly uri: vscode.Uri,
  ) {
    this.panel = vscode.window.createWebviewPanel(
      "grammar-ls.report",
      `Report: ${path.posix.basename(uri.path)}`,
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      {
        enableScripts: true,
        enableFindWidget: true,
        retainContextWhenHidden: true,
        localResourceRoots: [],
      },
    );
    this.panel.iconPath = ReportPanel.icon;
    this.panel.webview.html = notice("Analysing…");
    ReportPanel.all.set(uri.toString(), this);
    const isOurs = (document: vscode.TextDocument) => document.uri.toString() === uri.toString();
    const subscriptions = vscode.Disposable.from(
      vscode.workspace.onDidChangeTextDocument(
        (it) => isOurs(it.document) && it.contentChanges.length > 0 && this.outdate(),
      ),
      vscode.workspace.onDidOpenTextDocument((it) => isOurs(it) && this.outdate()),
      vscode.workspace.onDidChangeConfiguration((it) => {
        this.awaitsSettings ||= it.affectsConfiguration("grammar-ls.parsers");
      }),
      // The server has the settings once it has checked the file with them.
      vscode.languages.onDidChangeDiagnostics((it) => {
        if (
          this.awaitsSettings &&
          it.uris.some((changed) => changed.toString() === uri.toString())
        ) {
          this.awaitsSettings = false;
          this.outdate();
        }
      }),
      server.onDidStart(() => this.outdate()),
      this.panel.onDidChangeViewState(() => this.isStale && !this.isUpdating && this.outdate()),
      this.panel.webview.onDidReceiveMessage((message: Message) =>
        this.receive(message).catch((error) => vscode.window.showErrorMessage(messageOf(error))),
      ),
    );
    this.panel.onDidDispose(() => {
      this.cancel();
      subscriptions.dispose();
      ReportPanel.all.delete(uri.toString());
    });
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.request?.cancel();
  }

  private outdate(): void {
    this.cancel();
    this.isStale = true;
    this.isUpdating = this.panel.visible || this.html === undefined;
    if (this.isUpdating) {
      this.timer = setTimeout(() => void this.update(), this.pause);
    }
  }

  private async update(): Promise<void> {
    this.request = new vscode.CancellationTokenSource();
    const { token } = this.request;
    const start = Date.now();
    const outcome = await this.execute<{ html: string }>("report", { ...this.destination }, token);
    if (token.isCancellationRequested) {
      return;
    }
    this.isStale = this.isUpdating = false;
    const isFirst = this.html === undefined;
    this.problem = outcome.error;
    if (outcome.result) {
      this.html = outcome.result.html;
      this.pause = Math.min(Date.now() - start, LONGEST_PAUSE_MS);
    }
    if (isFirst) {
      this.panel.webview.html = this.html ?? notice(`No report yet: ${this.problem}`);
    } else {
      const post = () =>
        this.post({ type: "report", html: outcome.result?.html, problem: this.problem });
      if (outcome.result) {
        post();
      } else {
        this.timer = setTimeout(post, TYPING_PAUSE_MS);
      }
      this.goToDestination();
    }
  }

  private async execute<T>(name: string, options: object, token?: vscode.CancellationToken) {
    try {
      // The panel may outlive the editor, and the server knows only open documents.
      await vscode.workspace.openTextDocument(this.uri);
      return { result: await this.server.execute<T>(name, this.uri, options, token) };
    } catch (error) {
      return { error: messageOf(error) };
    }
  }

  private post(message: object): void {
    if (ReportPanel.all.get(this.uri.toString()) === this) {
      void this.panel.webview.postMessage(message);
    }
  }

  private goToDestination(): void {
    if (this.isReady && !this.isStale && this.destination) {
      this.post({ ...this.destination, type: "show" });
      this.destination = undefined;
    }
  }

  private async receive(message: Message): Promise<void> {
    switch (message.type) {
      case "ready": {
        // Moving the panel to another window loads its first page again.
        const html = this.html === this.panel.webview.html ? undefined : this.html;
        this.post({ type: "report", html, problem: this.problem });
        this.isReady = true;
        return this.goToDestination();
      }
      case "reveal":
        return this.reveal(new vscode.Position(message.line, message.character));
      case "parse": {
        const { id, input, parser } = message;
        const outcome = await this.execute("parse", { input, parser, recovery: "none" });
        return this.post({ type: "run", id, ...outcome });
      }
      case "save":
        return save(this.uri, message.name, message.text);
    }
  }

  private async reveal(position: vscode.Position): Promise<void> {
    const shown = vscode.window.visibleTextEditors.find(
      (it) => it.document.uri.toString() === this.uri.toString(),
    );
    const isFirstColumn = this.panel.viewColumn === vscode.ViewColumn.One;
    await vscode.window.showTextDocument(this.uri, {
      viewColumn:
        shown?.viewColumn ?? (isFirstColumn ? vscode.ViewColumn.Two : vscode.ViewColumn.One),
      selection: new vscode.Range(position, position),
    });
  }
}

/** Asks where to save a file that was made from the grammar at `source`. */
export async function save(source: vscode.Uri, name: string, text: string): Promise<void> {
  const defaultUri =
    source.scheme === "file" ? vscode.Uri.joinPath(source, "..", path.basename(name)) : undefined;
  const target = await vscode.window.showSaveDialog({ defaultUri });
  if (target) {
    await vscode.workspace.fs.writeFile(target, Buffer.from(text));
  }
}

function notice(text: string): string {
  const escaped = text.replace(/[&<>]/g, (it) => `&#${it.charCodeAt(0)};`);
  const policy = `<meta http-equiv="Content-Security-Policy" content="default-src 'none'">`;
  return `<!DOCTYPE html><html lang="en"><head>${policy}</head><body><p>${escaped}</p></body></html>`;
}
