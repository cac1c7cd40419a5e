import type { Declaration, Node, Symbol } from "typescript";
import { createProgram, ts } from "../support/typescript.js";

/** Spells out the types that some modules export, member by member, with the types of ours that they lead to. */
export function describeExports(modules: Record<string, { file: string; only?: string }>): string {
  const program = createProgram(
    Object.values(modules).map(({ file }) => file),
    {
      strict: true,
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2023,
      types: ["node"],
      skipLibCheck: true,
    },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const target = (symbol: Symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const reached = new Set<Declaration>();
  const reach = (symbol: Symbol | undefined) => {
    for (const declaration of (symbol && target(symbol).declarations) ?? []) {
      if (ts.isSourceFile(declaration.parent) && !declaration.getSourceFile().fileName.includes("node_modules"))
        reached.add(declaration);
    }
  };
  const lists = Object.entries(modules).map(([name, { file, only }]) => {
    const all = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);
    const exported = all.filter((symbol) => only === undefined || symbol.name === only);
    exported.forEach(reach);
    return `// ${name}: ${exported
      .map((symbol) => symbol.name)
      .sort()
      .join(", ")}`;
  });
  const visit = (node: Node): void => {
    if (ts.isTypeReferenceNode(node)) reach(checker.getSymbolAtLocation(node.typeName));
    if (ts.isExpressionWithTypeArguments(node)) reach(checker.getSymbolAtLocation(node.expression));
    ts.forEachChild(node, visit);
  };
  for (const declaration of reached) visit(declaration);
  const texts = [...reached].map((node) =>
    printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export |declare )+/, ""),
  );
  return `${[lists.join("\n"), ...texts.sort()].join("\n\n")}\n`;
}
