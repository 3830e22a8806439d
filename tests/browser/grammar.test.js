// Runs the TextMate grammar on the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (path) => readFileSync(new URL(path, import.meta.url));
await oniguruma.loadWASM(read("node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(read("../../editors/bdi.tmLanguage.json")),
});
const grammar = await registry.loadGrammar("source.bdi");

test("each part of a program gets its scope", () => {
  const lines = [
    ["agent Courier extends Driver:", "Courier", "entity.name.type"],
    ["    beliefs:", "beliefs", "keyword.other.section"],
    ["        light(X) :- \\+ heavy(X). % why", "why", "comment.line"],
    ["    plans:", "plans", "keyword.other.section"],
    ["        +o carry(Load): // it's heavy", "heavy", "comment.line"],
    ["            +b at(depot)", "+b", "keyword.control.change"],
    ["            rest = Load % 7", "7", "constant.numeric"],
    ["            print(f'{rest} # kg')", "kg", "string.interpolated"],
    ["            return none", "return", "keyword.control"],
  ];
  let stack = textmate.INITIAL;
  for (const [line, word, scope] of lines) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    const { scopes } = tokens.find((token) => token.endIndex > line.lastIndexOf(word));
    assert.ok(scopes.at(-1).startsWith(scope), `${word} has ${scopes}`);
    stack = ruleStack;
  }
});
