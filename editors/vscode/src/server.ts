// Starts and stops the language server.
import * as vscode from "vscode";
import { ExecuteCommandRequest, LanguageClient, State } from "vscode-languageclient/node";
import { SECTION, isOwn, languages, selector } from "./documents";
import { findExecutable } from "./executable";
import { linkToPreview } from "./manual";

export const SHOW_REPORT = `${SECTION}.showReport`;

export class Server {
  private client: LanguageClient | undefined;
  /** Starts and stops happen one after another. */
  private turn: Promise<void> | undefined;
  private readonly log = vscode.window.createOutputChannel("grammar-ls");
  private readonly started = new vscode.EventEmitter<void>();
  readonly onDidStart = this.started.event;

  constructor(private readonly extensionPath: string) {}

  get isWanted(): boolean {
    return this.turn !== undefined;
  }

  start(): Promise<void> {
    return this.turn ?? this.restart();
  }

  restart(): Promise<void> {
    this.turn = this.stop().then(() => this.launch());
    return this.turn;
  }

  async stop(): Promise<void> {
    await this.turn;
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => this.log.appendLine(String(error)));
  }

  /** Runs one of the server's commands on a document. */
  async execute<T>(
    name: string,
    uri: vscode.Uri,
    options: object = {},
    token?: vscode.CancellationToken,
  ): Promise<T> {
    await this.start();
    if (!this.client) {
      throw new Error("the server is not running");
    }
    const argument = { uri: this.client.code2ProtocolConverter.asUri(uri), ...options };
    const params = { command: `${SECTION}.${name}`, arguments: [argument] };
    return (await this.client.sendRequest(ExecuteCommandRequest.type, params, token)) as T;
  }

  private async launch(): Promise<void> {
    try {
      this.client = this.newClient(await findExecutable(this.extensionPath));
      this.client.onDidChangeState(
        ({ newState }) => newState === State.Running && this.started.fire(),
      );
      await this.client.start();
    } catch (error) {
      void this.complain(messageOf(error));
    }
  }

  private newClient(command: string): LanguageClient {
    // Windows looks for a bare name in the working folder, so that must not be the workspace.
    const executable = { command, options: { cwd: this.extensionPath } };
    return new LanguageClient(SECTION, "grammar-ls", executable, {
      documentSelector: selector(),
      outputChannel: this.log,
      initializationOptions: () => ({
        ...vscode.workspace.getConfiguration(SECTION),
        completeWhileTyping: languages(),
        reportLink: { command: SHOW_REPORT },
      }),
      // No other command may run from a hover, whatever a grammar holds.
      markdown: { isTrusted: { enabledCommands: [SHOW_REPORT] } },
      middleware: {
        provideHover: async (document, position, token, next) => {
          const hover = await next(document, position, token);
          hover?.contents.forEach(spaceTables);
          return hover;
        },
        provideDocumentSemanticTokens: (document, token, next) =>
          isOwn(document) ? next(document, token) : null,
        provideDocumentRangeSemanticTokens: (document, range, token, next) =>
          isOwn(document) ? next(document, range, token) : null,
        handleDiagnostics: (uri, diagnostics, next) => {
          diagnostics.forEach(linkToPreview);
          next(uri, diagnostics);
        },
        executeCommand: (name, args, next): unknown => {
          const argument = args[0] as { uri?: string; open?: boolean } | undefined;
          if (name === `${SECTION}.openReport` && argument?.uri) {
            return vscode.commands.executeCommand(SHOW_REPORT, argument);
          }
          if (name === `${SECTION}.convert` && argument?.open) {
            return vscode.commands.executeCommand(`${SECTION}.convertTo`, argument);
          }
          return next(name, args);
        },
      },
    });
  }

  private async complain(message: string): Promise<void> {
    this.log.appendLine(message);
    const choice = await vscode.window.showErrorMessage(message, "Open Settings", "Try Again");
    if (choice === "Open Settings") {
      await vscode.commands.executeCommand(
        "workbench.action.openSettings",
        `${SECTION}.server.path`,
      );
    } else if (choice === "Try Again") {
      await this.restart();
    }
  }
}

/** VS Code's hover centres a table's headings, and leaves no room between its columns. */
function spaceTables(content: vscode.Hover["contents"][number]): void {
  if (content instanceof vscode.MarkdownString) {
    content.value = content.value.replace(/^\| .*\n(?:\| -+ )+\|(?:\n\| .*)*/gm, (table) => {
      const spaced = (row: string, index: number) =>
        index === 1 ? row.replaceAll("| -", "| :-") : row.replace(/ \|(?= )/g, "&emsp; |");
      return table.split("\n").map(spaced).join("\n");
    });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
