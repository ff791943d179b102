// Drives VS Code, as code-server serves it, with the released extension installed.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as path from "node:path";
import { PATIENCE_MS, eventually, folderWith, launchChromium, released } from "./support.js";

const SETTINGS = {
  "editor.minimap.enabled": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "security.workspace.trust.startupPrompt": "never",
  "workbench.startupEditor": "none",
};

/** Starts an editor on a loopback port, with folders of its own. */
export async function startEditor({ asksForTrust = false, extensions = {}, settings = {} } = {}) {
  const home = folderWith({
    "data/User/settings.json": JSON.stringify({ ...SETTINGS, ...settings }),
    ...extensions,
  });
  const folders = ["CONFIG", "DATA", "CACHE"].map((it) => [`XDG_${it}_HOME`, path.join(home, it)]);
  const env = {
    ...process.env,
    ...Object.fromEntries(folders),
    EXTENSIONS_GALLERY: "{}",
    GRAMMAR_LS_LOG: "info",
  };
  const common = [
    process.env.CODE_SERVER,
    "--user-data-dir",
    `${home}/data`,
    "--extensions-dir",
    `${home}/extensions`,
  ];
  execFileSync(process.execPath, [...common, "--install-extension", released(".vsix")], { env });

  const flags = [
    "--auth=none",
    "--bind-addr=127.0.0.1:0",
    "--disable-telemetry",
    "--disable-update-check",
  ];
  flags.push(...(asksForTrust ? [] : ["--disable-workspace-trust"]));
  const server = spawn(process.execPath, [...common, ...flags], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const kill = () => server.exitCode ?? server.signalCode ?? process.kill(-server.pid, "SIGKILL");
  process.on("exit", kill);
  let log = "";
  server.stdout.on("data", (it) => (log += it));
  const origin = await eventually(() => /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log)[1]);
  const browser = await launchChromium();

  return {
    async open(files, options = {}) {
      const context = await browser.newContext({
        viewport: { width: 1400, height: 860 },
        ...options,
      });
      await context.route(
        (url) => url.protocol.startsWith("http") && url.origin !== origin,
        (it) => it.abort(),
      );
      const [page, folder] = [await context.newPage(), folderWith(files)];
      page.setDefaultTimeout(PATIENCE_MS);
      await page.goto(`${origin}/?folder=${folder}`);
      return new Workbench(page, folder);
    },
    /** The `grammar-ls` output channel. */
    serverLog() {
      const logs = path.join(home, "data", "logs");
      const names = fs.readdirSync(logs, { recursive: true });
      const ours = names.filter((it) => it.endsWith("grammar-ls.log"));
      return ours.map((it) => fs.readFileSync(path.join(logs, it), "utf8")).join("");
    },
    async stop() {
      await browser.close();
      kill();
      await once(server, "exit");
    },
  };
}

class Workbench {
  constructor(page, folder) {
    this.page = page;
    this.folder = folder;
    this.editor = page.locator(".editor-instance .monaco-editor").first();
    this.warnings = this.editor.locator(".squiggly-warning");
    this.lens = this.editor.locator(".codelens-decoration a");
    this.panel = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  async openFile(name) {
    await this.page.locator(".explorer-folders-view").getByText(name, { exact: true }).dblclick();
    await eventually(async () => {
      const uri = await this.page.locator(".monaco-editor.focused").getAttribute("data-uri");
      assert.ok(decodeURIComponent(uri).endsWith(`/${name}`));
    });
  }

  async pick(query, label) {
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(query, { timeout: 3000 });
      await this.page
        .locator(".quick-input-list .label-name", { hasText: label })
        .first()
        .click({ timeout: 3000 });
    });
  }

  run(command) {
    return this.pick(`>${command}`, command);
  }

  async goTo(line, column) {
    await this.page.locator(".tabs-container .tab.active").first().click();
    await this.pick(`:${line}:${column}`, `Go to line ${line}`);
    await this.page.locator(".monaco-editor.focused").waitFor();
  }

  type(text) {
    return this.page.keyboard.type(text);
  }

  press(key) {
    return this.page.keyboard.press(key);
  }

  async hover() {
    // A pointer over the text would close the hover.
    await this.page.mouse.move(0, 0);
    await this.press("Control+K");
    await this.press("Control+I");
    return this.page.locator(".monaco-hover:visible");
  }

  status(text) {
    return this.page.locator(".statusbar").getByText(text).waitFor();
  }

  /** The lines in view. */
  async text() {
    const lines = await this.editor
      .locator(".view-line")
      .evaluateAll((all) =>
        all.sort((a, b) => a.offsetTop - b.offsetTop).map((it) => it.textContent),
      );
    return lines.join("\n").replaceAll("\u00a0", " ");
  }

  colourOf(word) {
    return this.editor
      .locator(".view-line span span", { hasText: word })
      .first()
      .evaluate((it) => getComputedStyle(it).color);
  }
}

export function showsText(locator, pattern) {
  return eventually(async () =>
    assert.match((await locator.allTextContents()).join("\n").replaceAll("\u00a0", " "), pattern),
  );
}

export function hasCount(locator, count) {
  return eventually(async () => assert.equal(await locator.count(), count));
}
