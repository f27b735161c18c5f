const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function loadGrammar() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const file = path.join(__dirname, "../syntaxes/ses.tmLanguage.json");
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(file, "utf8"), file),
  });
  return registry.loadGrammar("source.ses");
}

test("a word is coloured as part of the language only where it is one", async () => {
  const grammar = await loadGrammar();
  assert.ok(grammar);
  for (const [line, word, scope] of [
    ["entity Größe {", "entity", "storage.type.ses"],
    ["entity Größe {", "Größe", "entity.name.type.ses"],
    ["    init { hold 30min; }", "hold", "keyword.control.ses"],
    ["    init { hold 30min; }", "30min", "constant.numeric.ses"],
    ["    start: Seed;", "start", "source.ses"],
    ["    size.set(1); // if", "set", "entity.name.function.ses"],
    ["    size.set(1); // if", "if", "comment.line.double-slash.ses"],
    ["    param n: int in 1..=8;", "in 1", "keyword.control.ses"],
  ]) {
    const column = line.indexOf(word);
    /** @type {textmate.IToken | undefined} */
    const token = grammar.tokenizeLine(line, null).tokens.find((token) => token.endIndex > column);
    assert.equal(token?.scopes.at(-1), scope, `${word} in ${line}`);
  }
});
