const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.FileSystemWatcher} watcher */
async function restart(watcher) {
  await deactivate();
  const command = vscode.workspace.getConfiguration("sesc").get("path", "sesc");
  client = new LanguageClient(
    "sesc",
    { command, args: ["lsp"] },
    { documentSelector: [{ language: "ses" }], synchronize: { fileEvents: watcher } },
  );
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`Cannot start "${command}". Install sesc, or set "sesc.path".`);
  }
}

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  // Models read other models and tables, which may change outside the editor.
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.{ses,csv}");
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("sesc.restart", () => restart(watcher)),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("sesc.path")) {
        await restart(watcher);
      }
    }),
  );
  await restart(watcher);
}

async function deactivate() {
  if (client?.isRunning()) {
    await client.stop();
  }
}

module.exports = { activate, deactivate };
