// Starts `pdpdsl lsp`, which does all the work.
const { execFile } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const DOCUMENTS = [
  { scheme: "file", language: "pdp" },
  { scheme: "untitled", language: "pdp" },
  { scheme: "file", language: "yaml" },
  { scheme: "file", pattern: "**/*.{csv,tsv}" }, // so that a table is checked before it is saved
];

let client;
let starting = Promise.resolve();

function program() {
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  const given = vscode.workspace.getConfiguration("pdpdsl").get("path");
  if (given) {
    const isPath = path.basename(given) !== given;
    return isPath ? path.resolve(folders[0]?.uri.fsPath ?? os.homedir(), given) : given;
  }
  const inVenv = process.platform === "win32" ? ".venv/Scripts/pdpdsl.exe" : ".venv/bin/pdpdsl";
  return folders.map((folder) => path.join(folder.uri.fsPath, inVenv)).find(fs.existsSync) ?? "pdpdsl";
}

async function start() {
  await deactivate();
  const command = program();
  const options = { cwd: os.homedir() }; // Windows looks for a program in the working folder first
  const failure = await new Promise((done) => execFile(command, ["lsp", "--help"], options, done));
  if (!failure) {
    const server = { command, args: ["lsp"], options };
    client = new LanguageClient("pdpdsl", "pdpdsl", server, { documentSelector: DOCUMENTS });
    await client.start();
  } else if (vscode.workspace.textDocuments.some(isSpec)) {
    // Any YAML file wakes the extension, and its author may have no use for pdpdsl.
    vscode.window.showErrorMessage("Cannot run pdpdsl. Install it, or name it in the setting pdpdsl.path.");
  }
}

function isSpec(document) {
  return document.languageId === "pdp";
}

function restart() {
  starting = starting.then(start).catch(console.error);
  return starting;
}

function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("pdpdsl.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("pdpdsl") && restart()),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidOpenTextDocument((document) => isSpec(document) && !client && restart()),
  );
  return restart();
}

async function deactivate() {
  const last = client;
  client = undefined;
  if (last?.isRunning()) await last.stop();
}

module.exports = { activate, deactivate };
