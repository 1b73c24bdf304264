// The names that a released package had. `RECORD_API=1` adds new ones to the list, and then they can never go.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import ts from "typescript";

import { checkout, target } from "./support/site.js";

/** Each export, and each member that an exported interface declares itself. */
function publicNames() {
  const entry = join(target, "web/package/types/index.d.ts");
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))).flatMap((symbol) => {
    const members = [...(symbol.members?.values() ?? [])].filter((it) => !(it.flags & ts.SymbolFlags.TypeParameter));
    return [symbol.name, ...members.map((member) => `${symbol.name}.${member.name}`)];
  });
}

test("the package has the names that are recorded, and no others", () => {
  const [list, names] = [join(checkout, "tests/promises/web-api.txt"), publicNames().sort()];
  const recorded = () => readFileSync(list, "utf8").split("\n").filter(Boolean);
  if (process.env.RECORD_API) writeFileSync(list, `${[...new Set([...recorded(), ...names])].sort().join("\n")}\n`);
  assert.deepEqual(names, recorded());
});
